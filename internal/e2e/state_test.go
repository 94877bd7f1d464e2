//go:build linux

package e2e

import (
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"golang.org/x/sys/unix"

	"github.com/dpd-learn/dpd/internal/testbin"
)

// paidOnce checks that the folder holds every point sent, and that only so many were sent in vain.
func (s site) paidOnce(agent string, mostInVain int) {
	s.Helper()
	sent, kept := s.sent(agent), s.exported(agent)
	if inVain := len(sent) - len(kept); inVain < 0 || inVain > mostInVain || len(slices.Compact(slices.Sorted(slices.Values(kept)))) != len(kept) {
		s.Errorf("%s was sent %v, and the folder holds %v", agent, sent, kept)
	}
}

func TestKilledRunRepeatsOnlyWhatWasUnderWay(t *testing.T) {
	s := newSite(t, "")
	flags := []string{"--state", "state", "--evals", "20", "--tol", "0"}
	h := s.startStalled(flags...)
	s.must(h.cmd.Process.Kill())
	h.wait(-1)
	s.awaitNoProcess()
	if kept := s.exported("north"); !slices.Equal(kept, s.sent("north")[:5]) {
		t.Fatalf("kept %v of %v", kept, s.sent("north"))
	}
	r := s.run(flags...)
	s.solved(r)
	s.paidOnce("north", 1)
	s.paidOnce("south", 1)
	if n := r.Agents["north"].Evaluations; n > 20 || n != len(s.exported("north")) {
		t.Errorf("%d evaluations", n)
	}
}

func TestRandomKills(t *testing.T) {
	t.Parallel()
	needs(t, "python3", "ps")
	script := filepath.Join(testbin.Root(t), "scripts", "kills.py")
	output, err := exec.CommandContext(t.Context(), "python3", script, "--kills", "8", "--dpd", filepath.Join(testbin.Dir(t), "dpd")).CombinedOutput()
	if err != nil || !strings.HasPrefix(string(output), "ok:") {
		t.Errorf("%v\n%s", err, output)
	}
}

func TestFinishedRunPaysNothingAndALargerBudgetContinuesIt(t *testing.T) {
	s := newSite(t, "")
	first := s.run("--state", "state", "--evals", "4")
	again := s.run("--state", "state", "--evals", "4")
	if first.Status != "budget" || again.Cost != first.Cost || again.Evaluations != first.Evaluations || len(s.sent("north")) > 4 {
		t.Fatalf("%+v, then %+v", first, again)
	}
	more := s.run("--state", "state", "--evals", "40")
	s.solved(more)
	if more.Status != "converged" || more.Evaluations != len(s.sent("north"))+len(s.sent("south")) {
		t.Errorf("%+v", more)
	}
	s.paidOnce("north", 0)
}

func TestTornLastRecord(t *testing.T) {
	s := newSite(t, "")
	before := s.run("--state", "state")
	journal := s.read("state/journal")
	s.write("state/journal", journal[:len(journal)-9])
	r := s.run("--state", "state")
	s.solved(r)
	s.holds(strings.Join(r.Warnings, "\n"), "cut short")
	if paid := len(s.sent("north")) + len(s.sent("south")); paid != r.Evaluations+1 || r.Evaluations < before.Evaluations-1 {
		t.Errorf("paid for %d evaluations and has %d", paid, r.Evaluations)
	}
}

func TestEditsThatKeepTheEvaluations(t *testing.T) {
	s := newSite(t, "")
	s.run("--state", "state")
	for _, edit := range [][2]string{
		{"equals: 10", "equals: 13"},
		{"[0, 10]", "[1, 9]"},
		{"agents:", "graph: {kind: line}\nagents:"},
		{"agents:", "run: {oracle: gp, method: proximal}\nagents:"},
	} {
		before := s.exported("north")
		s.edit("problem.yaml", edit[0], edit[1])
		r := s.run("--state", "state")
		s.near("the cost after "+edit[1], r.Cost, 26, 26e-4)
		if after := s.exported("north"); len(after) < len(before) || !slices.Equal(after[:len(before)], before) || r.Agents["north"].Evaluations != len(after) {
			t.Errorf("%s: %v became %v", edit[1], before, after)
		}
	}
	s.paidOnce("north", 0)
}

