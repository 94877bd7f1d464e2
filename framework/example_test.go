package framework_test

import (
	"context"
	"fmt"
	"log"

	"github.com/dpd-learn/dpd/framework"
	"github.com/dpd-learn/dpd/plugins/oracle-gp/gp"
	"github.com/dpd-learn/dpd/plugins/solver-gonum/activeset"
)

// Two plants meet a demand of 120. The run sees only values of their costs.
func ExampleRun() {
	plant := func(name string, cost func(p float64) float64) framework.Agent {
		return framework.Agent{
			Name:      name,
			Variables: []framework.Variable{{Name: "p", Lower: 0, Upper: 100}},
			Uses:      []framework.Function{framework.Linear([]float64{1}, 0)},
			Cost:      func(_ context.Context, x []float64) (float64, error) { return cost(x[0]), nil },
			Oracle:    gp.New,
			Solver:    activeset.New,
		}
	}
	problem := &framework.Problem{
		Resources: []framework.Resource{{Name: "demand", Sense: framework.Equals, Limit: 120}},
		Agents: []framework.Agent{
			plant("north", func(p float64) float64 { return 0.02*p*p + 3*p }),
			plant("south", func(p float64) float64 { return 0.04*p*p + 3*p }),
		},
	}
	result, err := framework.Run(context.Background(), problem, framework.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s: north %.0f, south %.0f, price %.1f\n",
		result.Status, result.Agents[0].X[0], result.Agents[1].X[0], result.Resources[0].Price)
	// Output: converged: north 80, south 40, price 6.2
}
