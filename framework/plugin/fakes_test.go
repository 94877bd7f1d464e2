//go:build unix

package plugin

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/dpd-learn/dpd/framework"
)

// The test binary is also the plugins under test, and a host to kill: it plays the part
// that the name of a link to it says.
func TestMain(m *testing.M) {
	switch name := filepath.Base(os.Args[0]); {
	case strings.Contains(name, "oracle-"):
		Serve(fake(Plugin{Oracle: openFakeOracle}))
	case strings.Contains(name, "solver-"):
		fmt.Print("a banner\nwith no newline at its end")
		Serve(fake(Plugin{Solver: openFakeSolver}))
	case name == "host":
		hostUntilKilled(os.Args[1])
	default:
		os.Exit(m.Run())
	}
}

// The settings of a fake plugin. Each file named fault* in the folder triggers one fault.
var (
	faultKind, faultDir string
	delay               time.Duration
)

func fake(p Plugin) Plugin {
	p.Name, p.Version, p.Summary = "fake", "1.2", "For tests"
	p.Options = []Option{
		{Name: "fault", Default: "none", Help: "what goes wrong", Set: keep(&faultKind),
			Choices: []string{"none", "crash", "panic", "error", "hang", "nan", "size", "print"}},
		{Name: "dir", Set: keep(&faultDir)},
		{Name: "delay", Default: "0s", Set: func(value string) (err error) {
			delay, err = time.ParseDuration(value)
			return err
		}},
	}
	return p
}

// misbehave carries out a fault if one is due. It returns those that spoil a result.
func misbehave() (spoil string, err error) {
	if delay > 0 {
		time.Sleep(delay)
	}
	if faultKind == "none" {
		return "", nil
	}
	due, _ := filepath.Glob(filepath.Join(faultDir, "fault*"))
	if claimed := len(due) > 0 && os.Remove(due[0]) == nil; !claimed {
		return "", nil
	}
	fmt.Fprintln(os.Stderr, "last words")
	switch faultKind {
	case "crash":
		os.Exit(7)
	case "panic":
		panic("out of cheese")
	case "error":
		return "", errors.New("out of cheese")
	case "hang":
		select {}
	case "print":
		fmt.Println(strings.Repeat("chatter ", 100_000))
	}
	return faultKind, nil
}

// fakeOracle's results depend on every call that it has had, in order.
type fakeOracle struct {
	spec   framework.OracleSpec
	Digest float64
	Planes []framework.Plane
}

func openFakeOracle(spec framework.OracleSpec) (framework.Oracle, error) {
	o := &fakeOracle{spec: spec}
	o.absorb(slices.Concat(spec.Lower, spec.Upper, []float64{spec.Noise, float64(spec.Seed), float64(len(spec.Agent))})...)
	for _, row := range spec.Rows {
		o.absorb(append(slices.Clone(row.Coefficients), math.Atan(row.Lower), math.Atan(row.Upper))...)
	}
	return o, nil
}

func (o *fakeOracle) absorb(numbers ...float64) {
	for _, number := range numbers {
		o.Digest = math.Sin(3*o.Digest + number + 1)
	}
}

func (o *fakeOracle) look(focus framework.Focus) {
	o.absorb(focus.Iterate...)
	o.absorb(float64(focus.Batch), float64(focus.Remaining), focus.Tolerance, float64(len(strconv.FormatBool(focus.Local))))
}

func (o *fakeOracle) Tell(samples []framework.Sample) error {
	for _, sample := range samples {
		o.absorb(sample.Cost, float64(len(strconv.FormatBool(sample.Failed))))
		o.Planes = append(o.Planes, framework.Plane{Slope: slices.Clone(sample.X), Offset: sample.Cost})
	}
	return nil
}

func (o *fakeOracle) Propose(focus framework.Focus) ([][]float64, error) {
	o.look(focus)
	return [][]float64{{o.Digest, -o.Digest}}, nil
}

