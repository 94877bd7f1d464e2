// Package e2e holds only tests, which use the built binaries as a user would.
package e2e
