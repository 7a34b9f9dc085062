package sampling_test

import (
	"context"
	"fmt"

	"github.com/tblab-go/tblab/solvers/sampling"
)

func ExampleSweep() {
	design := sampling.LatinHypercube{Ranges: []sampling.Range{{Low: 0, High: 1}}, Samples: 10_000}
	var squares sampling.Summary
	tally, err := sampling.Sweep(context.Background(), sampling.Problem{
		Runs: design.Samples, Outputs: 1,
		NewWorker: func() sampling.Run {
			x := make([]float64, 1)
			return func(i int, out []float64) error {
				design.Point(i, x)
				out[0] = x[0] * x[0]
				return nil
			}
		},
		Collect: func(_ int, out []float64) { squares.Add(out[0]) },
	}, nil)
	fmt.Printf("mean %.3f, median %.2f, %d failed, %v\n", squares.Mean(), squares.Quantile(0.5), tally.Failed, err)
	// Output: mean 0.333, median 0.25, 0 failed, <nil>
}
