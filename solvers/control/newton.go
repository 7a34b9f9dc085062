package control

import (
	"math"
	"slices"

	"github.com/tblab-go/tblab/internal/numeric/linear"
)

// The work of Newton's method grows with the cube of the number of states plus twice the controls. It is used up to
// the first of these sizes where it helps, and up to the second for limits at all times, which can hardly do without.
const helpfulNewtonSize, neededNewtonSize = 48, 120

func (d *descent) suitsNewton() bool {
	size := d.n + 2*d.m
	return size <= helpfulNewtonSize || d.pathLimits && size <= neededNewtonSize
}

// turnToNewton changes to Newton's method for the rest of a descent, and reports whether it could.
func (d *descent) turnToNewton() bool {
	if d.secondOrder || !d.suitsNewton() {
		return false
	}
	if d.survey == nil {
		d.survey = newSurvey(d.ctx, d.Problem, d.line, d.stake)
	}
	d.secondOrder = true
	return true
}

// descend minimises the objective, with any penalties, on the present grid.
func (d *descent) descend(tolerance float64, iterations int) (settled bool, err error) {
	if d.secondOrder {
		return d.newton(tolerance, min(iterations, 100))
	}
	return d.minimise(tolerance, iterations)
}

// newton is minimise for problems whose curvature comes through the states, as that of a limit at all times or of a
// steep penalty does. There L-BFGS needs more iterations the finer the grid. Each iteration minimises a quadratic
// model within the bounds, damped as in the method of Levenberg and Marquardt.
func (d *descent) newton(tolerance float64, iterations int) (settled bool, err error) {
	const leastDamping, slightDamping = 1e-7, 1e-2

	if err := d.reevaluate(); err != nil {
		return false, err
	}
	if d.model == nil || len(d.model.stages) != len(d.knots)+1 {
		d.model = newQuadratic(d.n, d.m, len(d.knots)+1)
	}
	d.damping = min(max(d.damping, leastDamping), slightDamping)

	// The model's own multipliers are far steadier than the slopes of stiff penalties.
	estimates := slices.Clone(d.multipliers)
	defer func() { copy(d.prices, estimates) }()

	moved := true
	promise := math.Inf(1)
	for range iterations {
		if err := d.ctx.Err(); err != nil {
			return false, err
		}
		d.history = append(d.history, d.objective)
		if moved && !d.expand(estimates) {
			return false, errNotFinite
		}

		// Minimise the model, and step towards its minimum.
		solved := d.model.minimise(d.damping, min(max(d.lastFall, 100*tolerance), 0.1), tolerance/10)
		expected := d.model.fall()
		before, scale := d.objective, d.scale
		length := 0.0
		if expected > -tolerance {
			length = d.searchAlongModel(expected*scale, tolerance*scale)
		}
		fall := (before - d.objective) / scale
		moved = length > 0
		if moved {
			d.lastFall = fall
			d.model.updateEstimates(estimates, length, scale)
		}

		// Stop when the model promises little, or when it was so accurate that the next one would.
		// A heavily damped model always promises little, so there the last lightly damped one has the say.
		if solved && d.damping <= slightDamping {
			promise = math.Abs(expected)
		}
		accurate := length == 1 && math.Abs(fall-expected) < 0.1*expected
		small := math.Abs(expected) <= tolerance || accurate && expected <= 100*tolerance
		if solved && small && (d.damping <= slightDamping || fall <= math.Abs(expected)/2) {
			settled = promise <= 100*tolerance
			break
		}

		switch {
		case length < 1:
			d.damping = max(d.damping, 1e-3) * 2 / max(length, 0.1)
		case fall > expected/2:
			d.damping = max(d.damping/10, leastDamping)
		}
	}
	if !moved {
		d.forward(d.controls, d.mesh)
	}
	return settled, nil
}

// updateEstimates moves estimates of the multipliers part of the way to the model's.
func (q *quadratic) updateEstimates(estimates []float64, length, scale float64) {
	for i := range q.rows {
		r := &q.rows[i]
		if r.a == nil {
			continue
		}
		dual := r.dual
		if r.slack > max(1e-3, r.dual) {
			dual = 0
		}
		estimates[r.entry] += length * (scale*dual - estimates[r.entry])
	}
}

