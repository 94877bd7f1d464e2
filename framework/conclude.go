package framework

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"
)

// outlook is the state of learning, over all agents.
type outlook struct {
	error                 float64 // the sum of the oracles' errors
	learners, evaluations int
	canSample, someSpent  bool
	byHand                bool // some agent has only measurements
	pastDeadline          bool
}

// verdict is how the run ended.
type verdict struct {
	outlook              outlook
	status               Status
	message              string
	cost, startCost, gap float64
	estimated            bool
	evaluations          int
	conclusion           *conclusion // the ending under way, for checkpoints
}

// conclusion is an answer about to be evaluated. It is saved first, so that a run killed
// then, or run again, pays for no other answer.
type conclusion struct {
	Reading                 reading
	Rounds, FinishingRounds int
	// Gap is the duality gap over all of X, and Error the oracles', in units of cost.
	Gap, Error float64
	// Settled says that the estimated optimum had stopped moving.
	Settled bool
	// Reason is why the run must end here, or empty if it may go on.
	Reason string
}

func (g *group) survey() error {
	sum, most, err := g.total(3, 4, func(a *agent, sum, most []float64) {
		most[0] = one(g.pastDeadline())
		if a.learner != nil {
			sum[0], sum[1], sum[2] = a.estimate.Error, 1, float64(a.tries)
			most[1], most[2] = one(a.spendable() > 0), one(a.Cost == nil)
			most[3] = one(a.Cost != nil && a.spendable() == 0)
		}
	})
	if err == nil {
		g.outlook = outlook{
			error: sum[0], learners: int(sum[1]), evaluations: int(sum[2]),
			pastDeadline: most[0] > 0, canSample: most[1] > 0, byHand: most[2] > 0, someSpent: most[3] > 0,
		}
	}
	return err
}

// errorShare is the error that each oracle may have for the run to stop.
func (g *group) errorShare() float64 {
	if g.options.Tolerance == NeverStop || !g.answer.taken() {
		return 0
	}
	return g.options.Tolerance * g.answer.scale() / 2 / float64(max(g.outlook.learners, 1))
}

// recentOptima holds the estimated optimum of the last four solves.
type recentOptima []float64

func (r *recentOptima) add(cost float64) {
	*r = append((*r)[max(0, len(*r)-3):], cost)
}

func (r recentOptima) within(tolerance float64) bool {
	return len(r) == 4 && floats.Max(r)-floats.Min(r) <= tolerance
}

// considerEnding ends the run if there is a reason to, or if the answer looks optimal
// and an evaluation there bears that out.
func (g *group) considerEnding(optima recentOptima, reason string) (done bool, err error) {
	tolerance := g.options.Tolerance * g.answer.scale()
	c := conclusion{
		Reading: g.answer, Rounds: g.rounds, FinishingRounds: g.finishingRounds,
		Gap: g.answer.Gap, Error: g.outlook.error, Reason: reason,
		Settled: g.outlook.learners == 0 || optima.within(tolerance),
	}
	if reason == "" && !g.promising(c) {
		return false, nil
	}
	if g.outlook.learners > 0 {
		// A trust box that binds hides a better point, which shows once the box is lifted.
		g.scaleBoxes(math.Inf(1))
		if c.Gap, err = g.dualityGap(g.answer, func(a *agent) *point { return &a.answer }, 20); err != nil {
			return false, err
		}
		if reason == "" && !g.promising(c) {
			return false, nil
		}
	}
	g.conclusion = &c
	if err := g.checkpoint(); err != nil {
		return false, err
	}
	return g.conclude(c)
}

func (g *group) promising(c conclusion) bool {
	tolerance := g.options.Tolerance
	return c.Settled && c.Reading.Violation <= min(tolerance, feasible) && c.Gap+c.Error <= tolerance*c.Reading.scale()
}

