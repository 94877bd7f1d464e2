// Package plugin runs oracles and solvers in processes of their own.
//
// An author writes a [framework.Oracle] or a [framework.LocalSolver] and calls [Serve]
// from main. A host calls [Start] and gives the client's factory to its agents. One
// process serves all of them, and is restarted with their state if it fails.
//
// Plugins in other languages follow dpd_plugin_v1.proto, in this folder.
package plugin

import "github.com/dpd-learn/dpd/framework"

// Kind says which contract a plugin keeps.
type Kind string

// A plugin's file is named after its kind and name, as in oracle-gp.
const (
	Oracle Kind = "oracle"
	Solver Kind = "solver"
)

// Plugin is what an author gives to Serve.
type Plugin struct {
	// Name is what users ask for, without the kind: "gp".
	Name    string
	Version string
	// Summary is one line for `dpd plugins`.
	Summary string
	Options []Option
	// Setup, if not nil, is called once after the options are set. Its error tells the
	// user why the plugin cannot be used, and is not retried.
	Setup func() error
	// Exactly one of Oracle and Solver is set.
	Oracle framework.OracleFactory
	Solver framework.SolverFactory
}

// Option is a setting that users give as NAME=VALUE.
type Option struct {
	Name, Default, Help string
	// Choices, if there are any, are the only values allowed.
	Choices []string
	// Set takes the user's value, or else Default. It is called once, before any agent
	// is opened, and its error is shown to the user. It is nil in an Info.
	Set func(value string) error
}

// Info is a plugin's account of itself, and where it was found.
type Info struct {
	Kind                         Kind
	Name, Version, Summary, Path string
	Options                      []Option
	// Err is set by List for a file that is named like a plugin but does not work.
	Err error
}

// UsageError is a mistake in what was asked for: a plugin that cannot be found or is of
// the other kind, or an option that it does not take. Other errors are the plugin's.
type UsageError struct {
	Cause string
}

func (e *UsageError) Error() string { return e.Cause }
