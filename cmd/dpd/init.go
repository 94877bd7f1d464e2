package main

import (
	_ "embed"

	"github.com/urfave/cli/v2"
)

//go:embed starter.yaml
var starter string

func initCommand() *cli.Command {
	return textCommand("init", "print a commented problem to start from", func() string { return starter })
}
