package framework

import (
	"cmp"
	"math"

	"gonum.org/v1/gonum/floats"
)

// usualRounds of Algorithm 1 are run if no limit is given. Finishing rounds then come on top.
const usualRounds = 2000

// subgradientRun is Algorithm 1 of the paper.
type subgradientRun struct {
	*group
	rule      rule
	firstStep []float64 // α₀
	priceSum  []float64 // of the mean price, over the readings since M was reviewed
	readings  int
	reviewed  reading
	optima    recentOptima
}

func (g *group) runSubgradient() error {
	if err := g.refreshEstimates(false); err != nil {
		return err
	}
	if err := g.measurePrices(); err != nil {
		return err
	}
	s := newSubgradientRun(g)
	for last := cmp.Or(g.options.Rounds, usualRounds); g.rounds < last && !s.mustFinish(); {
		if err := s.iterate(); err != nil {
			return err
		}
		if g.rounds%readEvery != 0 && g.roundsLeft() > g.reservedRounds() {
			continue
		}
		if done, err := s.review(); done || err != nil {
			return err
		}
	}
	return s.finish()
}

// mustFinish reports that the time is up, or that the reserved rounds have begun and the
// answer breaks a limit. While it does not, Algorithm 1 may use them.
func (s *subgradientRun) mustFinish() bool {
	return s.outlook.pastDeadline || s.rounds > 0 && s.roundsLeft() <= s.reservedRounds() && !s.answer.feasible()
}

func newSubgradientRun(g *group) *subgradientRun {
	s := &subgradientRun{
		group: g, rule: rule{step: g.perResource(), penalty: g.perResource()},
		firstStep: g.perResource(), priceSum: g.perResource(),
	}
	for k := range g.resources {
		s.firstStep[k] = cmp.Or(g.options.Step, g.naturalStep(k)/4)
		s.rule.penalty[k] = cmp.Or(g.options.Penalty, 2*g.priceScale[k])
	}
	g.splitLimits(g.literal())
	g.precision = 1e-8
	return s
}

// iterate is one round: learn from one new sample, solve (2), and trade by (28).
func (s *subgradientRun) iterate() error {
	if s.rounds > 0 {
		for _, a := range s.learners {
			a.moveTo(a.solution.X)
		}
		if err := s.sample(false, 1, s.errorShare()); err != nil {
			return err
		}
		if err := s.refreshEstimates(false); err != nil {
			return err
		}
	}
	// The steps sum to infinity and their squares do not (Assumption V.3).
	floats.ScaleTo(s.rule.step, math.Pow(float64(s.rounds+1), -0.6), s.firstStep)
	return s.round(s.rule)
}

func (s *subgradientRun) review() (done bool, err error) {
	for _, step := range []func() error{s.survey, s.readRound, s.measureGap, s.reviewPenalty} {
		if err := step(); err != nil {
			return false, err
		}
	}
	s.optima.add(s.latest.Cost)
	// With few rounds left, an answer that keeps the limits is not given up for one that does not.
	if s.latest.feasible() || s.roundsLeft() >= s.reservedRounds()/2 || !s.answer.feasible() {
		s.adoptLatest()
	}
	return s.considerEnding(s.optima, "")
}

// reviewPenalty doubles an automatic M while prices stay near it, since Lemma IV.1 needs
// M above the true price. Prices also stay there if the limits cannot be met.
func (s *subgradientRun) reviewPenalty() error {
	const window = 3
	floats.Add(s.priceSum, s.latest.Price)
	if s.readings++; s.readings < window {
		return nil
	}
	pressed := false
	for k, sum := range s.priceSum {
		if math.Abs(sum) > 0.7*window*s.rule.penalty[k] {
			pressed = true
			if s.options.Penalty == 0 && s.rule.penalty[k] < 1e8*s.priceScale[k] {
				s.rule.penalty[k] *= 2
				if s.options.Step == 0 {
					s.firstStep[k] /= 2
				}
			}
		}
	}
	earlier := s.reviewed
	clear(s.priceSum)
	s.readings, s.reviewed = 0, s.latest
	if !pressed || !earlier.taken() || s.latest.feasible() {
		return nil
	}
	_, err := s.diagnose(earlier)
	return err
}

// finish brings an iterate that breaks a limit within it, by proximal rounds on the
// frozen estimates.
func (s *subgradientRun) finish() error {
	if !s.answer.feasible() {
		before := s.rounds
		s.assumePrices(s.latest.Price)
		err := s.settle(s.firstProximalRule(), s.finalTarget())
		if s.finishingRounds = s.rounds - before; err != nil {
			return err
		}
		s.optima.add(s.answer.Cost)
	}
	reason := outOfRounds
	if s.outlook.pastDeadline {
		reason = outOfTime
	}
	_, err := s.considerEnding(s.optima, reason)
	return err
}
