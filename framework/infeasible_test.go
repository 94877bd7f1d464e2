package framework_test

import (
	"strings"
	"testing"

	"github.com/dpd-learn/dpd/framework"
)

func TestAnImpossibleLimitCostsNoEvaluation(t *testing.T) {
	plants := []plant{{0.1, 1, 10, 50}, {0, 2, 5, 30}}
	for _, c := range []struct {
		sense            framework.Sense
		limit, shortfall float64
	}{{framework.Equals, 100, 20}, {framework.Equals, 11, 4}, {framework.AtMost, 14.5, 0.5}, {framework.AtLeast, 80.001, 0.001}} {
		result := run(t, hidden(dispatch(plants, c.sense, c.limit)), framework.Options{}, framework.Infeasible)
		near(t, "shortfall", result.Resources[0].Shortfall, c.shortfall, 1e-9)
		if result.Evaluations != 0 || !strings.Contains(result.Message, "demand") {
			t.Errorf("%d evaluations, and the message %q", result.Evaluations, result.Message)
		}
	}
}

// capped limits emissions as well as demand. At a demand of 100 they are at least 70.
func capped(emissions float64) *framework.Problem {
	problem := dispatch([]plant{{0.01, 1, 0, 80}, {0.02, 9, 0, 60}}, framework.Equals, 100)
	problem.Resources = append(problem.Resources, framework.Resource{Name: "co2", Limit: emissions})
	for i, rate := range []float64{1, 0.5} {
		problem.Agents[i].Uses = append(problem.Agents[i].Uses, framework.Linear([]float64{rate}, 0))
	}
	return problem
}

func TestLimitsThatClashOnlyTogether(t *testing.T) {
	for _, method := range methods {
		for _, emissions := range []float64{50, 69.9} {
			for _, problem := range []*framework.Problem{capped(emissions), hidden(capped(emissions))} {
				result := run(t, problem, framework.Options{Method: method}, framework.Infeasible)
				if result.Resources[0].Shortfall+result.Resources[1].Shortfall < (70-emissions)/2 {
					t.Errorf("the shortfalls are too small: %+v", result.Resources)
				}
			}
		}
	}
	for _, emissions := range []float64{70, 70.001} {
		result := run(t, hidden(capped(emissions)), framework.Options{}, framework.Converged)
		near(t, "clean output", result.Agents[1].X[0], 60, 1e-4)
	}
}

func TestACurvedLimitIsRefutedOnlyIfImpossible(t *testing.T) {
	problem := curvedProblem()
	for i := range problem.Agents {
		problem.Agents[i].Uses[0] = squareFrom(0, 3, 4) // at least 16 on the unit disc
	}
	problem.Resources[0].Limit = 31
	near(t, "shortfall", run(t, problem, framework.Options{}, framework.Infeasible).Resources[0].Shortfall, 1, 1e-5)
	problem.Resources[0].Limit = 32.01
	run(t, problem, framework.Options{}, framework.Converged)
}

// A resumed oracle's trust box sits at the old answer, far from any that keeps the new limit.
func TestTrustBoxesDoNotPassForInfeasibility(t *testing.T) {
	plants := []plant{{0.02, 3, 0, 100}, {0.05, 2, 0, 80}, {0.01, 4, 0, 60}}
	options := framework.Options{Store: &memoryStore{}}
	run(t, hidden(dispatch(plants, framework.Equals, 30)), options, framework.Converged)
	optimum, _ := dispatchOptimum(plants, 220)
	near(t, "cost", run(t, hidden(dispatch(plants, framework.Equals, 220)), options, framework.Converged).Cost, optimum, 1e-6)
}

func TestTooFewRoundsAreUnsettled(t *testing.T) {
	for _, method := range methods {
		for rounds := 1; rounds <= 4; rounds++ {
			for _, problem := range []*framework.Problem{capped(70), hidden(capped(70))} {
				result := run(t, problem, framework.Options{Method: method, Rounds: rounds}, framework.Unsettled)
				shortfall := result.Resources[0].Shortfall + result.Resources[1].Shortfall
				if result.Rounds != rounds || shortfall <= 0 || !strings.Contains(result.Message, "misses its limit") {
					t.Errorf("%d rounds of %d, %+v, %q", result.Rounds, rounds, result.Resources, result.Message)
				}
			}
		}
	}
}
