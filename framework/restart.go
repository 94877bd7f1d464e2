package framework

import (
	"cmp"
	"math"

	"gonum.org/v1/gonum/floats"
)

// restartHistory follows an agent's y and then its mᵢⱼ, as one vector.
type restartHistory struct {
	sum    []float64 // since the last restart
	anchor []float64 // at the last restart
}

func (h *restartHistory) add(allocation, midPrices []float64) {
	for s, y := range allocation {
		h.sum[s] += y
	}
	edges := h.sum[len(allocation):]
	for k, m := range midPrices {
		edges[k] += m
	}
}

func (h *restartHistory) begin(allocation, midPrices []float64) {
	clear(h.sum)
	copy(h.anchor[copy(h.anchor, allocation):], midPrices)
}

// restart moves y and m to their averages over the rounds since the last restart, and
// moves c toward the ratio of how far the two have travelled (the idea is PDLP's).
func (g *group) restart(step []float64, rounds int) error {
	n := g.resources
	squares, _, err := g.total(2*n, 0, func(a *agent, squares, _ []float64) {
		h := &a.history
		floats.Scale(1/float64(rounds), h.sum)
		for k, average := range h.sum {
			change := average - h.anchor[k]
			squares[min(k/n, 1)*n+k%n] += change * change
		}
		copy(a.midPrices, h.sum[copy(a.allocation, h.sum):])
		h.begin(a.allocation, a.midPrices)
	})
	if err != nil || g.fixedStep() {
		return err
	}
	for s, c := range step {
		moved := math.Sqrt(squares[s] / g.population)
		repriced := math.Sqrt(squares[n+s] / (g.population * g.meanDegree))
		// When only one of the two moves, it is drifting toward a far kink: let it go faster.
		const negligible = 1e-13
		still := moved <= negligible*g.useScale[s]/g.population
		steady := repriced <= negligible*math.Abs(g.latest.Price[s])
		if still && (steady || g.latest.Violations[s] <= negligible) {
			continue
		}
		next := 10 * c
		if !steady {
			next = math.Sqrt(c * moved / repriced / g.meanDegree)
		}
		// Past these, rounding in ŷ or in the price would swamp a round's change.
		price := cmp.Or(math.Abs(g.latest.Price[s]), g.priceScale[s])
		local := min(g.useScale[s], g.tradeRange(s)) / g.population / price / g.meanDegree
		least, most := 1e-7*min(local, g.naturalStep(s)), 1e6*max(local, g.naturalStep(s))
		step[s] = min(max(next, c/10, least), c*10, most)
	}
	return nil
}

func (g *group) fixedStep() bool { return g.options.Method == Proximal && g.options.Step > 0 }

// firstProximalRule returns the c that proximal rounds start from.
func (g *group) firstProximalRule() rule {
	r := rule{proximal: true, step: g.perResource()}
	for s := range r.step {
		r.step[s] = g.naturalStep(s)
		if g.fixedStep() {
			r.step[s] = g.options.Step
		}
	}
	return r
}

// assumePrices sets every mᵢⱼ to one price.
func (g *group) assumePrices(price []float64) {
	for _, a := range g.agents {
		for k := range a.links {
			copy(a.midPrices[k*g.resources:][:g.resources], price)
		}
	}
}
