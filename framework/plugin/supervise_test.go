//go:build unix

package plugin

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/dpd-learn/dpd/framework"
)

// shortTimeout leaves a loaded machine ample time to start a plugin.
const shortTimeout = 4 * time.Second

var symptoms = map[string][]string{
	"crash": {"crashed (exit status 7)"},
	"panic": {"panic: out of cheese", "misbehave"},
	"error": {"out of cheese"},
	"nan":   {"returned nonsense", "NaN"},
	"size":  {"for", "variables"},
}

func TestARestartKeepsEveryAgentsState(t *testing.T) {
	for _, kind := range kinds {
		for fault, symptom := range symptoms {
			t.Run(string(kind)+"/"+fault, func(t *testing.T) {
				r := startRig(t, Config{Kind: kind, Options: map[string]string{"fault": fault}})
				pair := newTwins(t, r.Client, 5)
				// More failures than Attempts, but not in a row; before and after periodic saves.
				for _, rounds := range []int{2, 4, 22, 13} {
					r.arm(t, 1)
					playRounds(t, pair, rounds)
				}
				if len(r.restarts) != 4 || !strings.Contains(r.restarts[0], symptom[0]) {
					t.Errorf("restarts: %q", r.restarts)
				}
			})
		}
	}
}

func TestThreeFailuresInARowEndIt(t *testing.T) {
	for _, kind := range kinds {
		for fault, symptom := range symptoms {
			t.Run(string(kind)+"/"+fault, func(t *testing.T) {
				r := startRig(t, Config{Kind: kind, Options: map[string]string{"fault": fault}})
				pair := newTwins(t, r.Client, 1)
				r.arm(t, 2)
				playRounds(t, pair, 1)
				r.arm(t, 50)
				wantError(t, pair.round(t.Context(), t), append(symptom, "failed 3 times in a row", "last words")...)
				wantError(t, pair.round(t.Context(), t), "failed 3 times in a row")
				if len(r.restarts) != 4 {
					t.Errorf("restarts: %q", r.restarts)
				}
			})
		}
	}
}

func TestOneAgentThatAlwaysFailsEndsItThoughOthersSucceed(t *testing.T) {
	r := startRig(t, Config{Kind: Oracle})
	pair := newOracleTwins(t, r.Client, 2*batchOracles)
	accepted := make([]int, len(pair.remote))
	for i, remote := range pair.remote {
		remote.QueueEstimate(framework.Focus{}, func(framework.Estimate) error {
			if accepted[i]++; i == 3 {
				return errors.New("not convex")
			}
			return nil
		})
	}
	wantError(t, pair.remote[0].Flush(t.Context()), "3 times", "not convex")
	if accepted[2] != 1 || accepted[3] != 3 {
		t.Errorf("a good call was made %d times and the bad one %d", accepted[2], accepted[3])
	}
}

func TestTheReplayIsBounded(t *testing.T) {
	pair := newOracleTwins(t, startRig(t, Config{Kind: Oracle}).Client, 1)
	for range 100 {
		playRounds(t, pair, 1)
		if calls := len(pair.remote[0].log); calls > replayCalls+2 {
			t.Fatalf("%d calls to replay", calls)
		}
	}
}

func TestAFrozenPluginIsRestarted(t *testing.T) {
	t.Parallel()
	for name, freeze := range map[string]func(*testing.T, *rig){
		"stuck call": func(t *testing.T, r *rig) { r.arm(t, 1) },
		"SIGSTOP":    func(t *testing.T, r *rig) { must(t, suspend(r.pid())) },
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			r := startRig(t, Config{Kind: Oracle, Timeout: shortTimeout, Options: map[string]string{"fault": "hang"}})
			pair := newTwins(t, r.Client, 5)
			playRounds(t, pair, 3)
			frozen := r.pid()
			freeze(t, r)
			playRounds(t, pair, 3)
			if len(r.restarts) != 1 || !strings.Contains(r.restarts[0], "froze") {
				t.Errorf("restarts: %q", r.restarts)
			}
			awaitDeath(t, frozen)
		})
	}
}

func TestPingsFindAStoppedPluginBeforeTheLimitOnCalls(t *testing.T) {
	t.Parallel()
	r := startRig(t, Config{Kind: Solver, Attempts: 1})
	must(t, suspend(r.pid()))
	wantError(t, newTwins(t, r.Client, 1).round(t.Context(), t), "answered no ping")
}

func TestPatienceGrowsUnlessItIsSet(t *testing.T) {
	var automatic patience
	if automatic.judge(true, callLimit-watchTick, 0) != nil || automatic.judge(true, callLimit, 0) == nil {
		t.Error("the first limit is not callLimit")
	}
	if automatic.judge(true, callLimit, 0) != nil {
		t.Error("a call that may only be slow gets no longer on its second try")
	}
	if set := (&patience{fixed: time.Hour}); set.judge(true, time.Hour-watchTick, time.Hour-watchTick) != nil {
		t.Error("the user's timeout does not replace the other limits")
	}
}

