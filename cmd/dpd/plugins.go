package main

import (
	"fmt"
	"io"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/dpd-learn/dpd/framework/plugin"
	"github.com/dpd-learn/dpd/internal/output"
)

func pluginsCommand() *cli.Command {
	return &cli.Command{
		Name:  "plugins",
		Usage: "list the oracles and solvers that can be found, with their options",
		Description: "Plugins are found as oracle-NAME or solver-NAME in the folders of DPD_PLUGIN_PATH\n" +
			"and beside dpd, then as dpd-oracle-NAME or dpd-solver-NAME on PATH.",
		Action: listPlugins,
	}
}

func listPlugins(c *cli.Context) error {
	if err := wantArguments(c, 0, 0); err != nil {
		return err
	}
	ctx, release := interruptible(tell)
	defer release()
	found := plugin.List(ctx)
	if ctx.Err() != nil {
		return exitInterrupted
	}
	fmt.Fprintf(c.App.Writer, "oracle %s\n  Uses the cost's formula, and learns nothing\n  built in\n", exactOracle)
	solvers := 0
	for _, info := range found {
		describePlugin(c.App.Writer, info)
		if info.Kind == plugin.Solver {
			solvers++
		}
	}
	if solvers == 0 {
		tell("no solver was found: put the plugins beside dpd, or their folder in DPD_PLUGIN_PATH")
	}
	return nil
}

func describePlugin(w io.Writer, info plugin.Info) {
	lines := []string{strings.TrimSpace(fmt.Sprint(info.Kind, " ", info.Name, " ", info.Version))}
	if info.Summary != "" {
		lines = append(lines, info.Summary)
	}
	lines = append(lines, info.Path)
	for _, option := range info.Options {
		lines = append(lines, fmt.Sprintf("--%s-opt %s", info.Kind, option))
	}
	if info.Err != nil {
		lines = append(lines, "does not work: "+info.Err.Error())
	}
	fmt.Fprintf(w, "\n%s\n", indented(strings.Join(lines, "\n"), "  "))
}

// indented makes text safe to print, and indents every line but the first.
func indented(text, indent string) string {
	return strings.ReplaceAll(output.Text(text), "\n", "\n"+indent)
}
