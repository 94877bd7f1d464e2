package learn

// At a kink no quadratic fits, and slopes from regression stall. There the learner
// takes difference cuts: true tangents, which lie below the cost everywhere, so that the
// optimum of their maximum is a bound that the cost at the answer can be held against.

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/dpd-learn/dpd/framework"
)

// usualJitter moves a cut off the iterate, which tends to sit exactly on a kink.
const usualJitter = 2e-4

type kinkState struct {
	Found bool
	Cuts  int
	// Box is the trust box's half-width, and Jitter the least distance to probe at.
	Box, Jitter float64

	// Probe is the point last proposed near ProbedFor, and Miss how wrong the cuts were there.
	Probe, ProbedFor []float64
	Miss             float64
	// Stencil is the sites of the cut being taken: the probe, then its neighbours at Step.
	Stencil []int
	Step    float64
	// Rejected counts stencils in a row that did not lie in one plane.
	Rejected int
	Flatness float64 // the least by which one of those missed
}

// looksKinked reports that prediction errors have stopped shrinking with the radius as a
// smooth cost's would: at a kink they are a fixed share of it.
func (l *Learner) looksKinked(tolerance float64) bool {
	now, before := l.doubts(0), l.doubts(1)
	if l.noisy() || math.IsInf(now.value, 1) || now.value < max(20*l.resolution(), 1e-9*l.spread()) ||
		now.value+width*now.slope <= tolerance {
		return false
	}
	floor := l.noiseRadius()
	if now.distance <= max(0.03, 2*floor) && now.slope > 0.03*l.spread() {
		return true
	}
	explained := floats.Norm(decompose(l.Predictor.Hessian, l.dim).values, math.Inf(1)) > 20*now.curvature
	return !explained && max(now.distance, before.distance) <= 4*floor && now.slope > before.slope/3
}

// differenceStep keeps rounding from spoiling a slope, and is otherwise too short to
// cross a kink.
func (l *Learner) differenceStep() float64 {
	return max(1e-7, 0.3*math.Sqrt(l.resolution()/l.spread()))
}

// cutDoubt is the error that rounding leaves in a cut's slope.
func (l *Learner) cutDoubt() float64 { return l.resolution() / l.differenceStep() }

// planCut probes near the iterate, and takes a cut only where a probe was mispredicted.
func (l *Learner) planCut(iterate []float64, focus framework.Focus, rng *rand.Rand) [][]float64 {
	k := &l.Kinks
	if len(k.Stencil) == 1 && k.Step == 0 && focus.Remaining > l.dim {
		k.Step = l.differenceStep()
		return l.stencil(l.Sites[k.Stencil[0]].At, k.Step)
	}
	k.Stencil, k.Step = nil, 0
	if k.ProbedFor != nil {
		move := floats.Distance(iterate, k.ProbedFor, math.Inf(1))
		if move <= 1e-7 && k.Miss <= max(focus.Tolerance/2, l.slack()) && (focus.Tolerance > 0 && l.cutError() <= focus.Tolerance || l.Proposed%2 == 0 && !focus.Local) {
			return nil
		}
		if move > 0.9*k.Box {
			k.Box *= 1.5
		} else {
			k.Box *= 0.8
		}
		k.Box = min(max(k.Box, 0.02, 2*l.noiseRadius()), width)
	}
	jitter := max(k.Jitter, 4*l.differenceStep()) * math.Exp2(2*rng.Float64())
	k.ProbedFor, k.Probe = iterate, l.avoidFailures(l.inward(iterate, jitter, rng))
	if l.differenceStep() > 1e-6 {
		// Long steps need room on one side of every kink, so probe on all sides.
		floats.AddScaled(k.Probe, jitter, direction(l.dim, rng))
		l.chart.Project(k.Probe)
		floats.Scale(1-2*l.differenceStep(), k.Probe)
	}
	return [][]float64{k.Probe}
}

// stencil is a step along each axis, and one back along all of them. The probe is then
// inside their simplex, so if all lie in one plane, convexity makes it a tangent.
func (l *Learner) stencil(probe []float64, step float64) [][]float64 {
	back := slices.Clone(probe)
	var points [][]float64
	for i := range probe {
		point := slices.Clone(probe)
		point[i] += step
		back[i] -= step / math.Sqrt(float64(l.dim))
		points = append(points, point)
	}
	points = append(points, back)
	for _, point := range points {
		l.chart.Project(point)
	}
	return points
}