func TestChangedCostIsSetAsideAndComesBack(t *testing.T) {
	s := newSite(t, "")
	s.run("--state", "state")
	original := s.exported("north")

	s.edit("problem.yaml", `"1", north`, `"2", north`)
	r := s.run("--state", "state")
	s.near("the cost", r.Cost, 56, 56e-4)
	s.holds(strings.Join(r.Warnings, "\n"), "the cost has changed for agent north:", "set aside")
	if !slices.Equal(s.exported("north"), s.sent("north")[len(original):]) || !slices.Equal(s.exported("north", "--set", "1"), original) {
		t.Error("the two costs' evaluations are mixed")
	}
	s.paidOnce("south", 0)

	s.edit("problem.yaml", `"2", north`, `"1", north`)
	s.solved(s.run("--state", "state"))
	if back := s.exported("north"); !slices.Equal(back[:len(original)], original) {
		t.Errorf("%v came back as %v", original, back)
	}

	s.write("problem.yaml", strings.NewReplacer("{p:", "{flow:", "demand: p", "demand: flow").Replace(twoPlants))
	s.holds(s.startRun("--state", "state").wait(0).stderr.String(), "the variables have changed for agents north, south")
}

func TestEditedScriptIsAChangedCostUnlessVouchedFor(t *testing.T) {
	s := newSite(t, "")
	s.run("--state", "state")
	s.edit("sim.sh", "while", "# A comment.\nwhile")
	s.holds(s.startRun("--state", "state", "--same-cost", "sim.py").wait(2).stderr.String(), `did you mean "sim.sh"`)
	s.solved(s.run("--state", "state", "--same-cost", "sim.sh"))
	s.paidOnce("north", 0)

	s.edit("sim.sh", "+ 10", "+ 20")
	r := s.run("--state", "state")
	s.near("the cost", r.Cost, optimum+20, 1e-2)
	s.holds(strings.Join(r.Warnings, "\n"), "the cost has changed for agents north, south")
}

func TestTwoRunsCannotShareAFolder(t *testing.T) {
	s := newSite(t, "")
	first := s.startStalled("--state", "state", "--tol", "0", "--evals", "15")
	s.holds(s.startRun("--state", "state").wait(2).stderr.String(), "in use")
	if kept := s.exported("north"); len(kept) != 5 {
		t.Errorf("export during the run gave %v", kept)
	}
	s.write("go", "")
	s.solved(first.wait(0).result())
}

func TestFullDisk(t *testing.T) {
	s := newSite(t, "")
	flags := []string{"--state", "state", "--tol", "0", "--evals", "15", "--jobs", "1"}
	h := s.startStalled(flags...)
	room := uint64(len(s.read("state/journal")) + 30)
	s.must(unix.Prlimit(h.cmd.Process.Pid, unix.RLIMIT_FSIZE, &unix.Rlimit{Cur: room, Max: room}, nil))
	s.write("go", "")
	if r := h.wait(1).result(); r.Status != "failed" {
		t.Errorf("status %s", r.Status)
	}
	s.holds(h.stderr.String(), "cannot save the state", "state/journal", s.sent("north")[5])
	s.solved(s.run(flags...))
	s.paidOnce("north", 1)
	s.paidOnce("south", 0)
}

