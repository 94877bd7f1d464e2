package e2e

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

// TestMain puts the real Python first on PATH: a version manager's shim can take ten times
// as long to start, and an example starts it for every point.
func TestMain(m *testing.M) {
	python, err := exec.Command("python3", "-c", "import sys; print(sys.executable)").Output()
	if dir, dirErr := os.MkdirTemp("", "python"); dirErr == nil {
		defer os.RemoveAll(dir) //nolint:errcheck // it holds one link
		if err == nil && os.Symlink(strings.TrimSpace(string(python)), filepath.Join(dir, "python3")) == nil {
			_ = os.Setenv("PATH", dir+string(os.PathListSeparator)+os.Getenv("PATH"))
		}
	}
	m.Run()
}
