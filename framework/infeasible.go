package framework

import (
	"errors"
	"fmt"
	"math"
	"strings"

	"gonum.org/v1/gonum/floats"
)

// errInfeasible unwinds a run whose verdict is already Infeasible.
var errInfeasible = errors.New("the limits cannot be met")

// checkEachLimit tries to refute each limit by itself, before anything is paid for.
func (g *group) checkEachLimit() error {
	for s := range g.resources {
		for _, side := range []float64{1, -1} {
			if side < 0 && !g.equality(s) {
				continue
			}
			// The probes are points of X, so a limit within their range can be met.
			if side > 0 && g.leastUse[s] <= g.limit[s] || side < 0 && g.leastUse[s]+g.useRange[s] >= g.limit[s] {
				continue
			}
			direction := g.perResource()
			direction[s] = side
			refuted, err := g.refutes(direction)
			if err != nil {
				return err
			}
			if refuted {
				return g.declareInfeasible(direction, func(a *agent) []float64 { return a.sideSolution.X })
			}
		}
	}
	return nil
}

// refutes reports whether Σᵢ min d·gᵢ > d·b within the current boxes, which proves that
// no decisions there keep the limits.
func (g *group) refutes(direction []float64) (bool, error) {
	size := 0.0
	for s, d := range direction {
		size += math.Abs(d) * g.useScale[s]
	}
	if size == 0 {
		return false, nil
	}
	direction = floats.ScaleTo(g.perResource(), 1/size, direction) // out of reach of a solver's absolute tolerances
	if err := g.solveAtPrice(UseAtPrice, direction, 60); err != nil {
		return false, err
	}
	sum, _, err := g.total(2, 0, func(a *agent, sum, _ []float64) {
		// A minimum above the value at the solver's own point proves nothing.
		x, atPoint := a.region.Pull(a.sideSolution.X), 0.0
		for s, d := range direction {
			atPoint += d * a.use(s, x)
			sum[1] += math.Abs(d) * (a.mostUse[s] - a.leastUse[s])
		}
		sum[0] = min(a.sideSolution.Value, atPoint)
	})
	return err == nil && sum[0] > floats.Dot(direction, g.limit)+1e-8+1e-10*sum[1], err
}

// diagnose looks for the reason that prices keep growing from an earlier reading. It
// returns errInfeasible with a proof over all of X, and true if only trust boxes are in
// the way; it then leaves them lifted.
func (g *group) diagnose(earlier reading) (boxedIn bool, err error) {
	growth := floats.SubTo(g.perResource(), g.latest.Price, earlier.Price)
	for s := range growth {
		if !g.equality(s) {
			growth[s] = max(growth[s], 0)
		}
	}
	for _, direction := range [][]float64{growth, g.latest.Price} {
		refuted, err := g.refutes(direction)
		if err != nil {
			return false, err
		}
		if !refuted {
			continue
		}
		g.scaleBoxes(math.Inf(1))
		if refuted, err = g.refutes(direction); err != nil || !refuted {
			return true, err
		}
		return false, g.declareInfeasible(direction, func(a *agent) []float64 { return a.solution.X })
	}
	return false, nil
}

func (g *group) declareInfeasible(direction []float64, from func(*agent) []float64) error {
	if err := g.read(from); err != nil {
		return err
	}
	g.adoptLatest()
	g.answer.Cost = math.NaN()
	blamed := func(s int) bool { return direction[s] != 0 && g.answer.Violations[s] > 0 }
	g.status, g.message = Infeasible, "the limits cannot be met: "+g.shortfalls(blamed)
	return errInfeasible
}

// shortfalls words how far the answer misses the chosen limits.
func (g *group) shortfalls(chosen func(s int) bool) string {
	const mostNamed = 8
	var parts []string
	for s, resource := range g.problem.Resources {
		if chosen(s) {
			used := g.answer.Used[s]
			parts = append(parts, fmt.Sprintf("%s misses its limit of %.10g by %.6g (it comes to %.10g)",
				resource.Name, resource.Limit, g.excess(s, used), g.userAmount(s, used)))
		}
	}
	if len(parts) > mostNamed {
		parts = append(parts[:mostNamed], fmt.Sprintf("and so do %d more", len(parts)-mostNamed))
	}
	return strings.Join(parts, "; ")
}
