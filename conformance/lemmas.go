package conformance

// The paper's lemmas on the primal function p(y), the least penalised cost at allocation y.

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/dpd-learn/dpd/framework"
)

func withLinearPenalty(resources int) []exercise {
	return slices.Concat(tieBreakTable(oneKink())[:1],
		plantMany(design{ties: true, resources: resources})[2:8], plantMany(design{ties: true, curved: true, equalities: true, resources: resources})[2:8])
}

// around returns the exercise at its own allocation and at others, from near to far.
func (e exercise) around() []exercise {
	rng := rand.New(rand.NewPCG(1, 1))
	others := []exercise{e}
	for _, reach := range []float64{0.25, 0.25, 1, 1, 1, 4, 4, 16} {
		others = append(others, e.at(mapped(e.request.Allocation, func(y float64) float64 {
			return y + reach*float64(rng.IntN(9)-4)/2
		})...))
	}
	return others
}

func pricesAreBounded(t *trial) error {
	return t.eachLoaded(withLinearPenalty(2), func(solver framework.LocalSolver, e exercise) error {
		for _, e := range e.around() {
			got, err := e.attempt(solver)
			if err != nil {
				return err
			}
			for s, price := range got.Price {
				least, most := 0.0, e.request.Linear[s]
				if e.problem.Uses[s].Equality {
					least = -most
				}
				if room := priceTolerance * most; price < least-room || price > most+room {
					return e.reject(got, fmt.Errorf("expected the price of resource %d in [%v, %v], got %v", s+1, least, most, price))
				}
			}
		}
		return nil
	})
}

// tailsAreLinear looks beyond any use that X allows. There p has slope −M on the left,
// and on the right 0, or M for an equality.
func tailsAreLinear(t *trial) error {
	const far, step = 64, 32
	return t.eachLoaded(withLinearPenalty(1), func(solver framework.LocalSolver, e exercise) error {
		for _, side := range []float64{-1, 1} {
			price := -side * e.request.Linear[0]
			if side > 0 && !e.problem.Uses[0].Equality {
				price = 0
			}
			first, err := e.at(side * far).attempt(solver)
			if err != nil {
				return err
			}
			farther := e.at(side * (far + step))
			farther.value, farther.price = first.Value-price*side*step, vector{price}
			if err := farther.pose(solver); err != nil {
				return fmt.Errorf("%w\nearlier   the value at %v was %v", err, side*far, first.Value)
			}
		}
		return nil
	})
}

// pricesAreSubgradients checks p(z) ≥ p(y) − μ(y)·(z − y) for every pair of allocations.
func pricesAreSubgradients(t *trial) error {
	return t.eachLoaded(withLinearPenalty(2), func(solver framework.LocalSolver, e exercise) error {
		exercises := e.around()
		solutions := make([]*framework.Solution, len(exercises))
		for k, e := range exercises {
			var err error
			if solutions[k], err = e.attempt(solver); err != nil {
				return err
			}
		}
		for k, y := range exercises {
			for l, z := range exercises {
				move := floats.SubTo(make(vector, len(e.problem.Uses)), z.request.Allocation, y.request.Allocation)
				bound, value := solutions[k].Value-floats.Dot(solutions[k].Price, move), solutions[l].Value
				room := 2*e.valueRoom(math.Abs(value)+math.Abs(solutions[k].Value)) + e.priceRoom(solutions[k].Price)*floats.Norm(move, 2)
				if value < bound-room {
					return y.reject(solutions[k], fmt.Errorf("by this price, expected a value of at least %v at the allocation %v, got %v",
						bound, z.request.Allocation, value))
				}
			}
		}
		return nil
	})
}
