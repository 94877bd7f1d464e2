// Command solvers prints, as a Markdown table, the time of a round's warm solve in
// solver-gonum and in solver-highs. Both run in this process, on the same problems.
//
//	go run ./bench/solvers
package main

import (
	"flag"
	"fmt"
	"log"
	"math"
	"testing"

	"github.com/dpd-learn/dpd/plugins/solver-gonum/activeset"
	"github.com/dpd-learn/dpd/plugins/solver-highs/highs"
)

// repeats is how many timings each figure is the best of, to see past a busy machine.
const repeats = 5

func main() {
	log.SetFlags(0)
	testing.Init()
	if err := flag.Set("test.benchtime", "100ms"); err != nil {
		log.Fatal(err)
	}
	if _, err := highs.New(); err != nil {
		log.Fatal(err)
	}
	fmt.Println("| Problem | gonum (µs) | HiGHS (µs) | Ratio | gonum's allocations |")
	fmt.Println("|---|--:|--:|--:|--:|")
	for _, w := range append(targets(), others()...) {
		ours, theirs, allocations := math.Inf(1), math.Inf(1), int64(0)
		for range repeats {
			result := testing.Benchmark(func(b *testing.B) { w.benchmark(b, activeset.New, false) })
			ours, allocations = min(ours, microseconds(w, result)), max(allocations, result.AllocsPerOp())
			result = testing.Benchmark(func(b *testing.B) { w.benchmark(b, highs.New, false) })
			theirs = min(theirs, microseconds(w, result))
		}
		fmt.Printf("| %s | %.2f | %.1f | %.0f | %d |\n", w.name, ours, theirs, theirs/ours, allocations)
	}
}

func microseconds(w workload, result testing.BenchmarkResult) float64 {
	if result.N == 0 {
		log.Fatalf("a solver failed on %s: `go test -bench . ./bench/solvers` shows why", w.name)
	}
	return result.T.Seconds() * 1e6 / float64(result.N)
}
