// Package optimal poses a model's optimal control problem to package control, derives the necessary conditions of
// Pontryagin's minimum principle as formulas, and compares strategies by their cost-effectiveness.
package optimal

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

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
}

// Solution is a converged solution of an optimal control problem.
type Solution struct {
	*system.Trajectory
	// Optimized names the controls that were free.
	Optimized []string
	// Costates holds each state's costate at the times T.
	Costates [][]float64
	Residual float64
	// Optima lists the distinct local optima found, best first; the first is this solution.
	Optima  []LocalOptimum
	History []float64
}

// LocalOptimum is where some of the starts led.
type LocalOptimum struct {
	*system.Trajectory
	Objective float64
	Starts    []string
}

// Solve minimises the model's objective. The problem need not be convex, so it tries several starts and returns the
// best local optimum; none is proved global. An iteration that does not settle gives a [*control.ConvergenceError].
func Solve(ctx context.Context, m *system.System, s Settings) (*Solution, error) {
	chosen, err := Chosen(m, "optimal control", s.Only)
	if err = cmp.Or(err, m.NeedHorizon()); err != nil {
		return nil, err
	}
	if m.Start != 0 || m.Def.BurnIn != nil || len(m.Def.Events)+len(m.Def.Counters) > 0 {
		return nil, system.NoAnswer("optimal control", "the optimiser takes no calendar time, burn-in, instant moves or counters")
	}
	problem := controlProblem(m, chosen)
	starts, labels, err := firstGuesses(m, &s, chosen, &problem)
	if err != nil {
		return nil, err
	}
	var result *control.Result
	if s.Sweep {
		result, err = control.Sweep(ctx, problem, &control.SweepSettings{Start: starts[0], Relaxation: s.Relaxation, Tolerance: s.Tolerance})
	} else {
		result, err = control.Solve(ctx, problem, &control.Settings{Starts: starts, Tolerance: s.Tolerance})
	}
	if err != nil {
		return nil, err
	}
	return solution(m, result, chosen, labels)
}

func firstGuesses(m *system.System, s *Settings, chosen []int, p *control.Problem) (starts []control.Schedule, labels []string, err error) {
	given := s.Starts
	switch {
	case s.Sweep && len(given) > 1:
		return nil, nil, errors.New("the sweep takes one start")
	case s.Sweep && len(given) == 0:
		given = []system.Values{{}}
	case len(given) == 0:
		starts, labels = defaultStarts(m, chosen, p)
	}
	for _, start := range given {
		for name := range start {
			if _, err := m.Def.ControlIndex(name); err != nil {
				return nil, nil, err
			}
		}
		started, err := m.With(start)
		if err != nil {
			return nil, nil, fmt.Errorf("a start: %w", err)
		}
		values := flat.Pick(started.Resting, chosen)
		starts, labels = append(starts, control.Constant(values...)), append(labels, describeControls(m, chosen, values))
	}
	return starts, labels, nil
}

func defaultStarts(m *system.System, chosen []int, p *control.Problem) (starts []control.Schedule, labels []string) {
	const aloneUpTo = 8
	middle, early := make([]float64, len(chosen)), control.Schedule{T: []float64{0.3 * m.End, 0.36 * m.End}}
	for j := range chosen {
		middle[j], early.U = (p.Lower[j]+p.Upper[j])/2, append(early.U, []float64{p.Upper[j], p.Lower[j]})
	}
	constants := [][]float64{flat.Pick(m.Resting, chosen), p.Lower, middle, p.Upper}
	for j := 0; j < len(chosen) && len(chosen) <= aloneUpTo; j++ {
		alone := slices.Clone(p.Lower)
		alone[j] = p.Upper[j]
		constants = append(constants, alone)
	}
	for _, values := range constants {
		if label := describeControls(m, chosen, values); !slices.Contains(labels, label) {
			starts, labels = append(starts, control.Constant(values...)), append(labels, label)
		}
	}
	return append(starts, early), append(labels, "full effort for the first third")
}

func describeControls(m *system.System, chosen []int, values []float64) string {
	var parts []string
	for k, j := range chosen {
		parts = append(parts, fmt.Sprintf("%s = %.6g", m.Def.Controls[j].Node.Name, values[k]))
	}
	if len(values) > 1 && slices.Min(values) == slices.Max(values) {
		return fmt.Sprintf("all = %.6g", values[0])
	}
	return strings.Join(parts, ", ")
}

func solution(m *system.System, result *control.Result, chosen []int, labels []string) (*Solution, error) {
	s := &Solution{Optimized: flat.Pick(system.Names(m.Def.Controls), chosen), Residual: result.Residual, History: result.History}
	for _, optimum := range result.Optima {
		schedule := control.Schedule{T: optimum.Controls.T}
		for j := range m.Resting {
			if k := slices.Index(chosen, j); k >= 0 {
				schedule.U = append(schedule.U, optimum.Controls.U[k])
			} else {
				schedule.U = append(schedule.U, slices.Repeat(m.Resting[j:j+1], len(schedule.T)))
			}
		}
		trajectory := m.NewTrajectory(m.PlottingTimes(optimum.States), optimum.States, schedule)
		s.Optima = append(s.Optima, LocalOptimum{trajectory, optimum.Objective, flat.Pick(labels, optimum.Starts)})
	}
	s.Trajectory = s.Optima[0].Trajectory
	s.Costates = system.Tabulate(s.T, len(m.Initial), result.Costates)
	for _, start := range slices.Sorted(maps.Keys(result.Failures)) {
		s.Notes = append(s.Notes, fmt.Sprintf("The start %s gave no solution: %v.", labels[start], result.Failures[start]))
	}
	return s, nil
}