func (o *fakeOracle) Estimate(focus framework.Focus) (framework.Estimate, error) {
	o.look(focus)
	moving := framework.Plane{Slope: []float64{o.Digest, 1}}
	spoil, err := misbehave()
	switch spoil {
	case "nan":
		moving.Offset = math.NaN()
	case "size":
		moving.Slope = nil
	}
	return framework.Estimate{
		Model: framework.Model{Quadratic: []float64{1, 0, 0, 2}, Terms: [][]framework.Plane{append(slices.Clone(o.Planes), moving)}},
		Lower: o.spec.Lower, Upper: o.spec.Upper, Error: math.Inf(1),
		Contradictions: []framework.Contradiction{{X: []float64{1, 2}, Around: [][]float64{{0, 1}, {2, 3}}, Excess: o.Digest}},
	}, err
}

func (o *fakeOracle) Save() ([]byte, error) { return json.Marshal(o) }

func (o *fakeOracle) Restore(state []byte) error {
	o.Digest = 99 // A refusal leaves it damaged.
	return json.Unmarshal(state, o)
}

func (o *fakeOracle) Close() error {
	if faultDir == "" {
		return nil
	}
	return os.WriteFile(filepath.Join(faultDir, "closed-"+o.spec.Agent), nil, 0o600)
}

// fakeSolver's results depend on every number of its problem and of the request.
type fakeSolver struct{ digest float64 }

func openFakeSolver() (framework.LocalSolver, error) { return &fakeSolver{}, nil }

func (s *fakeSolver) Update(p *framework.LocalProblem) error {
	s.digest = p.Cost.At(p.Upper) + p.Lower[0]
	for _, row := range p.Rows {
		s.digest += row.Coefficients[0] + math.Atan(row.Lower) - math.Atan(row.Upper)/2
	}
	for _, use := range p.Uses {
		s.digest += use.Planes[0].At(p.Upper) * float64(len(strconv.FormatBool(use.Equality)))
	}
	return nil
}

func (s *fakeSolver) Solve(request *framework.Request, solution *framework.Solution) error {
	target := request.Price
	if request.Goal == framework.MeetAllocation {
		target = request.Allocation
		copy(solution.Slack, request.Linear)
		copy(solution.Price, request.Quadratic)
	}
	for i := range solution.X {
		solution.X[i] = target[i%len(target)] + float64(i)
	}
	solution.Value, solution.Empty = s.digest+float64(request.Goal), target[0] < 0
	spoil, err := misbehave()
	switch spoil {
	case "nan":
		solution.Value = math.NaN()
	case "size":
		solution.X = nil
	}
	return err
}

// hostUntilKilled starts a plugin, prints its process id, and waits.
func hostUntilKilled(path string) {
	client, err := Start(context.Background(), Config{Kind: Solver, Name: path})
	if err != nil {
		panic(err)
	}
	fmt.Println(client.session.cmd.Process.Pid)
	time.Sleep(time.Hour)
}

// link makes the test binary appear under a name, in a new folder.
func link(t testing.TB, name string) string {
	t.Helper()
	self, err := os.Executable()
	must(t, err)
	path := filepath.Join(t.TempDir(), name)
	must(t, os.Symlink(self, path))
	return path
}

func script(t testing.TB, body string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "script")
	// A fork in another test would inherit the open file, and then it could not be run.
	syscall.ForkLock.Lock()
	defer syscall.ForkLock.Unlock()
	must(t, os.WriteFile(path, []byte("#!/bin/sh\n"+body+"\n"), 0o700))
	return path
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func wantError(t testing.TB, err error, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if err == nil || !strings.Contains(err.Error(), part) {
			t.Fatalf("want an error with %q, got: %v", part, err)
		}
	}
}

// rig is a running fake plugin.
type rig struct {
	*Client
	dir      string
	restarts []string
}

func startRig(t testing.TB, config Config) *rig {
	t.Helper()
	r := &rig{dir: t.TempDir()}
	if config.Options == nil {
		config.Options = map[string]string{}
	}
	config.Name, config.Options["dir"] = link(t, string(config.Kind)+"-fake"), r.dir
	config.OnRestart = func(message string) { r.restarts = append(r.restarts, message) }
	var err error
	r.Client, err = Start(t.Context(), config)
	must(t, err)
	t.Cleanup(func() { must(t, r.Close()) })
	return r
}

func (r *rig) arm(t testing.TB, faults int) {
	t.Helper()
	for i := range faults {
		must(t, os.WriteFile(filepath.Join(r.dir, fmt.Sprint("fault", i)), nil, 0o600))
	}
}

func (r *rig) pid() int { return r.session.cmd.Process.Pid }
