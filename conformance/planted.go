package conformance

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/dpd-learn/dpd/framework"
)

// design is a family of random exercises, each built around its own answer.
//
// The point x, the price μ and the active constraints are drawn first, and the cost's
// linear term is then set so that the KKT conditions hold. All numbers are small
// multiples of powers of two, so ties are exact.
//
// To make μ the multiplier of least norm, draw a direction λ, let each tight resource
// with use aₛ·x have μₛ = aₛ·λ clipped to its range, and turn every other active normal d
// so that λ·d ≤ 0, with no multiplier unless λ·d = 0. Then Σ aₛ·λ (μ′ₛ − μₛ) ≥ 0 for any
// other multiplier μ′, which with the clipping gives μ·(μ′ − μ) ≥ 0.
type design struct {
	resources int
	// ties allows tight resources, whose multipliers may be many.
	ties bool
	// curved adds a semidefinite quadratic part, and clustered many planes close to x.
	curved, clustered       bool
	equalities, softPenalty bool
	// atPrice asks for CostAtPrice at μ, for which x is optimal too.
	atPrice bool
}

// plantMany returns the same exercises on every call.
func plantMany(d design) []exercise {
	var exercises []exercise
	for k, n := range []int{1, 1, 1, 2, 2, 2, 2, 3, 3, 3, 4, 5} {
		if d.clustered && k%4 != 3 {
			continue
		}
		p := planter{design: d, rng: rand.New(rand.NewPCG(uint64(k), uint64(d.resources)))}
		exercises = append(exercises, p.plant(n))
	}
	return exercises
}

type planter struct {
	design
	exercise
	rng       *rand.Rand
	x, lambda vector
	// gradient is that of the Lagrangian at x, so far.
	gradient vector
	// penalised and priced are what the resources add to the value, by goal.
	penalised, priced float64
}

func (p *planter) plant(n int) exercise {
	p.problem = &framework.LocalProblem{}
	p.x, p.lambda, p.gradient = p.integers(n), make(vector, n), make(vector, n)
	if p.ties {
		p.lambda = p.integers(n)
	}
	p.addBounds()
	for range p.rng.IntN(n + 1) {
		p.addRow()
	}
	for range p.rng.IntN(3) {
		p.addKinkedTerm()
	}
	if p.curved {
		p.addQuadratic()
	}
	if p.clustered {
		p.addCluster()
	}
	for range p.resources {
		p.addResource()
	}
	cost := &p.problem.Cost
	cost.Terms = append(cost.Terms, []framework.Plane{{Slope: scaled(-1, p.gradient), Offset: p.between(-4, 4)}})
	p.value = cost.At(p.x) + p.penalised
	if p.atPrice {
		p.request, p.value = framework.Request{Goal: framework.CostAtPrice, Price: p.price}, cost.At(p.x)+p.priced
	}
	return p.exercise
}

func (p *planter) between(low, high int) float64 { return float64(low + p.rng.IntN(high-low+1)) }

func (p *planter) oneIn(n int) bool { return p.rng.IntN(n) == 0 }

func (p *planter) integers(n int) vector {
	return mapped(make(vector, n), func(float64) float64 { return p.between(-2, 2) })
}

// normal returns a direction d with λ·d ≤ 0, and whether it may carry a multiplier.
func (p *planter) normal() (d vector, free bool) {
	d = p.integers(len(p.x))
	along := floats.Dot(d, p.lambda)
	if along > 0 {
		d = scaled(-1, d)
	}
	return d, along == 0
}

// through returns the plane with the given slope and height at x.
func (p *planter) through(slope vector, height float64) framework.Plane {
	return framework.Plane{Slope: slope, Offset: height - floats.Dot(slope, p.x)}
}

func (p *planter) addBounds() {
	for i, x := range p.x {
		lower, upper := x-p.between(1, 3), x+p.between(1, 3)
		switch side := p.rng.IntN(4); {
		case side == 0 && p.lambda[i] <= 0:
			upper = x
		case side == 1 && p.lambda[i] >= 0:
			lower = x
		case side == 2 && p.lambda[i] == 0 && p.oneIn(3):
			lower, upper = x, x
		}
		if p.lambda[i] == 0 && upper == x {
			p.gradient[i] += p.between(0, 2)
		} else if p.lambda[i] == 0 && lower == x {
			p.gradient[i] -= p.between(0, 2)
		}
		p.problem.Lower, p.problem.Upper = append(p.problem.Lower, lower), append(p.problem.Upper, upper)
	}
}

