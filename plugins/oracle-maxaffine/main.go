// Command oracle-maxaffine serves the max-affine oracle to dpd.
package main

import (
	"github.com/dpd-learn/dpd/framework"
	"github.com/dpd-learn/dpd/framework/plugin"
	"github.com/dpd-learn/dpd/internal/version"
	"github.com/dpd-learn/dpd/plugins/oracle-maxaffine/maxaffine"
)

func main() {
	open := maxaffine.New
	plugin.Serve(plugin.Plugin{
		Name: "maxaffine", Version: version.String(),
		Summary: "planes through the samples, equations (30) and (31)",
		Options: []plugin.Option{{
			Name: "schedule", Default: "adaptive", Choices: []string{"adaptive", "paper"},
			Help: "where to sample; paper is Section VI's shrinking ball, which forgets old samples",
			Set: func(value string) error {
				if value == "paper" {
					open = maxaffine.NewPaper
				}
				return nil
			},
		}},
		Oracle: func(spec framework.OracleSpec) (framework.Oracle, error) { return open(spec) },
	})
}
