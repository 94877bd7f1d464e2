//go:build cgo && (linux || darwin) && (amd64 || arm64)

package highs

import (
	"runtime"
	"sync"
)

// worker is a goroutine with an OS thread of its own. HiGHS keeps its scheduler per
// thread and resets it when an instance is destroyed, so all calls are made on workers.
// A worker also lends what holds no warm start, which saves each agent two instances.
type worker struct {
	direct model
	cone   engine
}

var jobs = sync.OnceValue(func() chan<- func(*worker) {
	queue := make(chan func(*worker))
	for range runtime.GOMAXPROCS(0) {
		go func() {
			runtime.LockOSThread()
			w := new(worker)
			for job := range queue {
				job(w)
			}
		}()
	}
	return queue
})

// onWorker runs job on a free worker and waits for it.
func onWorker(job func(*worker) error) error {
	done := make(chan error, 1)
	jobs() <- func(w *worker) { done <- job(w) }
	return <-done
}
