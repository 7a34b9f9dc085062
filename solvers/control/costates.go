package control

import (
	"fmt"
	"slices"

	"github.com/tblab-go/tblab/solvers/ode"
)

// certify adds the costates to the result, and refuses it if it is far from Pontryagin's principle.
func (d *descent) certify(tolerance float64) error {
	if err := d.addCostates(); err != nil {
		return err
	}
	if !(d.result.Residual < max(0.02, 10*tolerance)) {
		return d.unsettled("the best control found (objective %.6g) misses Pontryagin's principle by %.2g of the "+
			"objective; the true optimum may chatter", d.result.Objective, d.result.Residual)
	}
	return nil
}

// addCostates gives the result its costates and its residual.
func (d *descent) addCostates() error {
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
}

func (d *descent) newPath(result *Result) *path {
	return &path{
		d:      d,
		result: result,
		h:      newHamiltonian(d.Problem, d.system),
		x:      make([]float64, d.n+1),
		u:      make([]float64, d.m),
	}
}

func (p *path) moveTo(t float64, lambda []float64) {
	p.h.moveTo(t, p.result.States.At(t, p.x)[:p.d.n], lambda)
	p.result.Controls.At(t, p.u)
}

// integrateCostates solves dλ/dt = -∂H/∂x back from the horizon. The integrator's clock is -t, which unlike the
// time to go loses no digits, so each break stays exactly where it is.
func (p *path) integrateCostates(scale float64) error {
	d, r, n := p.d, p.result, p.d.n

	r.finalCostates = make([]float64, n)
	d.system.Terminal(r.States.At(d.Horizon, p.x)[:n], r.finalCostates)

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
