package framework

// solveAll solves what each agent has asked. An agent with curves solves again after
// each new tangent, at most passes times in all; later rounds carry on refining.
func (g *group) solveAll(agents []*agent, passes int) error {
	for pass := 0; pass < passes && len(agents) > 0; pass++ {
		if err := g.ctx.Err(); err != nil {
			return err
		}
		if err := g.solveOnce(agents); err != nil {
			return err
		}
		unsolved := g.unsolved[:0]
		for _, a := range agents {
			if a.refined {
				unsolved = append(unsolved, a)
			}
		}
		agents, g.unsolved = unsolved, unsolved
	}
	return nil
}

func (g *group) solveOnce(agents []*agent) error {
	here := false
	for _, a := range agents {
		if a.remoteSolver == nil {
			here = true
			continue
		}
		if err := a.updateSolver(); err != nil {
			return a.blame("solver", err)
		}
		a.remoteSolver.QueueSolve(a.asked, a.answered, a.accept)
	}
	for _, a := range agents {
		if a.remoteSolver == nil {
			continue
		}
		if err := a.remoteSolver.Flush(g.ctx); err != nil {
			return err
		}
		here = here || a.curved()
	}
	if !here {
		return nil
	}
	return g.solvePace.each(agents, (*agent).solveHere)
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
	for _, a := range g.agents {
		a.askAtPrice(goal, price)
	}
	return g.solveAll(g.agents, passes)
}

func (a *agent) askAtPrice(goal Goal, price []float64) {
	a.sideRequest = Request{Goal: goal, Price: price}
	a.asked, a.answered = &a.sideRequest, &a.sideSolution
}