// cutHeight is the highest cut at u.
func (l *Learner) cutHeight(u []float64) float64 {
	height := math.Inf(-1)
	for k, plane := range l.Planes {
		if plane.Cut {
			height = max(height, l.height(k, u))
		}
	}
	return height
}

// noteForCuts gives a new sample its part: in a stencil, as a probe, or as a check.
func (l *Learner) noteForCuts(index int) {
	k, site := &l.Kinks, &l.Sites[index]
	if k.Step > 0 && distance(site.At, l.Sites[k.Stencil[0]].At) <= 2*k.Step {
		site.Helper = true
		if k.Stencil = append(k.Stencil, index); len(k.Stencil) == l.dim+2 {
			l.takeCut()
			k.Stencil, k.Step = nil, 0
		}
		return
	}
	miss := math.Abs(site.Mean - l.cutHeight(site.At))
	wrong := miss > 4*l.slack()+1e-9*l.spread()
	switch {
	case k.Probe != nil && distance(site.At, k.Probe) <= max(1e-9, 4*l.differenceStep()):
		if k.Probe, k.Miss = nil, miss; wrong {
			k.Stencil = []int{index}
		}
	case l.FillDue:
		site.Filler, l.FillDue = true, false
	case wrong && site.Count == 1:
		// The host's check of the answer found a piece too narrow for the probes.
		k.Miss, k.Jitter = max(k.Miss, miss), max(k.Jitter/4, 1e-6)
	}
}

// takeCut fits a plane to the stencil, and keeps it if no kink runs through.
func (l *Learner) takeCut() {
	k := &l.Kinks
	probe := l.Sites[k.Stencil[0]]
	system := NewLeastSquares(l.dim+1, l.dim)
	for row, index := range k.Stencil[1:] {
		for i := range l.dim {
			system.Columns[i][row] = (l.Sites[index].At[i] - probe.At[i]) / k.Step
		}
		system.Target[row] = l.Sites[index].Mean - probe.Mean
	}
	slope, squares := system.Solve()
	if floats.Min(system.Pivots()) < 0.1 {
		return // the host pulled the points out of shape
	}
	if miss := math.Sqrt(squares); miss > 4*l.resolution()+1e3*l.spread()*k.Step*k.Step*oneIf(k.Step < 1e-6)+l.spread()*k.Step*k.Step {
		l.rejectCut(miss)
		return
	}
	floats.Scale(1/k.Step, slope)
	l.Planes[k.Stencil[0]] = Plane{Guess: slope, Slope: slope, Cut: true}
	k.Cuts, k.Rejected = k.Cuts+1, 0
}

func oneIf(condition bool) float64 {
	if condition {
		return 1
	}
	return 0
}

// rejectCut takes several crooked stencils in a row for noise that nobody declared. That,
// and not a kink, may then be what spoilt the predictions, so smooth fits get another try.
func (l *Learner) rejectCut(miss float64) {
	k := &l.Kinks
	if k.Rejected == 0 || miss < k.Flatness {
		k.Flatness = miss
	}
	if k.Rejected++; k.Rejected < 3 || k.Cuts > 0 && k.Rejected < 8 {
		return
	}
	l.Roughness, k.Rejected = max(4*k.Flatness, 2*l.resolution()), 0
	if k.Cuts == 0 {
		l.Kinks, l.Checks = kinkState{Stencil: k.Stencil}, nil
	}
}

func (l *Learner) cutError() float64 { return l.Kinks.Miss + width*l.cutDoubt() }

func (l *Learner) cutEstimate(focus framework.Focus) framework.Estimate {
	l.mendPlanes(false)
	estimate := framework.Estimate{Model: l.modelOf(func(p Plane) bool { return p.Cut }), Error: l.cutError()}
	if len(focus.Iterate) > 0 {
		estimate.Lower, estimate.Upper = l.chart.Box(focus.Iterate, l.Kinks.Box)
	}
	return estimate
}
