package main

// Benchmarks that call the framework in this process.

import (
	"context"
	"fmt"
	"log"
	"path/filepath"

	"github.com/dpd-learn/dpd/framework"
	"github.com/dpd-learn/dpd/framework/plugin"
	"github.com/dpd-learn/dpd/internal/paper"
	"github.com/dpd-learn/dpd/plugins/oracle-maxaffine/maxaffine"
	"github.com/dpd-learn/dpd/plugins/solver-gonum/activeset"
)

func pluginOverhead() {
	for _, exact := range []bool{false, true} {
		experiment, err := paper.New(1000, 1)
		check(err)
		what, options := "learned by `maxaffine`", framework.Options{}
		if exact {
			what, options = "exact, 2,000 rounds", framework.Options{Rounds: 2000, Tolerance: framework.NeverStop}
		}
		var costs []float64
		solve := func(oracle framework.OracleFactory, solver framework.SolverFactory) {
			for i := range experiment.Problem.Agents {
				agent := &experiment.Problem.Agents[i]
				if agent.Oracle, agent.Solver = oracle, solver; exact {
					experiment.MakeExact(i)
					agent.Oracle = nil
				}
			}
			result, err := framework.Run(context.Background(), experiment.Problem, options)
			check(err)
			if costs = append(costs, result.Cost); result.Cost != costs[0] {
				log.Fatalf("the runs differ: their costs are %v", costs)
			}
		}
		seconds := fastest(func() { solve(maxaffine.New, activeset.New) }, func() {
			oracle, solver := start(plugin.Oracle, "oracle-maxaffine"), start(plugin.Solver, "solver-gonum")
			solve(oracle.OpenOracle, solver.OpenSolver)
			check(oracle.Close())
			check(solver.Close())
		})
		row("Through plugins against in process, 1,000 agents, "+what,
			fmt.Sprintf("%.2f s against %.2f s", seconds[1], seconds[0]), seconds[1]/seconds[0], "at most 1.5")
	}
}

func start(kind plugin.Kind, name string) *plugin.Client {
	path, err := filepath.Abs(filepath.Join(*bin, name))
	check(err)
	client, err := plugin.Start(context.Background(), plugin.Config{Kind: kind, Name: path})
	check(err)
	return client
}
