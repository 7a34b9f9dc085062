package control

import (
	"fmt"
	"math"

	"github.com/tblab-go/tblab/solvers/ode"
)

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
	// It is zero exactly when Pontryagin's principle holds. H includes the limits, each times its multiplier.
	Residual float64
	// Optima lists the distinct local minima found, best first; the first is this solution.
	Optima []Optimum
	// Failures has the error of each start that gave no solution, by start.
	Failures map[int]error
	// History is the objective at each iteration on the way to this solution, with the penalties of any limits.
	History []float64
	// Limits has an entry for each of the problem's limits.
	Limits []LimitResult
	// SingularArcs lists those of this solution, by control and then by time. Sweep finds none.
	SingularArcs []SingularArc
	// Swamped means that the controls change less than a billionth of the objective, so rounding may hide the optimum.
	Swamped bool

	beforeJumps   [][]float64   // the state before each jump
	costates      *ode.Solution // as a function of -t
	finalCostates []float64
	atKnots       Schedule // the optimiser's own costates, if they replace those
}

// Costates writes the costates at time t into lambda and returns it. At a jump they are those after it.
func (r *Result) Costates(t float64, lambda []float64) []float64 {
	if -t == r.costates.T[0] {
		copy(lambda, r.finalCostates)
		return lambda
	}
	if r.atKnots.T != nil {
		return r.atKnots.At(t, lambda)
	}
	return r.costates.At(math.Nextafter(-t, math.Inf(-1)), lambda)
}

// ConvergenceError reports an iteration that did not settle.
type ConvergenceError struct {
	Cause   string
	History []float64 // the objective at each iteration
}

func (e *ConvergenceError) Error() string {
	return fmt.Sprintf("no convergence after %d iterations: %s", len(e.History), e.Cause)
}
