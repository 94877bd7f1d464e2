package conformance

import (
	"context"
	"fmt"
	"io"
	"runtime/debug"
	"sync"
	"sync/atomic"

	"github.com/dpd-learn/dpd/framework"
	"github.com/dpd-learn/dpd/framework/plugin"
)

// trial is one check's access to the subject. Every call goes through it, so that a
// panic or a hang is that check's failure and no more.
type trial struct {
	ctx     context.Context
	subject Subject
	info    plugin.Info

	method   atomic.Value // The latest to be called.
	returned atomic.Int64
	erred    atomic.Bool

	mutex   sync.Mutex
	closers []io.Closer
}

func (t *trial) call(method string, do func() error) (err error) {
	if err := t.ctx.Err(); err != nil {
		return err
	}
	t.method.Store(method)
	defer func() {
		t.returned.Add(1)
		if cause := recover(); cause != nil {
			err = fmt.Errorf("panic: %v\n%s", cause, debug.Stack())
		}
		if err != nil {
			t.erred.Store(true)
			err = fmt.Errorf("%s failed: %w", method, err)
		}
	}()
	return do()
}

// fetch is call for a method with a result.
func fetch[T any](t *trial, method string, do func() (T, error)) (result T, err error) {
	err = t.call(method, func() (err error) {
		result, err = do()
		return err
	})
	return result, err
}

func (t *trial) closeLater(agent any, err error) {
	if closer, ok := agent.(io.Closer); ok && err == nil {
		t.mutex.Lock()
		defer t.mutex.Unlock()
		t.closers = append(t.closers, closer)
	}
}

func (t *trial) closeAgents() error {
	for _, closer := range t.closers {
		if err := t.call("Close", closer.Close); err != nil {
			return err
		}
	}
	return nil
}

func (t *trial) openSolver() (framework.LocalSolver, error) {
	solver, err := fetch(t, "the factory", t.subject.solver)
	t.closeLater(solver, err)
	return watchedSolver{t, solver}, err
}

func (t *trial) openOracle(spec framework.OracleSpec) (framework.Oracle, error) {
	oracle, err := fetch(t, "the factory", func() (framework.Oracle, error) { return t.subject.oracle(spec) })
	t.closeLater(oracle, err)
	return watchedOracle{t, oracle}, err
}

type watchedSolver struct {
	t      *trial
	solver framework.LocalSolver
}

func (w watchedSolver) Update(problem *framework.LocalProblem) error {
	return w.t.call("Update", func() error { return w.solver.Update(problem) })
}

func (w watchedSolver) Solve(request *framework.Request, solution *framework.Solution) error {
	return w.t.call("Solve", func() error { return w.solver.Solve(request, solution) })
}

type watchedOracle struct {
	t      *trial
	oracle framework.Oracle
}

func (w watchedOracle) Tell(samples []framework.Sample) error {
	return w.t.call("Tell", func() error { return w.oracle.Tell(samples) })
}

func (w watchedOracle) Propose(focus framework.Focus) ([][]float64, error) {
	return fetch(w.t, "Propose", func() ([][]float64, error) { return w.oracle.Propose(focus) })
}

func (w watchedOracle) Estimate(focus framework.Focus) (framework.Estimate, error) {
	return fetch(w.t, "Estimate", func() (framework.Estimate, error) { return w.oracle.Estimate(focus) })
}

func (w watchedOracle) Save() ([]byte, error) {
	return fetch(w.t, "Save", func() ([]byte, error) { return w.oracle.Save() })
}

func (w watchedOracle) Restore(state []byte) error {
	return w.t.call("Restore", func() error { return w.oracle.Restore(state) })
}
