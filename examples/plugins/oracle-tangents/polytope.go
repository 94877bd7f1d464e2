package main

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/dpd-learn/dpd/framework"
)

// polytope is X. It measures each variable in widths of its range.
type polytope struct {
	lower, upper, width []float64
	rows                []framework.Row
}

// newPolytope copies the spec, which stays the host's.
func newPolytope(spec framework.OracleSpec) polytope {
	p := polytope{lower: slices.Clone(spec.Lower), upper: slices.Clone(spec.Upper), rows: slices.Clone(spec.Rows)}
	p.width = floats.SubTo(make([]float64, len(p.lower)), p.upper, p.lower)
	for k := range p.rows {
		p.rows[k].Coefficients = slices.Clone(p.rows[k].Coefficients)
	}
	return p
}

func (p polytope) distance(a, b []float64) (distance float64) {
	for i, width := range p.width {
		if width > 0 {
			distance = max(distance, math.Abs(a[i]-b[i])/width)
		}
	}
	return distance
}

// random draws from the box, widened by a margin so that faces and corners come up too,
// and moves the point into X by alternating projections.
func (p polytope) random(rng *rand.Rand, margin float64) []float64 {
	x := make([]float64, len(p.lower))
	for i := range x {
		x[i] = p.lower[i] + p.width[i]*((1+2*margin)*rng.Float64()-margin)
	}
	for range 10_000 {
		before := slices.Clone(x)
		for _, row := range p.rows {
			p.project(x, row)
		}
		for i := range x {
			x[i] = min(max(x[i], p.lower[i]), p.upper[i])
		}
		if p.distance(before, x) < 1e-14 {
			break
		}
	}
	return x
}

func (p polytope) project(x []float64, row framework.Row) {
	level := floats.Dot(row.Coefficients, x)
	direction := floats.MulTo(make([]float64, len(x)), row.Coefficients, p.width)
	if length := floats.Dot(direction, direction); length > 0 {
		floats.Mul(direction, p.width)
		floats.AddScaled(x, (min(max(level, row.Lower), row.Upper)-level)/length, direction)
	}
}

// fit returns the plane through a group of samples. It is level in any direction that
// they do not span, such as across an equality.
func (p polytope) fit(group []framework.Sample) framework.Plane {
	n, anchor := len(p.lower), group[0]
	steps, rises := mat.NewDense(n, n, nil), mat.NewVecDense(n, nil)
	for k, sample := range group[1:] {
		rises.SetVec(k, sample.Cost-anchor.Cost)
		for i, width := range p.width {
			if width > 0 {
				steps.Set(k, i, (sample.X[i]-anchor.X[i])/width)
			}
		}
	}
	slope := make([]float64, n)
	var svd mat.SVD
	if svd.Factorize(steps, mat.SVDThin) && svd.Rank(1e-4) > 0 {
		svd.SolveVecTo(mat.NewVecDense(n, slope), rises, svd.Rank(1e-4))
	}
	for i, width := range p.width {
		if width > 0 {
			slope[i] /= width
		}
	}
	return framework.Plane{Slope: slope, Offset: anchor.Cost - floats.Dot(slope, anchor.X)}
}
