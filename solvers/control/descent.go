package control

import (
	"errors"
	"math"
	"slices"

	"github.com/tblab-go/tblab/internal/numeric/linear"
)

// errNotFinite stands for a simulation that failed; explain finds the cause.
var errNotFinite = errors.New("the objective or its gradient is not finite")

// descent is the optimisation from one start.
type descent struct {
	*shooter

	// The present point.
	controls   []float64 // knot by knot
	objective  float64
	scale      float64 // the size against which changes of the objective are judged
	stake      float64 // by how much the controls can change the objective
	gradient   []float64
	metric     []float64 // the diagonal of the Hessian that the cost of control alone would give
	mesh       []cell    // the cells on which the objective was computed
	freshCells int       // how many there were when they were last chosen afresh
	excess     float64   // the worst over the limits, when last measured

	// Newton's method, for limits and steep penalties.
	secondOrder bool
	survey      *survey
	model       *quadratic
	lastFall    float64 // as a share of the objective
	rounding    float64 // of kinks
	damping     float64

	memory    []correction // of L-BFGS, oldest first
	contender bool         // close enough to the best to be searched for thin layers and leaps

	arcs []arc // the singular arcs, once they are being resolved

	// The outcome.
	starts  []int // this one, and those merged into it
	history []float64
	result  *Result
	err     error
}

// load puts a schedule on a new grid.
func (d *descent) load(start Schedule, knots []float64) {
	old := d.knots
	d.knots = knots
	d.mesh = nil
	if len(d.sides) > 0 {
		d.regrid(old)
	}

	d.controls = make([]float64, len(knots)*d.m)
	for k, t := range knots {
		u := start.At(t, d.controlsOf(k))
		for j, v := range u {
			u[j] = d.clamp(j, v)
		}
	}
}

// schedule returns the present controls, with the seams open.
func (d *descent) schedule() Schedule {
	s := Schedule{T: d.knots, U: linear.Rows(d.m, len(d.knots))}
	for i, v := range d.controls {
		s.U[i%d.m][i/d.m] = v
	}
	return s
}

func (d *descent) controlsOf(knot int) []float64 { return d.controls[knot*d.m:][:d.m] }

// span is the length of time that a knot stands for.
func (d *descent) span(knot int) float64 {
	return (d.knots[min(knot+1, len(d.knots)-1)] - d.knots[max(knot-1, 0)]) / 2
}

// keepMesh makes the cells of the last pass those from which later passes start.
func (d *descent) keepMesh() { d.mesh = append(d.mesh[:0], d.cells...) }

// evaluate computes the objective, gradient and metric on steps chosen afresh for the present controls.
func (d *descent) evaluate() error {
	d.gradient = make([]float64, len(d.controls))
	d.objective = d.forward(d.controls, nil)
	if math.IsInf(d.objective, 1) || !d.backward(d.gradient) {
		return errNotFinite
	}
	d.keepMesh()
	d.freshCells = len(d.mesh)
	d.measureScale()
	d.measureMetric()
	return nil
}

// measureScale takes the size of the last pass's objective, with floors, since an objective may go to zero.
func (d *descent) measureScale() {
	d.scale = max(d.gross, 1e-300)
	switch {
	case len(d.sides) > 0:
		d.scale = max(d.scale, math.Abs(d.objective), 1e-6*d.survey.cost)
	case d.survey != nil && d.survey.leastCost > 0:
		d.scale = max(d.scale, 1e-6*d.survey.leastCost) // under a steep penalty the first objective is no guide
	case len(d.history) > 0:
		d.scale = max(d.scale, 1e-6*math.Abs(d.history[0]))
	}
	if d.stake > 0 {
		d.scale = withinStake(d.scale, d.stake)
	}
}

// measureMetric takes the curvature of the Hamiltonian in each control, which makes the iterations independent of
// the grid and of units. Where there is none, a small one stands in.
func (d *descent) measureMetric() {
	d.metric = make([]float64, len(d.controls))
	h := newHamiltonian(d.Problem, d.system)
	for k := range d.knots {
		d.moveToKnot(h, k)
		for j := range d.m {
			natural := d.scale / (d.duration() * d.width(j) * d.width(j))
			_, curvature := h.derivatives(d.controlsOf(k), j)
			if !(curvature > 0 && linear.Finite(curvature)) {
				curvature = 0.01 * natural
			}
			d.metric[k*d.m+j] = d.span(k) * min(max(curvature, 1e-6*natural), 1e300)
		}
	}
}

// moveToKnot gives a Hamiltonian the state and costates that the last passes left at a knot.
func (d *descent) moveToKnot(h *hamiltonian, k int) {
	h.moveTo(d.knots[k], d.knotStates[k*d.n:][:d.n], d.knotCostates[k*d.n:][:d.n])
	if d.pathLimits {
		d.priceDensity(k, h.prices)
	}
}

// gain estimates how far the objective would fall if variable i alone were set to its best value.
func (d *descent) gain(i int) float64 {
	g := d.gradient[i]
	step := d.clamp(i%d.m, d.controls[i]-g/d.metric[i]) - d.controls[i]
	return -step * (g + d.metric[i]*step/2)
}

// pointwiseGaps returns the controls that minimise the Hamiltonian at each knot, and by how much they lower it,
// as a fraction of the objective per unit of time. It uses the states and costates of the last evaluation.
func (d *descent) pointwiseGaps() (law, gaps []float64) {
	h := newHamiltonian(d.Problem, d.system)
	law = slices.Clone(d.controls)
	gaps = make([]float64, len(d.knots))
	for k := range d.knots {
		d.moveToKnot(h, k)
		gaps[k] = h.minimise(law[k*d.m:][:d.m]) / d.scale
	}
	return law, gaps
}

// scout takes the first iterations on the coarse grid.
func (d *descent) scout() error {
	const tolerance, iterations = 1e-3, 30
	d.round(firstRounding)
	if len(d.sides) > 0 {
		d.nudge() // a limit may be stationary at a bound, as that on the integral of u² is
		d.setTolerance(10 * stepTolerance)
		return d.reach(tolerance/10, iterations)
	}

	_, err := d.minimise(tolerance, iterations)
	if err != nil || len(d.history) > 1 {
		return err
	}

	// The start was already stationary, which a maximum is too; a nudge tells them apart.
	stationary := slices.Clone(d.controls)
	objective := d.objective
	d.nudge()
	_, err = d.minimise(tolerance, iterations)
	if err != nil || d.objective >= objective {
		d.controls = stationary
		d.objective = objective
		d.history = d.history[:1]
	}
	return d.ctx.Err()
}

// nudge moves the controls a little towards a point of their range that no symmetry singles out.
func (d *descent) nudge() {
	for i, v := range d.controls {
		j := i % d.m
		d.controls[i] = v + 0.01*(d.Lower[j]+0.618*d.width(j)-v)
	}
}

// explore finishes the optimisation on the coarse grid.
func (d *descent) explore() error {
	const tolerance, iterations = 1e-6, 300
	if len(d.sides) > 0 {
		d.setTolerance(limitStepTolerance)
		return d.reach(tolerance, iterations)
	}

	d.setTolerance(10 * stepTolerance)
	if _, err := d.minimise(tolerance, iterations); err != nil {
		return err
	}
	d.setTolerance(stepTolerance)
	return d.evaluate()
}
