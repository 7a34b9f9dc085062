package stochastic_test

import (
	"context"
	"fmt"

	"github.com/tblab-go/tblab/solvers/stochastic"
)

func ExampleSimulate() {
	recoveries := stochastic.Problem{
		Initial: []float64{20, 0},
		Jumps:   []stochastic.Jump{{From: 0, To: 1}},
		Rates:   func(_ float64, x, rates []float64) { rates[0] = 0.5 * x[0] },
		Horizon: 1000,
	}
	end, err := stochastic.Simulate(context.Background(), recoveries, nil)
	fmt.Println(end.State, end.Jumps, err)
	// Output: [0 20] 20 <nil>
}
