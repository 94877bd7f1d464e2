package framework

// solving is how a group's solves are made. With many agents each pass over them is
// slow, so those that would find nothing to do are left out.
type solving struct {
	flushers           []flusher // one for each plugin process
	anyHere, anyCurved bool
	pace               pace
	unsolved           []*agent // scratch
}

func (s *solving) plan(agents []*agent) {
	seen := map[any]bool{}
	for _, a := range agents {
		s.anyHere, s.anyCurved = s.anyHere || a.remoteSolver == nil, s.anyCurved || a.curved()
		if a.remoteSolver != nil && !seen[a.remoteSolver.Queue()] {
			seen[a.remoteSolver.Queue()], s.flushers = true, append(s.flushers, a.remoteSolver)
		}
	}
}

// solveAll solves what ask poses for each agent. An agent with curves solves again after
// each new tangent, at most passes times in all; later rounds carry on refining.
func (g *group) solveAll(agents []*agent, passes int, ask func(*agent)) error {
	for pass := 0; pass < passes && len(agents) > 0; pass++ {
		if err := g.solveOnce(agents, ask); err != nil || !g.solving.anyCurved {
			return err
		}
		unsolved := g.solving.unsolved[:0]
		for _, a := range agents {
			if a.refined {
				unsolved = append(unsolved, a)
			}
		}
		agents, g.solving.unsolved = unsolved, unsolved
	}
	return nil
}

func (g *group) solveOnce(agents []*agent, ask func(*agent)) error {
	if err := g.ctx.Err(); err != nil {
		return err
	}
	s := &g.solving
	for _, a := range agents {
		if ask(a); a.remoteSolver == nil {
			continue
		}
		if err := a.updateSolver(); err != nil {
			return a.blame("solver", err)
		}
		a.remoteSolver.QueueSolve(a.asked, a.answered, a.accept)
	}
	for _, process := range s.flushers {
		if err := process.Flush(g.ctx); err != nil {
			return err
		}
	}
	if !s.anyHere && !s.anyCurved {
		return nil
	}
	return s.pace.each(agents, (*agent).solveHere)
}

// solveHere does the part of a solve that happens in this process.
func (a *agent) solveHere() error {
	if a.remoteSolver == nil {
		err := a.updateSolver()
		if err == nil {
			err = a.solver.Solve(a.asked, a.answered)
		}
		if err == nil {
			err = a.checkSolution()
		}
		if err != nil {
			return a.blame("solver", err)
		}
	}
	a.refined = a.curved() && a.refineCurves()
	return nil
}

// solveAtPrice leaves in each agent's sideSolution its best reply to a fixed price.
// Tangents lie below their curves, so the value is a lower bound however few there are.
func (g *group) solveAtPrice(goal Goal, price []float64, passes int) error {
	return g.solveAll(g.agents, passes, func(a *agent) { a.askAtPrice(goal, price) })
}

func (a *agent) askAtPrice(goal Goal, price []float64) {
	a.sideRequest = Request{Goal: goal, Price: price}
	a.asked, a.answered = &a.sideRequest, &a.sideSolution
}
