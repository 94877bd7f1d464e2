package framework_test

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"sync"
	"testing"

	"github.com/dpd-learn/dpd/framework"
	"github.com/dpd-learn/dpd/plugins/oracle-maxaffine/maxaffine"
	"github.com/dpd-learn/dpd/plugins/solver-gonum/activeset"
)

var methods = []framework.Method{framework.Proximal, framework.Subgradient}

// plant costs a p² + b p on [lower, upper], and uses p.
type plant struct{ a, b, lower, upper float64 }

func (p plant) cost(x float64) float64 { return p.a*x*x + p.b*x }

// supply is the least output that is best at a price.
func (p plant) supply(price float64) float64 {
	if p.a == 0 {
		return map[bool]float64{true: p.upper, false: p.lower}[price > p.b]
	}
	return min(max((price-p.b)/(2*p.a), p.lower), p.upper)
}

func randomPlants(count int, seed uint64) []plant {
	rng := rand.New(rand.NewPCG(seed, 0))
	plants := make([]plant, count)
	for i := range plants {
		lower := 20 * rng.Float64()
		plants[i] = plant{0.05 * rng.Float64() * float64(min(i%3, 1)), 10 + 30*rng.Float64(), lower, lower + 10 + 200*rng.Float64()}
	}
	return plants
}

func halfCapacity(plants []plant) (demand float64) {
	for _, p := range plants {
		demand += (p.lower + p.upper) / 2
	}
	return demand
}

// dispatchOptimum maximises the dual by bisection on the price.
func dispatchOptimum(plants []plant, demand float64) (cost, price float64) {
	low, high := -1e4, 1e4
	for range 200 {
		price = (low + high) / 2
		supplied := 0.0
		for _, p := range plants {
			supplied += p.supply(price)
		}
		if supplied < demand {
			low = price
		} else {
			high = price
		}
	}
	cost = price * demand
	for _, p := range plants {
		cost += p.cost(p.supply(price)) - price*p.supply(price)
	}
	return cost, price
}

func dispatch(plants []plant, sense framework.Sense, demand float64) *framework.Problem {
	problem := &framework.Problem{Resources: []framework.Resource{{Name: "demand", Sense: sense, Limit: demand}}}
	for i, p := range plants {
		known := framework.Linear([]float64{p.b}, 0)
		known.Model.Quadratic = []float64{2 * p.a}
		problem.Agents = append(problem.Agents, framework.Agent{
			Name: fmt.Sprintf("g%d", i), Variables: []framework.Variable{{Name: "p", Lower: p.lower, Upper: p.upper}},
			Uses: []framework.Function{framework.Linear([]float64{1}, 0)}, Known: known, Solver: activeset.New,
		})
	}
	return problem
}

// hidden turns every known cost into one that must be learned.
func hidden(problem *framework.Problem) *framework.Problem {
	for i := range problem.Agents {
		agent := &problem.Agents[i]
		known := agent.Known
		agent.Known, agent.Oracle = framework.Function{}, maxaffine.New
		agent.Cost = func(_ context.Context, x []float64) (float64, error) { return known.At(x), nil }
	}
	return problem
}

// watch records the points sent to each agent's cost.
func watch(problem *framework.Problem) [][][]float64 {
	sent := make([][][]float64, len(problem.Agents))
	for i := range problem.Agents {
		cost := problem.Agents[i].Cost
		problem.Agents[i].Cost = func(ctx context.Context, x []float64) (float64, error) {
			sent[i] = append(sent[i], slices.Clone(x))
			return cost(ctx, x)
		}
	}
	return sent
}

func count(sent [][][]float64) (total int) {
	for _, points := range sent {
		total += len(points)
	}
	return total
}

func run(t *testing.T, problem *framework.Problem, options framework.Options, want framework.Status) *framework.Result {
	t.Helper()
	result, err := framework.Run(t.Context(), problem, options)
	if err != nil {
		t.Fatal(err)
	}
	if want != "" && result.Status != want {
		t.Fatalf("status %s (%s) with gap %g after %d rounds, want %s", result.Status, result.Message, result.Gap, result.Rounds, want)
	}
	return result
}

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance*max(1, math.Abs(want))) {
		t.Errorf("%s = %.12g, want %.12g within %g", what, got, want, tolerance)
	}
}

func curve(f framework.Curve) framework.Function {
	return framework.Function{Curves: []framework.Curve{f}}
}

// squareFrom is |x − center|² + offset.
func squareFrom(offset float64, center ...float64) framework.Function {
	return curve(func(x, slope []float64) float64 {
		value := offset
		for i := range x {
			value += (x[i] - center[i]) * (x[i] - center[i])
			if slope != nil {
				slope[i] = 2 * (x[i] - center[i])
			}
		}
		return value
	})
}

func box(n int, lower, upper float64) (variables []framework.Variable) {
	for i := range n {
		variables = append(variables, framework.Variable{Name: fmt.Sprintf("x%d", i), Lower: lower, Upper: upper})
	}
	return variables
}

type memoryStore struct {
	sync.Mutex
	tries       map[int][]framework.Sample
	checkpoints [][]byte
}

func (s *memoryStore) Load(agent int) ([]framework.Sample, []byte, error) {
	if s.checkpoints == nil {
		return s.tries[agent], nil, nil
	}
	return s.tries[agent], s.checkpoints[agent], nil
}

func (s *memoryStore) Record(agent int, try framework.Sample) error {
	s.Lock()
	defer s.Unlock()
	if s.tries == nil {
		s.tries = map[int][]framework.Sample{}
	}
	s.tries[agent] = append(s.tries[agent], try)
	return nil
}

func (s *memoryStore) Checkpoint(checkpoints [][]byte) error {
	s.checkpoints = checkpoints
	return nil
}
