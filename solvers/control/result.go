package control

import (
	"context"
	"fmt"
	"slices"

	"github.com/tblab-go/tblab/internal/numeric/linear"
	"github.com/tblab-go/tblab/solvers/ode"
)

// simulate integrates the states and the cost under given controls, independently of the optimiser's steps.
func simulate(ctx context.Context, p *Problem, system System, controls Schedule) (*Result, error) {
	n, u := len(p.Initial), make([]float64, len(p.Lower))
	block := make([]float64, n*n)
	problem := ode.Problem{
		Initial: append(slices.Clone(p.Initial), 0), End: p.Horizon,
		Rates: func(t float64, y, dydt []float64) { system.Rates(t, y[:n], controls.At(t, u), dydt) },
		// The cost's row stays zero: it feeds nothing back, so Newton's method does without it.
		Jacobian: func(t float64, y, jacobian []float64) {
			system.Jacobian(t, y[:n], controls.At(t, u), block)
			clear(jacobian)
			for i := range n {
				copy(jacobian[i*(n+1):], block[i*n:][:n])
			}
		},
	}
	if len(p.Names) == n {
		problem.Names = append(slices.Clone(p.Names), "the running cost")
	}
	settings := ode.Settings{RelTol: 1e-8, Step: p.MaxStep, Breaks: controls.T}
	if len(p.AbsTol) == n {
		settings.AbsTol = append(slices.Clone(p.AbsTol), 1e-14)
	}
	states, err := ode.Solve(ctx, problem, &settings)
	if err != nil {
		return nil, err
	}
	final := states.At(p.Horizon, make([]float64, n+1))
	terminal := system.Terminal(final[:n], block[:n])
	if !linear.Finite(terminal) {
		return nil, fmt.Errorf("the terminal cost is %v at t = %g", terminal, p.Horizon)
	}
	return &Result{Objective: final[n] + terminal, Controls: controls, States: states}, nil
}

// explain finds out why the optimiser's own integration failed under the controls.
func explain(ctx context.Context, p *Problem, system System, controls Schedule) error {
	result, err := simulate(ctx, p, system, controls)
	if err == nil {
		err = result.addCostates(ctx, p, system, 1)
	}
	if err == nil {
		err = fmt.Errorf("%w, or needs too many steps, although the states can be simulated", errNotFinite)
	}
	return err
}

// addCostates integrates dλ/dt = -∂H/∂x back from the horizon, and measures the optimality residual.
func (r *Result) addCostates(ctx context.Context, p *Problem, system System, scale float64) error {
	n := len(p.Initial)
	x, u, h := make([]float64, n+1), make([]float64, len(p.Lower)), newHamiltonian(p, system)
	moveTo := func(toGo float64, lambda []float64) {
		t := max(p.Horizon-toGo, 0)
		h.moveTo(t, r.States.At(t, x)[:n], lambda)
		r.Controls.At(t, u)
	}
	problem := ode.Problem{
		Initial: make([]float64, n), End: p.Horizon,
		Rates: func(toGo float64, lambda, rates []float64) {
			moveTo(toGo, lambda)
			system.Gradient(h.t, h.x, u, h.weights, h.out)
			copy(rates, h.out)
		},
		Jacobian: func(toGo float64, lambda, jacobian []float64) {
			moveTo(toGo, lambda)
			system.Jacobian(h.t, h.x, u, jacobian)
			for i := range n {
				for j := range i {
					jacobian[i*n+j], jacobian[j*n+i] = jacobian[j*n+i], jacobian[i*n+j]
				}
			}
		},
	}
	system.Terminal(r.States.At(p.Horizon, x)[:n], problem.Initial)
	settings := ode.Settings{RelTol: 1e-7, Step: p.MaxStep}
	for _, t := range slices.Backward(r.Controls.T) {
		settings.Breaks = append(settings.Breaks, p.Horizon-t)
	}
	for i, series := range r.States.Y[:n] {
		size := max(slices.Max(series), -slices.Min(series), 1e-30)
		settings.AbsTol = append(settings.AbsTol, max(1e-9*scale/size, 1e-100))
		if i < len(p.Names) {
			problem.Names = append(problem.Names, "the costate of "+p.Names[i])
		}
	}
	var err error
	if r.costates, err = ode.Solve(ctx, problem, &settings); err != nil {
		return fmt.Errorf("integrating the costates, with t counted back from the horizon: %w", err)
	}
	// Simpson's rule on each interval of the control grid.
	lambda := make([]float64, n)
	gap := func(t float64) float64 {
		moveTo(p.Horizon-t, r.Costates(t, lambda))
		return h.minimise(u)
	}
	atStart := gap(0)
	for k, end := range r.Controls.T[1:] {
		width, atEnd := end-r.Controls.T[k], gap(end)
		r.Residual += width / 6 * (atStart + 4*gap(end-width/2) + atEnd) / scale
		atStart = atEnd
	}
	return nil
}
