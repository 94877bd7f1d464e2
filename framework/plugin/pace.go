package plugin

import (
	"runtime"
	"time"

	"github.com/dpd-learn/dpd/internal/parallel"
)

// worthWaking is about what it costs to wake other cores and move the agents' data to
// their caches. A round of a thousand tiny solves takes less.
const worthWaking = 300 * time.Microsecond

// pace spreads recurring work over all cores, unless it was quick the last time.
type pace struct{ quick bool }

func (p *pace) each(n int, work func(i int) error) error {
	workers := runtime.GOMAXPROCS(0)
	if p.quick {
		workers = 1
	}
	began := time.Now()
	err := parallel.Each(n, workers, work)
	p.quick = time.Since(began)*time.Duration(min(workers, 2)) < worthWaking
	return err
}
