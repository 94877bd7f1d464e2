package plugin

import (
	"errors"
	"fmt"
	"io"
	"runtime/debug"
	"sync"
	"sync/atomic"
	"time"

	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
)

// heartbeat is how often a plugin reports progress during a long batch.
const heartbeat = 200 * time.Millisecond

// progress records that some call has finished.
type progress struct{ made atomic.Bool }

// note reads first, so that the cores share the flag's cache line between heartbeats.
func (p *progress) note() {
	if !p.made.Load() {
		p.made.Store(true)
	}
}

// answerBatches replies to each batch until the host ends the stream, and sends working
// in between while calls finish.
func answerBatches[Batch, Reply any](
	stream grpc.BidiStreamingServer[Batch, Reply], working *Reply, answer func(*Batch, *progress) (*Reply, error),
) error {
	var (
		done    progress
		sending sync.Mutex
		ended   bool
	)
	var timer *time.Timer
	sending.Lock()
	timer = time.AfterFunc(heartbeat, func() {
		sending.Lock()
		defer sending.Unlock()
		if ended {
			return
		}
		if done.made.Swap(false) {
			_ = stream.Send(working) // The reply will meet the same error.
		}
		timer.Reset(heartbeat)
	})
	sending.Unlock()
	defer func() {
		sending.Lock()
		defer sending.Unlock()
		ended = true
	}()

	for {
		batch, err := stream.Recv()
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		reply, err := answer(batch, &done)
		if err != nil {
			// A status of its own: an author's error may wrap that of some other service.
			return status.Error(codes.Unknown, err.Error())
		}
		sending.Lock()
		done.made.Store(false)
		err = stream.Send(reply)
		sending.Unlock()
		if err != nil {
			return err
		}
	}
}

// catchPanic, deferred, turns a panic into an error that holds the stack.
func catchPanic(err *error) {
	if cause := recover(); cause != nil {
		*err = fmt.Errorf("panic: %v\n%s", cause, debug.Stack())
	}
}

// closeAgent closes an oracle or solver that needs it.
func closeAgent(agent any) (err error) {
	defer catchPanic(&err)
	if closer, ok := agent.(io.Closer); ok {
		return closer.Close()
	}
	return nil
}
