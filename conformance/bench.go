package conformance

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/dpd-learn/dpd/framework/plugin"
)

// bench runs checks one after another, and outlives the subject's failures.
type bench struct {
	subject Subject
	timeout time.Duration
	client  *plugin.Client
	// hopeless is why the remaining checks are skipped.
	hopeless error
}

func (b *bench) try(ctx context.Context, c check) error {
	if b.hopeless != nil {
		return b.hopeless
	}
	ctx, abandon := context.WithCancel(ctx)
	defer abandon()
	t := &trial{ctx: ctx, subject: b.subject}
	if b.subject.isPlugin() {
		if err := b.start(ctx); err != nil {
			b.hopeless = skip("the plugin does not start")
			return err
		}
		t.info, t.subject.oracle, t.subject.solver = b.client.Info(), b.client.OpenOracle, b.client.OpenSolver
	}
	outcome := make(chan error, 1)
	go func() { outcome <- errors.Join(c.run(t), t.closeAgents()) }()
	err := b.await(t, outcome)
	if t.erred.Load() {
		b.stop()
	}
	return err
}

// await gives up on a check in which no call has returned for the timeout. Its
// goroutine is left behind: there is no way to end a call in this process.
func (b *bench) await(t *trial, outcome <-chan error) error {
	const ticks = 20 // Counted, so that time spent suspended does not count.
	ticker := time.NewTicker(max(b.timeout/ticks, time.Millisecond))
	defer ticker.Stop()
	for seen, silent := int64(0), 0; silent < ticks; silent++ {
		select {
		case err := <-outcome:
			return err
		case <-t.ctx.Done():
			return t.ctx.Err()
		case <-ticker.C:
		}
		if returned := t.returned.Load(); returned != seen {
			seen, silent = returned, -1
		}
	}
	b.hopeless = skip(fmt.Sprintf("the %s hung in an earlier check", b.subject.config.Kind))
	return fmt.Errorf("the %s hung: a call to %s has not returned after %v", b.subject.config.Kind, t.method.Load(), b.timeout)
}

func (b *bench) start(ctx context.Context) (err error) {
	if b.client != nil {
		return nil
	}
	config := b.subject.config
	config.Timeout = b.timeout + b.timeout/4 // So that await is the first to see a hang.
	b.client, err = plugin.Start(ctx, config)
	return err
}

func (b *bench) stop() {
	if b.client != nil {
		_ = b.client.Close() // The checks have had their say.
		b.client = nil
	}
}

func describesItself(t *trial) error {
	if t.info.Name == "" || t.info.Version == "" {
		return fmt.Errorf("expected a name and a version, got %q and %q", t.info.Name, t.info.Version)
	}
	declared := map[string]bool{"": true}
	for _, option := range t.info.Options {
		if declared[option.Name] {
			return fmt.Errorf("expected each option to have a name of its own, got %q", option.Name)
		}
		declared[option.Name] = true
	}
	return nil
}
