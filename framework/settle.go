package framework

import (
	"cmp"
	"math"
)

// readEvery is the number of rounds between readings.
const readEvery = 10

// target says when prices have settled.
type target struct {
	// gap is relative to the reading's scale. allowance, in units of cost, is a gap that
	// is good enough anyway, because the estimates are no better.
	gap, allowance, violation float64
	rounds                    int
	// final is set if the result is to be the run's answer.
	final bool
}

// finalTarget leaves most of the tolerance to the oracles' errors.
func (g *group) finalTarget() target {
	t := target{gap: g.options.Tolerance / 4, violation: min(g.options.Tolerance, feasible) / 2, rounds: g.roundsLeft(), final: true}
	if g.options.Tolerance == NeverStop {
		t.gap, t.violation = 1e-14, 1e-14
	}
	return t
}

// distance is at most 1 for a reading that meets the target.
func (t target) distance(r reading, gap float64) float64 {
	return max(gap/max(t.gap*r.scale(), t.allowance), r.Strain/t.violation)
}

// settling is one stretch of proximal rounds on fixed estimates.
type settling struct {
	*group
	rule   rule
	target target

	elapsed, restarted int // rounds, since the stretch or the last widening began
	atRestart          reading
	boxScale           float64
	firstPrice         []float64

	closest   float64 // the distance at the last halving of it
	closestAt int
	adopted   bool // g.answer is from this stretch
}

// settle trades until prices settle, rounds run out or progress stops. It leaves the
// best point that it found as the answer, and its c in the rule.
func (g *group) settle(r rule, t target) error {
	s := settling{group: g, rule: r, target: t, boxScale: 1, firstPrice: g.latest.Price}
	s.begin()
	for left := t.rounds; left > 0; left-- {
		if err := g.round(r); err != nil {
			return err
		}
		s.elapsed++
		restart := s.elapsed-s.restarted >= max(20, s.elapsed/4)
		// Near the end every round is a chance of an answer that keeps the limits.
		ending := left == 1 || t.final && left <= readEvery
		if !restart && !ending && s.elapsed%readEvery != 0 {
			continue
		}
		if done, err := s.review(restart || ending); done || err != nil {
			return err
		}
		if restart {
			if err := s.restart(); err != nil {
				return err
			}
		}
	}
	return nil
}

func (s *settling) begin() {
	s.precision = min(1e3*s.precision, 1e-4)
	s.elapsed, s.restarted, s.atRestart, s.closest, s.closestAt = 0, 0, reading{}, math.Inf(1), 0
	for _, a := range s.agents {
		a.history.begin(a.allocation, a.midPrices)
	}
}

// review takes a reading and reports whether to stop. The gap costs a solve, so it is
// measured only when it could end the stretch, or when asked for.
func (s *settling) review(withGap bool) (bool, error) {
	if err := s.readRound(); err != nil {
		return false, err
	}
	r := &s.latest
	if !withGap && s.target.distance(*r, r.Imbalance) > 1 {
		return false, nil
	}
	if err := s.measureGap(); err != nil {
		return false, err
	}
	// Coarse tangents can themselves hold the gap up, so precision also tightens with time.
	s.precision = max(min(0.05*max(r.Strain, r.Gap/cmp.Or(s.costScale, 1)), s.precision/2), 1e-12)
	distance := s.target.distance(*r, r.Gap)
	if distance <= 1 || s.improves() {
		s.adoptLatest()
		s.adopted = true
	}
	if distance <= s.closest/2 {
		s.closest, s.closestAt = distance, s.elapsed
	}
	if s.target.final && s.options.Rounds > 0 {
		return distance <= 1 && s.options.Tolerance != NeverStop, nil
	}
	return distance <= 1 || s.stalled(), nil
}

// improves reports whether the latest reading would be a better answer.
func (s *settling) improves() bool {
	r, best := s.latest, s.answer
	switch {
	case !s.target.final:
		return !s.adopted || s.target.distance(r, r.Gap) < s.target.distance(best, best.Gap)
	case r.feasible() != best.feasible():
		return r.feasible()
	case !s.adopted:
		return true
	case r.feasible():
		return r.Gap < best.Gap
	}
	return r.Violation < best.Violation
}

// stalled reports that the target has come no closer for a long time. News can take as
// many rounds as there are agents to cross the graph.
func (s *settling) stalled() bool {
	patience := 200 + min(4*int(s.population), 4000)
	if s.target.final {
		patience *= 8
		if !s.answer.feasible() || !s.adopted {
			patience *= 10
		}
	}
	return s.elapsed-s.closestAt > max(patience, s.elapsed/2)
}

func (s *settling) restart() error {
	stuck := s.atRestart.taken() && s.latest.Violation > max(s.target.violation, 1e-8, s.atRestart.Violation/2)
	if stuck {
		boxedIn, err := s.diagnose(s.atRestart)
		if err != nil {
			return err
		}
		if boxedIn {
			s.widenBoxes()
			return nil
		}
	}
	rounds := s.elapsed - s.restarted
	s.restarted, s.atRestart = s.elapsed, s.latest
	return s.group.restart(s.rule.step, rounds)
}

// widenBoxes also forgets c and m, which the narrow boxes drove to extremes.
func (s *settling) widenBoxes() {
	if s.boxScale *= 4; s.boxScale > 1e6 {
		s.boxScale = math.Inf(1)
	}
	s.scaleBoxes(s.boxScale)
	copy(s.rule.step, s.firstProximalRule().step)
	price := s.perResource()
	copy(price, s.firstPrice)
	s.assumePrices(price)
	s.begin()
}
