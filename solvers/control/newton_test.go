package control

import (
	"errors"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
)

// rounded is a system whose running cost has a kink.
type rounded struct {
	formulas
	width float64
}

func (r *rounded) Smooth(width float64) { r.width = width }

// kinked returns dx/dt = u with a running cost that may use the absolute value.
func kinked(cost func(t, x, u complex128, abs func(complex128) complex128) complex128) func() System {
	return func() System {
		r := &rounded{}
		abs := func(z complex128) complex128 { return cmplx.Sqrt(z*z + complex(r.width*r.width+1e-40, 0)) }
		r.rates = func(t float64, x, u vector) vector { return vector{u[0], cost(complex(t, 0), x[0], u[0], abs)} }
		return r
	}
}

// The cost u + W·max(0, t - x)² makes x keep up with t until s = 1/√W is left, so J = 1 - 2s/3.
func TestSteepPenalties(t *testing.T) {
	for _, weight := range []float64{1e2, 1e4, 1e6, 1e8} {
		problem := regulator.problem(1, 0, 3, 0)
		problem.NewSystem = kinked(func(t, x, u complex128, abs func(complex128) complex128) complex128 {
			lag := (t - x + abs(t-x)) / 2
			return u + complex(weight, 0)*lag*lag
		})
		near(t, "the objective", solve(t, problem).Objective, 1-2/(3*math.Sqrt(weight)), 5e-6)
	}
}

// With the cost x² + |u|/2 the control is -1 until the costate 2x·(2 - t) has fallen to a half, and then rests on
// the kink.
func TestAMinimumOnAKink(t *testing.T) {
	problem := regulator.problem(2, -1, 1, 1)
	problem.NewSystem = kinked(func(_, x, u complex128, abs func(complex128) complex128) complex128 {
		return x*x + abs(u)/2
	})
	stop := (3 - math.Sqrt2) / 2
	x := 1 - stop
	near(t, "the objective", solve(t, problem).Objective, (1-x*x*x)/3+stop/2+x*x*(2-stop), 3e-6)
}

// The cost favours both bounds of u but wants x at zero, so no control is best: ever faster switching is ever better.
func TestChatteringIsRefused(t *testing.T) {
	problem := steering(func(x, u complex128) complex128 { return 1 + 100*x*x - u*u/2 }).problem(1, -1, 1, 0)
	r, err := Solve(t.Context(), problem, nil)
	if _, unsettled := errors.AsType[*ConvergenceError](err); !unsettled {
		t.Errorf("got %v and %v", r, err)
	}
}

// The model must agree with the objective to second order, so a step a tenth as long has a thousandth of the error.
func TestTheQuadraticModelIsOfSecondOrder(t *testing.T) {
	problem := outbreak(2).problem(4, 0, 1, 3, 1)
	problem.Jumps = []float64{1.3, 4}
	d := &descent{shooter: newShooter(t.Context(), &problem, newTimeline(&problem), 1e-4)}
	d.load(Constant(0.4), d.line.grid(8))
	d.turnToNewton()
	d.model = newQuadratic(d.n, d.m, len(d.knots)+1)
	if err := d.reevaluate(); err != nil || !d.expand(nil) {
		t.Fatal("no model", err)
	}

	random := rand.New(rand.NewPCG(3, 4))
	direction := make([]float64, len(d.knots)+1)
	for k := range d.knots {
		direction[k] = random.Float64()
	}
	d.tolerance = 1 // keep the steps as they are
	failure := func(length float64) float64 {
		stages := d.model.stages
		for k := range stages {
			w := stages[k].point
			w[3] = length * direction[k]
			if k > 0 {
				before := &stages[k-1]
				w[0] = dot(before.point, before.transition)
				w[1] = dot(before.point, before.transition[4:])
				w[2] = before.point[3]
			}
		}
		moved := floats.AddScaledTo(make([]float64, len(d.knots)), d.controls, length, direction[:len(d.knots)])
		return d.objective - d.forward(moved, d.mesh) - d.model.fall()*d.scale
	}
	near(t, "the order", math.Log10(failure(0.03)/failure(0.003)), 3, 0.1)
}
