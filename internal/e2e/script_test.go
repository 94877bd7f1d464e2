//go:build unix

package e2e

import (
	"errors"
	"os"
	"os/exec"
	"strconv"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/dpd-learn/dpd/internal/testbin"
)

func TestScripts(t *testing.T) {
	t.Parallel()
	bin := testbin.Dir(t)
	testscript.Run(t, testscript.Params{
		Dir: "testdata",
		Setup: func(env *testscript.Env) error {
			env.Setenv("PATH", bin+string(os.PathListSeparator)+env.Getenv("PATH"))
			env.Setenv("TMPDIR", os.TempDir())
			env.Setenv("HOME", env.WorkDir)
			return nil
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){"dpd": dpd},
	})
}

// dpd CODE ARGUMENTS runs dpd and expects that exit code.
func dpd(script *testscript.TestScript, _ bool, args []string) {
	code := 0
	err := script.Exec("dpd", args[1:]...)
	if exit, ok := errors.AsType[*exec.ExitError](err); ok {
		code, err = exit.ExitCode(), nil
	}
	script.Check(err)
	if strconv.Itoa(code) != args[0] {
		script.Fatalf("exit %d, want %s", code, args[0])
	}
}
