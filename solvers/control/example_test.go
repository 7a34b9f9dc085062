package control_test

import (
	"context"
	"fmt"
	"math"

	"github.com/tblab-go/tblab/solvers/control"
)

// regulator is dx/dt = u with the running cost x² + u².
type regulator struct{}

func (regulator) Rates(_ float64, x, u, out []float64) {
	out[0] = u[0]
	out[1] = x[0]*x[0] + u[0]*u[0]
}

func (regulator) Gradient(_ float64, x, u, w, out []float64) {
	out[0] = 2 * w[1] * x[0]
	out[1] = w[0] + 2*w[1]*u[0]
}

func (regulator) Jacobian(_ float64, _, _, out []float64) { out[0] = 0 }

func (regulator) Terminal(_, gradient []float64) float64 {
	gradient[0] = 0
	return 0
}

func ExampleSolve() {
	problem := control.Problem{
		NewSystem: func() control.System { return regulator{} },
		Initial:   []float64{1},
		Horizon:   1,
		Lower:     []float64{-2},
		Upper:     []float64{2},
	}
	result, err := control.Solve(context.Background(), problem, nil)
	fmt.Printf("%.6f %.6f %v\n", result.Objective, math.Tanh(1), err)
	// Output: 0.761594 0.761594 <nil>
}
