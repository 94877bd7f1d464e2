package framework

import "context"

// A call to another process costs far more than a small solve, so package plugin gives
// oracles and solvers that can queue calls and send those of all agents at once.
//
// Queue methods and Flush are called from one goroutine, with at most one call queued
// for an agent. Arguments stay unchanged until Flush returns. Flush sends everything
// queued for that plugin process, and costs nothing if there is nothing. It hands each
// reply to its accept function, never concurrently for one agent; an error from accept
// means the reply is nonsense, so the plugin is restarted and that call is made again.
// Flush returns an error only when the plugin has failed for good or ctx has ended.

type flusher interface {
	Flush(ctx context.Context) error
}

type remoteOracle interface {
	flusher
	QueuePropose(focus Focus, accept func([][]float64) error)
	QueueEstimate(focus Focus, accept func(Estimate) error)
	QueueSave(accept func([]byte) error)
}

type remoteSolver interface {
	flusher
	// Queue is equal for solvers that one Flush serves.
	Queue() any
	QueueSolve(request *Request, solution *Solution, accept func() error)
}