func TestDamagedState(t *testing.T) {
	s := newSite(t, "")
	s.run("--state", "state")
	s.write("state/checkpoint", "rubbish")
	s.solved(s.run("--state", "state"))
	s.paidOnce("north", 0)

	lines := strings.SplitAfter(s.read("state/journal"), "\n")
	lines[2] = strings.Replace(lines[2], `"cost":`, `"cost":1`, 1)
	s.write("state/journal", strings.Join(lines, ""))
	s.holds(s.startRun("--state", "state").wait(2).stderr.String(), "state/journal:3: damaged record", "delete the damaged line")
	s.holds(s.dpd(2, "export", "state", "north").stdout.String(), "p,cost\n")
	s.write("state/journal", strings.Join(slices.Delete(lines, 2, 3), ""))
	s.solved(s.run("--state", "state"))

	s.holds(s.startRun("--state", ".").wait(2).stderr.String(), "not a state folder")
}

func TestFolderOfVersion1StillResumes(t *testing.T) {
	s := newSite(t, "")
	s.must(os.Remove(filepath.Join(s.dir, "problem.yaml")))
	s.must(os.CopyFS(s.dir, os.DirFS("testdata/version1")))
	if got := s.dpd(0, "export", "state", "north").stdout.String(); got != s.read("north.csv") {
		t.Errorf("exported:\n%s", got)
	}
	h := s.startRun("--state", "state").wait(0)
	r := h.result()
	s.solved(r)
	s.holds(h.stderr.String(), "resuming with 10 evaluations")
	if len(r.Warnings) > 0 {
		t.Error(r.Warnings)
	}
}

func TestSignalsSaveAndPrintTheLatestAnswer(t *testing.T) {
	for _, signal := range []syscall.Signal{syscall.SIGINT, syscall.SIGTERM} {
		t.Run(signal.String(), func(t *testing.T) {
			s := newSite(t, "")
			s.edit("problem.yaml", "south.sent]", "south.sent], keep_alive: true")
			flags := []string{"--state", "state", "--tol", "0", "--evals", "15"}
			h := s.startStalled(append(flags, "--report", "run.html")...)
			s.must(h.cmd.Process.Signal(signal))
			r := h.wait(130).result()
			if r.Status != "interrupted" || r.Agents["north"].X == nil || r.Agents["north"].Evaluations != 5 {
				t.Errorf("%+v", r)
			}
			s.holds(s.read("run.html"), "</html>")
			s.awaitNoProcess()
			s.solved(s.run(flags...))
			s.paidOnce("north", 1)
		})
	}
}

func TestSecondInterruptQuitsAtOnce(t *testing.T) {
	s := newSite(t, "")
	// Nobody reads this trace, so the run blocks where the first signal cannot end it.
	s.must(syscall.Mkfifo(filepath.Join(s.dir, "trace"), 0o600))
	h := s.startRun("--state", "state", "--trace", "trace")
	s.awaitFile("state/journal")
	go func() {
		for h.cmd.Process.Signal(syscall.SIGINT) == nil {
			time.Sleep(400 * time.Millisecond)
		}
	}()
	h.wait(130)
}

func TestStateIsMentionedOnce(t *testing.T) {
	s := newSite(t, "")
	if said := s.startRun("--evals", "4").wait(0).stderr.String(); strings.Count(said, "--state") != 1 {
		t.Error(said)
	}
	if said := s.startRun("--evals", "4", "--state", "state").wait(0).stderr.String(); said != "" {
		t.Error(said)
	}
}

func TestTimeLimit(t *testing.T) {
	s := newSite(t, "[ $n = 4 ] && sleep 2")
	r := s.run("--time-limit", "2s", "--tol", "1e-15", "--evals", "1000")
	if r.Status != "budget" || len(s.sent("north")) > 5 || r.Violation > 1e-6 {
		t.Errorf("%+v", r)
	}
	s.holds(r.Message, "time")
}

func TestJobs(t *testing.T) {
	// Neither first call ends before the other has begun.
	s := newSite(t, `until [ -s north.sent ] && [ -s south.sent ]; do sleep 0.01; done`)
	s.run("--evals", "4")
	s.write("hook", `mkdir busy || touch overlap; sleep 0.02; rmdir busy`)
	s.run("--evals", "4", "--jobs", "1")
	if _, err := os.Stat(filepath.Join(s.dir, "overlap")); err == nil {
		t.Error("two evaluations overlapped")
	}
}
