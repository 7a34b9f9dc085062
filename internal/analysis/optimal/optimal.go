// Package optimal poses a model's optimal control problem to package control, derives the necessary conditions of
// Pontryagin's minimum principle as formulas, and compares strategies by their cost-effectiveness.
package optimal

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/tblab-go/tblab/internal/lang/flat"
	"github.com/tblab-go/tblab/internal/system"
	"github.com/tblab-go/tblab/solvers/control"
)

// Settings adjusts Solve. The fields are those of tbmodels.OptimizeSettings.
type Settings struct {
	Only       []string
	Starts     []system.Values
	Sweep      bool
	Relaxation float64
	Tolerance  float64
	From       *system.Trajectory

	alsoDefaults bool // whether the default starts join those given
}

// Solution is a converged solution of an optimal control problem.
type Solution struct {
	*system.Trajectory
	// Optimized names the controls that were free.
	Optimized []string
	// Costates holds the costate of each state and counter at the times T.
	Costates [][]float64
	Residual float64
	// Optima lists the distinct local optima found, best first; the first is this solution.
	Optima       []LocalOptimum
	History      []float64
	Constraints  []Constraint
	SingularArcs []SingularArc
}

// SingularArc is a time in which a control is singular. The fields are those of tbmodels.SingularArc.
type SingularArc struct {
	Control  string
	From, To float64
	Resolved bool
}

// LocalOptimum is where some of the starts led.
type LocalOptimum struct {
	*system.Trajectory
	Objective float64
	Starts    []string
}

// Solve optimises the model's objective. The problem need not be convex, so it tries several starts and returns the
// best local optimum; none is proved global. An iteration that does not settle gives a [*control.ConvergenceError].
func Solve(ctx context.Context, m *system.System, s Settings) (*Solution, error) {
	bounds, err := writtenBounds(m)
	if err != nil {
		return nil, err
	}
	return solveWithin(ctx, m, s, bounds)
}

// solveWithin is Solve with the given bounds for the model's constraints. One that is NaN is left out.
func solveWithin(ctx context.Context, m *system.System, s Settings, bounds []float64) (*Solution, error) {
	chosen, err := Chosen(m, question, s.Only)
	if err = cmp.Or(err, m.NeedHorizon()); err != nil {
		return nil, err
	}
	p, err := pose(ctx, m, chosen, bounds)
	if err != nil {
		return nil, err
	}
	g, err := p.firstGuesses(&s)
	if err != nil {
		return nil, err
	}

	var result *control.Result
	if s.Sweep {
		settings := control.SweepSettings{Start: g.starts[0], Relaxation: s.Relaxation, Tolerance: s.Tolerance}
		result, err = control.Sweep(ctx, p.Problem, &settings)
	} else {
		result, err = control.Solve(ctx, p.Problem, &control.Settings{Starts: g.starts, Tolerance: s.Tolerance})
	}
	if switches := switchesOf(m.Def); err != nil && ctx.Err() == nil && len(switches) > 0 {
		return nil, fmt.Errorf("%w; if a rate or a cost jumps where %.80s changes, "+switchAdvice, err, switches[0])
	}
	if err != nil {
		return nil, err
	}

	solution := p.solution(result, g.labels)
	if err := solution.restoreConstants(); err != nil {
		return nil, err
	}
	solution.Constraints = p.constraints(result.Limits, bounds)
	if solution.Residual > max(0.02, 10*s.Tolerance) && !s.Sweep {
		solution.Notes = append(solution.Notes, "The costates, and so the residual, are inexact, because a steep "+
			"penalty or a limit makes them follow the last digits of the states. The objective has settled all "+
			"the same.")
	}
	if err := needContinuity(solution.Trajectory); err != nil {
		return nil, err
	}
	return solution, nil
}

// Chosen returns the indices of the named controls, or of all if none is named.
func Chosen(m *system.System, question string, only []string) ([]int, error) {
	all := system.Names(m.Def.Controls)
	if len(all) == 0 {
		const advice = "the model has no control; add a line such as: control u = 0 in [0, 1]"
		return nil, system.NoAnswer(question, "%s", cmp.Or(m.Def.ControlsElsewhere, advice))
	}
	const supported = system.Common | system.Equations | system.NonAutonomous | system.VeryLarge
	if err := cmp.Or(m.Def.Supported(question, supported), m.Def.NeedCost(question)); err != nil {
		return nil, err
	}
	if len(only) == 0 {
		only = all
	}
	var chosen []int
	for _, name := range only {
		j, err := m.Def.ControlIndex(name)
		if err != nil {
			return nil, err
		}
		chosen = append(chosen, j)
	}
	slices.Sort(chosen)
	return slices.Compact(chosen), nil
}

// sense is -1 if the model maximizes, and otherwise 1. It turns a cost into the objective as written, and back.
func sense(def *system.Definition) float64 {
	if def.Maximize {
		return -1
	}
	return 1
}

func (p *posed) solution(result *control.Result, labels []string) *Solution {
	m := p.model
	s := &Solution{
		Optimized: flat.Pick(system.Names(m.Def.Controls), p.chosen),
		Residual:  result.Residual,
		History:   result.History,
	}
	floats.Scale(sense(m.Def), s.History)

	for _, optimum := range result.Optima {
		s.Optima = append(s.Optima, LocalOptimum{
			Trajectory: m.NewTrajectory(m.PlottingTimes(optimum.States), optimum.States,
				p.withResting(optimum.Controls)),
			Objective: sense(m.Def) * optimum.Objective,
			Starts:    flat.Pick(labels, optimum.Starts),
		})
	}
	s.Trajectory = s.Optima[0].Trajectory
	s.Costates = system.Tabulate(s.T, len(p.Initial), result.Costates)[:len(s.Y)]

	for _, arc := range result.SingularArcs {
		s.SingularArcs = append(s.SingularArcs,
			SingularArc{Control: s.Optimized[arc.Control], From: arc.From, To: arc.To, Resolved: arc.Resolved})
	}

	s.Notes = system.AddNotes(s.Notes, p.notes...)
	if result.Swamped {
		s.Notes = append(s.Notes, "The controls change less than a billionth of the objective, so they and the "+
			"prices of limits may be far from optimal. Leave out of the objective what they cannot change.")
	}
	for _, start := range slices.Sorted(maps.Keys(result.Failures)) {
		s.Notes = append(s.Notes, fmt.Sprintf("The start %s gave no solution: %v.", labels[start],
			result.Failures[start]))
	}
	return s
}

// restoreConstants adds to the objectives the terms that the solver was not given.
func (s *Solution) restoreConstants() error {
	def := s.System.Def
	if f, costs := formulasOf(def), def.Costs(); f.running == costs[0] && f.terminal == costs[1] {
		return nil
	}
	total, _, err := s.Cost()
	if err != nil {
		return err
	}
	constant := total - s.Optima[0].Objective
	floats.AddConst(constant, s.History)
	for i := range s.Optima {
		s.Optima[i].Objective += constant
	}
	return nil
}

// withResting adds to a schedule of the chosen controls those that rest.
func (p *posed) withResting(free control.Schedule) control.Schedule {
	all := control.Schedule{T: free.T}
	for j, resting := range p.model.Resting {
		if k := slices.Index(p.chosen, j); k >= 0 {
			all.U = append(all.U, free.U[k])
		} else {
			all.U = append(all.U, slices.Repeat([]float64{resting}, len(free.T)))
		}
	}
	return all
}
