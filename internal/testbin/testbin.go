// Package testbin builds the project's binaries for tests that run them.
package testbin

import (
	"crypto/sha256"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"github.com/gofrs/flock"
)

// Dir returns a folder with fresh builds of ./cmd/... and ./plugins/..., which tests
// must not change. All test packages of a checkout share it, so each binary is linked once.
func Dir(t testing.TB) string {
	t.Helper()
	dir, err := built()
	if err != nil {
		t.Fatal(err)
	}
	return dir
}

// Root returns the folder of the project's go.mod.
func Root(t testing.TB) string {
	t.Helper()
	root, err := findRoot()
	if err != nil {
		t.Fatal(err)
	}
	return root
}

// Tests change folder and environment, so both are noted before any of them runs.
var (
	environment = os.Environ()
	startDir, _ = os.Getwd()
	tempDir     = os.TempDir()
)

func findRoot() (string, error) {
	for dir := startDir; dir != filepath.Dir(dir); dir = filepath.Dir(dir) {
		if _, err := os.Stat(filepath.Join(dir, "go.mod")); err == nil {
			return dir, nil
		}
	}
	return "", fmt.Errorf("no go.mod above %s", startDir)
}

var built = sync.OnceValues(func() (string, error) {
	root, err := findRoot()
	if err != nil {
		return "", err
	}
	if err := noteSources(root); err != nil {
		return "", err
	}
	key := sha256.Sum256([]byte(root))
	dir := filepath.Join(tempDir, fmt.Sprintf("dpd-testbin-%d-%x", os.Getuid(), key[:6]))
	if err := os.MkdirAll(dir, 0o700); err != nil {
		return "", err
	}
	lock := flock.New(filepath.Join(dir, ".lock"))
	if err := lock.Lock(); err != nil {
		return "", err
	}
	defer func() { _ = lock.Unlock() }()
	build := exec.Command("go", "build", "-o", dir+string(filepath.Separator), "./cmd/...", "./plugins/...")
	build.Dir, build.Env = root, environment
	if output, err := build.CombinedOutput(); err != nil {
		return "", fmt.Errorf("building the binaries: %w\n%s", err, output)
	}
	return dir, nil
})

// noteSources lists the source folders. go test notices that, and so does not reuse a
// cached result after a change to a binary that the test does not import.
func noteSources(root string) error {
	for _, top := range []string{"cmd", "conformance", "framework", "internal", "plugins"} {
		err := filepath.WalkDir(filepath.Join(root, top), func(_ string, entry fs.DirEntry, err error) error {
			if err == nil && (entry.Name() == "testdata" || strings.HasPrefix(entry.Name(), ".")) && entry.IsDir() {
				return filepath.SkipDir
			}
			return err
		})
		if err != nil && !os.IsNotExist(err) {
			return err
		}
	}
	return nil
}
