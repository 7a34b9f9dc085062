package control

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/tblab-go/tblab/internal/numeric/linear"
)

// correction is what L-BFGS remembers of one iteration.
type correction struct {
	step   []float64 // of the controls
	change []float64 // of the gradient
}

// minimise runs projected L-BFGS on the present grid.
// It reports whether the objective settled to the given fraction of its size within the iterations.
func (d *descent) minimise(tolerance float64, iterations int) (settled bool, err error) {
	const remembered, window = 12, 10

	d.memory = nil
	direction := make([]float64, len(d.controls))
	free := make([]float64, len(d.controls))
	var falls []float64
	nextMesh := 0

	for iteration := range iterations {
		if err := d.ctx.Err(); err != nil {
			return false, err
		}

		// Steps are only ever split, so from time to time they are chosen afresh.
		if iteration == nextMesh || len(d.mesh) > 3*d.freshCells {
			if err := d.evaluate(); err != nil {
				return false, err
			}
			nextMesh = 2*iteration + 8
		}
		d.history = append(d.history, d.objective)

		// Stop when the gradient promises little, or when the last iterations together gained little.
		promise := 0.0
		for i := range d.controls {
			promise += d.gain(i)
		}
		stalled := len(falls) >= window && floats.Sum(falls[len(falls)-window:]) < tolerance*d.scale
		if promise <= 0.01*tolerance*d.scale || stalled {
			return true, nil
		}

		// Step. If that fails, forget the past and try the steepest direction.
		d.markFree(free)
		d.chooseDirection(direction, free)
		fall, ok := d.lineSearch(direction)
		switch {
		case ok:
			falls = append(falls, fall)
		case len(d.memory) == 0:
			return true, nil // not even the steepest direction falls by more than rounding
		default:
			d.memory = nil
		}
		if len(d.memory) > remembered {
			d.memory = d.memory[1:]
		}
	}
	return false, nil
}

// markFree writes 0 for each variable that the gradient presses against a bound, or nearly so, and 1 for the others.
func (d *descent) markFree(free []float64) {
	for i, g := range d.gradient {
		j := i % d.m
		near := min(1e-3*d.width(j), math.Abs(g)/d.metric[i])
		free[i] = 1
		if g >= 0 && d.controls[i] <= d.Lower[j]+near || g <= 0 && d.controls[i] >= d.Upper[j]-near {
			free[i] = 0
		}
	}
}

// chooseDirection applies the L-BFGS matrix to the free variables, and the metric alone to those held at a bound.
// It is the two-loop recursion (Nocedal and Wright, Numerical Optimization, algorithm 7.4) on the free variables.
func (d *descent) chooseDirection(direction, free []float64) {
	for i, g := range d.gradient {
		direction[i] = -g * free[i]
	}

	// First loop, newest to oldest. A correction that shows no positive curvature is left out.
	alpha := make([]float64, len(d.memory))
	inverse := make([]float64, len(d.memory))
	scaling := 0.0
	for k, c := range slices.Backward(d.memory) {
		var curvature, changeSize, stepSize float64
		for i, change := range c.change {
			change *= free[i]
			curvature += c.step[i] * change
			changeSize += change * change / d.metric[i]
			stepSize += free[i] * c.step[i] * c.step[i] * d.metric[i]
		}
		if !(curvature > 1e-8*math.Sqrt(changeSize*stepSize)) {
			continue
		}
		if scaling == 0 {
			scaling = curvature / changeSize
		}
		inverse[k] = 1 / curvature
		alpha[k] = inverse[k] * floats.Dot(c.step, direction)
		floats.AddScaled(direction, -alpha[k], c.change)
		floats.Mul(direction, free)
	}

	// The initial matrix is the metric, scaled to fit the newest correction.
	if scaling == 0 {
		scaling = 1
	}
	for i := range direction {
		direction[i] *= scaling / d.metric[i]
	}

	// Second loop, oldest to newest.
	for k, c := range d.memory {
		if inverse[k] != 0 {
			floats.AddScaled(direction, alpha[k]-inverse[k]*floats.Dot(c.change, direction), c.step)
			floats.Mul(direction, free)
		}
	}

	for i, g := range d.gradient {
		if free[i] == 0 {
			direction[i] = -g / d.metric[i]
		}
	}
}

// lineSearch backtracks along the projected direction until Armijo's condition holds.
// It moves there, remembers the correction, and returns how far the objective fell.
func (d *descent) lineSearch(direction []float64) (fall float64, ok bool) {
	const tries, armijo = 40, 1e-4

	trial := make([]float64, len(direction))
	step := make([]float64, len(direction))
	length := 1.0
	for range tries {
		// Project. A long step may then point uphill.
		for i, v := range d.controls {
			trial[i] = d.clamp(i%d.m, v+length*direction[i])
			step[i] = trial[i] - v
		}
		expected := -floats.Dot(d.gradient, step)
		if math.Abs(expected) < 1e-14*d.scale {
			break
		}
		if expected < 0 {
			length /= 4
			continue
		}

		objective := d.forward(trial, d.mesh)
		fall = d.objective - objective
		if fall >= armijo*expected && d.moveTo(trial, step, objective) {
			return fall, true
		}

		// A small rise may be only the change of steps, so compare again on the same ones.
		if d.remeshed && math.Abs(fall) < d.tolerance*d.scale {
			d.keepMesh()
			if again := d.forward(d.controls, d.mesh); linear.Finite(again) {
				d.objective = again
				continue
			}
		}

		// Shorten to the minimum of the parabola through what is known.
		length *= min(max(expected/(2*(expected-fall)), 0.1), 0.5)
	}
	return 0, false
}

// moveTo accepts the controls of the last forward pass, unless their gradient is not finite.
func (d *descent) moveTo(controls, step []float64, objective float64) bool {
	gradient := make([]float64, len(controls))
	if !d.backward(gradient) {
		return false
	}
	d.keepMesh()
	d.memory = append(d.memory, correction{step: step, change: floats.SubTo(d.gradient, gradient, d.gradient)})
	d.controls = controls
	d.objective = objective
	d.gradient = gradient
	return true
}
