package framework

import (
	"cmp"
	"math"
)

// runProximal alternates between trading on the current estimates until prices settle,
// and sampling around the decisions reached.
func (g *group) runProximal() error {
	var (
		rule    rule
		optima  recentOptima
		idle    int // steps in a row in which nobody evaluated
		sampled bool
	)
	for step := 0; ; step++ {
		before := g.outlook.evaluations
		if err := g.refreshEstimates(true); err != nil {
			return err
		}
		if err := g.survey(); err != nil {
			return err
		}
		if step == 0 {
			if err := g.measurePrices(); err != nil {
				return err
			}
			rule = g.firstProximalRule()
		} else if idle++; g.outlook.evaluations > before {
			idle, sampled = 0, true
		}
		reason := g.reasonToEnd(idle)
		// With nothing to sample, local models still need a few moves to reach their optimum.
		if reason == outOfEvaluations && g.outlook.learners > 0 && !sampled && idle < mostIdleSteps {
			reason = ""
		}
		target := g.finalTarget()
		if reason == "" {
			target = g.interimTarget(step == 0)
		}
		// If every oracle is content and yet the run has not stopped, small trust boxes may
		// be hiding a gentle slope. Widen them, and if that is not it, ask for more.
		content := g.outlook.error <= g.errorShare()*float64(g.outlook.learners)
		if content && idle >= 2 && reason == "" {
			g.scaleBoxes(math.Pow(30, float64(idle-1)))
		}
		if err := g.settle(rule, target); err != nil {
			return err
		}
		optima.add(g.answer.Cost)
		if done, err := g.considerEnding(optima, reason); done || err != nil {
			return err
		}
		for _, a := range g.learners {
			a.moveTo(a.answer.X)
		}
		share := g.errorShare()
		if content {
			share /= math.Pow(10, float64(max(0, idle-3)))
		}
		if err := g.sample(true, math.MaxInt, share); err != nil {
			return err
		}
	}
}

const mostIdleSteps = 10

const (
	outOfEvaluations = "the evaluations ran out"
	outOfRounds      = "the rounds ran out"
	outOfTime        = "the time ran out"
	outOfIdeas       = "the oracles learned all that the costs' precision allows"
)

// reasonToEnd says why the next settling is the last, or is empty.
func (g *group) reasonToEnd(idle int) string {
	switch {
	case g.outlook.pastDeadline:
		return outOfTime
	case !g.outlook.canSample && (g.outlook.learners == 0 || g.roundsLeft() > g.reservedRounds()):
		return outOfEvaluations
	case g.roundsLeft() <= g.reservedRounds():
		return outOfRounds
	case idle >= mostIdleSteps && g.outlook.someSpent:
		return outOfEvaluations
	case idle >= mostIdleSteps:
		return outOfIdeas
	}
	return ""
}

// reservedRounds are kept back for bringing the last iterate within the limits.
func (g *group) reservedRounds() int {
	rounds := g.options.Rounds
	return max(min(rounds, 1), min(max(rounds/4, min(rounds/2, 200)), 5000))
}

// interimTarget is loose while the estimates are poor, and tight once the run might stop.
func (g *group) interimTarget(first bool) target {
	t := g.finalTarget()
	t.final, t.gap, t.violation = false, max(t.gap, 1e-11), max(t.violation, 1e-11)
	if g.options.Tolerance == NeverStop {
		t.gap, t.violation = 1e-9, 1e-9
	}
	// A resumed run trades afresh, and a loose answer would pull its oracles off course.
	if resumed := first && finite(g.outlook.error); !resumed {
		t.allowance = min(0.02*g.outlook.error, 1e-5*g.costScale)
	}
	t.violation = max(t.violation, t.allowance/cmp.Or(g.costScale, 1))
	spare := g.roundsLeft() - g.reservedRounds()
	t.rounds = min(spare, max(spare/16, 2*readEvery))
	return t
}
