package plugin

import (
	"errors"
	"fmt"
	"slices"

	"github.com/dpd-learn/dpd/framework"
	"github.com/dpd-learn/dpd/framework/plugin/internal/wire"
)

// servedSolvers are the agents of one stream, and buffers that each batch reuses.
type servedSolvers struct {
	open   framework.SolverFactory
	agents map[uint32]*servedSolver
	solves []servedSolve
	reply  wire.SolverReply
	// laidOut has the agents and goals that solves and reply are laid out for.
	laidOut wire.SolverBatch
	pace    pace
}

type servedSolver struct {
	solver               framework.LocalSolver
	variables, resources int
	request              framework.Request
	solution             framework.Solution
	received             *problemMirror
}

// servedSolve is one solve, and where its numbers start in the flat lists.
type servedSolve struct {
	agent            *servedSolver
	target, x, price int
	empty            bool
}

func (s *server) Solvers(stream wire.Plugin_SolversServer) error {
	served := servedSolvers{open: s.plugin.Solver, agents: map[uint32]*servedSolver{}}
	if err := answerBatches(stream, &wire.SolverReply{Working: true}, served.answer); err != nil {
		return err
	}
	var err error
	for _, agent := range served.agents {
		err = errors.Join(err, closeAgent(agent.solver))
	}
	return err
}

func (s *servedSolvers) answer(batch *wire.SolverBatch, done *progress) (_ *wire.SolverReply, err error) {
	defer catchPanic(&err)
	for _, id := range batch.Closed {
		if agent := s.agents[id]; agent != nil {
			delete(s.agents, id)
			if err := closeAgent(agent.solver); err != nil {
				return nil, during("Close", err)
			}
		}
	}
	if err := s.update(batch.Problems, done); err != nil {
		return nil, err
	}
	s.reweigh(batch)
	previous := len(s.solves)
	if len(batch.Closed) > 0 || !slices.Equal(batch.Agents, s.laidOut.Agents) || !slices.Equal(batch.Goals, s.laidOut.Goals) {
		s.layOut(batch)
	}
	// New problems make solves slower than the last, and a slow batch may follow a tiny one.
	s.pace.Quick = s.pace.Quick && len(batch.Problems) == 0 && len(batch.Agents) <= previous
	err = s.pace.each(len(s.solves), func(k int) (err error) {
		defer catchPanic(&err)
		defer done.note()
		return during("Solve", s.solve(batch, k))
	})
	s.reply.Empty = nil
	for k := range s.solves {
		if s.solves[k].empty {
			s.reply.Empty = append(s.reply.Empty, uint32(k))
		}
	}
	return &s.reply, err
}

func (s *servedSolvers) update(changes []*wire.Problem, done *progress) error {
	for _, change := range changes {
		if s.agents[change.Agent] == nil {
			s.agents[change.Agent] = newServedSolver(len(change.Lower), len(change.Uses))
		}
	}
	return new(pace).each(len(changes), func(k int) (err error) {
		defer catchPanic(&err)
		defer done.note()
		agent := s.agents[changes[k].Agent]
		problem, err := agent.received.patch(changes[k])
		if err == nil && agent.solver == nil {
			agent.solver, err = s.open()
		}
		if err != nil {
			return during("opening", err)
		}
		return during("Update", agent.solver.Update(problem))
	})
}

func newServedSolver(n, resources int) *servedSolver {
	buffer := make([]float64, n+4*resources)
	take := func(size int) (part []float64) {
		part, buffer = buffer[:size:size], buffer[size:]
		return part
	}
	return &servedSolver{
		variables: n, resources: resources, received: &problemMirror{},
		request:  framework.Request{Linear: take(resources), Quadratic: take(resources)},
		solution: framework.Solution{X: take(n), Slack: take(resources), Price: take(resources)},
	}
}

func (s *servedSolvers) reweigh(batch *wire.SolverBatch) {
	at := 0
	for _, id := range batch.Reweighted {
		agent := s.agents[id]
		copy(agent.request.Linear, batch.Linear[at:])
		copy(agent.request.Quadratic, batch.Quadratic[at:])
		at += agent.resources
	}
}

// layOut gives each solve its place in the reply, so that the cores can fill it at once.
func (s *servedSolvers) layOut(batch *wire.SolverBatch) {
	s.solves, s.laidOut.Agents, s.laidOut.Goals = s.solves[:0], batch.Agents, batch.Goals
	var next servedSolve
	for k, id := range batch.Agents {
		next.agent = s.agents[id]
		s.solves = append(s.solves, next)
		next.target += next.agent.resources
		next.x += next.agent.variables
		if batch.Goals[k] == wire.Goal_MEET_ALLOCATION {
			next.price += next.agent.resources
		}
	}
	r := &s.reply
	r.Values, r.X = resized(r.Values, len(s.solves)), resized(r.X, next.x)
	r.Slack, r.Price = resized(r.Slack, next.price), resized(r.Price, next.price)
}

func (s *servedSolvers) solve(batch *wire.SolverBatch, k int) error {
	at := &s.solves[k]
	agent := at.agent
	request, solution := &agent.request, &agent.solution
	end := at.target + agent.resources
	request.Goal = framework.Goal(batch.Goals[k])
	request.Allocation = batch.Targets[at.target:end:end]
	request.Price = request.Allocation
	solution.Empty = false
	if err := agent.solver.Solve(request, solution); err != nil {
		return err
	}
	if len(solution.X) != agent.variables || len(solution.Slack) != agent.resources || len(solution.Price) != agent.resources {
		return fmt.Errorf("the solution has %d values, %d slacks and %d prices for %d variables and %d resources",
			len(solution.X), len(solution.Slack), len(solution.Price), agent.variables, agent.resources)
	}
	at.empty, s.reply.Values[k] = solution.Empty, solution.Value
	copy(s.reply.X[at.x:], solution.X)
	if request.Goal == framework.MeetAllocation {
		copy(s.reply.Slack[at.price:], solution.Slack)
		copy(s.reply.Price[at.price:], solution.Price)
	}
	return nil
}
