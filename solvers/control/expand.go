package control

import (
	"cmp"
	"math"
	"slices"

	"github.com/tblab-go/tblab/internal/numeric/linear"
)

// expansion is the work space in which the quadratic model is built.
type expansion struct {
	*descent
	sizes   []float64 // of the states
	present []float64 // the excesses at the present controls
	slopes  []float64 // scratch for a gradient by all the controls
	stages  []float64
}

// expand builds the quadratic model at the controls of the last forward pass, with the given estimates of the
// multipliers, and reports whether it is finite.
// The gradient is exact. The rest comes from replaying each interval with one of its variables moved a little,
// so its errors can slow the iteration but cannot change where it stops.
func (d *descent) expand(estimates []float64) bool {
	copy(d.prices, estimates)
	if !d.backward(d.gradient) {
		return false
	}

	e := expansion{
		descent: d,
		sizes:   slices.Clone(d.survey.states),
		present: slices.Clone(d.excesses),
		slopes:  make([]float64, len(d.controls)+d.m),
	}
	for i, x := range d.knotStates {
		e.sizes[i%d.n] = max(e.sizes[i%d.n], math.Abs(x))
	}

	tolerance := d.tolerance
	d.z = append(slices.Clone(d.controls), d.Lower...)
	d.tolerance = math.Inf(1)
	d.replaying = true
	defer func() {
		d.tolerance = tolerance
		d.replaying = false
		copy(d.excesses, e.present)
	}()

	q := d.model
	q.rows = slices.Grow(q.rows[:0], 2*len(d.controls)+len(d.excesses))
	q.coefficients = slices.Grow(q.coefficients[:0], len(d.excesses)*q.size)[:len(d.excesses)*q.size]
	e.addInputs(0)
	cells := d.cells
	for interval := range d.knots {
		count := 0
		for count < len(cells) && cells[count].interval == interval {
			count++
		}
		if !e.addInterval(interval, cells[:count]) {
			return false
		}
		e.addInputs(interval + 1)
		cells = cells[count:]
	}
	return true
}

// addInputs gives the stage that leads to a knot its gradient and bounds.
func (e *expansion) addInputs(knot int) {
	q := e.model
	s := &q.stages[knot]
	if knot == len(e.knots) {
		s.span = 1 // these inputs have no effect, and only keep the matrix regular
		return
	}

	s.span = e.span(knot) / e.duration()
	for j, u := range e.controlsOf(knot) {
		s.gradient[j] = e.gradient[knot*e.m+j] * e.width(j) / e.scale
		place := 0.5
		if e.width(j) > 0 {
			place = (u - e.Lower[j]) / e.width(j)
		}
		q.rows = append(q.rows,
			row{stage: knot, variable: e.n + e.m + j, sign: -1, offset: -place},
			row{stage: knot, variable: e.n + e.m + j, sign: 1, offset: place - 1})
	}
}

// addInterval fills in the stage of an interval, and adds a row for each side that is checked in it.
func (e *expansion) addInterval(interval int, cells []cell) bool {
	q, n, size := e.model, e.n, e.model.size
	s := &q.stages[interval+1]

	relativeStep := 1e-6
	if e.rounding > 0 {
		relativeStep = min(max(e.rounding/10, 1e-9), relativeStep)
	}

	firstRow := len(q.rows)
	for entry := 2 * interval * len(e.sides); entry < 2*(interval+1)*len(e.sides); entry++ {
		if excess := e.present[entry]; linear.Finite(excess) {
			rho := e.sides[entry%len(e.sides)].stiffness
			q.rows = append(q.rows, row{
				stage:    interval + 1,
				a:        q.coefficients[entry*size:][:size],
				offset:   excess + e.multipliers[entry]/rho,
				softness: e.scale / rho,
				entry:    entry,
				counted:  e.prices[entry] / e.scale,
			})
		}
	}

	// Until the model is solved, a stage's vectors are free to hold the end states and the slopes.
	end, slope := s.point[:n], s.linear
	movedEnd, movedSlope := q.slope[:n], s.factor[:size]
	if !e.replay(interval, cells, end, slope) {
		return false
	}
	rows := q.rows[firstRow:]
	for k := range rows {
		rows[k].value = e.excesses[rows[k].entry]
	}

	for v := range size {
		// Move one variable: a state by a share of its size, and a control by a share of its range, inwards.
		var variable *float64
		step, unit := relativeStep, 1.0
		if v < n {
			variable = &e.knotStates[interval*n+v]
			step *= cmp.Or(math.Abs(*variable)+0.01*e.sizes[v], 1)
		} else {
			j := (v - n) % e.m
			variable = &e.z[interval*e.m+v-n]
			unit = e.width(j)
			if *variable+step*unit > e.Upper[j] {
				step = -step
			}
		}
		kept := *variable
		*variable += step * unit
		ok := e.replay(interval, cells, movedEnd, movedSlope)
		*variable = kept
		if !ok {
			return false
		}

		for i := range n {
			s.transition[i*size+v] = (movedEnd[i] - end[i]) / step
		}
		for i := range size {
			s.hessian[i*size+v] = (movedSlope[i] - slope[i]) / step
		}
		for k := range rows {
			r := &rows[k]
			r.a[v] = (e.excesses[r.entry] - r.value) / step
		}
	}

	for i := range size {
		for j := range i {
			mean := (s.hessian[i*size+j] + s.hessian[j*size+i]) / 2
			s.hessian[i*size+j] = mean
			s.hessian[j*size+i] = mean
		}
	}
	return linear.Finite(s.hessian...)
}

// replay passes forward and back over one interval's cells, with the prices and the costates at its end held.
// It writes the states at the end, and the gradient by the stage's variables in the model's units.
func (e *expansion) replay(interval int, cells []cell, end, slope []float64) bool {
	n, m := e.n, e.m
	stride := maxStages * n
	e.stages = slices.Grow(e.stages[:0], len(cells)*stride)[:len(cells)*stride]

	copy(e.x, e.knotStates[interval*n:])
	e.system.Rates(e.knots[interval], e.x, e.z[interval*m:][:m], e.k[0])
	for i := range cells {
		if _, ok := e.apply(&cells[i], e.stages[i*stride:]); !ok {
			return false
		}
	}
	copy(end, e.x)

	byControls := e.slopes[interval*m:][:2*m]
	clear(byControls)
	clear(e.lambda)
	copy(e.lambda, e.knotCostates[(interval+1)*n:])
	for i := len(cells) - 1; i >= 0; i-- {
		if !e.undo(&cells[i], e.stages[i*stride:], e.slopes) {
			return false
		}
	}

	for i, v := range e.lambda {
		slope[i] = v / e.scale
	}
	for i, v := range byControls {
		slope[n+i] = v * e.width(i%m) / e.scale
	}
	return true
}
