package framework

import (
	"fmt"
	"math"
	"slices"
	"strings"
)

// learner is an agent's side of its dealings with its oracle.
type learner struct {
	ledger
	oracle       Oracle
	remoteOracle remoteOracle

	iterate   []float64
	estimate  Estimate
	boxCenter []float64 // the iterate that the estimate was made for
	informed  bool      // the estimate has seen every sample
	nonConvex bool
	pending   [][]float64 // proposed, and not yet evaluated

	overall Model       // for Options.KeepEstimates
	next    [][]float64 // for an agent with no CostFunc
}

func (a *agent) oracleSpec() OracleSpec {
	lower, upper, _ := a.region.Polytope()
	return OracleSpec{
		Agent: a.Name, Lower: lower, Upper: upper, Rows: slices.Clone(a.local.Rows[:a.fixedRows]),
		Noise: a.Noise, Seed: mix(a.group.options.Seed, hashOf(a.Name)),
	}
}

func (a *agent) freshOracle() error {
	var err error
	a.oracle, err = a.Oracle(a.oracleSpec())
	a.remoteOracle, _ = a.oracle.(remoteOracle)
	return a.blame("oracle", err)
}

// openOracle starts the oracle and tells it what is known from before this run.
func (a *agent) openOracle(tries []Sample) error {
	a.openLedger()
	a.estimate.Error = math.Inf(1)
	if err := a.freshOracle(); err != nil {
		return err
	}
	untold, err := a.resume(a.admitMeasurements(), tries)
	if err != nil {
		return err
	}
	return a.tell(untold)
}

// admitMeasurements returns the earlier data that says something about X.
func (a *agent) admitMeasurements() []Sample {
	var kept []Sample
	outside := 0
	for _, sample := range a.Measurements {
		if a.region.Chart().Covers(sample.X) {
			kept = append(kept, sample)
			a.remember(sample)
			outside += int(one(a.region.Excess(sample.X) > sloppy))
		}
	}
	if outside > 0 {
		a.group.warn("agent %s: %d of %d measurements lie outside its bounds or constraints; they are kept, since they shape the estimate inside",
			a.Name, outside, len(a.Measurements))
	}
	if unused := len(a.Measurements) - len(kept); unused > 0 {
		a.group.warn("agent %s: %d of %d measurements are not used: they lie far outside its bounds, or differ in a fixed variable or an equality",
			a.Name, unused, len(a.Measurements))
	}
	return kept
}

func (a *agent) tell(samples []Sample) error {
	if len(samples) == 0 {
		return nil
	}
	a.informed = false
	return a.blame("oracle", a.oracle.Tell(samples))
}

func (a *agent) moveTo(x []float64) { a.iterate = a.region.Pull(x) }

func (a *agent) focus(local bool, tolerance float64) Focus {
	return Focus{Iterate: a.iterate, Local: local, Remaining: a.spendable(), Tolerance: tolerance}
}

// consult makes one call to the oracle of each agent. Calls to plugins are queued and
// sent together; the others are made side by side.
func (g *group) consult(agents []*agent, queue func(*agent), call func(*agent) error) error {
	var here []*agent
	for _, a := range agents {
		if a.remoteOracle == nil {
			here = append(here, a)
		} else {
			queue(a)
		}
	}
	for _, a := range agents {
		if a.remoteOracle != nil {
			if err := a.remoteOracle.Flush(g.ctx); err != nil {
				return err
			}
		}
	}
	g.oraclePace.Quick = g.oraclePace.Quick && g.options.Method != Proximal
	return g.oraclePace.each(here, func(a *agent) error {
		if err := g.ctx.Err(); err != nil {
			return err
		}
		return a.blame("oracle", call(a))
	})
}

// askEstimates hands each agent's checked estimate to use.
func (g *group) askEstimates(agents []*agent, local bool, use func(*agent, Estimate)) error {
	tolerance := g.errorShare()
	accept := func(a *agent, estimate Estimate) error {
		err := a.checkEstimate(estimate, a.focus(local, tolerance))
		if err == nil {
			use(a, estimate)
		}
		return err
	}
	return g.consult(agents, func(a *agent) {
		a.remoteOracle.QueueEstimate(a.focus(local, tolerance), func(e Estimate) error { return accept(a, e) })
	}, func(a *agent) error {
		estimate, err := a.oracle.Estimate(a.focus(local, tolerance))
		if err != nil {
			return err
		}
		return accept(a, estimate)
	})
}

