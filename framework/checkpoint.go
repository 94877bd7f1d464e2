package framework

import (
	"bytes"
	"encoding/gob"
	"fmt"
	"hash/fnv"
	"math/rand/v2"
	"slices"
	"time"
)

const checkpointVersion = 1

// checkpoint is what an agent needs, beside its tries, to carry on. Trading is cheap and
// starts afresh. The tries alone are enough too, so an unreadable checkpoint loses nothing paid for.
type checkpoint struct {
	Version int

	// Spec identifies what the oracle was opened with and the measurements it was told.
	Spec    uint64
	Tries   int // how many tries the oracle had heard of
	Oracle  []byte
	Iterate []float64
	Pending [][]float64

	// Problem identifies all that the conclusion depends on, but for Budget.
	Problem    uint64
	Budget     int
	Conclusion *conclusion
	Answer     point
}

// hashOf hashes values by how they print, which for floats is exact.
func hashOf(values ...any) uint64 {
	hash := fnv.New64a()
	fmt.Fprintln(hash, values...)
	return hash.Sum64()
}

func (a *agent) specHash() uint64 { return hashOf(a.oracleSpec(), a.Measurements) }

// problemHash stands in for functions with their values at and around an answer. The
// problem is convex, so nothing farther off can make that answer better or worse.
func (a *agent) problemHash(answer []float64) uint64 {
	g, o := a.group, a.group.options
	rng := rand.New(rand.NewPCG(1, 1))
	var values []float64
	for k := range 12 + 4*len(answer) {
		share, x := []float64{0, 1e-6, 1e-3, 1}[min(k, 1+k%3)], slices.Clone(answer)
		for i, v := range a.Variables {
			x[i] += share * (v.Lower + rng.Float64()*(v.Upper-v.Lower) - x[i])
		}
		for _, f := range slices.Concat([]Function{a.Known}, a.Uses, a.Curved) {
			values = append(values, f.At(x))
		}
	}
	return hashOf(a.Variables, a.Rows, values, a.Start, a.Noise, a.Measurements, a.learner == nil,
		a.number, g.population, g.problem.Resources, o.Method, o.Rounds, o.Tolerance, o.Step, o.Penalty)
}

// checkpointIfDue keeps the time spent on checkpoints to a second, plus a twentieth of the run.
func (g *group) checkpointIfDue() error {
	if g.checkpointing > time.Second+time.Since(g.started)/20 {
		return nil
	}
	return g.checkpoint()
}

func (g *group) checkpoint() error {
	if g.options.Store == nil {
		return nil
	}
	start := time.Now()
	states := make([][]byte, len(g.agents))
	err := g.consult(g.learners, func(a *agent) {
		a.remoteOracle.QueueSave(func(state []byte) error {
			states[a.slot] = state
			return nil
		})
	}, func(a *agent) (err error) {
		states[a.slot], err = a.oracle.Save()
		return err
	})
	if err != nil {
		return err
	}
	for i, a := range g.agents {
		var encoded bytes.Buffer
		if err := gob.NewEncoder(&encoded).Encode(a.checkpoint(states[i])); err != nil {
			return a.blame("checkpoint", err)
		}
		states[i] = encoded.Bytes()
	}
	err = g.options.Store.Checkpoint(states)
	g.checkpointing += time.Since(start)
	return err
}

func (a *agent) checkpoint(oracle []byte) checkpoint {
	c := checkpoint{Version: checkpointVersion}
	if a.learner != nil {
		c.Spec, c.Tries, c.Oracle, c.Iterate, c.Pending, c.Budget = a.specHash(), a.tries, oracle, a.iterate, a.pending, a.budget
	}
	if conclusion := a.group.conclusion; conclusion != nil && conclusion.Reason != outOfTime {
		c.Problem, c.Conclusion, c.Answer = a.problemHash(a.answer.X), conclusion, a.answer
	}
	return c
}

