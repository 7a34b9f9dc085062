package tbmodels

import (
	"context"
	"fmt"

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
	// Tolerance is the relative change of the objective, or for the sweep of the controls, at which to stop;
	// 0 means 1e-6.
	Tolerance float64
	// From is a solution of a similar model to start from, in place of the default starts. That is quick, but finds
	// only the optimum nearby.
	From *Solution
}

// Solution is a converged solution of an optimal control problem.
type Solution struct {
	*Trajectory
	// Optimized names the controls that were free.
	Optimized []string
	Objective Objective
	// Costates holds, under the name of each state and counter, its costate at the times T. They are those of the
	// minimum principle, so in a model that maximizes they belong to the objective's negative.
	Costates map[string][]float64
	// Residual is how far the Hamiltonian lies above its minimum over the allowed controls, integrated over time and
	// divided by the size of the objective. It is zero exactly when Pontryagin's principle holds.
	Residual float64
	// Optima lists the distinct local optima found, best first; the first is this solution.
	Optima []LocalOptimum
	// History is the objective at each iteration on the way to this solution.
	History []float64
	// Constraints has an entry for each of the model's limits, in the order of the text.
	Constraints []Constraint
	// SingularArcs lists the times in which a control is singular, by control and then by time.
	SingularArcs []SingularArc
}

// SingularArc is a time in which a control lies between its bounds although the Hamiltonian is linear in it.
// Its switching function stays at 0 there, and the control is what keeps it so.
type SingularArc struct {
	Control  string
	From, To float64
	// Resolved means that two grids agreed on the control there. Otherwise only its running average is reliable.
	Resolved bool
}

// String says the same in words.
func (a SingularArc) String() string {
	text := fmt.Sprintf("%s follows a singular arc from t = %.5g to %.5g: its switching function stays at 0, and it "+
		"lies between its bounds.", a.Control, a.From, a.To)
	if !a.Resolved {
		text += " Its values there did not settle, so rely only on their running average."
	}
	return text
}

// Constraint is how a solution stands to a limit, which is a "subject to" line of the model.
type Constraint struct {
	Text string
	// Value is what is limited, and Bound what it is compared with. For a limit at all times, Value is that nearest to
	// breaking it, at Time. Where both sides of a limit vary, Value is their difference and Bound is 0.
	Value, Bound, Time float64
	// Multiplier is the rate at which the best objective improves as the limit is loosened, or as the bound of an
	// equality is raised. It is 0 if the limit does not bind. Price says the same in words.
	Multiplier float64
	Price      string
}

// LocalOptimum is where some of the starts led.
type LocalOptimum struct {
	*Trajectory
	Objective float64
	Starts    []string
}

// Optimize minimises or maximises the model's objective within its limits. The problem need not be convex, so it tries
// several starts and returns the best local optimum; none is proved global. An iteration that does not settle gives a
// [*control.ConvergenceError], and limits that no start can meet a [*control.LimitError].
func (m *Model) Optimize(ctx context.Context, settings *OptimizeSettings) (*Solution, error) {
	s := orDefault(settings)
	var from *system.Trajectory
	if s.From != nil && s.From.Trajectory != nil {
		from = s.From.run
	}
	found, err := optimal.Solve(ctx, m.system, optimal.Settings{
		Only:       s.Only,
		Starts:     each(s.Starts, func(start Values) system.Values { return start }),
		Sweep:      s.Sweep,
		Relaxation: s.Relaxation,
		Tolerance:  s.Tolerance,
		From:       from,
	})
	if err != nil {
		return nil, public(err)
	}

	return m.solution(found)
}

func (m *Model) solution(found *optimal.Solution) (*Solution, error) {
	for _, optimum := range found.Optima {
		if err := m.system.NeedRoom(len(optimum.T)); err != nil {
			return nil, err
		}
	}
	solution := &Solution{
		Optimized:    found.Optimized,
		Costates:     byName(system.Integrated(m.system.Def), found.Costates),
		Residual:     found.Residual,
		History:      found.History,
		Constraints:  each(found.Constraints, func(c optimal.Constraint) Constraint { return Constraint(c) }),
		SingularArcs: each(found.SingularArcs, func(a optimal.SingularArc) SingularArc { return SingularArc(a) }),
		Optima: each(found.Optima, func(o optimal.LocalOptimum) LocalOptimum {
			return LocalOptimum{Trajectory: m.trajectory(o.Trajectory), Objective: o.Objective, Starts: o.Starts}
		}),
	}
	solution.Trajectory = solution.Optima[0].Trajectory
	var err error
	if solution.Objective, err = solution.Cost(); err != nil {
		return nil, err
	}
	solution.Optima[0].Objective = solution.Objective.Total // the same but for rounding, and it should print the same
	return solution, nil
}

// Maximizes reports whether the model's objective is to be made large. [Model.Costs] then gives its negative.
func (m *Model) Maximizes() bool { return m.system.Def.Maximize }
