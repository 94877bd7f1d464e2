package plugin

import (
	"fmt"
	"math"
	"slices"

	"github.com/dpd-learn/dpd/framework"
	"github.com/dpd-learn/dpd/framework/plugin/internal/wire"
)

// table is one side's copy of a list of planes or constraints. The sender stores each
// new list in it and sends the change; the receiver patches its own.
type table struct {
	width   int
	numbers []float64
	// unsent has an entry for each row, on the sender's side only.
	unsent []bool
	lent   []framework.Plane
}

func (t *table) storePlanes(n int, planes []framework.Plane) error {
	t.resize(len(planes), n+1)
	for k, plane := range planes {
		if len(plane.Slope) != n {
			return fmt.Errorf("a plane has %d slopes for %d variables", len(plane.Slope), n)
		}
		if row := t.numbers[k*(n+1):][:n+1]; !sameBits(row[:n], plane.Slope) || math.Float64bits(row[n]) != math.Float64bits(plane.Offset) {
			copy(row, plane.Slope)
			row[n], t.unsent[k] = plane.Offset, true
		}
	}
	return nil
}

func (t *table) storeRows(n int, rows []framework.Row) error {
	t.resize(len(rows), n+2)
	for k, row := range rows {
		if len(row.Coefficients) != n {
			return fmt.Errorf("a constraint has %d coefficients for %d variables", len(row.Coefficients), n)
		}
		sides := []float64{row.Lower, row.Upper}
		if old := t.numbers[k*(n+2):][:n+2]; !sameBits(old[:n], row.Coefficients) || !sameBits(old[n:], sides) {
			copy(old[copy(old, row.Coefficients):], sides)
			t.unsent[k] = true
		}
	}
	return nil
}

func (t *table) resize(size, width int) {
	old := len(t.unsent)
	t.width, t.numbers, t.unsent = width, resized(t.numbers, size*width), resized(t.unsent, size)
	for k := old; k < size; k++ {
		t.unsent[k] = true
	}
}

// change returns the rows not yet sent, or all of them for a receiver that has none.
func (t *table) change(whole bool) *wire.Table {
	change := &wire.Table{Size: uint32(len(t.unsent))}
	for k, unsent := range t.unsent {
		if unsent || whole {
			change.Changed = append(change.Changed, uint32(k))
		}
	}
	change.Numbers = make([]float64, 0, len(change.Changed)*t.width)
	for _, k := range change.Changed {
		change.Numbers = append(change.Numbers, t.numbers[int(k)*t.width:][:t.width]...)
	}
	clear(t.unsent)
	return change
}

// patch trusts nothing: a change may come from a plugin in any language.
func (t *table) patch(change *wire.Table, width int) error {
	size, changed, numbers := int(change.GetSize()), change.GetChanged(), change.GetNumbers()
	if len(numbers) != len(changed)*width {
		return fmt.Errorf("a table has %d numbers for %d changed rows of %d", len(numbers), len(changed), width)
	}
	known := len(t.numbers) / width
	for i, k := range changed {
		if int(k) >= size || i > 0 && k <= changed[i-1] {
			return fmt.Errorf("the changed rows of a table must ascend below its size, %d, but one is %d", size, k)
		}
		if int(k) == known {
			known++
		}
	}
	if known < size {
		return fmt.Errorf("row %d of a table of %d was never sent", known, size)
	}
	t.width, t.numbers = width, resized(t.numbers, size*width)
	for i, k := range changed {
		copy(t.numbers[int(k)*width:], numbers[i*width:(i+1)*width])
	}
	return nil
}

// planes returns planes that share no memory with the table.
func (t *table) planes() []framework.Plane { return asPlanes(nil, slices.Clone(t.numbers), t.width) }

// lend returns planes that last only until the next patch, for a solver's Update.
func (t *table) lend() []framework.Plane {
	t.lent = asPlanes(t.lent, t.numbers, t.width)
	return t.lent
}

func asPlanes(spare []framework.Plane, numbers []float64, width int) []framework.Plane {
	n, planes := width-1, resized(spare, len(numbers)/width)
	for k := range planes {
		row := numbers[k*width:][:width]
		planes[k] = framework.Plane{Slope: row[:n:n], Offset: row[n]}
	}
	return planes
}

func (t *table) rows() []framework.Row {
	n := t.width - 2
	var rows []framework.Row
	for row := range slices.Chunk(slices.Clone(t.numbers), t.width) {
		rows = append(rows, framework.Row{Coefficients: row[:n:n], Lower: row[n], Upper: row[n+1]})
	}
	return rows
}

// resized returns s cut, or extended with zero values, to the given length.
func resized[T any](s []T, length int) []T {
	if length <= len(s) {
		return s[:length]
	}
	return append(s, make([]T, length-len(s))...)
}

// sameBits tells −0 from 0, so that a run through plugins equals one in process exactly.
func sameBits(a, b []float64) bool {
	differences := uint64(len(a) ^ len(b))
	for i := range min(len(a), len(b)) {
		differences |= math.Float64bits(a[i]) ^ math.Float64bits(b[i])
	}
	return differences == 0
}
