package control

import (
	"fmt"
	"math"
	"slices"

	"github.com/tblab-go/tblab/internal/numeric/linear"
	"github.com/tblab-go/tblab/solvers/ode"
)

// confirm simulates the solution with an independent integrator, and optimises again on smaller steps for as long as
// the two disagree.
func (d *descent) confirm(tolerance float64) error {
	const maxRepairs = 12

	// The multipliers that L-BFGS leaves are good to about a percent, and a step or two of Newton's method mends that.
	if len(d.sides) > 0 && d.contender && d.turnToNewton() {
		if _, err := d.settle(tolerance/20, 1000); err != nil {
			return err
		}
	}

	for repairs := 0; ; {
		d.endOnLaw()
		result, err := d.simulate()
		if err != nil {
			return err
		}

		// An error of e in the integration moves the minimum's value by only about e squared, except on a kink.
		margin := math.Sqrt(tolerance) / 10
		if d.smoother != nil {
			margin = min(margin, 10*tolerance)
		}
		agreed := math.Abs(result.Objective-d.objective) <= margin*d.scale
		allowed := max(5*tolerance, 1e-7)
		var breaches []float64
		if len(d.sides) > 0 {
			d.excess, breaches = d.inspect(result, allowed)
		}
		if agreed && d.excess <= allowed {
			d.objective = result.Objective
			d.result = result
			return nil
		}

		// A limit that is broken between its checks gets a knot there.
		if agreed && len(breaches) > 0 && repairs < maxRepairs {
			repairs++
			d.load(d.schedule(), slices.Sorted(slices.Values(slices.Concat(d.knots, breaches))))
			d.setTolerance(max(d.tolerance/3, 1e-10))
			if _, err := d.settle(tolerance/20, 1000); err != nil {
				return err
			}
			continue
		}

		switch {
		case d.tolerance >= 1e-10:
		case agreed:
			return d.unsettled("a fresh simulation still breaks a limit by %.1e of its size", d.excess)
		default:
			return d.unsettled("the optimiser's objective %.8g and a fresh simulation's %.8g disagree",
				d.objective, result.Objective)
		}

		// The error estimate sees neither the cost nor a forcing in time, so the steps are shortened outright too.
		d.setTolerance(d.tolerance / 100)
		d.stepShare = math.Pow(d.tolerance, 0.35)
		if err := d.refine(tolerance); err != nil {
			return err
		}
	}
}

// simulate integrates the states and the cost under the present controls, independently of the optimiser's steps.
func (d *descent) simulate() (*Result, error) {
	defer d.round(d.rounding)
	d.round(0)

	n := d.n
	result := &Result{Controls: d.schedule()}
	result.Controls.T = d.line.closeSeams(d.knots)

	settings := ode.Settings{RelTol: 1e-8, Step: d.MaxStep, Breaks: d.stops(result.Controls)}
	if len(d.AbsTol) == n {
		settings.AbsTol = append(slices.Clone(d.AbsTol), 1e-14)
	}
	var err error
	result.States, err = ode.Solve(d.ctx, d.stateProblem(result), &settings)
	if err != nil {
		return nil, err
	}

	final := result.States.At(d.Horizon, make([]float64, n+1))
	terminal := d.system.Terminal(final[:n], d.work[:n])
	if !linear.Finite(terminal) {
		return nil, fmt.Errorf("the terminal cost is %v at t = %g", terminal, d.Horizon)
	}
	result.Objective = final[n] + terminal
	return result, nil
}

// stops returns the times that no step may cross under the given controls.
func (p *Problem) stops(controls Schedule) []float64 {
	times := slices.Concat(controls.T, p.Breaks, p.Jumps)
	slices.Sort(times)
	return slices.Compact(times)
}

// stateProblem is the initial value problem of the states and the running cost under a result's controls.
// Solving it records the state before each jump.
func (d *descent) stateProblem(r *Result) ode.Problem {
	n := d.n
	problem := ode.Problem{
		Initial: append(slices.Clone(d.Initial), 0),
		Start:   d.Start,
		End:     d.Horizon,
		Rates: func(t float64, y, dydt []float64) {
			d.system.Rates(t, y[:n], r.Controls.At(t, d.u), dydt)
		},
		// The cost's row stays zero: it feeds nothing back, so Newton's method does without it.
		Jacobian: func(t float64, y, jacobian []float64) {
			d.system.Jacobian(t, y[:n], r.Controls.At(t, d.u), d.jacobian)
			clear(jacobian)
			for i := range n {
				copy(jacobian[i*(n+1):], d.jacobian[i*n:][:n])
			}
		},
		Jumps: d.Jumps,
		Jump: func(k int, y []float64) error {
			r.beforeJumps = append(r.beforeJumps, slices.Clone(y[:n]))
			return d.jumper.Jump(k, y[:n])
		},
	}
	if len(d.Names) == n {
		problem.Names = append(slices.Clone(d.Names), "the running cost")
	}
	return problem
}

// explain finds out why the optimiser's own integration failed under the present controls.
func (d *descent) explain() error {
	result, err := d.simulate()
	if err != nil {
		return err
	}
	if err := d.newPath(result).integrateCostates(1); err != nil {
		return err
	}
	return fmt.Errorf("%w, or needs too many steps, although the states can be simulated", errNotFinite)
}
