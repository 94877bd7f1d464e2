//go:build linux

package e2e

import (
	"encoding/json"
	"math"
	"strings"
	"testing"
)

// With f = (p − c)² and g = p, the local problem has a closed form, so the whole trace does.
func TestTheTraceIsAlgorithmOne(t *testing.T) {
	for _, solver := range []string{"gonum", "highs"} {
		t.Run(solver, func(t *testing.T) { replayAlgorithmOne(t, solver) })
	}
}

func replayAlgorithmOne(t *testing.T, solver string) {
	const step, penalty, rounds = 0.3, 7.0, 40
	s := newSite(t, "")
	s.write("problem.yaml", `resources: {r: {at_most: 6}}
agents:
  a: {variables: {p: [0, 10]}, uses: {r: p}, cost: (p - 1)^2}
  b: {variables: {p: [0, 10]}, uses: {r: p}, cost: (p - 8)^2}
`)
	s.dpd(0, "run", "problem.yaml", "--oracle", "exact", "--solver", solver, "--method", "subgradient",
		"--step", "0.3", "--penalty", "7", "--rounds", "400", "--tol", "0", "--trace", "trace")
	y := map[string]float64{"a": 3, "b": 3}
	for round, line := range strings.Split(s.read("trace"), "\n")[:rounds] {
		var entry struct {
			Agents map[string]map[string]map[string]float64
		}
		s.must(json.Unmarshal([]byte(line), &entry))
		price := map[string]float64{}
		for name, c := range map[string]float64{"a": 1, "b": 8} {
			x := max(min(c, y[name]), c-penalty/2, 0)
			if price[name] = 2 * (c - x); x > y[name] {
				price[name] = penalty
			}
			got := entry.Agents[name]
			s.near("the allocation", got["allocation"]["r"], y[name], 1e-7)
			s.near("the decision", got["x"]["p"], x, 1e-7)
			s.near("the slack", got["slack"]["r"], max(x-y[name], 0), 1e-7)
			s.near("the price", got["price"]["r"], price[name], 1e-7)
		}
		transfer := step / math.Pow(float64(round+1), 0.6) * (price["a"] - price["b"])
		y["a"], y["b"] = y["a"]+transfer, y["b"]-transfer
	}
}
