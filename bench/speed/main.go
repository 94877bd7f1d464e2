// Command speed prints the table of docs/performance.md. Run it from the project's root,
// after make build, on Linux, with a Python that has SciPy.
//
//	go run ./bench/speed [-only WORD] [-python PATH]
package main

import (
	"flag"
	"fmt"
	"log"
	"math"
	"os"
	"strings"
	"time"
)

var (
	only   = flag.String("only", "", "run only the benchmarks whose name has this word")
	python = flag.String("python", "/usr/bin/python3", "a Python with SciPy")
	bin    = flag.String("bin", "bin", "the folder with dpd and its plugins")

	scratch string
)

func main() {
	log.SetFlags(0)
	flag.Parse()
	var err error
	scratch, err = os.MkdirTemp("", "dpd-bench")
	check(err)
	defer func() { check(os.RemoveAll(scratch)) }()
	fmt.Println("| What | Measured | Ratio | Target |")
	fmt.Println("|---|---|--:|---|")
	for _, benchmark := range []struct {
		name string
		run  func()
	}{{"plugins", pluginOverhead}, {"scipy", againstSciPy}, {"agents", moreAgents}, {"rounds", moreRounds}, {"cores", moreCores}, {"dispatch", largeDispatch}} {
		if strings.Contains(benchmark.name, *only) {
			benchmark.run()
		}
	}
}

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

func row(what, measured string, ratio float64, target string) {
	figure := fmt.Sprintf("%.3g", ratio)
	if math.IsNaN(ratio) {
		figure = ""
	}
	fmt.Printf("| %s | %s | %s | %s |\n", what, measured, figure, target)
}

// fastest returns each task's least time in seconds, of two turns. Taking turns spreads
// any other load on the machine over all of them.
func fastest(tasks ...func()) []float64 {
	seconds := make([]float64, len(tasks))
	for turn := range 2 {
		for k, task := range tasks {
			start := time.Now()
			task()
			if took := time.Since(start).Seconds(); turn == 0 || took < seconds[k] {
				seconds[k] = took
			}
		}
	}
	return seconds
}
