package conformance

import (
	"context"
	"fmt"

	"github.com/dpd-learn/dpd/framework"
)

// The optimum of threePlants: at the price 4 they make 4, 2 and 1.
const (
	optimalCost  = 8 + 4 + 2
	optimalPrice = 4
	runSummary   = "minimise x²/2 + y² + 2z² with x + y + z >= 7, each in [0, 5]"
)

// threePlants has costs that are known if oracle is nil, and learned otherwise.
func threePlants(oracle framework.OracleFactory, solver framework.SolverFactory) *framework.Problem {
	problem := &framework.Problem{Resources: []framework.Resource{{Name: "demand", Sense: framework.AtLeast, Limit: 7}}}
	for i, curvature := range []float64{1, 2, 4} {
		name, cost := "xyz"[i:i+1], framework.Model{Quadratic: vector{curvature}}
		agent := framework.Agent{
			Name: name, Variables: []framework.Variable{{Name: name, Upper: 5}},
			Uses: []framework.Function{framework.Linear(vector{1}, 0)}, Oracle: oracle, Solver: solver,
		}
		if oracle == nil {
			agent.Known.Model = cost
		} else {
			agent.Cost = func(_ context.Context, x vector) (float64, error) { return cost.At(x), nil }
		}
		problem.Agents = append(problem.Agents, agent)
	}
	return problem
}

func solverCompletesARun(t *trial) error {
	result, err := framework.Run(t.ctx, threePlants(nil, t.openSolver), framework.Options{Rounds: 2000, Seed: 1})
	if err == nil && (result.Status != framework.Converged || !near(result.Resources[0].Price, optimalPrice, 1e-2)) {
		err = fmt.Errorf("expected to converge to the price %v, got the status %s and the price %v", optimalPrice, result.Status, result.Resources[0].Price)
	}
	return judgeRun(result, err, 1e-5)
}

// oracleCompletesARun asks little of the answer, unless the oracle vouches for it.
func oracleCompletesARun(t *trial) error {
	const tolerance = 1e-4
	options := framework.Options{Evaluations: 200, Tolerance: tolerance, Seed: 1}
	result, err := framework.Run(t.ctx, threePlants(t.openOracle, openPlainSolver), options)
	if err == nil && result.Status == framework.Converged {
		return judgeRun(result, nil, 10*tolerance)
	}
	return judgeRun(result, err, 1e-2)
}

func judgeRun(result *framework.Result, err error, gap float64) error {
	switch {
	case err != nil:
	case result.Status != framework.Converged && result.Status != framework.Budget:
		err = fmt.Errorf("expected an answer, got the status %s: %s", result.Status, result.Message)
	case !near(result.Cost, optimalCost, gap*optimalCost):
		err = fmt.Errorf("expected the cost %v to within %g of it, got %v, with the status %s after %d evaluations",
			optimalCost, gap, result.Cost, result.Status, result.Evaluations)
	default:
		return nil
	}
	return fmt.Errorf("%w\nproblem   %s", err, runSummary)
}
