//go:build linux

package e2e

import (
	"encoding/json"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/dpd-learn/dpd/internal/testbin"
)

// twoPlants has its optimum at p = 4 and 6, where the cost is 44 and the price −8.
const (
	twoPlants = `resources:
  demand: {equals: 10}
agents:
  north:
    variables: {p: [0, 10]}
    uses: {demand: p}
    cost: {command: [sh, sim.sh, "1", north.sent]}
  south:
    variables: {p: [0, 10]}
    uses: {demand: p}
    cost: {command: [sh, sim.sh, "2", south.sent]}
`
	optimum = 44

	// simulator logs each point in a file that its command names. The file called hook makes it
	// misbehave, knowing the point p and the number n of the call.
	simulator = `while read -r point; do
  p=${point#*: }; p=${p%\}}
  echo "$p" >>"$2"; n=$(wc -l <"$2")
  . ./hook
  awk "BEGIN { p = $p; printf \"%.17g\n\", $1*(p - 8)^2 + 10 }"
done
`
	// stall holds north's sixth call, and a child of it, until the file called go exists.
	stall = `if [ $DPD_AGENT$n = north6 ]; then sleep 600 & touch stalled; until [ -e go ]; do sleep 0.02; done; fi`
)

// site is a folder with a problem in it.
type site struct {
	*testing.T
	dir string
}

// newSite also checks, when the test ends, that no process is left in the folder.
func newSite(t *testing.T, hook string) site {
	t.Helper()
	t.Parallel()
	dir, err := filepath.EvalSymlinks(t.TempDir())
	s := site{t, dir}
	s.must(err)
	s.write("problem.yaml", twoPlants)
	s.write("sim.sh", simulator)
	s.write("hook", hook)
	t.Cleanup(s.awaitNoProcess)
	return s
}

func (s site) awaitNoProcess() {
	s.Helper()
	s.until("no process is left", func() bool { return len(s.processes("")) == 0 })
}

func (s site) must(err error) {
	s.Helper()
	if err != nil {
		s.Fatal(err)
	}
}

func (s site) write(name, content string) {
	s.Helper()
	s.must(os.WriteFile(filepath.Join(s.dir, name), []byte(content), 0o600))
}

func (s site) read(name string) string {
	content, _ := os.ReadFile(filepath.Join(s.dir, name))
	return string(content)
}

func (s site) edit(name, old, replacement string) {
	s.Helper()
	s.holds(s.read(name), old)
	s.write(name, strings.ReplaceAll(s.read(name), old, replacement))
}

func (s site) holds(text string, parts ...string) {
	s.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			s.Fatalf("no %q in:\n%s", part, text)
		}
	}
}

func (s site) near(what string, got, want, tolerance float64) {
	s.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		s.Errorf("%s is %v, want %v", what, got, want)
	}
}

func (s site) until(what string, holds func() bool) {
	s.Helper()
	for deadline := time.Now().Add(2 * time.Minute); !holds(); time.Sleep(10 * time.Millisecond) {
		if time.Now().After(deadline) {
			s.Fatal("gave up waiting until", what)
		}
	}
}

func (s site) awaitFile(name string) {
	s.Helper()
	s.until(name+" exists", func() bool {
		_, err := os.Stat(filepath.Join(s.dir, name))
		return err == nil
	})
}

// processes returns those that run in the folder and whose name begins with prefix.
func (s site) processes(prefix string) (pids []int) {
	entries, _ := os.ReadDir("/proc")
	for _, entry := range entries {
		pid, err := strconv.Atoi(entry.Name())
		if dir, _ := os.Readlink("/proc/" + entry.Name() + "/cwd"); err != nil || dir != s.dir {
			continue
		}
		if name, _ := os.ReadFile("/proc/" + entry.Name() + "/comm"); strings.HasPrefix(string(name), prefix) {
			pids = append(pids, pid)
		}
	}
	return pids
}

// sent returns the points that an agent's program has been given, over all runs.
func (s site) sent(agent string) []string {
	return strings.Fields(s.read(agent + ".sent"))
}

// exported returns the points that the state folder holds.
func (s site) exported(agent string, flags ...string) (points []string) {
	s.Helper()
	for _, row := range strings.Fields(s.dpd(0, append([]string{"export", "state", agent}, flags...)...).stdout.String())[1:] {
		text, _, _ := strings.Cut(row, ",")
		points = append(points, text)
	}
	return points
}

// host is a dpd process.
type host struct {
	site
	cmd            *exec.Cmd
	stdout, stderr strings.Builder
}

func (s site) start(args ...string) *host {
	s.Helper()
	h := &host{site: s, cmd: exec.CommandContext(s.Context(), filepath.Join(testbin.Dir(s), "dpd"), args...)}
	h.cmd.Dir, h.cmd.Stdout, h.cmd.Stderr = s.dir, &h.stdout, &h.stderr
	s.must(h.cmd.Start())
	return h
}

// wait expects an exit code, which is -1 for death by a signal.
func (h *host) wait(code int) *host {
	h.Helper()
	watchdog := time.AfterFunc(3*time.Minute, func() { _ = h.cmd.Process.Kill() })
	defer watchdog.Stop()
	_ = h.cmd.Wait()
	if got := h.cmd.ProcessState.ExitCode(); got != code {
		h.Fatalf("%v: exit %d, want %d\n%s%s", h.cmd.Args[1:], got, code, &h.stdout, &h.stderr)
	}
	return h
}

func (s site) dpd(code int, args ...string) *host {
	s.Helper()
	return s.start(args...).wait(code)
}

func (s site) startRun(flags ...string) *host {
	s.Helper()
	return s.start(append([]string{"run", "problem.yaml", "--json"}, flags...)...)
}

// startStalled returns a run that is in the middle of an evaluation.
func (s site) startStalled(flags ...string) *host {
	s.Helper()
	s.write("hook", stall)
	h := s.startRun(flags...)
	s.awaitFile("stalled")
	return h
}

// run expects an answer.
func (s site) run(flags ...string) result {
	s.Helper()
	return s.startRun(flags...).wait(0).result()
}

type result struct {
	Status, Message, Method string
	Warnings                []string
	Rounds, Evaluations     int
	Cost, Saving, Violation float64
	Gap                     *float64
	CostEstimated           bool `json:"cost_estimated"`
	Resources               map[string]struct{ Used, Price, Shortfall float64 }
	Agents                  map[string]struct {
		X           map[string]float64
		Evaluations int
		Next        []map[string]float64
	}
	Next map[string][]map[string]float64

	Optimum    float64
	CostErrors []struct {
		Rounds    int
		CostError float64 `json:"cost_error"`
	} `json:"cost_errors"`
}

// result insists that standard output is one JSON object and nothing else.
func (h *host) result() (r result) {
	h.Helper()
	if err := json.Unmarshal([]byte(h.stdout.String()), &r); err != nil {
		h.Fatalf("%v in:\n%s", err, &h.stdout)
	}
	return r
}

// solved checks an answer to twoPlants by the costs' own formulas.
func (s site) solved(r result) {
	s.Helper()
	north, south := r.Agents["north"].X["p"], r.Agents["south"].X["p"]
	s.near("the demand met", north+south, 10, 1e-5)
	s.near("the true cost", (north-8)*(north-8)+2*(south-8)*(south-8)+20, optimum, 1e-4*optimum)
	s.near("the reported cost", r.Cost, optimum, 1e-4*optimum)
}