// load reads the agent's part of the store, and returns its tries.
func (a *agent) load() ([]Sample, error) {
	if a.group.options.Store == nil {
		return nil, nil
	}
	tries, encoded, err := a.group.options.Store.Load(a.slot)
	if err != nil {
		return nil, err
	}
	var c checkpoint
	if gob.NewDecoder(bytes.NewReader(encoded)).Decode(&c) == nil && c.Version == checkpointVersion && c.Tries <= len(tries) {
		a.restored = &c
	}
	for _, try := range tries {
		if !vector(try.X, len(a.Variables)) || !finite(try.Cost) {
			return nil, fmt.Errorf("agent %s: the store holds the malformed evaluation %v", a.Name, try)
		}
	}
	return tries, nil
}

// resume restores the oracle if it can, and returns the samples that it has yet to hear of.
func (a *agent) resume(measurements, tries []Sample) ([]Sample, error) {
	untold, heard := measurements, 0
	if c := a.restored; c != nil && c.Spec == a.specHash() && (c.Iterate == nil || a.region.Contains(c.Iterate)) {
		if a.oracle.Restore(c.Oracle) == nil {
			untold, heard, a.iterate = nil, c.Tries, c.Iterate
			a.pending = slices.DeleteFunc(c.Pending, func(x []float64) bool { return !a.region.Contains(x) })
		} else {
			closePart(a.oracle) // it may be half restored
			if err := a.freshOracle(); err != nil {
				return nil, err
			}
		}
	}
	a.tries = len(tries)
	for k, try := range withoutFatalFailures(tries) {
		if !a.remember(try) || k < heard {
			continue
		}
		if at := slices.IndexFunc(a.pending, func(x []float64) bool { return slices.Equal(x, try.X) }); at >= 0 {
			a.pending = slices.Delete(a.pending, at, at+1)
		}
		if a.region.Chart().Covers(try.X) {
			untold = append(untold, try)
		}
	}
	return untold, nil
}

// withoutFatalFailures leaves out each streak of failures that ended a run. Whoever runs
// again has mended something, so those points deserve another chance.
func withoutFatalFailures(tries []Sample) func(yield func(int, Sample) bool) {
	return func(yield func(int, Sample) bool) {
		const fatal = triesPerPoint * mostDroppedInARow
		for k := 0; k < len(tries); k++ {
			if k+fatal <= len(tries) && !slices.ContainsFunc(tries[k:k+fatal], func(s Sample) bool { return !s.Failed }) {
				k += fatal - 1
			} else if !yield(k, tries[k]) {
				return
			}
		}
	}
}

// resumeConclusion picks up an ending that every agent saved, if nothing it rests on has changed.
func (g *group) resumeConclusion() (done bool, err error) {
	_, most, err := g.total(0, 4, func(a *agent, _, most []float64) {
		c := a.restored
		if c == nil || c.Conclusion == nil || len(c.Answer.X) != len(a.Variables) || c.Problem != a.problemHash(c.Answer.X) {
			most[0] = 1
			return
		}
		mark := float64(hashOf(*c.Conclusion) >> 11)
		most[1], most[2] = mark, -mark
		most[3] = one(a.learner != nil && a.budget > c.Budget)
	})
	if err != nil || most[0] > 0 || most[1] != -most[2] {
		return false, err
	}
	c := *g.agents[0].restored.Conclusion
	if largerBudget := most[3] > 0; largerBudget {
		c.Reason = ""
	}
	if c.Reason == "" && !g.promising(c) {
		return false, nil
	}
	if err := g.survey(); err != nil {
		return false, err
	}
	c.Reading.Price = append([]float64{}, c.Reading.Price...) // taken, even with no resources
	g.answer, g.rounds, g.finishingRounds = c.Reading, c.Rounds, c.FinishingRounds
	for _, a := range g.agents {
		a.answer = a.restored.Answer
		if a.learner != nil {
			a.forgive(a.answer.X)
		}
	}
	if done, err = g.conclude(c); !done {
		g.answer, g.rounds, g.finishingRounds = reading{}, 0, 0
	}
	return done, err
}
