// Package matpower turns a MATPOWER case into a dispatch problem.
package matpower

import "errors"

// Format is the syntax of the problem file to write.
type Format int

// The formats of a problem file.
const (
	YAML Format = iota
	JSON
)

// Import returns the case at path as a problem file, and notes for the user on what was
// left out or assumed. Its errors are of type *textfile.Error.
func Import(path string, format Format) (problem []byte, notes []string, err error) {
	return nil, nil, errors.New("not landed yet")
}
