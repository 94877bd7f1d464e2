// Command solver-highs is the local solver on the HiGHS library. dpd starts it.
package main

import (
	"github.com/dpd-learn/dpd/framework/plugin"
	"github.com/dpd-learn/dpd/internal/version"
	"github.com/dpd-learn/dpd/plugins/solver-highs/highs"
)

func main() {
	plugin.Serve(plugin.Plugin{
		Name:    "highs",
		Version: version.String(),
		Summary: "the HiGHS library, with checked answers (needs a C compiler to build)",
		Setup: func() error {
			_, err := highs.New() // It fails in a build without HiGHS, and holds nothing until updated.
			return err
		},
		Solver: highs.New,
	})
}
