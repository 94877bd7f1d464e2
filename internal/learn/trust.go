package learn

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/dpd-learn/dpd/framework"
)

const (
	largestRadius  = 0.2
	smallestRadius = 1e-5
	// closeRadius is near enough for any smooth cost to look quadratic.
	closeRadius = 1e-3
	// width is how far an error of slope can carry: across X.
	width = 2
	// explainedShare is how small a share of a model's curvature its misses must be.
	explainedShare = 0.05
)

// check is one test of a prediction: |observed − predicted| at some distance from the
// model's centre.
type check struct{ Miss, Distance float64 }

// window is how many checks it takes to test a model in every direction.
func (l *Learner) window() int { return max(2*l.dim, 3) }

func (l *Learner) checkPrediction(k int, cost float64) {
	if !l.Predictor.defined() {
		return
	}
	site := &l.Sites[k]
	away := distance(site.At, l.Predictor.Center)
	if away > 2.5*l.Radius {
		site.Filler = site.Filler || l.FillDue && site.Count == 1
		l.FillDue = false
		return
	}
	if site.Count > 1 && !l.noisy() {
		return // a point already fitted tests nothing
	}
	l.Level = cost
	miss := math.Abs(cost - l.Predictor.at(site.At))
	l.Checks = append(l.Checks[max(0, len(l.Checks)+1-8*l.window()):], check{miss, max(away, l.Radius/2)})
}

// doubts are the largest errors of value, slope and curvature that some checks allow.
type doubts struct{ value, slope, curvature, distance float64 }

// doubts returns those of the latest window of checks, or of one so many windows before it.
func (l *Learner) doubts(back int) doubts {
	end := len(l.Checks) - back*l.window()
	if end < l.window() {
		return doubts{math.Inf(1), math.Inf(1), math.Inf(1), math.Inf(1)}
	}
	var d doubts
	for _, c := range l.Checks[end-l.window() : end] {
		miss := max(c.Miss, l.noise())
		d.value = max(d.value, miss)
		d.slope = max(d.slope, miss/c.Distance)
		d.curvature = max(d.curvature, 2*miss/(c.Distance*c.Distance))
		d.distance = max(d.distance, c.Distance)
	}
	return d
}

// fitAt returns the fit at center. Hyperparameters are tuned once for each new set of samples.
func (l *Learner) fitAt(center []float64) Fit {
	fresh := l.FitSamples != l.Samples
	if l.fit == nil || fresh || !slices.Equal(center, l.FitCenter) {
		l.fit = l.method.Fit(l.localData(center), center, l.Hyper, fresh)
		l.Hyper, l.FitCenter, l.FitSamples = l.fit.Hyper(), center, l.Samples
		if fresh {
			l.FitNoise = l.fit.Noise()
		}
	}
	return l.fit
}

func (l *Learner) localEstimate(focus framework.Focus, center []float64) framework.Estimate {
	q := l.fitAt(center).Taylor()
	l.mendPlanes(false)
	curvature := decompose(q.Hessian, l.dim)
	estimate := framework.Estimate{
		Model: q.model(curvature.convex(l.doubts(0).curvature), l.chart, 1e-12*l.spread()),
		Error: l.smoothError(q, curvature),
	}
	if len(focus.Iterate) > 0 {
		estimate.Lower, estimate.Upper = l.chart.Box(focus.Iterate, 2*max(l.Radius, floats.Norm(l.Move, math.Inf(1))))
	}
	return estimate
}

// smoothError is the cost that trusting q may lose. A wrong slope costs little where
// curvature holds the optimum in place, but along a flat direction, or beside a kink,
// where curvature is an illusion, it may cost its size times the width of X.
func (l *Learner) smoothError(q Quadratic, curvature spectrum) float64 {
	d := l.doubts(0)
	if math.IsInf(d.value, 1) || l.Kinks.Found || l.suspectChord(q, curvature) != nil {
		return math.Inf(1)
	}
	explained := d.curvature < explainedShare*floats.Norm(curvature.values, math.Inf(1))
	if explained && l.leastFreeCurvature(q) > 4*d.curvature {
		return d.value
	}
	return d.value + width*d.slope
}

// leastFreeCurvature leaves out the directions in which the centre rests against a wall.
func (l *Learner) leastFreeCurvature(q Quadratic) float64 {
	stiff := 1e6 * floats.Norm(q.Hessian, math.Inf(1))
	hessian := slices.Clone(q.Hessian)
	for _, normal := range l.chart.Touching(q.Center, 1e-7) {
		for i, entry := range normal {
			floats.AddScaled(hessian[i*l.dim:][:l.dim], stiff*entry, normal)
		}
	}
	return decompose(hessian, l.dim).values[0]
}

// noiseRadius is the radius below which noise would swamp what curvature has to tell.
func (l *Learner) noiseRadius() float64 {
	return min(max(3*math.Cbrt(l.noise()/l.spread()), smallestRadius), 0.5)
}

// follow moves to a new iterate and sets the sampling radius for the next count samples:
// half the last move, but halving no faster than once in n samples.
func (l *Learner) follow(iterate []float64, count int) {
	if l.Iterate == nil {
		// Earlier data shows how closely this spot has been looked at already.
		near := Nearest(l.Sites, iterate, l.dim+1)
		l.Radius = distance(l.Sites[near[len(near)-1]].At, iterate)
		l.Move = make([]float64, l.dim)
	} else {
		move := floats.SubTo(make([]float64, l.dim), iterate, l.Iterate)
		step := floats.Norm(move, 2) / 2
		if floats.Dot(move, l.Move) < 0 {
			step /= 2 // going back and forth is no progress
		}
		l.Radius = max(step, l.Radius*math.Pow(0.5, float64(count)/float64(l.dim)))
		l.Move = move
	}
	l.Iterate, l.Radius = iterate, max(min(l.Radius, largestRadius), l.noiseRadius())
}
