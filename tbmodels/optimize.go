package tbmodels

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/tblab-go/tblab/internal/lang/expr"
	"github.com/tblab-go/tblab/internal/lang/lower"
	"github.com/tblab-go/tblab/solvers/control"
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
	var s OptimizeSettings
	if settings != nil {
		s = *settings
	}
	chosen, err := m.chosenControls("optimal control", s.Only)
	if err = cmp.Or(err, m.needHorizon()); err != nil {
		return nil, err
	}
	problem := m.controlProblem(chosen)
	starts, labels, err := m.starts(&s, chosen, &problem)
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
	return m.solution(result, chosen, labels)
}

func (m *Model) starts(s *OptimizeSettings, chosen []int, p *control.Problem) (starts []control.Schedule, labels []string, err error) {
	given := s.Starts
	switch {
	case s.Sweep && len(given) > 1:
		return nil, nil, errors.New("the sweep takes one start")
	case s.Sweep && len(given) == 0:
		given = []Values{{}}
	case len(given) == 0:
		starts, labels = m.defaultStarts(chosen, p)
	}
	for _, start := range given {
		for name := range start {
			if all := names(m.def.Controls); !slices.Contains(all, lower.Normalize(name)) {
				return nil, nil, unknownName("control", name, all)
			}
		}
		started, err := m.With(start)
		if err != nil {
			return nil, nil, fmt.Errorf("a start: %w", err)
		}
		values := pick(started.resting, chosen)
		starts, labels = append(starts, control.Constant(values...)), append(labels, m.describeControls(chosen, values))
	}
	return starts, labels, nil
}

func (m *Model) defaultStarts(chosen []int, p *control.Problem) (starts []control.Schedule, labels []string) {
	const aloneUpTo = 8
	middle, early := make([]float64, len(chosen)), control.Schedule{T: []float64{0.3 * m.horizon, 0.36 * m.horizon}}
	for j := range chosen {
		middle[j], early.U = (p.Lower[j]+p.Upper[j])/2, append(early.U, []float64{p.Upper[j], p.Lower[j]})
	}
	constants := [][]float64{pick(m.resting, chosen), p.Lower, middle, p.Upper}
	for j := 0; j < len(chosen) && len(chosen) <= aloneUpTo; j++ {
		alone := slices.Clone(p.Lower)
		alone[j] = p.Upper[j]
		constants = append(constants, alone)
	}
	for _, values := range constants {
		if label := m.describeControls(chosen, values); !slices.Contains(labels, label) {
			starts, labels = append(starts, control.Constant(values...)), append(labels, label)
		}
	}
	return append(starts, early), append(labels, "full effort for the first third")
}

func (m *Model) describeControls(chosen []int, values []float64) string {
	var parts []string
	for k, j := range chosen {
		parts = append(parts, fmt.Sprintf("%s = %.6g", m.def.Controls[j].Node.Name, values[k]))
	}
	if len(values) > 1 && slices.Min(values) == slices.Max(values) {
		return fmt.Sprintf("all = %.6g", values[0])
	}
	return strings.Join(parts, ", ")
}

func pick[T any](all []T, chosen []int) []T {
	picked := make([]T, len(chosen))
	for k, j := range chosen {
		picked[k] = all[j]
	}
	return picked
}

func (m *Model) solution(result *control.Result, chosen []int, labels []string) (*Solution, error) {
	s := &Solution{Optimized: pick(names(m.def.Controls), chosen), Residual: result.Residual, History: result.History}
	for _, optimum := range result.Optima {
		schedule := control.Schedule{T: optimum.Controls.T}
		for j := range m.resting {
			if k := slices.Index(chosen, j); k >= 0 {
				schedule.U = append(schedule.U, optimum.Controls.U[k])
			} else {
				schedule.U = append(schedule.U, slices.Repeat(m.resting[j:j+1], len(schedule.T)))
			}
		}
		trajectory := m.newTrajectory(m.plottingTimes(optimum.States), optimum.States, schedule)
		s.Optima = append(s.Optima, LocalOptimum{trajectory, optimum.Objective, pick(labels, optimum.Starts)})
	}
	s.Trajectory = s.Optima[0].Trajectory
	s.Costates = byName(m.def.stateNames, tabulate(s.T, len(m.initial), result.Costates))
	for _, start := range slices.Sorted(maps.Keys(result.Failures)) {
		s.Notes = append(s.Notes, fmt.Sprintf("The start %s gave no solution: %v.", labels[start], result.Failures[start]))
	}
	var err error
	if s.Objective, err = s.Cost(); err != nil {
		return nil, err
	}
	s.Optima[0].Objective = s.Objective.Total // the same but for rounding, and it should print the same
	return s, nil
}

