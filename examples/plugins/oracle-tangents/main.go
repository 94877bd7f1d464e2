// Command oracle-tangents is an example oracle plugin. It learns a cost as the highest
// of its tangent planes, each measured by a tight group of samples.
//
// It uses only dpd's public packages, so a copy of this folder is a start for your own.
package main

import (
	"errors"
	"strconv"

	"github.com/dpd-learn/dpd/framework"
	"github.com/dpd-learn/dpd/framework/plugin"
)

func main() {
	var explore int
	plugin.Serve(plugin.Plugin{
		Name:    "tangents",
		Version: "1.0.0",
		Summary: "an example: tangent planes from finite differences",
		Options: []plugin.Option{{
			Name: "explore", Default: "3", Help: "one tangent in this many is taken anywhere in X, the rest at the iterate",
			Set: func(value string) (err error) {
				if explore, err = strconv.Atoi(value); err != nil || explore < 2 {
					return errors.New("it must be a whole number, 2 or more")
				}
				return nil
			},
		}},
		Oracle: func(spec framework.OracleSpec) (framework.Oracle, error) { return newOracle(spec, explore), nil },
	})
}
