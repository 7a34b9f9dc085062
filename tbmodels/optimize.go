package tbmodels

import (
	"context"

	"github.com/tblab-go/tblab/internal/analysis/optimal"
	"github.com/tblab-go/tblab/internal/system"
)

// OptimizeSettings adjusts [Model.Optimize]. The zero value works.
type OptimizeSettings struct {
	// Only names the controls to optimise; none means all. The others keep their resting values.
	Only []string
	// Starts are constant first guesses; a control that a start leaves out begins at rest. None means both bounds,
	// the middle, full effort for the first third of the time, and each control alone.
	Starts []Values
	// Sweep uses the papers' forward-backward sweep, from one start (by default the resting values), instead of
	// the default optimiser. It may fail to converge, or stop at a local optimum far above the best.
	Sweep bool
	// Relaxation is the share of the new control in each step of the sweep; 0 means a half.
	Relaxation float64
	// Tolerance is the relative change of the objective, or for the sweep of the controls, at which to stop; 0 means 1e-6.
	Tolerance float64
}

// Solution is a converged solution of an optimal control problem.
type Solution struct {
	*Trajectory
	// Optimized names the controls that were free.
	Optimized []string
	Objective Objective
	// Costates holds, under each state's name, its costate at the times T.
	Costates map[string][]float64
	// Residual is how far the Hamiltonian lies above its minimum over the allowed controls, integrated over time and
	// divided by the size of the objective. It is zero exactly when Pontryagin's principle holds.
	Residual float64
	// Optima lists the distinct local optima found, best first; the first is this solution.
	Optima []LocalOptimum
	// History is the objective at each iteration on the way to this solution.
	History []float64
}

// LocalOptimum is where some of the starts led.
type LocalOptimum struct {
	*Trajectory
	Objective float64
	Starts    []string
}

// Optimize minimises the model's objective. The problem need not be convex, so it tries several starts and returns the
// best local optimum; none is proved global. An iteration that does not settle gives a [*control.ConvergenceError].
func (m *Model) Optimize(ctx context.Context, settings *OptimizeSettings) (*Solution, error) {
	s := orDefault(settings)
	found, err := optimal.Solve(ctx, m.system, optimal.Settings{
		Only:       s.Only,
		Starts:     each(s.Starts, func(start Values) system.Values { return start }),
		Sweep:      s.Sweep,
		Relaxation: s.Relaxation,
		Tolerance:  s.Tolerance,
	})
	if err != nil {
		return nil, public(err)
	}

	solution := &Solution{
		Optimized: found.Optimized,
		Costates:  byName(m.system.Def.StateNames, found.Costates),
		Residual:  found.Residual,
		History:   found.History,
		Optima: each(found.Optima, func(o optimal.LocalOptimum) LocalOptimum {
			return LocalOptimum{Trajectory: m.trajectory(o.Trajectory), Objective: o.Objective, Starts: o.Starts}
		}),
	}
	solution.Trajectory = solution.Optima[0].Trajectory
	if solution.Objective, err = solution.Cost(); err != nil {
		return nil, err
	}
	solution.Optima[0].Objective = solution.Objective.Total // the same but for rounding, and it should print the same
	return solution, nil
}
