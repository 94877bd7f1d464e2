package framework

// rule is all that the two methods differ in.
type rule struct {
	// proximal selects ŷ = y − 2 Σⱼ c mᵢⱼ and the penalty ρ²/(4C); otherwise ŷ = y and
	// the penalty is M ρ.
	proximal bool
	// step is c or αᵗ, and penalty is M, for each resource.
	step, penalty []float64
}

// round has every agent solve its local problem and trade with its neighbours.
func (g *group) round(r rule) error {
	passes := 40
	if r.proximal {
		passes = 3 // ADMM forgives errors that shrink, and tangents build up over rounds
	}
	if err := g.solveAll(g.agents, passes, func(a *agent) { a.ask(r) }); err != nil {
		return err
	}
	g.reportRound()
	if err := g.exchange.swap(g.ctx, g.prices, g.resources, g.linkUp); err != nil {
		return err
	}
	_ = g.tradePace.each(g.agents, func(a *agent) error {
		a.trade(r)
		return nil
	})
	g.rounds++
	return nil
}

// ask poses the round's local problem: (2) in the paper, or its proximal form.
func (a *agent) ask(r rule) {
	a.asked, a.answered = &a.request, &a.solution
	resources := len(a.allocation)
	for s, y := range a.allocation {
		if !r.proximal {
			a.request.Allocation[s], a.request.Linear[s], a.request.Quadratic[s] = y, r.penalty[s], 0
			continue
		}
		sum := 0.0
		for k := s; k < len(a.midPrices); k += resources {
			sum += a.midPrices[k]
		}
		a.request.Allocation[s] = y - 2*r.step[s]*sum
		a.request.Linear[s], a.request.Quadratic[s] = 0, 1/(2*r.step[s]*float64(len(a.links)))
	}
}

// trade moves allocation toward the higher price on each link: equation (28). The two
// ends of a link compute exactly opposite transfers.
func (a *agent) trade(r rule) {
	g := a.group
	for k, l := range a.links {
		if !g.linkUp(a.number, int(l.number)) {
			continue
		}
		theirs := g.prices[int(l.slot)*g.resources:][:g.resources]
		middle := a.midPrices[k*g.resources:][:g.resources]
		for s, mine := range a.solution.Price {
			a.allocation[s] += r.step[s] * (mine - theirs[s])
			middle[s] = (mine + theirs[s]) / 2
		}
	}
	if r.proximal {
		a.history.add(a.allocation, a.midPrices)
	}
}

// linkUp draws this round's state of a link, so that both ends agree without a message.
func (g *group) linkUp(a, b int) bool {
	if g.problem.LinkFailure == 0 || a == b {
		return true
	}
	hash := mix(mix(mix(g.options.Seed, uint64(min(a, b))), uint64(max(a, b))), uint64(g.rounds))
	return float64(hash>>11)/(1<<53) >= g.problem.LinkFailure
}

// mix folds a value into a hash with the SplitMix64 finaliser.
func mix(hash, value uint64) uint64 {
	z := hash + (value+1)*0x9e3779b97f4a7c15
	z = (z ^ z>>30) * 0xbf58476d1ce4e5b9
	z = (z ^ z>>27) * 0x94d049bb133111eb
	return z ^ z>>31
}

func (g *group) reportRound() {
	if g.options.OnRound == nil {
		return
	}
	if g.roundReport == nil {
		for range g.agents {
			g.roundReport = append(g.roundReport, AgentRound{Allocation: g.perResource(), Price: g.perResource()})
		}
	}
	for i, a := range g.agents {
		report := &g.roundReport[i]
		report.X, report.Slack = a.solution.X, a.solution.Slack
		for s := range g.resources {
			report.Allocation[s] = g.userAmount(s, a.allocation[s])
			report.Price[s] = g.userPrice(s, a.solution.Price[s])
		}
	}
	g.options.OnRound(g.rounds, g.roundReport)
}