func TestASlowBatchThatMakesProgressIsNotFrozen(t *testing.T) {
	t.Parallel()
	const delay = 50 * time.Millisecond
	r := startRig(t, Config{Kind: Solver, Timeout: shortTimeout, Attempts: 1, Options: map[string]string{"delay": delay.String()}})
	playRounds(t, newTwins(t, r.Client, runtime.GOMAXPROCS(0)*int((shortTimeout+time.Second)/delay)), 1)
}

func TestAnInterruptedCallLeavesTheStateToSave(t *testing.T) {
	r := startRig(t, Config{Kind: Oracle, Attempts: 1, Options: map[string]string{"fault": "hang"}})
	pair := newOracleTwins(t, r.Client, 1)
	playRounds(t, pair, 2)
	r.arm(t, 1)
	ctx, cancel := context.WithCancel(t.Context())
	go func() {
		defer cancel()
		await(func() bool { _, err := os.Stat(filepath.Join(r.dir, "fault0")); return err != nil })
	}()
	if err := pair.round(ctx, t); !errors.Is(err, context.Canceled) {
		t.Fatalf("got %v", err)
	}
	got, err := pair.remote[0].Save()
	if want, _ := pair.local[0].Save(); err != nil || string(got) != string(want) {
		t.Errorf("saved %s, %v, want %s", got, err, want)
	}
}

func TestChatterAndCtrlCDoNoHarm(t *testing.T) {
	r := startRig(t, Config{Kind: Solver, Attempts: 1, Options: map[string]string{"fault": "print"}})
	r.arm(t, 5)
	must(t, syscall.Kill(r.pid(), syscall.SIGINT))
	playRounds(t, newTwins(t, r.Client, 2), 5)
}

func TestCloseEndsAFrozenPlugin(t *testing.T) {
	t.Parallel()
	r := startRig(t, Config{Kind: Solver})
	pid := r.pid()
	must(t, suspend(pid))
	must(t, r.Close())
	awaitDeath(t, pid)
}

func TestNoPluginOutlivesAKilledHost(t *testing.T) {
	solver := link(t, "solver-fake")
	for _, c := range []struct {
		name, wrapper string
		stopped       bool
	}{
		{name: "running"},
		{name: "stopped", stopped: true},
		{name: "under a script", wrapper: `sh -c 'echo $$ >"$0.pid"; exec "$0"' %s; true`},
		{name: "in a script's background", wrapper: `%[1]s & echo $! >%[1]s.pid; wait`},
	} {
		t.Run(c.name, func(t *testing.T) {
			path := solver
			if c.wrapper != "" {
				path = script(t, fmt.Sprintf(c.wrapper, solver))
			}
			temp, err := os.MkdirTemp("/tmp", "dpd") // Short enough to hold a socket.
			must(t, err)
			host := exec.Command(link(t, "host"), path)
			host.Env = append(os.Environ(), "TMPDIR="+temp)
			stdout, err := host.StdoutPipe()
			must(t, errors.Join(err, host.Start()))
			line, _ := bufio.NewReader(stdout).ReadBytes('\n')
			if c.wrapper != "" {
				line, _ = os.ReadFile(solver + ".pid")
			}
			pid, err := strconv.Atoi(strings.TrimSpace(string(line)))
			if err == nil && c.stopped {
				err = suspend(pid)
			}
			must(t, errors.Join(err, host.Process.Kill()))
			_ = host.Wait()
			awaitDeath(t, pid)
			must(t, os.Remove(temp)) // It fails if a socket is left.
		})
	}
}

// suspend returns once every thread has stopped: until then the plugin may still answer.
func suspend(pid int) error {
	err := syscall.Kill(pid, syscall.SIGSTOP)
	await(func() bool {
		threads, _ := filepath.Glob(fmt.Sprintf("/proc/%d/task/*/stat", pid))
		return !slices.ContainsFunc(threads, func(path string) bool {
			stat, _ := os.ReadFile(path)
			return !strings.Contains(string(stat), ") T ")
		})
	})
	return err
}

func await(condition func() bool) bool {
	for range 3000 {
		if condition() {
			return true
		}
		time.Sleep(10 * time.Millisecond)
	}
	return false
}

// awaitDeath takes a zombie for dead: in a container there may be nobody to reap it.
func awaitDeath(t *testing.T, pid int) {
	t.Helper()
	dead := await(func() bool {
		stat, _ := os.ReadFile(fmt.Sprintf("/proc/%d/stat", pid))
		return syscall.Kill(pid, 0) != nil || strings.Contains(string(stat), ") Z ")
	})
	if !dead {
		_ = syscall.Kill(pid, syscall.SIGKILL)
		t.Errorf("process %d lives on", pid)
	}
}
