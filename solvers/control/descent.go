package control

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/tblab-go/tblab/internal/numeric/linear"
)

// errNotFinite stands for a simulation that failed; explain finds the cause.
var errNotFinite = errors.New("the objective or its gradient is not finite")

// descent is the optimisation from one start.
type descent struct {
	*shooter
	controls  []float64 // knot by knot
	objective float64
	scale     float64 // the size against which changes of the objective are judged
	gradient  []float64
	metric    []float64 // the diagonal of the Hessian that the cost of control alone would give
	mesh      []cell
	history   []float64
	contender bool // close enough to the best to be searched for thin layers and jumps
	starts    []int
	result    *Result
	err       error

	steps, changes [][]float64 // the memory of L-BFGS
}

func (d *descent) load(start Schedule, knots []float64) {
	d.knots, d.controls = knots, make([]float64, len(knots)*d.m)
	for k, t := range knots {
		u := start.At(t, d.controls[k*d.m:][:d.m])
		for j, v := range u {
			u[j] = d.clamp(j, v)
		}
	}
}

func (d *descent) schedule() Schedule {
	s := Schedule{T: d.knots, U: linear.Rows(d.m, len(d.knots))}
	for i, v := range d.controls {
		s.U[i%d.m][i/d.m] = v
	}
	return s
}

// evaluate computes the objective, gradient and metric on steps chosen afresh for the present controls.
func (d *descent) evaluate() error {
	d.gradient, d.metric = make([]float64, len(d.controls)), make([]float64, len(d.controls))
	if d.objective = d.forward(d.controls, nil); math.IsInf(d.objective, 1) || !d.backward(d.gradient) {
		return errNotFinite
	}
	d.mesh = append(d.mesh[:0], d.cells...)
	d.scale = max(d.gross, 1e-300)
	if len(d.history) > 0 {
		d.scale = max(d.scale, 1e-6*math.Abs(d.history[0])) // an objective may go to zero
	}
	h := newHamiltonian(d.Problem, d.system)
	for k, t := range d.knots {
		h.moveTo(t, d.knotStates[k*d.n:][:d.n], d.knotCostates[k*d.n:][:d.n])
		for j := range d.m {
			_, curvature := h.derivatives(d.controls[k*d.m:][:d.m], j)
			width := d.Upper[j] - d.Lower[j]
			natural := d.scale / (d.Horizon * width * width)
			if !(curvature > 0 && linear.Finite(curvature)) {
				curvature = 0.01 * natural
			}
			d.metric[k*d.m+j] = d.span(k) * min(max(curvature, 1e-6*natural), 1e300)
		}
	}
	return nil
}

// gain estimates how far the objective would fall if variable i alone were set to its best value.
func (d *descent) gain(i int) float64 {
	g := d.gradient[i]
	step := d.clamp(i%d.m, d.controls[i]-g/d.metric[i]) - d.controls[i]
	return -step * (g + d.metric[i]*step/2)
}

// minimise runs projected L-BFGS (the two-metric method of Bertsekas, 1982) on the present grid.
// It reports whether the objective settled to the given fraction of its size within the iterations.
func (d *descent) minimise(tolerance float64, iterations int) (settled bool, err error) {
	const memory, window = 12, 10
	d.steps, d.changes = nil, nil
	size := len(d.controls)
	direction, free := make([]float64, size), make([]float64, size)
	recent, nextMesh, freshCells := []float64{}, 0, 0
	for iteration := range iterations {
		if err := d.ctx.Err(); err != nil {
			return false, err
		}
		// Steps are only ever split, so from time to time they are chosen afresh.
		if iteration == nextMesh || len(d.mesh) > 3*freshCells {
			if err := d.evaluate(); err != nil {
				return false, err
			}
			nextMesh, freshCells = 2*iteration+8, len(d.mesh)
		}
		d.history = append(d.history, d.objective)
		gain := 0.0
		for i := range size {
			gain += d.gain(i)
		}
		stalled := len(recent) >= window && floats.Sum(recent[len(recent)-window:]) < tolerance*d.scale
		if gain <= 0.01*tolerance*d.scale || stalled {
			return true, nil
		}
		d.chooseDirection(direction, free)
		fall, ok := d.lineSearch(direction)
		switch {
		case ok:
			recent = append(recent, fall)
		case len(d.steps) == 0:
			return true, nil // not even the steepest direction falls by more than rounding
		default:
			d.steps, d.changes = nil, nil
		}
		if len(d.steps) > memory {
			d.steps, d.changes = d.steps[1:], d.changes[1:]
		}
	}
	return false, nil
}

// chooseDirection applies the L-BFGS matrix to the free variables and the metric alone to those held at a bound.
func (d *descent) chooseDirection(direction, free []float64) {
	for i, g := range d.gradient {
		j := i % d.m
		near := min(1e-3*(d.Upper[j]-d.Lower[j]), math.Abs(g)/d.metric[i])
		if free[i] = 1; g >= 0 && d.controls[i] <= d.Lower[j]+near || g <= 0 && d.controls[i] >= d.Upper[j]-near {
			free[i] = 0
		}
		direction[i] = -g * free[i]
	}
	alpha, inverse, scaling := make([]float64, len(d.steps)), make([]float64, len(d.steps)), 0.0
	for k, step := range slices.Backward(d.steps) {
		var curvature, changeSize, stepSize float64
		for i, change := range d.changes[k] {
			change *= free[i]
			curvature += step[i] * change
			changeSize += change * change / d.metric[i]
			stepSize += free[i] * step[i] * step[i] * d.metric[i]
		}
		if !(curvature > 1e-8*math.Sqrt(changeSize*stepSize)) {
			continue
		}
		if scaling == 0 {
			scaling = curvature / changeSize
		}
		inverse[k] = 1 / curvature
		alpha[k] = inverse[k] * floats.Dot(step, direction)
		floats.AddScaled(direction, -alpha[k], d.changes[k])
		floats.Mul(direction, free)
	}
	if scaling == 0 {
		scaling = 1
	}
	for i := range direction {
		direction[i] *= scaling / d.metric[i]
	}
	for k, step := range d.steps {
		if inverse[k] != 0 {
			floats.AddScaled(direction, alpha[k]-inverse[k]*floats.Dot(d.changes[k], direction), step)
			floats.Mul(direction, free)
		}
	}
	for i, g := range d.gradient {
		if free[i] == 0 {
			direction[i] = -g / d.metric[i]
		}
	}
}

// lineSearch backtracks along the projected direction, moves there and returns how far the objective fell.
func (d *descent) lineSearch(direction []float64) (fall float64, ok bool) {
	trial, step := make([]float64, len(direction)), make([]float64, len(direction))
	for length, tries := 1.0, 0; tries < 40; tries++ {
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
		if gradient := make([]float64, len(trial)); fall >= 1e-4*expected && d.backward(gradient) {
			d.mesh = append(d.mesh[:0], d.cells...)
			d.steps, d.changes = append(d.steps, step), append(d.changes, floats.SubTo(d.gradient, gradient, d.gradient))
			d.controls, d.objective, d.gradient = trial, objective, gradient
			return fall, true
		}
		if d.remeshed && math.Abs(fall) < d.tolerance*d.scale {
			// The rise may be only the change of steps, so compare again on the same ones.
			d.mesh = append(d.mesh[:0], d.cells...)
			if again := d.forward(d.controls, d.mesh); linear.Finite(again) {
				d.objective = again
				continue
			}
		}
		length *= min(max(expected/(2*(expected-fall)), 0.1), 0.5) // the minimum of the parabola through what is known
	}
	return 0, false
}
