package conformance_test

import (
	"context"
	"fmt"
	"log"
	"regexp"

	"github.com/dpd-learn/dpd/conformance"
	"github.com/dpd-learn/dpd/plugins/solver-gonum/activeset"
)

func ExampleRun() {
	options := conformance.Options{Run: regexp.MustCompile("Lemma"), Suite: 1}
	report, err := conformance.Run(context.Background(), conformance.Solver(activeset.New), options)
	if err != nil {
		log.Fatal(err)
	}
	for _, result := range report.Results {
		fmt.Println(result.Status, result.Name)
	}
	// Output:
	// passed prices lie within the penalty (Lemma IV.3)
	// passed the primal function has two linear tails (Lemma IV.4)
	// passed minus the price is a subgradient of the value (Lemma IV.2)
}
