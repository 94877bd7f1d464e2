package framework

import (
	"cmp"
	"errors"
	"math"

	"gonum.org/v1/gonum/floats"
)

// reading is the state of all agents together, on the current estimates. Its fields are
// saved in checkpoints.
type reading struct {
	Price []float64 // the mean, μ̄
	Used  []float64
	// Violations are each resource's excess over its scale, and Violation the largest.
	Violations []float64
	Violation  float64
	// Strain is Violation with almost no allowance for a limit of 0: what trading aims at.
	Strain float64
	Cost   float64
	// Imbalance is Σₛ |μ̄ₛ (Σg − b)ₛ|. Gap adds Σᵢ [Lᵢ(xᵢ) − min Lᵢ] to it, and is +Inf
	// until measured. Both are in units of cost.
	Imbalance, Gap float64
	// Spread and Depth are sums of the agents' costSpread and costDepth.
	Spread, Depth float64
	// Turnover is Σ|fᵢ|, and Worth the price times Σ|gᵢ|.
	Turnover, Worth     float64
	Evaluations, Budget int
}

func (r reading) taken() bool { return r.Price != nil }

func (r reading) feasible() bool { return r.taken() && r.Violation <= feasible }

// scale is what a gap is divided by: |cost|, unless that is about 0. It may be so because
// large terms cancel, or because every cost has fallen to nothing. A floor from the costs
// seen serves in those cases only, or a cost that soars far from the answer would let
// any answer pass. A cost as large as the resources' worth has not fallen to nothing.
func (r reading) scale() float64 {
	const millionth = 1e-6
	cost := math.Abs(r.Cost)
	floor := millionth * min(r.Spread, r.Turnover+r.Worth)
	if likeWorth := r.Worth > 1e-3*cost && r.Worth < 1e3*cost; cost <= millionth*millionth*r.Depth && !likeWorth {
		floor = max(floor, millionth*r.Depth)
	}
	return cmp.Or(max(cost, floor), millionth*r.Spread, 1)
}

// read totals the agents' points, which from gives, into g.latest.
func (g *group) read(from func(*agent) []float64) error {
	n := g.resources
	const scalars = 6
	sum, _, err := g.total(scalars+3*n, 0, func(a *agent, sum, _ []float64) {
		a.observe(from(a))
		cost := a.latest.Learned + a.latest.Known
		sum[0], sum[1], sum[2], sum[3] = cost, math.Abs(cost), a.costSpread(), a.costDepth()
		if a.learner != nil {
			sum[4], sum[5] = float64(a.tries), float64(a.budget)
		}
		for s, used := range a.latest.Used {
			sum[scalars+s], sum[scalars+n+s], sum[scalars+2*n+s] = a.solution.Price[s], used, math.Abs(used)
		}
	})
	if err != nil {
		return err
	}
	r := reading{
		Cost: sum[0], Turnover: sum[1], Spread: sum[2], Depth: sum[3], Evaluations: int(sum[4]), Budget: int(sum[5]),
		Price: sum[scalars:][:n], Used: sum[scalars+n:][:n], Violations: g.perResource(), Gap: math.Inf(1),
	}
	floats.Scale(1/g.population, r.Price)
	for s, used := range r.Used {
		absoluteUse := sum[scalars+2*n+s]
		g.useScale[s] = g.violationScale(s, absoluteUse, 1e-8)
		r.Violations[s] = g.excess(s, used) / g.violationScale(s, absoluteUse, 1e-3)
		r.Violation, r.Strain = max(r.Violation, r.Violations[s]), max(r.Strain, g.excess(s, used)/g.useScale[s])
		r.Imbalance += math.Abs(r.Price[s] * (used - g.limit[s]))
		r.Worth += math.Abs(r.Price[s]) * absoluteUse
	}
	if !finite(r.Cost, r.Violation) {
		return errors.New("a known cost or a use is not finite at a point of X")
	}
	g.latest, g.costScale = r, min(r.Spread, 100*max(r.scale(), r.Turnover+r.Worth))
	return nil
}

func (g *group) readRound() error {
	return g.read(func(a *agent) []float64 { return a.solution.X })
}

// excess is how far a total use is on the wrong side of its limit.
func (g *group) excess(s int, used float64) float64 {
	if g.equality(s) {
		return math.Abs(used - g.limit[s])
	}
	return max(used-g.limit[s], 0)
}

// dualityGap bounds how far the points of a reading are from the optimum of the current
// estimates, within the current boxes.
func (g *group) dualityGap(r reading, of func(*agent) *point, passes int) (float64, error) {
	if err := g.solveAtPrice(CostAtPrice, r.Price, passes); err != nil {
		return 0, err
	}
	sum, _, err := g.total(1, 0, func(a *agent, sum, _ []float64) {
		p := of(a)
		lagrangian := a.learnedCost(p.X) + p.Known + floats.Dot(r.Price, p.Used)
		// A "minimum" above a value in hand is a solver's error, and counts against the gap.
		sum[0] = math.Abs(lagrangian - a.sideSolution.Value)
	})
	if err != nil {
		return 0, err
	}
	return r.Imbalance + sum[0], nil
}

// measureGap completes g.latest, and reports it.
func (g *group) measureGap() error {
	gap, err := g.dualityGap(g.latest, func(a *agent) *point { return &a.latest }, 6)
	if err != nil {
		return err
	}
	r := &g.latest
	r.Gap = gap
	if g.options.OnProgress != nil {
		g.options.OnProgress(Progress{
			Rounds: g.rounds, Evaluations: r.Evaluations, Budget: r.Budget,
			Cost: r.Cost, Gap: known((gap + g.outlook.error) / r.scale()), Violation: r.Violation,
		})
	}
	return nil
}

// known turns +Inf, an error with no bound, into NaN, a figure that is not known.
func known(figure float64) float64 {
	if !finite(figure) {
		return math.NaN()
	}
	return figure
}

// adoptLatest makes the latest reading the answer.
func (g *group) adoptLatest() {
	g.answer = g.latest
	for _, a := range g.agents {
		a.answer.set(a.latest)
	}
}
