package conformance

// Exercises small enough to solve on paper. The comments give the sets of multipliers.

import (
	"slices"

	"github.com/dpd-learn/dpd/framework"
)

// penalty is M, the linear weight on slack.
const penalty = 10

// onBox is a problem on [0, side]ⁿ with one resource, of which each variable uses a unit.
func onBox(n int, side float64, cost framework.Model, rows ...framework.Row) *framework.LocalProblem {
	return &framework.LocalProblem{
		Lower: filled(n, 0), Upper: filled(n, side), Rows: rows, Cost: cost,
		Uses: []framework.Use{{Planes: []framework.Plane{{Slope: filled(n, 1)}}}},
	}
}

// answer is the value and the least price at an allocation.
type answer struct{ allocation, value, price float64 }

func tabulate(problem *framework.LocalProblem, linear, quadratic float64, answers ...answer) []exercise {
	return mapped(answers, func(a answer) exercise {
		request := framework.Request{Allocation: vector{a.allocation}, Linear: vector{linear}, Quadratic: vector{quadratic}}
		return exercise{problem: problem, request: request, value: a.value, price: vector{a.price}}
	})
}

func oneKink() *framework.LocalProblem { return onBox(1, 2, highestOf(plane(-3, 4), plane(-1, 2))) }

// tieBreakTable is for oneKink, whose multipliers are [3, 10] at 0, [1, 3] at 1 and [0, 1] at 2.
func tieBreakTable(problem *framework.LocalProblem) []exercise {
	return tabulate(problem, penalty, 0,
		answer{-1, 14, 10}, answer{0, 4, 3}, answer{0.5, 2.5, 3}, answer{1, 1, 1}, answer{1.5, 0.5, 1}, answer{2, 0, 0}, answer{3, 0, 0})
}

// kinksOfTheCost states oneKink in several ways, since a raw dual can be right by luck:
// with its planes swapped, with 2 − x in place of x, and as 2 − x + max(2 − 2x, 0).
func kinksOfTheCost() []exercise {
	swapped, split := oneKink(), oneKink()
	slices.Reverse(swapped.Cost.Terms[0])
	split.Cost.Terms = [][]framework.Plane{{plane(-1, 2)}, {plane(-2, 2), plane(0, 0)}}
	mirrored := onBox(1, 2, highestOf(plane(3, -2), plane(1, 0)))
	mirrored.Uses[0].Planes[0] = plane(-1, 2)
	return slices.Concat(mapped([]*framework.LocalProblem{oneKink(), swapped, mirrored, split}, tieBreakTable)...)
}

// kinksFromBounds fills the better variable first: [5, 10] at 0, [2, 5] at 1, [0, 2] at 2.
func kinksFromBounds() []exercise {
	return slices.Concat(
		tabulate(onBox(1, 2, highestOf(plane(-2, 0))), penalty, 0, answer{0, 0, 2}, answer{2, -4, 0}),
		tabulate(onBox(2, 1, highestOf(plane(-5, -2, 0))), penalty, 0, answer{0, 0, 5}, answer{1, -5, 2}, answer{2, -7, 0}))
}

// kinksFromConstraints slides along x1 − x2 = 1: [3.5, 5] at 1, [2, 3.5] at 7. The
// kinked use has [2, 4] at 1 and [0, 2] at 3.
func kinksFromConstraints() []exercise {
	kinkedUse := onBox(1, 2, highestOf(plane(-4, 0)))
	kinkedUse.Uses[0].Planes = []framework.Plane{plane(1, 0), plane(2, -1)}
	return slices.Concat(
		tabulate(onBox(1, 2, highestOf(plane(-2, 0)), atMost(1, 1)), penalty, 0, answer{1, -2, 0}),
		tabulate(kinkedUse, penalty, 0, answer{1, -4, 2}, answer{3, -8, 0}),
		tabulate(onBox(2, 4, highestOf(plane(-5, -2, 0)), atMost(1, 1, -1)), penalty, 0, answer{1, -5, 3.5}, answer{7, -26, 2}),
		plantMany(design{ties: true, resources: 1}))
}

// nearKinks has kinks at 1 and 1 + δ, so a step to one side of the first crosses the second.
func nearKinks() []exercise {
	const delta = 1.0 / (1 << 14) // 6e-5, and exact in binary.
	problem := onBox(1, 2, highestOf(plane(-3, 4), plane(-2, 3), plane(-1, 2-delta)))
	return tabulate(problem, penalty, 0,
		answer{1, 1, 2}, answer{1 - delta, 1 + 3*delta, 3}, answer{1 + delta, 1 - 2*delta, 1},
		answer{-delta, 4 + 10*delta, 10}, answer{2 - delta, 0, 1})
}

// kinksWithCurvature has [5, 10] at 0, [2, 4] at 1 and [0, 1] at 2.
func kinksWithCurvature() []exercise {
	problem := onBox(1, 2, highestOf(plane(-5, 4), plane(-3, 2)))
	problem.Cost.Quadratic = vector{1}
	return append(
		tabulate(problem, penalty, 0, answer{0, 4, 5}, answer{0.5, 1.625, 4.5}, answer{1, -0.5, 2}, answer{2, -2, 0}),
		plantMany(design{ties: true, curved: true, resources: 1})...)
}

