package output

import (
	"io"

	"github.com/dpd-learn/dpd/framework"
)

// Trace writes a line of JSON for each round, each in one write so that it can be followed.
type Trace struct {
	w       io.Writer
	problem *framework.Problem
	line    encoder
}

// NewTrace returns a Trace of the problem's agents.
func NewTrace(w io.Writer, problem *framework.Problem) *Trace {
	return &Trace{w: w, problem: problem}
}

// Round writes one round.
func (t *Trace) Round(round int, agents []framework.AgentRound) error {
	e, resources := &t.line, t.problem.Resources
	e.data = e.data[:0]
	e.raw("{").key("round").count(round)
	e.key("agents").raw("{")
	for i, state := range agents {
		agent := &t.problem.Agents[i]
		e.key(agent.Name).raw("{")
		e.key("x").point(agent.Variables, state.X)
		e.key("allocation").amounts(resources, state.Allocation)
		e.key("price").amounts(resources, state.Price)
		e.key("slack").amounts(resources, state.Slack)
		e.raw("}")
	}
	_, err := t.w.Write(e.raw("}}\n").data)
	return err
}