// askProposals leaves at most batch(a) points of X in each agent's pending.
func (g *group) askProposals(agents []*agent, local bool, batch func(*agent) int, tolerance float64) error {
	focus := func(a *agent) Focus {
		f := a.focus(local, tolerance)
		f.Batch = batch(a)
		f.Remaining = max(f.Remaining, f.Batch)
		return f
	}
	accept := func(a *agent, points [][]float64) error {
		if err := a.checkProposals(points, focus(a)); err != nil {
			return err
		}
		for _, x := range points {
			a.pending = append(a.pending, a.region.Pull(x))
		}
		return nil
	}
	return g.consult(agents, func(a *agent) {
		a.remoteOracle.QueuePropose(focus(a), func(points [][]float64) error { return accept(a, points) })
	}, func(a *agent) error {
		points, err := a.oracle.Propose(focus(a))
		if err != nil {
			return err
		}
		return accept(a, points)
	})
}

// refreshEstimates gets a new estimate wherever the old one is out of date. A local
// model is so as soon as the iterate moves.
func (g *group) refreshEstimates(local bool) error {
	stale := g.learnersThat(func(a *agent) bool { return local || !a.informed })
	err := g.askEstimates(stale, local, func(a *agent, estimate Estimate) {
		a.estimate, a.boxCenter, a.informed, a.changed = estimate, a.iterate, true, true
		a.setBox(1)
	})
	g.warnOfContradictions(stale)
	return err
}

func (g *group) warnOfContradictions(agents []*agent) {
	for _, a := range agents {
		if len(a.estimate.Contradictions) > 0 && !a.nonConvex {
			a.nonConvex = true
			g.warn("agent %s: its cost is not convex: %s. The run carries on with a convex fit, but cannot vouch for its answer",
				a.Name, a.describeContradiction(a.estimate.Contradictions[0]))
		}
	}
}

func (a *agent) describeContradiction(c Contradiction) string {
	around := make([]string, len(c.Around))
	for k, x := range c.Around {
		around[k] = a.describe(x)
	}
	text := fmt.Sprintf("at %s it is %.3g above the chord through %s", a.describe(c.X), c.Excess, strings.Join(around, " and "))
	if a.Noise == 0 {
		text += " (if it is noisy, declare its noise)"
	}
	return text
}

func (g *group) learnersThat(keep func(*agent) bool) []*agent {
	var agents []*agent
	for _, a := range g.learners {
		if keep(a) {
			agents = append(agents, a)
		}
	}
	return agents
}

// takeFirstSamples evaluates the starts and whatever an earlier run left pending, and
// then lets each oracle that has no iterate yet lay out its first design.
func (g *group) takeFirstSamples() error {
	for _, a := range g.learners {
		if a.Start != nil && a.Cost != nil {
			if start := a.region.Pull(a.Start); !a.visited(start) {
				a.pending = slices.Insert(a.pending, 0, start)
			}
		}
	}
	if err := g.evaluatePending(false); err != nil {
		return err
	}
	const mostAttempts = 100 // a design starts again after each dropped point
	beginners := g.learnersThat(func(a *agent) bool { return a.iterate == nil })
	for attempt := 0; len(beginners) > 0 && attempt < mostAttempts; attempt++ {
		if err := g.sampleAmong(beginners, g.options.Method == Proximal, math.MaxInt, 0); err != nil {
			return err
		}
		beginners = slices.DeleteFunc(beginners, func(a *agent) bool { return !a.cutShort })
	}
	return nil
}

// sample evaluates at most batch new points for each agent that can pay for them.
func (g *group) sample(local bool, batch int, tolerance float64) error {
	return g.sampleAmong(g.learners, local, batch, tolerance)
}

func (g *group) sampleAmong(agents []*agent, local bool, batch int, tolerance float64) error {
	agents = slices.DeleteFunc(slices.Clone(agents), func(a *agent) bool { return a.spendable() == 0 })
	if len(agents) == 0 || g.pastDeadline() {
		return nil
	}
	err := g.askProposals(agents, local, func(a *agent) int { return min(batch, a.spendable()) }, tolerance)
	if err == nil && slices.ContainsFunc(agents, func(a *agent) bool { return len(a.pending) > 0 }) {
		err = g.checkpointIfDue()
	}
	if err != nil {
		return err
	}
	return g.evaluatePending(false)
}