// controlPrograms computes the functions of a [control.System].
type controlPrograms struct {
	rates, gradient, jacobian, terminal *expr.Program
}

func (d *definition) compileControlled() *controlPrograms {
	rates, weighted := append(slices.Clone(d.Field), cmp.Or(d.Running, expr.Zero)), expr.Zero
	for i, rate := range rates {
		weighted = expr.Plus(weighted, expr.Times(expr.Variable("", expr.Slot{Class: expr.Costate, Index: i}), rate))
	}
	gradient := expr.Gradient(weighted, expr.Of(expr.State, expr.Control))
	slopes := d.byEachState(gradient)
	for j := range d.Controls {
		slopes = append(slopes, gradient.By(expr.Control, j))
	}
	terminal := cmp.Or(d.Terminal, expr.Zero)
	return &controlPrograms{
		rates:    expr.Compile(rates, withMoving),
		gradient: expr.Compile(slopes, withMoving|expr.Of(expr.Costate)),
		jacobian: expr.Compile(d.jacobianFormulas(), withMoving),
		terminal: expr.Compile(append(d.byEachState(expr.Gradient(terminal, byState)), terminal), withResting),
	}
}

func (m *Model) controlProblem(chosen []int) control.Problem {
	p := control.Problem{
		Initial: m.initial, Horizon: m.horizon, Lower: pick(m.lower, chosen), Upper: pick(m.upper, chosen),
		Names: m.def.stateNames, AbsTol: m.absoluteTolerances(1e-8),
		NewSystem: func() control.System {
			programs, env := m.def.controlled(), m.env(nil)
			return &controlSystem{
				programs.rates.Bind(env), programs.gradient.Bind(env), programs.jacobian.Bind(env), programs.terminal.Bind(env),
				chosen, m.horizon, slices.Clone(m.resting), make([]float64, len(m.initial)+len(m.resting)),
			}
		},
	}
	if m.def.usesTime || m.def.Running != nil && m.def.Running.Uses(byTime) {
		p.MaxStep = m.forcedStep()
	}
	return p
}

// controlSystem presents the chosen controls to the solver, and keeps the others at rest.
type controlSystem struct {
	rates, gradient, jacobian, terminal *expr.Machine
	chosen                              []int
	horizon                             float64
	controls, out                       []float64
}

func (s *controlSystem) run(machine *expr.Machine, t float64, x, u, out []float64) {
	for k, j := range s.chosen {
		s.controls[j] = u[k]
	}
	machine.Set(expr.Control, s.controls)
	machine.At(t, x, out)
}

func (s *controlSystem) Rates(t float64, x, u, out []float64)    { s.run(s.rates, t, x, u, out) }
func (s *controlSystem) Jacobian(t float64, x, u, out []float64) { s.run(s.jacobian, t, x, u, out) }

func (s *controlSystem) Gradient(t float64, x, u, weights, out []float64) {
	s.gradient.Set(expr.Costate, weights)
	s.run(s.gradient, t, x, u, s.out)
	for i := range x {
		out[i] = s.out[i]
	}
	for k, j := range s.chosen {
		out[len(x)+k] = s.out[len(x)+j]
	}
}

func (s *controlSystem) Terminal(x, gradient []float64) float64 {
	s.terminal.At(s.horizon, x, s.out)
	copy(gradient, s.out[:len(x)])
	return s.out[len(x)]
}
