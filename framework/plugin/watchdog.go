package plugin

import (
	"context"
	"fmt"
	"os"
	"sync/atomic"
	"time"

	"google.golang.org/grpc"
	"google.golang.org/grpc/health/grpc_health_v1"
)

const (
	// These apply unless the user sets a timeout, which then replaces all three.
	startLimit = 20 * time.Second
	pingLimit  = 10 * time.Second
	callLimit  = 30 * time.Second

	watchTick = 100 * time.Millisecond
	// pingAfter is the silence that prompts a ping.
	pingAfter = time.Second

	timeoutAdvice = "if it is only slow, raise --plugin-timeout or DPD_PLUGIN_TIMEOUT"
)

// patience is how long a plugin may be silent. It outlasts the plugin's restarts.
type patience struct {
	// fixed is the user's timeout, or 0.
	fixed time.Duration
	// earned is a limit above callLimit: an oracle's calls get slower as samples grow.
	earned atomic.Int64
}

func newPatience(timeout time.Duration) (*patience, error) {
	if text := os.Getenv("DPD_PLUGIN_TIMEOUT"); timeout == 0 && text != "" {
		var err error
		if timeout, err = time.ParseDuration(text); err != nil {
			return nil, &UsageError{fmt.Sprintf("DPD_PLUGIN_TIMEOUT is %q, not a duration such as 90s or 10m", text)}
		}
	}
	if timeout < 0 {
		return nil, &UsageError{fmt.Sprintf("the plugin timeout, %v, is negative", timeout)}
	}
	return &patience{fixed: timeout}, nil
}

// judge returns an error if a plugin has kept the host waiting too long: for any sign
// of progress, or for the answer to a ping.
func (p *patience) judge(connected bool, silence, unanswered time.Duration) error {
	start, call := p.fixed, p.fixed
	if p.fixed == 0 {
		start, call = startLimit, max(callLimit, time.Duration(p.earned.Load()))
	}
	switch {
	case !connected && silence >= start:
		return fmt.Errorf("is not a dpd plugin, or hangs as it starts: no handshake and connection within %v (%s)", start, timeoutAdvice)
	case connected && silence >= call:
		p.earn(2 * call)
		return fmt.Errorf("froze: it finished no call in %v (%s)", call, timeoutAdvice)
	case p.fixed == 0 && unanswered >= pingLimit:
		return fmt.Errorf("froze: it answered no ping in %v (%s)", pingLimit, timeoutAdvice)
	}
	return nil
}

func (p *patience) earn(limit time.Duration) {
	p.earned.Store(max(p.earned.Load(), int64(limit)))
}

// watchdog notices a frozen plugin, at the cost of two atomic writes for each batch.
type watchdog struct {
	// wait is the number of the wait under way, or 0 for none.
	wait  atomic.Int64
	waits int64
	conn  atomic.Pointer[grpc.ClientConn]
}

// expect starts the clock afresh, and rest stops it.
func (w *watchdog) expect() {
	w.waits++
	w.wait.Store(w.waits)
}

func (w *watchdog) rest() { w.wait.Store(0) }

// watch counts ticks and never reads the clock, so that the time for which the host
// itself was suspended is not held against the plugin.
func (w *watchdog) watch(ctx context.Context, patience *patience, abort func(error)) {
	ticker := time.NewTicker(watchTick)
	defer ticker.Stop()
	var (
		last                int64
		silence, unanswered time.Duration
		pinging             atomic.Bool
	)
	for {
		select {
		case <-ctx.Done():
			return
		case <-ticker.C:
		}
		if wait := w.wait.Load(); wait == 0 || wait != last {
			patience.earn(4 * silence)
			last, silence, unanswered = wait, 0, 0
			continue
		}
		silence, unanswered = silence+watchTick, unanswered+watchTick
		conn := w.conn.Load()
		if conn == nil || silence < pingAfter {
			unanswered = 0
		} else if !pinging.Swap(true) {
			unanswered = 0
			go func() {
				// Any answer is a sign of life, even that there is no health service.
				_, _ = grpc_health_v1.NewHealthClient(conn).Check(ctx, &grpc_health_v1.HealthCheckRequest{})
				pinging.Store(false)
			}()
		}
		if err := patience.judge(conn != nil, silence, unanswered); err != nil {
			abort(err)
			return
		}
	}
}