func (p *planter) addRow() {
	d, free := p.normal()
	level := floats.Dot(d, p.x)
	row := atMost(level, d...)
	switch {
	case p.oneIn(3):
		row.Lower, row.Upper = level-p.between(1, 3), level+p.between(1, 3)
	case free && p.oneIn(3):
		row.Lower = level
		floats.AddScaled(p.gradient, p.between(-2, 2), d)
	case free:
		floats.AddScaled(p.gradient, p.between(0, 2), d)
	}
	if p.oneIn(2) {
		row = framework.Row{Coefficients: scaled(-1, d), Lower: -row.Upper, Upper: -row.Lower}
	}
	p.problem.Rows = append(p.problem.Rows, row)
}

// kinked returns the plane of the given slope and up to three more, each of which meets
// it at x or passes below. If share > 0, those that meet it may weigh on the gradient.
func (p *planter) kinked(slope vector, height, share float64) []framework.Plane {
	planes := []framework.Plane{p.through(slope, height)}
	for range p.rng.IntN(4) {
		d, free := p.normal()
		below := max(0, p.between(-2, 2))
		if free && below == 0 {
			floats.AddScaled(p.gradient, share, d)
		}
		floats.Add(d, slope)
		planes = append(planes, p.through(d, height-below))
	}
	p.rng.Shuffle(len(planes), func(i, j int) { planes[i], planes[j] = planes[j], planes[i] })
	return planes
}

func (p *planter) addKinkedTerm() {
	slope := p.integers(len(p.x))
	floats.Add(p.gradient, slope)
	p.problem.Cost.Terms = append(p.problem.Cost.Terms, p.kinked(slope, p.between(-3, 3), 0.25))
}

// addQuadratic adds Q = Σ bbᵀ, of any rank.
func (p *planter) addQuadratic() {
	n := len(p.x)
	q := make(vector, n*n)
	for range 1 + p.rng.IntN(n) {
		b := p.integers(n)
		for i, row := range slices.Collect(slices.Chunk(q, n)) {
			floats.AddScaled(row, b[i], b)
		}
		floats.AddScaled(p.gradient, floats.Dot(b, p.x), b)
	}
	p.problem.Cost.Quadratic = q
}

// addCluster adds tangents of ½|z − x|², ever closer to x, as a learning oracle does.
func (p *planter) addCluster() {
	planes := []framework.Plane{p.through(make(vector, len(p.x)), 0)}
	for k := range 40 {
		step := scaled(math.Ldexp(1, -k/5), p.integers(len(p.x)))
		planes = append(planes, p.through(step, -floats.Dot(step, step)/2))
	}
	p.problem.Cost.Terms = append(p.problem.Cost.Terms, planes)
}

func (p *planter) addResource() {
	slope, used := p.integers(len(p.x)), p.between(-3, 3)
	use := framework.Use{Planes: []framework.Plane{p.through(slope, used)}, Equality: p.equalities && !p.oneIn(3)}
	if !use.Equality && p.oneIn(3) {
		use.Planes = p.kinked(slope, used, 0)
	}
	linear, quadratic := p.between(3, penalty), 0.0
	if p.softPenalty {
		linear, quadratic = max(0, p.between(-2, 1)), math.Ldexp(1, p.rng.IntN(5)-2)
	}
	var price, slack, spare float64
	switch {
	case p.ties && !p.oneIn(6):
		price = min(max(floats.Dot(slope, p.lambda), -linear), linear)
		if !use.Equality {
			price = max(price, 0)
		}
	case use.Equality && p.oneIn(2):
		slack = -p.between(1, 3)
		price = quadratic*slack - linear
	case use.Equality || !p.oneIn(3):
		slack = p.between(1, 3)
		price = quadratic*slack + linear
	default:
		spare = p.between(1, 3)
	}
	floats.AddScaled(p.gradient, price, slope)
	p.penalised += linear*math.Abs(slack) + quadratic*slack*slack/2
	p.priced += price * used
	p.problem.Uses, p.price = append(p.problem.Uses, use), append(p.price, price)
	r := &p.request
	r.Allocation, r.Linear, r.Quadratic = append(r.Allocation, used-slack+spare), append(r.Linear, linear), append(r.Quadratic, quadratic)
}
