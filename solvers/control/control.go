// Package control solves optimal control problems with bounded controls:
//
//	minimise ∫ L(t, x, u) dt + Φ(x(T))  subject to  dx/dt = f(t, x, u),  lower ≤ u ≤ upper.
//
// Solve is the method to use. Sweep is the forward-backward sweep that many papers use.
package control

import (
	"errors"
	"fmt"
	"slices"

	"github.com/tblab-go/tblab/internal/numeric/linear"
	"github.com/tblab-go/tblab/solvers/ode"
)

// System evaluates a problem's functions for one goroutine.
type System interface {
	// Rates writes f and then L.
	Rates(t float64, x, u, out []float64)
	// Gradient writes the gradient of weights·(f, L) with respect to x and then u.
	Gradient(t float64, x, u, weights, out []float64)
	// Jacobian writes df/dx row by row.
	Jacobian(t float64, x, u, out []float64)
	// Terminal returns Φ and writes its gradient.
	Terminal(x, gradient []float64) float64
}

// Problem is an optimal control problem on the times from 0 to Horizon.
type Problem struct {
	// NewSystem is called once for each start, since starts are solved in parallel.
	NewSystem    func() System
	Initial      []float64
	Horizon      float64
	Lower, Upper []float64
	// MaxStep, if positive, limits the integration step, so that brief events in time are not stepped over.
	MaxStep float64
	// AbsTol, if given, is each state's absolute tolerance when the solution is simulated; see ode.Settings.
	AbsTol []float64
	// Names, if given, name the states in errors.
	Names []string
}

func (p *Problem) check() error {
	switch {
	case p.NewSystem == nil || len(p.Initial) == 0 || len(p.Lower) == 0 || len(p.Lower) != len(p.Upper):
		return errors.New("the problem needs a system, initial values, and both bounds of at least one control")
	case !linear.Finite(p.Horizon) || p.Horizon <= 0:
		return fmt.Errorf("the horizon %v is not positive and finite", p.Horizon)
	case !linear.Finite(p.Initial...):
		return fmt.Errorf("the initial values %v are not all finite", p.Initial)
	}
	for j, lower := range p.Lower {
		if !linear.Finite(p.Upper[j]-lower) || lower > p.Upper[j] {
			return fmt.Errorf("the bounds [%v, %v] of control %d are not a finite interval", lower, p.Upper[j], j)
		}
	}
	return nil
}

func (p *Problem) clamp(j int, v float64) float64 { return min(max(v, p.Lower[j]), p.Upper[j]) }

// Schedule gives controls that are linear between ascending times and constant beyond them.
type Schedule struct {
	T []float64
	U [][]float64 // U[j][k] is control j at T[k]
}

// Constant returns the schedule that holds the controls at the given values.
func Constant(values ...float64) Schedule {
	s := Schedule{T: []float64{0}}
	for _, v := range values {
		s.U = append(s.U, []float64{v})
	}
	return s
}

// At writes the controls at time t into u and returns u.
func (s Schedule) At(t float64, u []float64) []float64 {
	after, _ := slices.BinarySearch(s.T, t)
	before, after, fraction := max(after-1, 0), min(after, len(s.T)-1), 0.0
	if before < after {
		fraction = (t - s.T[before]) / (s.T[after] - s.T[before])
	}
	for j, values := range s.U {
		a, b := values[before], values[after]
		u[j] = min(max(a+fraction*(b-a), min(a, b)), max(a, b)) // rounding must not cross a bound
	}
	return u
}

func (s Schedule) check(controls int) error {
	ok := len(s.T) > 0 && len(s.U) == controls && slices.IsSorted(s.T) && linear.Finite(s.T...)
	for _, values := range s.U {
		ok = ok && len(values) == len(s.T) && linear.Finite(values...)
	}
	if !ok {
		return fmt.Errorf("a start needs ascending times and, at each, a finite value for each of the %d controls", controls)
	}
	return nil
}

// Optimum is a local minimum.
type Optimum struct {
	Objective float64
	Controls  Schedule
	States    *ode.Solution // as in Result
	Starts    []int         // the starts that led to it
}

// Result is a converged solution.
type Result struct {
	// Objective comes from simulating Controls afresh with package ode.
	Objective float64
	Controls  Schedule
	// States has the states and then the accumulated running cost.
	States *ode.Solution
	// Residual is ∫ (H - min H) dt over the size of the objective, with the minimum over all allowed controls.
	// It is zero exactly when Pontryagin's principle holds.
	Residual float64
	// Optima lists the distinct local minima found, best first; the first is this solution.
	Optima []Optimum
	// Failures has the error of each start that gave no solution, by start.
	Failures map[int]error
	// History is the objective at each iteration on the way to this solution.
	History []float64

	costates *ode.Solution // in time to go
}

// Costates writes the costates at time t into lambda and returns it.
func (r *Result) Costates(t float64, lambda []float64) []float64 {
	return r.costates.At(r.costates.T[len(r.costates.T)-1]-t, lambda)
}

// ConvergenceError reports an iteration that did not settle.
type ConvergenceError struct {
	Cause   string
	History []float64 // the objective at each iteration
}

func (e *ConvergenceError) Error() string {
	return fmt.Sprintf("no convergence after %d iterations: %s", len(e.History), e.Cause)
}
