// Package highs is the local solver behind solver-highs: the HiGHS library, with every
// answer checked against the KKT conditions.
//
// It needs cgo, on Linux or macOS. Elsewhere it still compiles, and [New] says why it
// cannot work.
package highs
