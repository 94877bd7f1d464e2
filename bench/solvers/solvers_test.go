package main

import (
	"testing"

	"github.com/dpd-learn/dpd/plugins/solver-gonum/activeset"
	"github.com/dpd-learn/dpd/plugins/solver-highs/highs"
)

func BenchmarkWarmSolve(b *testing.B)      { benchmarkAll(b, false) }
func BenchmarkUpdateAndSolve(b *testing.B) { benchmarkAll(b, true) }

func benchmarkAll(b *testing.B, update bool) {
	for _, w := range append(targets(), others()...) {
		b.Run(w.name+"/gonum", func(b *testing.B) { w.benchmark(b, activeset.New, update) })
		b.Run(w.name+"/highs", func(b *testing.B) { w.benchmark(b, highs.New, update) })
	}
}
