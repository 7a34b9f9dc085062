package fit

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

const (
	noneHeld      = -1
	maxIterations = 300
	smallGain     = 1e-6 // in deviance
)

// descent is one local search. Its Jacobian and residuals are weighted by 1/sqrt(variance).
type descent struct {
	*search
	z              []float64
	free           []int
	current, trial *evaluation
	jacobian       [][]float64 // a column for each parameter
	curvature      *mat.SymDense
	pull, scratch  []float64
}

// descend improves start with one parameter held. The deviance is infinite if start has no answer.
func (s *search) descend(ctx context.Context, start []float64, held int) point {
	k, n := len(start), s.predictions()
	d := &descent{
		search: s, z: slices.Clone(start), current: s.newEvaluation(), trial: s.newEvaluation(),
		curvature: mat.NewSymDense(k, nil), scratch: make([]float64, n),
	}
	for j := range k {
		if d.jacobian = append(d.jacobian, make([]float64, n)); j != held {
			d.free = append(d.free, j)
		}
	}
	if s.evaluate(d.z, d.current) != nil || len(d.free) == 0 {
		return d.end(true)
	}
	damping, stalls := 1e-3, 0
	for i := 0; i < maxIterations && stalls < 3 && ctx.Err() == nil; i++ {
		before := d.current.deviance
		d.pull = d.linearise()
		for !d.try(d.pull, damping) {
			if damping *= 8; damping > 1e8 || ctx.Err() != nil {
				return d.end(true)
			}
		}
		// A small gain means little while heavy damping is what keeps the steps short.
		if gain := before - d.current.deviance; gain < smallGain && damping < 1e-6 || gain < smallGain/1000 {
			stalls += 2
		} else if gain < smallGain {
			stalls++
		} else {
			stalls = 0
		}
		damping = max(damping/10, 1e-14)
	}
	return d.end(stalls >= 3)
}

func (d *descent) end(converged bool) point {
	p := point{z: d.z, deviance: d.current.deviance, converged: converged}
	// A pull of 1/2 means that a range wider by a tenth would lower the deviance by a tenth.
	for j, pull := range d.pull {
		if d.z[j] < 1e-9 && pull < -0.5 || d.z[j] > 1-1e-9 && pull > 0.5 {
			p.pressed = append(p.pressed, j)
		}
	}
	return p
}

// linearise takes central differences and returns the direction of steepest descent.
func (d *descent) linearise() []float64 {
	for a, j := range d.free {
		d.difference(j)
		for _, i := range d.free[:a+1] {
			d.curvature.SetSym(i, j, floats.Dot(d.jacobian[i], d.jacobian[j]))
		}
	}
	copy(d.scratch, d.current.residuals)
	return d.project(d.weigh(d.scratch))
}

func (d *descent) difference(j int) {
	r, centre, column := d.ranges[j], d.z[j], d.jacobian[j]
	step := 1e-5
	if !r.Log && r.knee == 0 {
		// A value near the end of a range that starts at zero needs a step of its own size.
		step *= min(1, max(math.Abs(r.At(centre))/(r.High-r.Low), 1e-3))
	}
	side := func(z float64, expected []float64) float64 {
		if d.z[j] = min(max(z, 0), 1); d.z[j] == centre || d.predict(d.z, expected) != nil {
			copy(expected, d.current.expected)
			return centre
		}
		return d.z[j]
	}
	width := side(centre+step, column) - side(centre-step, d.scratch)
	d.z[j] = centre
	floats.Sub(column, d.scratch)
	floats.Scale(1/max(width, step/2), d.weigh(column))
}

func (d *descent) weigh(values []float64) []float64 {
	for i, variance := range d.current.variance {
		values[i] /= math.Sqrt(variance)
	}
	return values
}

func (d *descent) project(residuals []float64) []float64 {
	pull := make([]float64, len(d.z))
	for _, j := range d.free {
		pull[j] = floats.Dot(d.jacobian[j], residuals)
	}
	return pull
}

