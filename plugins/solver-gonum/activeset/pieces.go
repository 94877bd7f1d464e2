package activeset

import (
	"cmp"
	"math"
	"slices"
	"sync"

	"github.com/dpd-learn/dpd/framework"
	"github.com/dpd-learn/dpd/internal/localqp"
)

// piece is the line offset + slope·d, in force from d = from to the next piece.
type piece struct{ from, slope, offset float64 }

// pieceScratch is shared, since a solver must not keep room for every plane.
type pieceScratch struct{ lines, kinks []piece }

var pieceScratches = sync.Pool{New: func() any { return new(pieceScratch) }}

// setPieces sums the terms' upper envelopes, from d = start to the end of X.
func (s *scalar) setPieces(cost framework.Model, start, half float64) {
	scratch := pieceScratches.Get().(*pieceScratch)
	defer pieceScratches.Put(scratch)
	if s.curvature = 0; len(cost.Quadratic) > 0 {
		s.curvature = max(0, cost.Quadratic[0])
	}
	sum := piece{start, s.sign * s.curvature * s.centre, s.curvature * s.centre * s.centre / 2}
	kinks, blur := scratch.kinks[:0], 0.0
	for _, planes := range cost.Terms {
		lines := scratch.lines[:0]
		for _, plane := range planes {
			lines = append(lines, piece{start, s.sign * plane.Slope[0], plane.Offset + plane.Slope[0]*s.centre})
		}
		scratch.lines, lines = lines, upperEnvelope(lines, s.end)
		sum.slope, sum.offset = sum.slope+lines[0].slope, sum.offset+lines[0].offset
		for i, line := range lines[1:] {
			kinks = append(kinks, piece{line.from, line.slope - lines[i].slope, line.offset - lines[i].offset})
		}
		if len(lines) > 1 {
			blur = max(blur, roundingOf(lines, s.centre, half))
		}
	}
	slices.SortFunc(kinks, func(a, b piece) int { return cmp.Compare(a.from, b.from) })
	s.pieces = append(slices.Grow(s.pieces[:0], len(kinks)+1), sum)
	for _, kink := range kinks {
		sum = piece{kink.from, sum.slope + kink.slope, sum.offset + kink.offset}
		s.pieces = append(s.pieces, sum)
	}
	scratch.kinks, s.costBlur = kinks, blur
}

// roundingOf returns the height within which the lines of an envelope count as equal.
func roundingOf(lines []piece, centre, half float64) float64 {
	line := lines[len(lines)/2]
	swing := max(math.Abs(line.slope), math.Abs(lines[len(lines)/2-1].slope)) * half
	return swing * localqp.Blur((math.Abs(line.offset)+math.Abs(line.slope*centre))/swing)
}

// upperEnvelope returns, in order and in the same memory, the lines that are highest
// somewhere between their common from and end.
func upperEnvelope(lines []piece, end float64) []piece {
	slices.SortFunc(lines, func(a, b piece) int {
		return cmp.Or(cmp.Compare(a.slope, b.slope), cmp.Compare(b.offset, a.offset))
	})
	kept := lines[:1]
	for _, line := range lines[1:] {
		for len(kept) > 0 {
			top := kept[len(kept)-1]
			crossing := end
			if line.slope > top.slope {
				crossing = (top.offset - line.offset) / (line.slope - top.slope)
			}
			if crossing > top.from || line.slope == top.slope {
				line.from = crossing
				break
			}
			kept = kept[:len(kept)-1]
		}
		if len(kept) == 0 || line.from < end {
			kept = append(kept, line)
		}
	}
	return kept
}

func (s *scalar) endOf(i int) float64 {
	if i+1 < len(s.pieces) {
		return s.pieces[i+1].from
	}
	return s.end
}

// pieceAt returns the piece in force at d.
func (s *scalar) pieceAt(d float64) int {
	low, high := 0, len(s.pieces)-1
	for low < high {
		if middle := (low + high + 1) / 2; s.pieces[middle].from <= d {
			low = middle
		} else {
			high = middle - 1
		}
	}
	return low
}

func (s *scalar) cost(d float64) float64 {
	p := &s.pieces[s.pieceAt(d)]
	return p.offset + d*(p.slope+s.curvature*d/2)
}
