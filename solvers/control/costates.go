package control

import (
	"fmt"
	"math"
	"slices"

	"github.com/tblab-go/tblab/internal/numeric/linear"
	"github.com/tblab-go/tblab/solvers/ode"
)

// certify adds the costates to the result, and refuses it if it is far from Pontryagin's principle.
func (d *descent) certify(tolerance float64) error {
	if err := d.addCostates(); err != nil {
		return err
	}
	miss := d.result.Residual
	if d.secondOrder && !(miss < 1e-3) {
		miss = min(miss, d.examineSteep(tolerance))
	}

	// L-BFGS can stall on these far from the minimum, and then only the residual shows it.
	if !d.secondOrder && (d.pathLimits || d.smoother != nil) && !(miss < 100*tolerance) {
		return d.tooLarge()
	}
	if !(miss < max(0.02, 10*tolerance)) {
		return d.unsettled("the best control found (objective %.6g) misses Pontryagin's principle by %.2g of the "+
			"objective; the true optimum may chatter", d.result.Objective, d.result.Residual)
	}
	return nil
}

// tooLarge reports a problem that needs Newton's method but is too large for it.
func (d *descent) tooLarge() error {
	feature, size := "kinks", helpfulNewtonSize
	if d.pathLimits {
		feature, size = "limits at all times", neededNewtonSize
	}
	return d.unsettled("the method for %s takes problems whose states plus twice their controls number at most %d, "+
		"not %d, and the one for larger problems did not settle", feature, size, d.n+2*d.m)
}

// examineSteep looks again at a result of Newton's method whose residual is large, and returns the part of it that
// shows a fault.
//
// A steep penalty turns the last digits of the states into large swings of the costates, and so of the slope of H,
// although no change of the controls can gain from them. Newton's model has already shown that. What it cannot see
// is a Hamiltonian that is not convex, so only the gap that this leaves counts.
func (d *descent) examineSteep(tolerance float64) (miss float64) {
	// Go on towards rounding. If that gains anything that matters, the result was no minimum.
	before := d.forward(d.controls, d.mesh)
	if _, err := d.newton(1e-14, 10); err != nil || d.objective < before-10*tolerance*d.scale {
		return math.Inf(1)
	}
	if !d.backward(d.gradient) {
		return math.Inf(1)
	}

	residual := 0.0
	h := newHamiltonian(d.Problem, d.system)
	for k := range d.knots {
		d.moveToKnot(h, k)
		u := slices.Clone(d.controlsOf(k))
		slopes := slices.Clone(h.gradient(u)[d.n:])
		gap := h.minimise(u)
		residual += gap * d.span(k) / d.scale

		// A convex function lies above its tangent.
		for j, slope := range slopes {
			gap += slope * (u[j] - d.controlsOf(k)[j])
		}
		if !h.priced() {
			miss += max(gap, 0) * d.span(k) / d.scale
		}
	}

	// The costates of the optimiser's own steps belong to its own states, and so are usually the better ones.
	if residual < d.result.Residual {
		d.result.Residual = residual
		d.result.atKnots = Schedule{T: d.result.Controls.T, U: linear.Rows(d.n, len(d.knots))}
		for i, v := range d.knotCostates {
			d.result.atKnots.U[i%d.n][i/d.n] = v
		}
	}
	return miss
}

// addCostates gives the result its costates and its residual.
func (d *descent) addCostates() error {
	copy(d.prices, d.multipliers) // later passes have left the next estimate, which is noisier
	path := d.newPath(d.result)
	if err := path.integrateCostates(d.scale); err != nil {
		return err
	}
	d.result.Residual = path.integrate(func() float64 { return path.h.minimise(path.u) }) / d.scale
	return nil
}

// path follows the Hamiltonian along a simulated solution.
type path struct {
	d      *descent
	result *Result
	h      *hamiltonian
	x, u   []float64
	prices Schedule // of the limits that hold at all times, per unit of time
}

