package fit_test

import (
	"context"
	"fmt"
	"log"

	"github.com/tblab-go/tblab/solvers/fit"
)

func ExampleSolve() {
	result, err := fit.Solve(context.Background(), fit.Problem{
		Parameters: []fit.Parameter{{Low: 0.1, High: 100}},
		Series:     []fit.Series{{Values: []float64{3, 0, 5, 4}, Likelihood: fit.Poisson}},
		Predict: func(x, expected []float64) error {
			for i := range expected {
				expected[i] = x[0]
			}
			return nil
		},
	}, nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.1f cases a week (%.1f to %.1f)\n", result.X[0], result.Profiles[0].Low, result.Profiles[0].High)
	// Output: 3.0 cases a week (1.6 to 5.0)
}
