package framework

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// localState is an agent's side of its dealings with its solver.
type localState struct {
	request  Request  // the round's
	solution Solution // the round's
	asked    *Request // request, or a side question
	answered *Solution
	changed  bool // local differs from what the solver has
	refined  bool // the last solution called for more tangents

	solver       LocalSolver
	remoteSolver remoteSolver
	accept       func() error // checkSolution, bound once

	local      LocalProblem
	fixedRows  int
	costCurves []*tangents
	useCurves  []*tangents // nil if all uses are affine; otherwise nil for each that is
	setCurves  []*tangents

	sideRequest  Request
	sideSolution Solution
}

func (a *agent) buildLocalProblem() error {
	g, center := a.group, a.region.Center()
	defined := true
	approximate := func(curve Curve) *tangents {
		t := newTangents(curve, center)
		defined = defined && t != nil
		return t
	}
	lower, upper, rows := a.region.Polytope()
	a.costCurves, a.useCurves, a.setCurves = nil, nil, nil
	a.local = LocalProblem{Lower: lower, Upper: upper, Uses: make([]Use, g.resources)}
	for _, row := range rows {
		a.local.Rows = append(a.local.Rows, Row(row))
	}
	a.fixedRows = len(rows)
	for _, curve := range a.Known.Curves {
		a.costCurves = append(a.costCurves, approximate(curve))
	}
	for _, f := range a.Curved {
		a.setCurves = append(a.setCurves, approximate(f.Tangent))
	}
	for s, f := range a.Uses {
		a.local.Uses[s].Equality = g.equality(s)
		if f.affine() {
			plane, _ := tangentAt(a.useCurve(s), make([]float64, len(center)))
			a.local.Uses[s].Planes = []Plane{plane}
			continue
		}
		if a.useCurves == nil {
			a.useCurves = make([]*tangents, g.resources)
		}
		a.useCurves[s] = approximate(a.useCurve(s))
	}
	if !defined {
		return &InputError{Agent: a.Name, Cause: "one of its functions is undefined at " + a.describe(center)}
	}
	a.changed, a.accept = true, a.checkSolution
	copy(a.solution.X, center)
	a.sideSolution = Solution{X: slices.Clone(center), Slack: g.perResource(), Price: g.perResource()}
	return nil
}

func (a *agent) useCurve(s int) Curve {
	return func(x, slope []float64) float64 {
		value := a.Uses[s].Tangent(x, slope)
		floats.Scale(a.group.sign[s], slope)
		return a.group.sign[s] * value
	}
}

func (a *agent) curved() bool { return len(a.costCurves)+len(a.useCurves)+len(a.setCurves) > 0 }

// updateSolver hands the solver the present estimate, box and tangents, if they changed.
func (a *agent) updateSolver() error {
	if !a.changed {
		return nil
	}
	a.changed = false
	local := &a.local
	// The estimate comes first and tangents last, so that planes keep their places.
	local.Cost = Model{Quadratic: a.Known.Model.Quadratic, Terms: local.Cost.Terms[:0]}
	if a.learner != nil {
		local.Cost.Quadratic = addMatrices(local.Cost.Quadratic, a.estimate.Model.Quadratic)
		local.Cost.Terms = append(local.Cost.Terms, a.estimate.Model.Terms...)
	}
	local.Cost.Terms = append(local.Cost.Terms, a.Known.Model.Terms...)
	for _, t := range a.costCurves {
		local.Cost.Terms = append(local.Cost.Terms, t.planes)
	}
	for s, t := range a.useCurves {
		if t != nil {
			local.Uses[s].Planes = t.planes
		}
	}
	local.Rows = local.Rows[:a.fixedRows]
	for _, t := range a.setCurves {
		for _, plane := range t.planes {
			local.Rows = append(local.Rows, Row{Coefficients: plane.Slope, Lower: math.Inf(-1), Upper: -plane.Offset})
		}
	}
	return a.solver.Update(local)
}

func addMatrices(a, b []float64) []float64 {
	switch {
	case len(a) == 0:
		return b
	case len(b) == 0:
		return a
	}
	return floats.AddTo(make([]float64, len(a)), a, b)
}

// refineCurves adds tangents where the last solution shows the solver's view too coarse.
func (a *agent) refineCurves() bool {
	g, request, x := a.group, a.asked, a.answered.X
	center, keep, none := a.region.Center(), a.solution.X, math.Inf(-1)
	share := g.precision / g.population
	refined := false
	for _, t := range a.setCurves {
		refined = t.refine(x, center, keep, 0, -g.precision*t.curve(center, nil)) || refined
	}
	if len(a.setCurves) > 0 {
		x = a.region.Pull(x) // costs and uses are convex on X, and perhaps nowhere else
	}
	for s, t := range a.useCurves {
		floor := none
		switch {
		case t == nil, request.Goal != MeetAllocation && request.Price[s] == 0:
			continue
		case request.Goal == MeetAllocation:
			floor = request.Allocation[s] + a.answered.Slack[s]
		}
		refined = t.refine(x, center, keep, floor, share*min(g.useScale[s], g.tradeRange(s))) || refined
	}
	if request.Goal != UseAtPrice {
		for _, t := range a.costCurves {
			refined = t.refine(x, center, keep, none, share*g.costScale/float64(len(a.costCurves))) || refined
		}
	}
	a.changed = a.changed || refined
	return refined
}

// setBox confines the agent to its trust box, scaled about the iterate, within X.
func (a *agent) setBox(scale float64) {
	lower, upper, _ := a.region.Polytope()
	if a.boxed() && !math.IsInf(scale, 1) {
		lower, upper = slices.Clone(lower), slices.Clone(upper)
		for i, x := range a.boxCenter {
			lower[i] = min(x, max(lower[i], x-scale*(x-a.estimate.Lower[i])))
			upper[i] = max(x, min(upper[i], x+scale*(a.estimate.Upper[i]-x)))
		}
	}
	if !slices.Equal(lower, a.local.Lower) || !slices.Equal(upper, a.local.Upper) {
		a.local.Lower, a.local.Upper, a.changed = lower, upper, true
	}
}

func (a *agent) boxed() bool { return a.learner != nil && len(a.estimate.Lower) > 0 }

// scaleBoxes sets every trust box to a multiple of its own size; +Inf lifts them.
func (g *group) scaleBoxes(scale float64) {
	for _, a := range g.learners {
		a.setBox(scale)
	}
}
