package main

import (
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
)

type dispatch struct {
	path    string
	optimum float64
}

// generator costs a p² + b p on [lower, upper].
type generator struct{ a, b, lower, upper float64 }

// writeDispatch draws generators, a third of them with linear costs. It takes the price
// first and the demand from it, so that the optimum is known.
func writeDispatch(agents int) dispatch {
	const price = 27.5
	rng := rand.New(rand.NewPCG(1, 1))
	var text strings.Builder
	var demand, optimum float64
	for i := range agents {
		g := generator{b: 10 + 30*rng.Float64(), lower: 50 * rng.Float64()}
		g.upper = g.lower + 20 + 400*rng.Float64()*rng.Float64()
		if i%3 > 0 {
			g.a = 0.001 + 0.05*rng.Float64()
		}
		p := min(max((price-g.b)/(2*g.a), g.lower), g.upper)
		demand, optimum = demand+p, optimum+g.a*p*p+g.b*p
		fmt.Fprintf(&text, "  g%d: {variables: {p: [%v, %v]}, uses: {demand: p}, cost: %v*p^2 + %v*p}\n", i, g.lower, g.upper, g.a, g.b)
	}
	return dispatch{writeProblem(fmt.Sprintf("demand: {equals: %v}", demand), text.String()), optimum}
}

// writeSmooth draws costs that are smooth and not quadratic.
func writeSmooth(agents, variables int) string {
	rng := rand.New(rand.NewPCG(1, 1))
	var text strings.Builder
	for i := range agents {
		var bounds, uses, squares []string
		for j := range variables {
			bounds, uses = append(bounds, fmt.Sprintf("x%d: [-5, 5]", j)), append(uses, fmt.Sprintf("x%d", j))
			squares = append(squares, fmt.Sprintf("%.3f*(x%d + 0.3*x%d - %.3f)^2", 0.5+rng.Float64(), j, (j+1)%variables, 1+2*rng.Float64()))
		}
		sum := strings.Join(squares, " + ")
		fmt.Fprintf(&text, "  a%d: {variables: {%s}, uses: {r: %s}, cost: sqrt(1 + %s) + 0.1*(%s)}\n", i, strings.Join(bounds, ", "), strings.Join(uses, " + "), sum, sum)
	}
	return writeProblem(fmt.Sprintf("r: {at_most: %d}", agents*variables), text.String())
}

func writeProblem(resource, agents string) string {
	path := filepath.Join(scratch, "problem.yaml")
	check(os.WriteFile(path, []byte("resources:\n  "+resource+"\nagents:\n"+agents), 0o600))
	return path
}
