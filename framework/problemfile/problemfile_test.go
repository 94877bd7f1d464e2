package problemfile_test

import (
	"context"
	"errors"
	"fmt"
	"log"
	"testing"

	"github.com/dpd-learn/dpd/framework"
	"github.com/dpd-learn/dpd/framework/problemfile"
	"github.com/dpd-learn/dpd/plugins/solver-gonum/activeset"
)

func ExampleLoad() {
	file, err := problemfile.Load("testdata/plants.yaml")
	if err != nil {
		log.Fatal(err)
	}
	for i := range file.Problem.Agents {
		if err := file.MakeExact(i); err != nil {
			log.Fatal(err)
		}
		file.Problem.Agents[i].Solver = activeset.New
	}
	result, err := framework.Run(context.Background(), file.Problem, framework.Options{})
	if err = errors.Join(err, file.Close()); err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s: north %.0f, south %.0f\n", result.Status, result.Agents[0].X[0], result.Agents[1].X[0])
	// Output: converged: north 60, south 30
}

func TestErrorsSayWhere(t *testing.T) {
	_, err := problemfile.Load("testdata/misspelt.yaml")
	want := problemfile.Error{Path: "testdata/misspelt.yaml", Line: 6, Agent: "north", Cause: `unknown resource "demnad" in uses; did you mean "demand"?`}
	if got, ok := errors.AsType[*problemfile.Error](err); !ok || *got != want {
		t.Errorf("got %v", err)
	}
}
