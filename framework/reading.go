package framework

import (
	"cmp"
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
	Cost       float64
	// Imbalance is Σₛ |μ̄ₛ (Σg − b)ₛ|. Gap adds Σᵢ [Lᵢ(xᵢ) − min Lᵢ] to it, and is +Inf
	// until measured. Both are in units of cost.
	Imbalance, Gap float64
	// Spread is the range of the costs seen, summed over agents.
	Spread              float64
	Evaluations, Budget int
}

func (r reading) taken() bool { return r.Price != nil }

func (r reading) feasible() bool { return r.taken() && r.Violation <= feasible }

// gapScale is what a gap is divided by. The optimal cost can be 0, so it is not alone.
func gapScale(cost, spread float64) float64 {
	return cmp.Or(max(math.Abs(cost), 1e-6*spread), 1)
}

func (r reading) scale() float64 { return gapScale(r.Cost, r.Spread) }

// read totals the agents' points, which from gives, into g.latest.
func (g *group) read(from func(*agent) []float64) error {
	n := g.resources
	sum, _, err := g.total(4+3*n, 0, func(a *agent, sum, _ []float64) {
		a.observe(from(a))
		sum[0], sum[1] = a.latest.Learned+a.latest.Known, a.costSpread()
		if a.learner != nil {
			sum[2], sum[3] = float64(a.tries), float64(a.budget)
		}
		for s, used := range a.latest.Used {
			sum[4+s], sum[4+n+s], sum[4+2*n+s] = a.solution.Price[s], used, math.Abs(used)
		}
	})
	if err != nil {
		return err
	}
	r := reading{
		Cost: sum[0], Spread: sum[1], Evaluations: int(sum[2]), Budget: int(sum[3]), Gap: math.Inf(1),
		Price: sum[4 : 4+n], Used: sum[4+n : 4+2*n], Violations: g.perResource(),
	}
	floats.Scale(1/g.population, r.Price)
	for s, used := range r.Used {
		g.useScale[s] = g.violationScale(s, sum[4+2*n+s])
		r.Violations[s] = g.excess(s, used) / g.useScale[s]
		r.Violation = max(r.Violation, r.Violations[s])
		r.Imbalance += math.Abs(r.Price[s] * (used - g.limit[s]))
	}
	g.latest, g.costSpread = r, r.Spread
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
