package conformance

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/dpd-learn/dpd/framework"
)

// budget is the most samples that a lesson pays for. An oracle that spreads only every
// tenth of them over X has enough, and a good one stops far sooner.
const budget = 2560

// lesson drives one oracle over a landscape as a host does, and checks every result as
// a host does.
type lesson struct {
	landscape
	oracle framework.Oracle
	focus  framework.Focus
	// measure answers a proposal.
	measure func(x vector) framework.Sample

	samples  []framework.Sample
	proposed []vector
	estimate framework.Estimate
}

func (l landscape) spec(noise float64) framework.OracleSpec {
	return framework.OracleSpec{
		Agent: "pupil", Lower: slices.Clone(l.lower), Upper: slices.Clone(l.upper), Rows: copyRows(l.rows), Noise: noise, Seed: 7,
	}
}

func (t *trial) begin(l landscape, spec framework.OracleSpec) (*lesson, error) {
	oracle, err := t.openOracle(spec)
	return &lesson{
		landscape: l, oracle: oracle, focus: framework.Focus{Batch: 16},
		measure: func(x vector) framework.Sample { return framework.Sample{X: x, Cost: l.cost(x)} },
	}, err
}

// eachLesson calls f with a fresh oracle for each landscape, and says where it failed.
func (t *trial) eachLesson(landscapes []landscape, noise float64, f func(*lesson) error) error {
	for _, l := range landscapes {
		lesson, err := t.begin(l, l.spec(noise))
		if err == nil {
			err = f(lesson)
		}
		if err != nil {
			return fmt.Errorf("%w\n%s\nafter     %d samples, with the noise %v and the focus %+v", err, l, len(lesson.samples), noise, lesson.focus)
		}
	}
	return nil
}

// teach takes steps until there are that many samples, or the oracle wants no more.
func (l *lesson) teach(samples int) error {
	for len(l.samples) < samples {
		first := l.focus.Iterate == nil
		if err := l.step(); err != nil || len(l.proposed) == 0 && !first {
			return err
		}
	}
	return nil
}

// step proposes, tells and estimates. As in a run, the first has no iterate.
func (l *lesson) step() error {
	err := l.propose()
	if err == nil && len(l.proposed) > 0 {
		err = l.tell(mapped(l.proposed, l.measure)...)
	}
	if err == nil {
		err = l.ask()
	}
	if l.focus.Iterate == nil {
		l.focus.Iterate = l.iterate
	}
	return err
}

func (l *lesson) focusNow() framework.Focus {
	l.focus.Remaining = max(budget-len(l.samples), l.focus.Batch)
	focus := l.focus
	focus.Iterate = slices.Clone(focus.Iterate)
	return focus
}

func (l *lesson) propose() (err error) {
	if l.proposed, err = l.oracle.Propose(l.focusNow()); err != nil {
		return err
	}
	if len(l.proposed) > l.focus.Batch {
		return fmt.Errorf("expected at most %d proposals, got %d", l.focus.Batch, len(l.proposed))
	}
	for _, x := range l.proposed {
		if !inside(l.lower, l.upper, l.rows, x) {
			return fmt.Errorf("expected a proposal in X, got %v", x)
		}
	}
	return nil
}

func copySamples(samples []framework.Sample) []framework.Sample {
	return mapped(samples, func(sample framework.Sample) framework.Sample {
		sample.X = slices.Clone(sample.X)
		return sample
	})
}

func (l *lesson) tell(samples ...framework.Sample) error {
	l.samples = append(l.samples, copySamples(samples)...)
	return l.oracle.Tell(copySamples(samples))
}

func (l *lesson) ask() (err error) {
	if l.estimate, err = l.oracle.Estimate(l.focusNow()); err != nil {
		return err
	}
	if !(l.estimate.Error >= 0) {
		return fmt.Errorf("expected an error of 0 or more, got %v", l.estimate.Error)
	}
	return errors.Join(l.checkPlanes(), l.checkQuadratic(), l.checkBox())
}

func (l *lesson) checkPlanes() error {
	for _, term := range l.estimate.Model.Terms {
		if len(term) == 0 {
			return errors.New("expected a plane in each term of the estimate, got a term with none")
		}
		for _, plane := range term {
			if !isPoint(plane.Slope, len(l.lower)) || !finite(plane.Offset) {
				return fmt.Errorf("expected finite planes in %d variables, got %+v", len(l.lower), plane)
			}
		}
	}
	return nil
}

// checkQuadratic works in widths of the box, where rounding has one size.
func (l *lesson) checkQuadratic() error {
	q, n := l.estimate.Model.Quadratic, len(l.lower)
	if len(q) == 0 {
		return nil
	} else if !isPoint(q, n*n) {
		return fmt.Errorf("expected a finite %d×%d quadratic part, got %v", n, n, q)
	}
	inWidths := mat.NewDense(n, n, nil)
	inWidths.Apply(func(i, j int, _ float64) float64 {
		return q[i*n+j] * (l.upper[i] - l.lower[i]) * (l.upper[j] - l.lower[j])
	}, inWidths)
	rounding := 1e-8 * floats.Norm(inWidths.RawMatrix().Data, math.Inf(1))
	var eigen mat.EigenSym
	if !mat.EqualApprox(inWidths, inWidths.T(), rounding) ||
		!eigen.Factorize(mat.NewSymDense(n, inWidths.RawMatrix().Data), false) || floats.Min(eigen.Values(nil)) < -rounding {
		return fmt.Errorf("expected a convex estimate, got a quadratic part that is not symmetric positive semidefinite: %v", q)
	}
	return nil
}

func (l *lesson) hasBox() bool { return len(l.estimate.Lower)+len(l.estimate.Upper) > 0 }

func (l *lesson) checkBox() error {
	lower, upper, n := l.estimate.Lower, l.estimate.Upper, len(l.lower)
	switch {
	case !l.hasBox():
	case !l.focus.Local || l.focus.Iterate == nil:
		return fmt.Errorf("expected no trust box without Local and an iterate, got one from %v to %v", lower, upper)
	case !isPoint(lower, n) || !isPoint(upper, n) || !inside(lower, upper, nil, l.focus.Iterate):
		return fmt.Errorf("expected a trust box around the iterate, got one from %v to %v", lower, upper)
	}
	return nil
}
