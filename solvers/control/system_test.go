package control

import (
	"errors"
	"math"
	"slices"
	"testing"
)

type vector = []complex128

// formulas is a System given by its values alone. Its derivatives come from complex steps, which are exact.
type formulas struct {
	rates    func(t float64, x, u vector) vector // f and then L
	terminal func(x vector) complex128
	jump     func(k int, x vector) vector
	limited  func(t float64, x, u vector) vector
}

// problem returns the problem of one control from time 0.
func (f formulas) problem(horizon, lower, upper float64, initial ...float64) Problem {
	return Problem{
		NewSystem: func() System { return f },
		Initial:   initial,
		Horizon:   horizon,
		Lower:     []float64{lower},
		Upper:     []float64{upper},
	}
}

func lift(values ...[]float64) vector {
	var lifted vector
	for _, v := range slices.Concat(values...) {
		lifted = append(lifted, complex(v, 0))
	}
	return lifted
}

func writeValues(values vector, out []float64) {
	for i, v := range values {
		out[i] = real(v)
	}
}

// writeGradient writes the gradient of weights·f at a point.
func writeGradient(f func(vector) vector, point vector, weights, out []float64) {
	const step = 1e-100
	for i := range point {
		point[i] += step * 1i
		out[i] = 0
		for k, v := range f(point) {
			out[i] += weights[k] * imag(v) / step
		}
		point[i] -= step * 1i
	}
}

func (f formulas) Rates(t float64, x, u, out []float64) {
	writeValues(f.rates(t, lift(x), lift(u)), out)
}

func (f formulas) Gradient(t float64, x, u, weights, out []float64) {
	writeGradient(func(z vector) vector { return f.rates(t, z[:len(x)], z[len(x):]) }, lift(x, u), weights, out)
}

func (f formulas) Jacobian(t float64, x, u, out []float64) {
	for i := range x {
		row := func(z vector) vector { return f.rates(t, z, lift(u))[i : i+1] }
		writeGradient(row, lift(x), []float64{1}, out[i*len(x):])
	}
}

func (f formulas) Terminal(x, gradient []float64) float64 {
	if f.terminal == nil {
		clear(gradient)
		return 0
	}
	writeGradient(func(z vector) vector { return vector{f.terminal(z)} }, lift(x), []float64{1}, gradient)
	return real(f.terminal(lift(x)))
}

func (f formulas) Jump(k int, x []float64) error {
	writeValues(f.jump(k, lift(x)), x)
	if math.IsNaN(x[0]) {
		return errors.New("the jump cannot be made")
	}
	return nil
}

func (f formulas) JumpGradient(k int, x, weights []float64) {
	writeGradient(func(z vector) vector { return f.jump(k, z) }, lift(x), slices.Clone(weights), weights)
}

func (f formulas) Limited(t float64, x, u, out []float64) {
	writeValues(f.limited(t, lift(x), lift(u)), out)
}

func (f formulas) LimitGradient(t float64, x, u, weights, out []float64) {
	writeGradient(func(z vector) vector { return f.limited(t, z[:len(x)], z[len(x):]) }, lift(x, u), weights, out)
}

// steering is dx/dt = u with the given running cost.
func steering(cost func(x, u complex128) complex128) formulas {
	return formulas{rates: func(_ float64, x, u vector) vector { return vector{u[0], cost(x[0], u[0])} }}
}

var regulator = steering(func(x, u complex128) complex128 { return x*x + u*u })

func solve(t *testing.T, problem Problem) *Result {
	t.Helper()
	result, err := Solve(t.Context(), problem, nil)
	if err != nil {
		t.Fatal(err)
	}
	return result
}

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s is %.10g, want %.10g within %.1g", what, got, want, tolerance)
	}
}

func controlAt(r *Result, t float64) float64 {
	return r.Controls.At(t, make([]float64, len(r.Controls.U)))[0]
}

func costateAt(r *Result, t float64) float64 {
	return r.Costates(t, make([]float64, len(r.States.Y)-1))[0]
}
