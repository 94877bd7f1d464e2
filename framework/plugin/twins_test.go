//go:build unix

package plugin

import (
	"context"
	"errors"
	"fmt"
	"math"
	"reflect"
	"testing"

	"github.com/dpd-learn/dpd/framework"
)

// twins drive agents in a plugin and their doubles in this process alike, a round at a
// time as the engine does, and fail the test if they ever differ.
type twins interface {
	round(ctx context.Context, t testing.TB) error
}

func newTwins(t testing.TB, client *Client, agents int) twins {
	t.Helper()
	if client.config.Kind == Oracle {
		return newOracleTwins(t, client, agents)
	}
	return newSolverTwins(t, client, agents)
}

func playRounds(t *testing.T, pair twins, rounds int) {
	t.Helper()
	for range rounds {
		must(t, pair.round(t.Context(), t))
	}
}

type oracleTwins struct {
	remote []*remoteOracle
	local  []framework.Oracle
	rounds int
}

func specOf(i int) framework.OracleSpec {
	return framework.OracleSpec{
		Agent: fmt.Sprint("a", i), Lower: []float64{0, -1}, Upper: []float64{1, float64(i)}, Noise: 0.5, Seed: uint64(i),
		Rows: []framework.Row{{Coefficients: []float64{1, 2}, Lower: math.Inf(-1), Upper: 3}},
	}
}

func newOracleTwins(t testing.TB, client *Client, agents int) *oracleTwins {
	p := &oracleTwins{}
	for i := range agents {
		remote, err := client.OpenOracle(specOf(i))
		must(t, err)
		local, _ := openFakeOracle(specOf(i))
		p.remote, p.local = append(p.remote, remote.(*remoteOracle)), append(p.local, local)
	}
	return p
}

func (p *oracleTwins) round(ctx context.Context, t testing.TB) error {
	p.rounds++
	focus := framework.Focus{Iterate: []float64{0.5, float64(p.rounds)}, Local: p.rounds%2 == 0, Batch: 2, Remaining: 9, Tolerance: 0.1}
	for i, remote := range p.remote {
		remote.QueuePropose(focus, func(got [][]float64) error {
			if want, _ := p.local[i].Propose(focus); !reflect.DeepEqual(got, want) {
				t.Errorf("round %d, agent %d: proposed %v, want %v", p.rounds, i, got, want)
			}
			return nil
		})
	}
	if err := p.remote[0].Flush(ctx); err != nil {
		return err
	}
	for i, remote := range p.remote {
		samples := []framework.Sample{{X: []float64{float64(i), 1}, Cost: float64(p.rounds), Failed: p.rounds%3 == 0}}
		must(t, errors.Join(remote.Tell(samples), p.local[i].Tell(samples)))
		samples[0].X[0] = -5 // The host may reuse what it passed.
		remote.QueueEstimate(focus, func(got framework.Estimate) error {
			planes := got.Model.Terms[0]
			if math.IsNaN(planes[len(planes)-1].Offset) {
				return errors.New("a plane is NaN")
			}
			if want, _ := p.local[i].Estimate(focus); !reflect.DeepEqual(got, want) {
				t.Errorf("round %d, agent %d: estimated %v, want %v", p.rounds, i, got, want)
			}
			planes[0].Slope[0] = -5 // And the result is the host's to change.
			return nil
		})
	}
	return p.remote[0].Flush(ctx)
}

type solverTwins struct {
	remote []*remoteSolver
	local  []framework.LocalSolver
	rounds int
}

func newSolverTwins(t testing.TB, client *Client, agents int) *solverTwins {
	p := &solverTwins{}
	for range agents {
		remote, err := client.OpenSolver()
		must(t, err)
		p.remote, p.local = append(p.remote, remote.(*remoteSolver)), append(p.local, &fakeSolver{})
	}
	return p
}

func ramp(n int, from float64) []float64 {
	numbers := make([]float64, n)
	for i := range numbers {
		numbers[i] = from + float64(i)
	}
	return numbers
}

func problemOf(n, resources, version int) *framework.LocalProblem {
	problem := &framework.LocalProblem{Lower: ramp(n, -1), Upper: ramp(n, 1), Cost: framework.Model{Terms: make([][]framework.Plane, 1)}}
	for k := range 1 + version%4 {
		problem.Cost.Terms[0] = append(problem.Cost.Terms[0], framework.Plane{Slope: ramp(n, float64(k)), Offset: float64(k * version)})
		problem.Rows = append(problem.Rows, framework.Row{Coefficients: ramp(n, float64(k)), Lower: math.Inf(-1), Upper: 2})
	}
	for s := range resources {
		problem.Uses = append(problem.Uses, framework.Use{Planes: []framework.Plane{{Slope: ramp(n, float64(s))}}, Equality: s == 1})
	}
	return problem
}

func solutionOf(n, resources int) *framework.Solution {
	return &framework.Solution{X: make([]float64, n), Slack: make([]float64, resources), Price: make([]float64, resources)}
}

func (p *solverTwins) round(ctx context.Context, t testing.TB) error {
	for i, remote := range p.remote {
		n, resources := 1+i%3, 1+i%2
		if p.rounds%3 == 0 {
			problem := problemOf(n, resources, p.rounds+i)
			must(t, errors.Join(remote.Update(problem), p.local[i].Update(problem)))
			problem.Cost.Terms[0][0].Slope[0] = 99 // The host may reuse what it passed.
		}
		request := &framework.Request{
			Goal: framework.Goal(max(0, (i+p.rounds)%6-3)), Allocation: ramp(resources, float64(p.rounds%5-1)), Price: ramp(resources, 2),
			Linear: ramp(resources, float64(p.rounds/4)), Quadratic: ramp(resources, float64(p.rounds/7)),
		}
		got, want := solutionOf(n, resources), solutionOf(n, resources)
		must(t, p.local[i].Solve(request, want))
		remote.QueueSolve(request, got, func() error {
			if math.IsNaN(got.Value) {
				return errors.New("the value is NaN")
			}
			if !reflect.DeepEqual(got, want) {
				t.Errorf("round %d, agent %d: got %v, want %v", p.rounds, i, got, want)
			}
			return nil
		})
	}
	defer func() { p.rounds++ }()
	return p.remote[0].Flush(ctx)
}
