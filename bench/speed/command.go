package main

// Benchmarks of the dpd command with its plugins.

import (
	"fmt"
	"log"
	"math"
	"os/exec"
	"strings"
	"time"
)

// everyRound makes a run take exactly so many rounds.
func everyRound(rounds int) []string { return []string{"--tol", "0", "--rounds", fmt.Sprint(rounds)} }

func againstSciPy() {
	const rounds = 1000
	ours := fastest(func() { runDpd(nil, everyRound(rounds)...) })[0]
	start := time.Now()
	printed, err := exec.Command(*python, "bench/speed/paper.py", fmt.Sprint(rounds)).CombinedOutput()
	if err != nil {
		log.Fatalf("the SciPy script: %v\n%s", err, printed)
	}
	theirs := time.Since(start).Seconds()
	row("The paper's experiment against SciPy, 1,000 rounds",
		fmt.Sprintf("%.2f s against %.0f s (its cost error: %s)", ours, theirs, strings.TrimSpace(string(printed))), theirs/ours, "at least 50")
}

func moreAgents() {
	const few, many = 1000, 3000 // rounds; the difference leaves out reading the file
	var perRound, memory []float64
	for _, agents := range []int{1000, 10000} {
		file := writeDispatch(agents).path
		var last outcome
		exact := func(rounds int) func() {
			return func() { last = runDpd(nil, append(everyRound(rounds), file, "--oracle", "exact")...) }
		}
		seconds := fastest(exact(few), exact(many))
		perRound, memory = append(perRound, 1e3*(seconds[1]-seconds[0])/(many-few)), append(memory, last.megabytes)
	}
	row("From 1,000 to 10,000 agents: time per round", fmt.Sprintf("%.2f ms to %.2f ms", perRound[0], perRound[1]), perRound[1]/perRound[0], "at most 12")
	row("From 1,000 to 10,000 agents: memory", fmt.Sprintf("%.0f MB to %.0f MB", memory[0], memory[1]), memory[1]/memory[0], "at most 12, and under 1 GB")
}

func moreRounds() {
	file := writeDispatch(1000).path
	short := runDpd(nil, append(everyRound(3000), file, "--oracle", "exact")...).megabytes
	long := runDpd(nil, append(everyRound(30000), file, "--oracle", "exact")...).megabytes
	row("From 3,000 to 30,000 rounds, 1,000 agents: memory", fmt.Sprintf("%.0f MB to %.0f MB", short, long), long/short, "no more")
}

func moreCores() {
	for _, variables := range []int{3, 10} {
		file := writeSmooth(100, variables)
		var one, two outcome
		seconds := fastest(
			func() { one = runDpd([]string{"taskset", "-c", "0"}, file, "--oracle", "gp") },
			func() { two = runDpd([]string{"taskset", "-c", "0,1"}, file, "--oracle", "gp") })
		if one.printed != two.printed {
			log.Fatal("the result depends on the number of cores")
		}
		row(fmt.Sprintf("Two cores against one, `gp` on 100 agents of %d variables", variables),
			fmt.Sprintf("%.1f s against %.1f s, the same result", seconds[1], seconds[0]), seconds[0]/seconds[1], "at least 1.6")
	}
}

func largeDispatch() {
	for agents, target := range [...]string{"a gap of 1e-5", "none"} {
		problem := writeDispatch(10000 * (1 + 9*agents))
		start := time.Now()
		got := runDpd(nil, problem.path)
		row(fmt.Sprintf("Dispatch of %d,000 agents from its file, default settings", 10+90*agents),
			fmt.Sprintf("%s at a gap of %.0e: %d rounds, %.0f s, %.0f MB", got.Status, math.Abs(got.Cost/problem.optimum-1), got.Rounds, time.Since(start).Seconds(), got.megabytes),
			math.NaN(), target)
	}
}
