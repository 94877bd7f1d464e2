// Command oracle-gp serves the Gaussian-process oracle to dpd.
package main

import (
	"github.com/dpd-learn/dpd/framework/plugin"
	"github.com/dpd-learn/dpd/internal/version"
	"github.com/dpd-learn/dpd/plugins/oracle-gp/gp"
)

func main() {
	plugin.Serve(plugin.Plugin{
		Name: "gp", Version: version.String(),
		Summary: "a Gaussian process: the fewest evaluations on smooth costs",
		Oracle:  gp.New,
	})
}
