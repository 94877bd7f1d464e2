package framework

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// scales are the problem's own sizes, from totals. Steps, penalties and tolerances are
// made of them, so that a change of units changes nothing.
type scales struct {
	population, meanDegree float64
	leastUse, useRange     []float64 // summed over agents
	useScale               []float64 // what a violation is divided by
	priceScale             []float64 // a typical marginal cost
	costScale              float64   // a large difference in cost, for this problem and near this point
	// precision is how closely, relative to those sizes, tangents follow their curves.
	precision float64
}

// measureRanges finds what each agent can use, which costs no evaluation.
func (g *group) measureRanges() error {
	resources := g.resources
	sum, _, err := g.total(2+2*resources, 0, func(a *agent, sum, _ []float64) {
		a.probe()
		sum[0], sum[1] = 1, float64(len(a.links))
		copy(sum[2:], a.leastUse)
		floats.SubTo(sum[2+resources:], a.mostUse, a.leastUse)
	})
	if err != nil {
		return err
	}
	g.scales = scales{
		population: sum[0], meanDegree: sum[1] / sum[0],
		leastUse: sum[2 : 2+resources], useRange: sum[2+resources:],
		useScale: g.perResource(), priceScale: g.perResource(), precision: 1e-9,
	}
	for s := range resources {
		g.useScale[s] = g.violationScale(s, 0, 1e-3)
	}
	g.splitLimits(false)
	return nil
}

// violationScale is the larger of |limit| and Σ|use|. For a limit of 0 both may vanish, so
// a share of the range stands in; for any other, that would let wide bounds hide a breach.
func (g *group) violationScale(s int, absoluteUse, share float64) float64 {
	if g.limit[s] != 0 {
		share = 0
	}
	return cmp.Or(max(math.Abs(g.limit[s]), absoluteUse, share*g.useRange[s]), 1)
}

// probe records the range of each use and of the known cost over extreme points of X.
// That is exact for linear uses on a polytope, and otherwise a little too small.
func (a *agent) probe() {
	resources := a.group.resources
	a.leastUse = slices.Repeat([]float64{math.Inf(1)}, resources)
	a.mostUse = slices.Repeat([]float64{math.Inf(-1)}, resources)
	a.leastCost, a.middleCost, a.mostCost = math.Inf(1), a.Known.At(a.region.Center()), math.Inf(-1)
	var points [][]float64
	for s := range resources {
		points = append(points, a.useExtremes(s)...)
	}
	n := len(a.Variables)
	points = append(points, a.extremes(slices.Repeat([]float64{1}, n))...)
	if a.curved() || !a.Known.affine() {
		for i := range n {
			axis := make([]float64, n)
			axis[i] = 1
			points = append(points, a.extremes(axis)...)
		}
	}
	widen := func(least, most *float64, value float64) {
		if finite(value) {
			*least, *most = min(*least, value), max(*most, value)
		}
	}
	for _, x := range points {
		widen(&a.leastCost, &a.mostCost, a.Known.At(x))
		for s := range resources {
			widen(&a.leastUse[s], &a.mostUse[s], a.use(s, x))
		}
	}
}

// extremes returns the centre of X and its two ends along a direction.
func (a *agent) extremes(direction []float64) [][]float64 {
	opposite := floats.ScaleTo(make([]float64, len(direction)), -1, direction)
	return [][]float64{a.region.Center(), a.region.Extreme(direction), a.region.Extreme(opposite)}
}

func (a *agent) useExtremes(s int) [][]float64 {
	plane, _ := tangentAt(a.useCurve(s), a.region.Center())
	return a.extremes(plane.Slope)
}

// splitLimits gives the first allocations: equal, as in the paper, or else each agent's
// least use and a share of the rest by its range.
func (g *group) splitLimits(equally bool) {
	for _, a := range g.agents {
		for s, limit := range g.limit {
			share := 1 / g.population
			if g.useRange[s] > 0 {
				share = (a.mostUse[s] - a.leastUse[s]) / g.useRange[s]
			}
			a.allocation[s] = a.leastUse[s] + share*(limit-g.leastUse[s])
			if equally {
				a.allocation[s] = limit / g.population
			}
		}
	}
}

// measurePrices sets priceScale: how much the estimated costs vary along each use,
// over how much that use does.
func (g *group) measurePrices() error {
	sum, _, err := g.total(1+g.resources, 0, func(a *agent, sum, _ []float64) {
		sum[0] = a.costSpread()
		for s := range g.resources {
			var costs []float64
			for _, x := range a.useExtremes(s) {
				costs = append(costs, a.learnedCost(x)+a.Known.At(x))
			}
			if finite(costs...) {
				// A first estimate may swing wildly far from its few samples.
				sum[1+s] = min(floats.Max(costs)-floats.Min(costs), 10*a.costSpread())
			}
		}
	})
	if err != nil {
		return err
	}
	g.costScale, g.precision = sum[0], 1e-4
	for s, along := range sum[1:] {
		if along <= 1e-9*sum[0] {
			along = cmp.Or(sum[0], 1)
		}
		g.priceScale[s] = along / g.tradeRange(s)
	}
	return nil
}

// tradeRange is how much of a resource there is to trade, and never 0.
func (g *group) tradeRange(s int) float64 { return max(g.useRange[s], 1e-9*g.useScale[s]) }

// naturalStep turns a price difference of typical size into a transfer of typical size.
func (g *group) naturalStep(s int) float64 {
	return g.tradeRange(s) / g.population / g.priceScale[s] / g.meanDegree
}
