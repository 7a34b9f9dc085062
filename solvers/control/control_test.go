package control

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/tblab-go/tblab/internal/numeric/linear"
)

// regulator is dx/dt = u with the running cost x² + u².
type regulator struct{}

func (regulator) Rates(_ float64, x, u, out []float64) { out[0], out[1] = u[0], x[0]*x[0]+u[0]*u[0] }

func (regulator) Gradient(_ float64, x, u, w, out []float64) {
	out[0], out[1] = 2*w[1]*x[0], w[0]+2*w[1]*u[0]
}

func (regulator) Jacobian(_ float64, _, _, out []float64) { out[0] = 0 }

func (regulator) Terminal(_, gradient []float64) float64 {
	gradient[0] = 0
	return 0
}

func ExampleSolve() {
	problem := Problem{
		NewSystem: func() System { return regulator{} },
		Initial:   []float64{1}, Horizon: 1, Lower: []float64{-2}, Upper: []float64{2},
	}
	result, err := Solve(context.Background(), problem, nil)
	fmt.Printf("%.6f %.6f %v\n", result.Objective, math.Tanh(1), err)
	// Output: 0.761594 0.761594 <nil>
}

// outbreak is dS/dt = 1 - b(1-u)SI, dI/dt = b(1-u)SI - I, with the costs I + u² and I², and is stiff for a large b.
type outbreak struct{ b float64 }

func (o outbreak) Rates(_ float64, x, u, out []float64) {
	infections := o.b * (1 - u[0]) * x[0] * x[1]
	out[0], out[1], out[2] = 1-infections, infections-x[1], x[1]+u[0]*u[0]
}

func (o outbreak) Gradient(_ float64, x, u, w, out []float64) {
	price := o.b * (w[1] - w[0])
	out[0], out[1], out[2] = price*(1-u[0])*x[1], price*(1-u[0])*x[0]-w[1]+w[2], 2*u[0]*w[2]-price*x[0]*x[1]
}

func (o outbreak) Jacobian(_ float64, x, u, out []float64) {
	b := o.b * (1 - u[0])
	out[0], out[1], out[2], out[3] = -b*x[1], -b*x[0], b*x[1], b*x[0]-1
}

func (outbreak) Terminal(x, gradient []float64) float64 {
	gradient[0], gradient[1] = 0, 2*x[1]
	return x[1] * x[1]
}

func TestAdjointGradientMatchesDifferences(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for b, stiff := range map[float64]bool{2: false, 3000: true} {
		problem := Problem{NewSystem: func() System { return outbreak{b} }, Initial: []float64{3, 1}, Horizon: 4, Lower: []float64{0}, Upper: []float64{1}}
		s := newShooter(t.Context(), &problem, 1e-4)
		s.knots = linear.Grid(0, 4, 9)
		z, gradient := make([]float64, 9), make([]float64, 9)
		for k := range z {
			z[k] = 0.8 * random.Float64()
		}
		s.forward(z, nil)
		mesh := slices.Clone(s.cells)
		if implicit := slices.ContainsFunc(mesh, func(c cell) bool { return c.implicit }); !s.backward(gradient) || implicit != stiff {
			t.Fatalf("b = %v: the gradient is %v, and implicit steps were taken: %v", b, gradient, implicit)
		}
		s.tolerance = 1 // keep the steps as they are
		for k, got := range gradient {
			at := func(step float64) float64 {
				moved := slices.Clone(z)
				moved[k] += step
				return s.forward(moved, mesh)
			}
			if want := (at(1e-4) - at(-1e-4)) / 2e-4; !(math.Abs(got-want) < 1e-6) {
				t.Errorf("b = %v: component %d is %v, want %v", b, k, got, want)
			}
		}
	}
}