// try takes one damped step if it lowers the deviance.
func (d *descent) try(pull []float64, damping float64) bool {
	step, moving := d.boundedStep(pull, damping)
	if step == nil {
		return false
	}
	next := d.moved(1, step)
	if bend := d.acceleration(step, moving, damping); bend != nil && floats.Norm(bend, 2) < 1.5*floats.Norm(step, 2) {
		next = d.moved(1, floats.AddScaledTo(bend, step, 0.5, bend))
	}
	if d.evaluate(next, d.trial) != nil || d.trial.deviance >= d.current.deviance {
		return false
	}
	d.z, d.current, d.trial = next, d.trial, d.current
	return true
}

func (d *descent) moved(scale float64, step []float64) []float64 {
	z := make([]float64, len(step))
	for j := range z {
		z[j] = min(max(d.z[j]+scale*step[j], 0), 1)
	}
	return z
}

// boundedStep stops the first parameter that would leave its bounds there and solves again for the rest.
func (d *descent) boundedStep(pull []float64, damping float64) (step []float64, moving []int) {
	moving = slices.DeleteFunc(slices.Clone(d.free), func(j int) bool {
		return d.z[j] == 0 && pull[j] <= 0 || d.z[j] == 1 && pull[j] >= 0
	})
	pull, step = slices.Clone(pull), make([]float64, len(pull))
	for len(moving) > 0 {
		if !d.solve(step, pull, moving, damping) {
			return nil, nil
		}
		inside, first, share := d.moved(1, step), -1, 1.0
		for a, j := range moving {
			if end := d.z[j] + step[j]; end != inside[j] && (inside[j]-d.z[j])/step[j] <= share {
				first, share = a, (inside[j]-d.z[j])/step[j]
			}
		}
		if first < 0 {
			break
		}
		stopped := moving[first]
		step[stopped] = inside[stopped] - d.z[stopped]
		moving = slices.Delete(moving, first, first+1)
		for _, j := range moving {
			pull[j] -= d.curvature.At(j, stopped) * step[stopped]
		}
	}
	if floats.Norm(step, 2) == 0 {
		return nil, nil
	}
	return step, moving
}

// solve fills in the moving parameters' part of the damped normal equations' solution.
func (d *descent) solve(solution, right []float64, moving []int, damping float64) bool {
	// Damping is the same in every direction of the unit cube. Marquardt's scaling would
	// throw a parameter of little effect against its bound, where it has even less.
	scale := 1e-12
	for _, j := range moving {
		scale = max(scale, d.curvature.At(j, j))
	}
	matrix, vector := mat.NewSymDense(len(moving), nil), mat.NewVecDense(len(moving), nil)
	for a, i := range moving {
		for b, j := range moving[:a] {
			matrix.SetSym(a, b, d.curvature.At(i, j))
		}
		matrix.SetSym(a, a, d.curvature.At(i, i)+damping*scale)
		vector.SetVec(a, right[i])
	}
	var factors mat.Cholesky
	if !factors.Factorize(matrix) || factors.SolveVecTo(vector, vector) != nil {
		return false
	}
	for a, j := range moving {
		solution[j] = vector.AtVec(a)
	}
	return !floats.HasNaN(solution)
}

// acceleration is the second-order correction that bends a step along a curved
// valley (Transtrum and Sethna, 2012), or nil.
func (d *descent) acceleration(step []float64, moving []int, damping float64) []float64 {
	const h = 0.1
	if len(moving) == 0 || floats.Norm(step, 2) < 1e-5 || d.predict(d.moved(h, step), d.scratch) != nil {
		return nil
	}
	floats.Sub(d.scratch, d.current.expected)
	d.weigh(d.scratch)
	for _, j := range d.free {
		floats.AddScaled(d.scratch, -h*step[j], d.jacobian[j])
	}
	floats.Scale(-2/(h*h), d.scratch)
	bend := make([]float64, len(step))
	if !d.solve(bend, d.project(d.scratch), moving, damping) {
		return nil
	}
	return bend
}