// tiedResources has every μ₁ + 2μ₂ = 5, within the penalties, as a multiplier.
func tiedResources() []exercise {
	problem := onBox(1, 2, highestOf(plane(-5, 0)))
	problem.Uses = append(problem.Uses, framework.Use{Planes: []framework.Plane{plane(2, 0)}})
	tied := func(secondPenalty float64, price ...float64) exercise {
		request := framework.Request{Allocation: vector{1, 2}, Linear: vector{penalty, secondPenalty}, Quadratic: vector{0, 0}}
		return exercise{problem: problem, request: request, value: -5, price: price}
	}
	return slices.Concat([]exercise{tied(penalty, 1, 2), tied(1.5, 2, 1.5)},
		plantMany(design{ties: true, resources: 2}), plantMany(design{ties: true, curved: true, resources: 4}))
}

func linearPrograms() []exercise {
	return slices.Concat(
		tabulate(onBox(1, 2, framework.Model{}), penalty, 0, answer{1, 0, 0}),
		tabulate(oneKink(), penalty, 0, answer{0.5, 2.5, 3}, answer{1.5, 0.5, 1}),
		plantMany(design{resources: 1}), plantMany(design{resources: 3}))
}

// bowl is (x − 2)², whose price below 2 is 2(2 − y).
func bowl() *framework.LocalProblem {
	problem := onBox(1, 4, highestOf(plane(-4, 4)))
	problem.Cost.Quadratic = vector{2}
	return problem
}

func quadraticPrograms() []exercise {
	// A shallow bowl on the unit simplex, least at (5/8, 0, 3/8).
	shallow := onBox(3, 1, framework.Model{Quadratic: scaled(1e-4, vector{24, 24, 12, 24, 44, 16, 12, 16, 32})}, equalTo(1, 1, 1, 1))
	onSimplex := tabulate(shallow, penalty, 0, answer{2, 0.000975, 0})
	onSimplex[0].costUnit = 1e-3
	return slices.Concat(
		tabulate(bowl(), penalty, 0, answer{0.5, 2.25, 3}, answer{1.5, 0.25, 1}, answer{3, 0, 0}), onSimplex,
		plantMany(design{curved: true, resources: 1}), plantMany(design{curved: true, resources: 3}))
}

// quadraticPenalties balances the cost's slope against linear + quadratic·ρ.
func quadraticPenalties() []exercise {
	return slices.Concat(
		tabulate(bowl(), 0, 2, answer{0, 2, 2}, answer{1, 0.5, 1}, answer{3, 0, 0}),
		tabulate(bowl(), 2, 2, answer{0, 3.5, 3}, answer{1.5, 0.25, 1}),
		tabulate(oneKink(), 0, 4, answer{0, 2.875, 3}, answer{0.5, 1.5, 2}, answer{-2, 12, 8}),
		plantMany(design{softPenalty: true, resources: 1}), plantMany(design{softPenalty: true, curved: true, equalities: true, resources: 3}))
}

// equalityResources has, for the cost 2x, the multipliers [−2, 10] at 0 and [−10, −2] at 2.
func equalityResources() []exercise {
	problem := onBox(1, 2, highestOf(plane(2, 0)))
	problem.Uses[0].Equality = true
	return slices.Concat(
		tabulate(problem, penalty, 0, answer{1, 2, -2}, answer{3, 14, -10}, answer{-1, 10, 10}, answer{0, 0, 0}, answer{2, 4, -2}),
		tabulate(problem, 0, 4, answer{1, 1.5, -2}, answer{-1, 2, 4}),
		plantMany(design{ties: true, equalities: true, resources: 2}), plantMany(design{ties: true, curved: true, equalities: true, resources: 3}))
}

func fixedPrices() []exercise {
	at := func(problem *framework.LocalProblem, goal framework.Goal, price, value float64) exercise {
		return exercise{problem: problem, request: framework.Request{Goal: goal, Price: vector{price}}, value: value}
	}
	// |x1 − 1| + x2 + 3 is least, 3, at (1, 0).
	kinkedUse := onBox(2, 2, highestOf(plane(9, -9, 7)), atMost(3, 1, 1))
	kinkedUse.Uses[0].Planes = []framework.Plane{plane(1, 1, 2), plane(-1, 1, 4)}
	equality := onBox(2, 2, highestOf(plane(5, 5, 1)), atMost(3, 1, 1))
	equality.Uses[0].Equality = true
	exercises := []exercise{
		at(oneKink(), framework.CostAtPrice, 2, 3), at(oneKink(), framework.CostAtPrice, 0, 0), at(oneKink(), framework.UseAtPrice, 2, 0),
		at(bowl(), framework.CostAtPrice, 2, 3), at(bowl(), framework.UseAtPrice, 2, 0), at(kinkedUse, framework.UseAtPrice, 2, 6),
		at(equality, framework.UseAtPrice, -2, -6), at(equality, framework.CostAtPrice, -6, -2),
	}
	return slices.Concat(exercises,
		plantMany(design{atPrice: true, ties: true, resources: 2}), plantMany(design{atPrice: true, curved: true, equalities: true, resources: 3}))
}

func clusteredPlanes() []exercise {
	return append(plantMany(design{clustered: true, resources: 1}), plantMany(design{clustered: true, curved: true, softPenalty: true, resources: 2})...)
}