func (d *descent) newPath(result *Result) *path {
	p := &path{
		d:      d,
		result: result,
		h:      newHamiltonian(d.Problem, d.system),
		x:      make([]float64, d.n+1),
		u:      make([]float64, d.m),
	}
	if d.pathLimits {
		p.prices = Schedule{T: result.Controls.T, U: linear.Rows(len(d.Limits), len(d.knots))}
		for k := range d.knots {
			d.priceDensity(k, p.h.prices)
			for i, price := range p.h.prices {
				p.prices.U[i][k] = price
			}
		}
	}
	return p
}

func (p *path) moveTo(t float64, lambda []float64) {
	p.h.moveTo(t, p.result.States.At(t, p.x)[:p.d.n], lambda)
	p.result.Controls.At(t, p.u)
	if p.d.pathLimits {
		p.prices.At(t, p.h.prices)
	}
}

// integrateCostates solves dλ/dt = -∂H/∂x back from the horizon. The integrator's clock is -t, which unlike the
// time to go loses no digits, so each break stays exactly where it is.
func (p *path) integrateCostates(scale float64) error {
	d, r, n := p.d, p.result, p.d.n

	r.finalCostates = make([]float64, n)
	d.system.Terminal(r.States.At(d.Horizon, p.x)[:n], r.finalCostates)
	if len(d.sides) > 0 {
		copy(d.lambda, r.finalCostates)
		d.z = d.controls
		d.checkAdjoint(&cell{index: 2*len(d.knots) - 1}, p.x[:n], make([]float64, len(d.controls)))
		copy(r.finalCostates, d.lambda)
	}

	problem := ode.Problem{
		Initial:  r.finalCostates,
		Start:    -d.Horizon,
		End:      -d.Start,
		Rates:    p.costateRates,
		Jacobian: p.costateJacobian,
		Jumps:    mirrored(d.Jumps),
		Jump: func(fromLast int, lambda []float64) error {
			k := len(d.Jumps) - 1 - fromLast
			d.jumper.JumpGradient(k, r.beforeJumps[k], lambda)
			return nil
		},
	}

	// A costate is a cost per unit of its state, which sets the size of an error that matters.
	settings := ode.Settings{RelTol: 1e-7, Step: d.MaxStep, Breaks: mirrored(d.stops(r.Controls))}
	for i, series := range r.States.Y[:n] {
		size := max(slices.Max(series), -slices.Min(series), 1e-30)
		settings.AbsTol = append(settings.AbsTol, max(1e-9*scale/size, 1e-100))
		if i < len(d.Names) {
			problem.Names = append(problem.Names, "the costate of "+d.Names[i])
		}
	}

	var err error
	r.costates, err = ode.Solve(d.ctx, problem, &settings)
	if err != nil {
		return fmt.Errorf("integrating the costates, with the sign of t reversed: %w", err)
	}
	return nil
}

func (p *path) costateRates(minusT float64, lambda, rates []float64) {
	p.moveTo(-minusT, lambda)
	copy(rates, p.h.gradient(p.u))
}

// costateJacobian is the transpose of the states' Jacobian.
func (p *path) costateJacobian(minusT float64, lambda, jacobian []float64) {
	p.moveTo(-minusT, lambda)
	p.d.system.Jacobian(p.h.t, p.h.x, p.u, jacobian)

	n := p.d.n
	for i := range n {
		for j := range i {
			jacobian[i*n+j], jacobian[j*n+i] = jacobian[j*n+i], jacobian[i*n+j]
		}
	}
}

// mirrored returns ascending times with their signs changed, ascending again.
func mirrored(times []float64) []float64 {
	var opposite []float64
	for _, t := range slices.Backward(times) {
		opposite = append(opposite, -t)
	}
	return opposite
}

// integrate integrates a function of where the path stands, by Simpson's rule on each interval of the control grid.
func (p *path) integrate(f func() float64) float64 {
	lambda := make([]float64, p.d.n)
	at := func(t float64) float64 {
		p.moveTo(t, p.result.Costates(t, lambda))
		return f()
	}

	sum := 0.0
	knots := p.d.knots
	atStart := at(knots[0])
	for k, end := range knots[1:] {
		width := end - knots[k]
		atEnd := at(end)
		sum += width / 6 * (atStart + 4*at(end-width/2) + atEnd)
		atStart = atEnd
	}
	return sum
}