// reevaluate computes the objective, on the present cells where they still serve.
func (d *descent) reevaluate() error {
	if d.mesh == nil || len(d.mesh) > 2*d.freshCells {
		d.objective = d.forward(d.controls, nil)
		d.freshCells = len(d.cells)
	} else {
		d.objective = d.forward(d.controls, d.mesh)
	}
	if math.IsInf(d.objective, 1) {
		return errNotFinite
	}
	d.gradient = make([]float64, len(d.controls))
	d.keepMesh()
	d.measureScale()
	return nil
}

// searchAlongModel backtracks from the model's minimum until the objective falls, and returns the length of the step
// taken. The last forward pass is then that of the new controls.
func (d *descent) searchAlongModel(expected, negligible float64) (length float64) {
	const tries, armijo = 5, 1e-2

	target := d.modelMinimum()
	length = 1
	for range tries {
		trial := make([]float64, len(target))
		for i, v := range d.controls {
			trial[i] = d.clamp(i%d.m, target[i]+(1-length)*(v-target[i]))
		}
		objective := d.forward(trial, d.mesh)

		// New steps change the objective by themselves, so compare on the same ones.
		if d.remeshed && objective > d.objective && objective < d.objective+1e4*d.tolerance*d.scale {
			d.keepMesh()
			if again := d.forward(d.controls, d.mesh); linear.Finite(again) {
				d.objective = again
			}
			objective = d.forward(trial, d.mesh)
		}
		if length == 1 && len(d.sides) > 0 {
			trial, objective = d.followLimits(trial, objective, d.objective-0.9*expected+negligible)
		}

		// A negligible last step is worth taking too, because it puts the controls on their bounds.
		fall := d.objective - objective
		if fall >= armijo*length*expected-negligible/10 {
			d.controls = trial
			d.objective = objective
			d.keepMesh()
			d.measureScale()
			return length
		}
		length *= min(max(length*expected/(2*(length*expected-fall)), 0.1), 0.5)
	}
	return 0
}

// followLimits bends a full step back onto limits that curve away from the model, until the objective is low enough
// or no longer falls. Without this second-order correction (Nocedal and Wright, section 15.6) a stiff penalty would
// allow only short steps. The last forward pass is that of the trial, both before and after.
func (d *descent) followLimits(trial []float64, objective, enough float64) ([]float64, float64) {
	const corrections = 4
	q, inputs := d.model, d.n+d.m

	for range corrections {
		if objective <= enough || math.IsInf(objective, 1) {
			break
		}

		// The model's last factors give the cheapest change that undoes its error in each limit.
		for k := range q.stages {
			clear(q.stages[k].linear)
		}
		for i := range q.rows {
			if r := &q.rows[i]; r.a != nil {
				predicted := r.offset + r.value - d.multipliers[r.entry]/d.sides[r.entry%len(d.sides)].stiffness
				addScaled(q.stages[r.stage].linear, r.weight*(d.excesses[r.entry]-predicted), r.a)
			}
		}
		q.substitute()
		corrected := slices.Clone(trial)
		for i, v := range trial {
			if j := i % d.m; v != d.Lower[j] && v != d.Upper[j] {
				corrected[i] = d.clamp(j, v+d.width(j)*q.stages[i/d.m].w[inputs+j])
			}
		}

		better := d.forward(corrected, d.mesh)
		if !(better < objective) {
			d.forward(trial, d.mesh)
			break
		}
		trial, objective = corrected, better
	}
	return trial, objective
}

// modelMinimum returns the controls at the model's minimum. An interior point never quite reaches the bounds that
// hold it, so it is moved onto them.
func (d *descent) modelMinimum() []float64 {
	q, inputs := d.model, d.n+d.m
	target := slices.Clone(d.controls)
	for i := range target {
		target[i] += d.width(i%d.m) * q.stages[i/d.m].point[inputs+i%d.m]
	}

	for _, r := range q.rows {
		if r.a != nil || r.slack > min(1e-4, r.dual/q.stages[r.stage].span) {
			continue
		}
		j := r.variable - inputs
		target[r.stage*d.m+j] = d.Lower[j]
		if r.sign > 0 {
			target[r.stage*d.m+j] = d.Upper[j]
		}
	}
	return target
}
