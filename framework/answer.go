package framework

import (
	"math"
	"slices"
)

// userAmount restores the problem's sign to a use or an allocation.
func (g *group) userAmount(s int, amount float64) float64 { return g.sign[s]*amount + 0 }

// userPrice turns a multiplier into the cost of tightening, or for Equals of raising, the limit.
func (g *group) userPrice(s int, multiplier float64) float64 {
	if g.equality(s) {
		return 0 - multiplier
	}
	return multiplier
}

// answerCost is the agent's cost at its answer: measured there if it can be.
func (a *agent) answerCost() (cost float64, estimated bool) {
	if a.learner == nil {
		return a.answer.Known, false
	}
	if value, ok := a.measured(a.answer.X); ok && a.Noise == 0 {
		return a.answer.Known + value, false
	}
	if a.lowestSeen > a.highestSeen {
		return math.NaN(), true // nothing was ever measured
	}
	return a.answer.Known + a.answer.Learned, true
}

func (a *agent) startCost() float64 {
	if a.Start == nil || a.region == nil {
		return math.NaN()
	}
	start := a.region.Pull(a.Start)
	if a.learner == nil {
		return a.Known.At(start)
	}
	value, _ := a.measured(start)
	return a.Known.At(start) + value
}

// keepEstimates fetches the estimates over all of X. They only illustrate the answer, so
// failing to get them does not take it away.
func (g *group) keepEstimates() {
	err := g.askEstimates(g.learners, false, func(a *agent, estimate Estimate) { a.overall = estimate.Model })
	if err != nil {
		g.warn("the learned costs could not be fetched: %v", err)
	}
}

func (g *group) result() *Result {
	r := &Result{
		Status: g.status, Message: g.message, Warnings: g.warnings, Method: g.options.Method,
		Rounds: g.rounds, FinishingRounds: g.finishingRounds,
		Cost: g.cost, CostEstimated: g.estimated, StartCost: g.startCost, Gap: g.gap, Violation: math.NaN(),
		Resources: slices.Repeat([]ResourceResult{{Used: math.NaN(), Price: math.NaN()}}, g.resources),
	}
	for _, a := range g.agents {
		part := a.result()
		r.Agents = append(r.Agents, part)
		r.Evaluations += part.Evaluations
	}
	r.Evaluations = max(r.Evaluations, g.evaluations, g.answer.Evaluations)
	if !g.answer.taken() {
		return r
	}
	r.Violation = g.answer.Violation
	if g.status == Interrupted || g.status == Failed {
		r.Cost, r.CostEstimated = g.answer.Cost, g.outlook.learners > 0
		r.Gap = known((g.answer.Gap + g.outlook.error) / g.answer.scale())
	}
	for s, used := range g.answer.Used {
		resource := &r.Resources[s]
		resource.Used = g.userAmount(s, used)
		if g.status != Infeasible {
			resource.Price = g.userPrice(s, g.answer.Price[s])
		}
		if g.answer.Violations[s] > feasible || g.status == Infeasible {
			resource.Shortfall = g.excess(s, used)
		}
	}
	return r
}

func (a *agent) result() AgentResult {
	g := a.group
	r := AgentResult{Cost: math.NaN(), StartCost: a.startCost()}
	if a.learner != nil {
		r.Evaluations, r.Next, r.Samples, r.Estimate = a.tries, a.next, a.samples, a.overall
	}
	if !g.answer.taken() {
		return r
	}
	r.X, r.Allocation, r.Used = a.answer.X, g.perResource(), g.perResource()
	if g.status != Infeasible {
		r.Cost, r.CostEstimated = a.answerCost()
	}
	for s := range g.resources {
		r.Allocation[s], r.Used[s] = g.userAmount(s, a.answer.Allocation[s]), g.userAmount(s, a.answer.Used[s])
	}
	return r
}
