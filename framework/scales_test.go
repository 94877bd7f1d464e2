package framework_test

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/dpd-learn/dpd/framework"
)

// scalar is a function of one variable, from its value and derivative.
func scalar(value, derivative func(float64) float64) framework.Function {
	return curve(func(x, slope []float64) float64 {
		if slope != nil {
			slope[0] = derivative(x[0])
		}
		return value(x[0])
	})
}

func exponential(weight float64) framework.Function {
	f := func(x float64) float64 { return weight * math.Exp(x) }
	return scalar(f, f)
}

func withCosts(problem *framework.Problem, costs ...framework.Function) *framework.Problem {
	for i, cost := range costs {
		problem.Agents[i].Known = cost
	}
	return problem
}

func withUse(problem *framework.Problem, use framework.Function) *framework.Problem {
	for i := range problem.Agents {
		problem.Agents[i].Uses[0] = use
	}
	return problem
}

// In each of these, the range of some cost or use dwarfs everything near the answer.
func TestLopsidedScales(t *testing.T) {
	pair := func(lower, upper float64) []plant { return []plant{{1, -10, lower, upper}, {1, -10, lower, upper}} }
	inverse := func(weight float64) framework.Function {
		return scalar(func(x float64) float64 { return weight / x }, func(x float64) float64 { return -weight / (x * x) })
	}
	logarithm := func(weight float64) framework.Function {
		return scalar(func(x float64) float64 { return -weight * math.Log(x) }, func(x float64) float64 { return -weight / x })
	}
	for name, c := range map[string]struct {
		problem *framework.Problem
		cost    float64
	}{
		"1e9 for no bound":       {dispatch([]plant{{0.02, 3, 0, 1e9}, {0.04, 3, 0, 1e9}}, framework.Equals, 120), 552},
		"1e9 over a lower limit": {dispatch([]plant{{0, 1, 0, 1e9}, {0, 2, 0, 1e9}}, framework.AtLeast, 0.5), 0.5},
		"a soaring use":          {withUse(dispatch(pair(0, 30), framework.AtMost, 20), exponential(1)), 2 * (math.Ln10 - 10) * math.Ln10},
		"a wide square use":      {withUse(dispatch(pair(0, 1e5), framework.AtMost, 2), squareFrom(0, 0)), -18},
		"soaring costs":          {withCosts(dispatch(pair(0, 30), framework.AtLeast, 4), exponential(1), exponential(3)), 2 * math.Sqrt(3) * math.Exp(2)},
		"a pole beside a bound":  {withCosts(dispatch(pair(1e-3, 1000), framework.AtMost, 3), inverse(1), inverse(4)), 3},
		"a steep logarithm":      {withCosts(dispatch(pair(1e-6, 100), framework.AtMost, 1), logarithm(1), logarithm(100)), math.Log(101) + 100*math.Log(1.01)},
		"a penalty of last resort": {
			dispatch([]plant{{0, 10, 0, 100}, {0, 11, 0, 100}, {0, 1e6, 0, 100}}, framework.Equals, 100), 1000},
		"a near tie": {dispatch([]plant{{0, 10, 0, 100}, {0, 10.01, 0, 100}}, framework.Equals, 100), 1000},
	} {
		for _, learned := range []bool{false, true} {
			if learned {
				hidden(c.problem)
			}
			t.Run(fmt.Sprint(name, " ", learned), func(t *testing.T) {
				result := run(t, c.problem, framework.Options{}, "")
				near(t, "cost", result.Cost, c.cost, 1e-5)
				if resource := c.problem.Resources[0]; math.Abs(result.Resources[0].Used/resource.Limit-1) > 1e-5 {
					t.Errorf("used %g of %g", result.Resources[0].Used, resource.Limit)
				}
				if !learned && result.Status != framework.Converged || strings.Contains(fmt.Sprint(result.Warnings), "not convex") {
					t.Errorf("%s: %s %q", result.Status, result.Message, result.Warnings)
				}
			})
		}
	}
}

func TestACostThatSoarsPastAllPrecisionIsNotCalledConverged(t *testing.T) {
	problem := dispatch([]plant{{0, 0, 0, 60}, {1, 0, 0, 60}}, framework.Equals, 10)
	result := run(t, withCosts(problem, exponential(1)), framework.Options{}, "")
	if right := math.Abs(result.Cost-68.1674) < 1e-3; !right && (result.Status == framework.Converged || len(result.Warnings) == 0) {
		t.Errorf("%s at %g, with warnings %q", result.Status, result.Cost, result.Warnings)
	}
}

func TestCurvedSetsInSmallUnitsAreKept(t *testing.T) {
	const unit = 1e-7
	problem := curvedProblem()
	problem.Resources = nil
	for i := range problem.Agents {
		agent := &problem.Agents[i]
		agent.Variables, agent.Curved = box(2, -2*unit, 2*unit), []framework.Function{squareFrom(-unit*unit, 0, 0)}
		agent.Uses, agent.Known = nil, framework.Linear([]float64{3 / unit, 4 / unit}, 0)
	}
	sent := watch(hidden(problem))
	near(t, "cost", run(t, problem, framework.Options{}, framework.Converged).Cost, -10, 1e-6)
	for _, x := range sent[0] {
		if math.Hypot(x[0], x[1]) > unit*(1+1e-15) {
			t.Errorf("the cost was evaluated at %v, outside the disc", x)
		}
	}
}
