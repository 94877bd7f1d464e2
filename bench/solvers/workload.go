package main

import (
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/dpd-learn/dpd/framework"
)

// workload is one agent's problem and a cycle of rounds on it.
type workload struct {
	name     string
	problem  *framework.LocalProblem
	requests []framework.Request
}

// rounds is the length of the cycle. An allocation moves by up to 1% of its use's range
// in a round, as it does early in a run.
const rounds = 200

// targets are the problems that the speed target names.
func targets() (list []workload) {
	for _, penalty := range []string{"linear", "quadratic"} {
		for _, n := range []int{3, 10} {
			for _, planes := range []int{30, 150} {
				list = append(list, newWorkload(fmt.Sprintf("%d variables, %d planes", n, planes), bowl(n, planes), penalty))
			}
		}
	}
	return list
}

// others are the remaining shapes that runs spend their time on.
func others() []workload {
	return []workload{
		newWorkload("1 variable, 10 planes", bowl(1, 10), "quadratic"),
		newWorkload("3 variables, 1000 planes", bowl(3, 1000), "linear"),
		newWorkload("30 variables, dense Hessian", curved(30), "quadratic"),
		newWorkload("24 variables, 24 resources", charging(24), "quadratic"),
	}
}

func newWorkload(shape string, problem *framework.LocalProblem, penalty string) workload {
	w := workload{name: shape + ", " + penalty + " penalty", problem: problem}
	for round := range rounds {
		var request framework.Request
		for s, use := range problem.Uses {
			low, high := use.Planes[0].At(problem.Lower), use.Planes[0].At(problem.Upper)
			share := 0.3 + 0.3*math.Sin(2*math.Pi*float64(round)/rounds+float64(s))
			request.Allocation = append(request.Allocation, low+share*(high-low))
			linear, quadratic := 100.0, 0.0
			if penalty == "quadratic" {
				linear, quadratic = 0, 2
			}
			request.Linear, request.Quadratic = append(request.Linear, linear), append(request.Quadratic, quadratic)
		}
		w.requests = append(w.requests, request)
	}
	return w
}

func draw(r *rand.Rand, n int, low, high float64) []float64 {
	v := make([]float64, n)
	for j := range v {
		v[j] = low + (high-low)*r.Float64()
	}
	return v
}

// box is [−1, 1]ⁿ with one resource and no cost.
func box(r *rand.Rand, n int) *framework.LocalProblem {
	return &framework.LocalProblem{
		Lower: draw(r, n, -1, -1), Upper: draw(r, n, 1, 1),
		Uses: []framework.Use{{Planes: []framework.Plane{{Slope: draw(r, n, 0.5, 1.5)}}}},
	}
}

// bowl has tangents of ½|x|² at random points as its cost.
func bowl(n, planes int) *framework.LocalProblem {
	r := rand.New(rand.NewPCG(1, 1))
	problem, term := box(r, n), make([]framework.Plane, planes)
	for k := range term {
		x := draw(r, n, -1, 1)
		term[k] = framework.Plane{Slope: x, Offset: -floats.Dot(x, x) / 2}
	}
	problem.Cost.Terms = [][]framework.Plane{term}
	return problem
}

func curved(n int) *framework.LocalProblem {
	r := rand.New(rand.NewPCG(1, 1))
	problem, q := box(r, n), make([]float64, n*n)
	for range 2 * n {
		v := draw(r, n, -0.3, 0.3)
		for j := range v {
			floats.AddScaled(q[j*n:(j+1)*n], v[j], v)
		}
	}
	problem.Cost = framework.Model{Quadratic: q, Terms: [][]framework.Plane{{{Slope: draw(r, n, -1, 1)}}}}
	return problem
}

// charging must fill a battery from slots that are each a resource.
func charging(slots int) *framework.LocalProblem {
	r := rand.New(rand.NewPCG(1, 1))
	problem := &framework.LocalProblem{
		Lower: make([]float64, slots), Upper: draw(r, slots, 4, 4),
		Rows: []framework.Row{{Coefficients: draw(r, slots, 0.3, 0.3), Lower: 4, Upper: 8}},
		Cost: framework.Linear(draw(r, slots, 1, 2), 0).Model,
	}
	for s := range slots {
		slope := make([]float64, slots)
		slope[s] = 1
		problem.Uses = append(problem.Uses, framework.Use{Planes: []framework.Plane{{Slope: slope}}})
	}
	return problem
}

// benchmark times a round's solve, after one cycle to warm up. With update, each round
// also hands the solver its problem again.
func (w workload) benchmark(b *testing.B, open framework.SolverFactory, update bool) {
	solver, err := open()
	if err != nil {
		b.Skip(err)
	}
	if closer, ok := solver.(io.Closer); ok {
		defer func() { _ = closer.Close() }()
	}
	n, resources := len(w.problem.Lower), len(w.problem.Uses)
	solution := &framework.Solution{X: make([]float64, n), Slack: make([]float64, resources), Price: make([]float64, resources)}
	solve := func(round int) {
		if update || round == 0 {
			err = solver.Update(w.problem)
		}
		if err == nil {
			err = solver.Solve(&w.requests[round%rounds], solution)
		}
		if err != nil {
			b.Fatal(err)
		}
	}
	for round := range rounds {
		solve(round)
	}
	b.ReportAllocs()
	for round := rounds; b.Loop(); round++ {
		solve(round)
	}
}