// conclude evaluates the answer and gives the verdict, unless the evaluation shows that
// the run should go on and it can.
func (g *group) conclude(c conclusion) (done bool, err error) {
	if c.Reading.feasible() {
		for _, a := range g.learners {
			if a.evaluatesAnswer() {
				a.pending = [][]float64{append([]float64(nil), a.answer.X...)}
			}
		}
		if err := g.evaluatePending(true); err != nil {
			return false, err
		}
	}
	if err := g.refreshWarnings(); err != nil {
		return false, err
	}
	sum, most, err := g.total(4, 4, (*agent).finalFigures)
	if err != nil {
		return false, err
	}
	cost, surprise := sum[0], sum[1]
	unchecked, nonConvex, spent := most[1] > 0, most[2] > 0, most[3] > 0
	evaluated := c.Reading
	evaluated.Cost = cost
	gap := (c.Gap + max(c.Error, surprise)) / evaluated.scale()
	optimal := g.promising(c) && gap <= g.options.Tolerance && !unchecked
	if !optimal && c.Reason == "" && !spent && !unchecked {
		g.conclusion = nil
		return false, nil
	}
	g.cost, g.startCost, g.gap, g.estimated, g.evaluations = cost, sum[2], known(gap), most[0] > 0, int(sum[3])
	switch {
	case !c.Reading.feasible():
		missed := g.shortfalls(func(s int) bool { return c.Reading.Violations[s] > feasible })
		g.status, g.message = Unsettled, fmt.Sprintf("the limits were not met in %d rounds: %s", g.rounds, missed)
	case nonConvex:
		g.status, g.message, g.gap = Budget, "a cost is not convex, so a better answer may lie elsewhere", math.NaN()
	case optimal:
		g.status = Converged
	case unchecked && c.Reason == "":
		g.status, g.message = Budget, "a cost could not be evaluated at the answer, so the answer rests on estimates"
	default:
		g.status, g.message = Budget, g.budgetMessage(c.Reason)
	}
	if g.status != Converged && g.options.Tolerance != NeverStop {
		g.warnOfWideBounds()
	}
	return true, g.proposeNext()
}

func (a *agent) evaluatesAnswer() bool { return a.Cost != nil && a.Noise == 0 }

// refreshWarnings lets the oracles judge the final samples for convexity. The answer
// keeps the estimate that it was solved on.
func (g *group) refreshWarnings() error {
	told := g.learnersThat(func(a *agent) bool { return !a.informed })
	err := g.askEstimates(told, g.options.Method == Proximal, func(a *agent, estimate Estimate) {
		a.estimate.Contradictions = estimate.Contradictions
	})
	g.warnOfContradictions(told)
	return err
}

func (a *agent) finalFigures(sum, most []float64) {
	cost, estimated := a.answerCost()
	sum[0], sum[2], most[0] = cost, a.startCost(), one(estimated)
	if a.learner == nil {
		return
	}
	sum[1], sum[3] = math.Abs(cost-a.answer.Known-a.answer.Learned), float64(a.tries)
	most[1] = one(estimated && a.evaluatesAnswer())
	most[2], most[3] = one(a.nonConvex), one(a.evaluatesAnswer() && a.tries >= a.budget)
}

func (g *group) budgetMessage(reason string) string {
	exact := g.outlook.learners == 0
	switch {
	case reason == outOfTime:
	case g.outlook.byHand:
		return "this is the best answer that the measurements support"
	case g.options.Tolerance == NeverStop:
		return "the run was told not to stop early"
	case exact && g.roundsLeft() > 0:
		return "more rounds stopped narrowing the gap"
	case exact:
		reason = outOfRounds
	case reason == "":
		reason = outOfEvaluations
	}
	return reason + " before the gap was shown to be within the tolerance"
}

// proposeNext asks what to measure next, for the agents that are measured by hand.
func (g *group) proposeNext() error {
	byHand := g.learnersThat(func(a *agent) bool { return a.Cost == nil })
	for _, a := range byHand {
		a.moveTo(a.answer.X)
	}
	design := func(a *agent) int { return 2*len(a.Variables) + 6 }
	err := g.askProposals(byHand, g.options.Method == Proximal, design, 0)
	for _, a := range byHand {
		a.next, a.pending = a.pending, nil
	}
	return err
}
