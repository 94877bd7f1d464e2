// Command solver-gonum is the default local solver, in pure Go. dpd starts it.
package main

import (
	"github.com/dpd-learn/dpd/framework/plugin"
	"github.com/dpd-learn/dpd/internal/version"
	"github.com/dpd-learn/dpd/plugins/solver-gonum/activeset"
)

func main() {
	plugin.Serve(plugin.Plugin{
		Name:    "gonum",
		Version: version.String(),
		Summary: "warm-started active-set method for LPs and QPs, in pure Go",
		Solver:  activeset.New,
	})
}
