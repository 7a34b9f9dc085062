package system

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/tblab-go/tblab/internal/lang/expr"
	"github.com/tblab-go/tblab/solvers/ode"
)

// Settings adjusts an integration. The zero value works; the fields are those of [ode.Settings].
type Settings struct {
	Method ode.Method
	Step   float64
	RelTol float64
	// AbsTol of 0 means [System.AbsoluteTolerances].
	AbsTol float64
	Times  []float64
}

// Path is the solution for the states and then the counters, with what limits its worth.
type Path struct {
	*ode.Solution
	Notes []string
}

// Integrate solves the model from its start to its horizon, with the controls at rest.
func (s *System) Integrate(ctx context.Context, settings Settings) (Path, error) {
	if err := s.NeedHorizon(); err != nil {
		return Path{}, err
	}
	return s.IntegrateUntil(ctx, s.End, settings)
}

// IntegrateUntil solves the model up to a time that need not be its horizon.
func (s *System) IntegrateUntil(ctx context.Context, end float64, settings Settings) (Path, error) {
	if err := s.Def.Supported("run", Common|Equations|NonAutonomous|VeryLarge); err != nil {
		return Path{}, err
	}
	if end == s.Start {
		end += 1e-9 * max(1, math.Abs(end)) // all that is asked for may be at the start
	}
	start, err := s.StartState(ctx)
	if err != nil {
		return Path{}, err
	}

	rates, jacobian := s.bindRates()
	defer rates.Release()
	problem := ode.Problem{Rates: rates.At, Jacobian: jacobian, Initial: start, Start: s.Start, End: end}
	problem.Names, problem.RatesWork = Integrated(s.Def), ratesWork(s.Def)
	if len(s.Def.Counters) > 0 {
		problem.Initial = s.withCounters(start)
	}
	if occasions := s.OccasionsUntil(end); len(occasions) > 0 {
		mover := s.NewMover()
		problem.Jumps = Times(occasions)
		problem.Jump = func(k int, x []float64) error { return mover.Move(occasions[k], x, s.Resting) }
	}
	if thresholdsOf(s.Def) != nil {
		problem.Sliding = s.newSlider()
	}
	if s.Def.IsLarge() {
		problem.Linear = &sparseSteps{machine: rates}
		problem.Rates = reporting(ctx, problem)
	} else if len(settings.Times) > 0 {
		if series := rates.Series(); series != nil {
			defer series.Release()
			problem.Series = series.Expand
		}
	}

	changes := RateTiming(s.Def).Changes(s, start, end)
	solver := ode.Settings{
		Method: settings.Method,
		RelTol: settings.RelTol,
		Step:   settings.Step,
		Times:  settings.Times,
		Breaks: changes.Breaks,
	}
	path := Path{Notes: slices.Clip(changes.Notes)}
	if settings.Method == ode.RK4 || settings.Method == ode.Euler {
		path.Notes = append(path.Notes, fixedStepNotes(changes.Breaks, settings.Step, end-s.Start)...)
	} else if solver.Step == 0 {
		solver.Step = changes.MaxStep
	}
	if path.Solution, err = s.solve(ctx, problem, solver, settings.AbsTol); err != nil {
		return path, err
	}
	path.Notes = append(path.Notes, s.Def.slideNotes(path.Slides)...)
	return path, nil
}

// IntegrateFrom solves a model that does not change with time from another state, at times counted from 0.
func (s *System) IntegrateFrom(ctx context.Context, state, times []float64) (Path, error) {
	moved := *s
	moved.Initial, moved.Start, moved.burnIn = state, 0, nil
	return moved.IntegrateUntil(ctx, times[len(times)-1], Settings{Times: times})
}

// TimingNotes say what a run may step over in the rates and in the given formulas, at the system's own values.
func (s *System) TimingNotes(formulas ...*expr.Node) []string {
	notes := slices.Clone(RateTiming(s.Def).Changes(s, s.Initial, s.End).Notes)
	return AddNotes(notes, s.Def.NewTiming(formulas...).Changes(s, s.Initial, s.End).Notes...)
}

func (s *System) solve(ctx context.Context, p ode.Problem, settings ode.Settings,
	absTol float64) (*ode.Solution, error) {
	if absTol != 0 {
		settings.AbsTol = []float64{absTol}
		return ode.Solve(ctx, p, &settings)
	}
	settings.AbsTol = s.AbsoluteTolerances(TroughDepth)
	solution, err := ode.Solve(ctx, p, &settings)
	if _, stopped := errors.AsType[*ode.Error](err); stopped && len(s.Def.Infected) > 0 {
		// An infected compartment that is switched on abruptly from zero cannot be followed so closely.
		settings.AbsTol = s.AbsoluteTolerances(1)
		return ode.Solve(ctx, p, &settings)
	}
	return solution, err
}

// fixedStepNotes warns if a fixed step is longer than something that happens in the rates.
func fixedStepNotes(breaks []float64, step, span float64) []string {
	if step == 0 {
		step = span / 1000
	}
	for k := 1; k < len(breaks); k++ {
		if breaks[k]-breaks[k-1] < step && breaks[k]-breaks[k-1] > 1e-12*span {
			return []string{fmt.Sprintf("Near t = %.6g the rates change faster than the fixed step of %.3g can "+
				"follow, so the result may miss what happens there. Take a smaller step, or the default method.",
				breaks[k], step)}
		}
	}
	return nil
}

// TroughDepth is how much closer than the other states the infected are followed: the depth of a trough decides
// when the next wave comes.
const TroughDepth = 1e-30

// AbsoluteTolerances returns one for each state and counter, with those of the infected multiplied by a factor.
func (s *System) AbsoluteTolerances(ofInfected float64) []float64 {
	tolerances := slices.Repeat([]float64{1e-14 * s.TypicalSize()}, len(s.Initial)+len(s.Def.Counters))
	for i, v := range s.Initial {
		if v != 0 {
			tolerances[i] = min(tolerances[i], 1e-10*math.Abs(v)) // states need not share a unit
		}
		if s.Def.IsInfected[i] {
			tolerances[i] *= ofInfected
		}
		tolerances[i] = max(tolerances[i], 1e-300)
	}
	return tolerances
}

// bindField returns the states' rates, and their Jacobian, which most runs never need and so is bound on first use.
func (s *System) bindField(env *expr.Env) (*expr.Machine, func(t float64, x, out []float64)) {
	return FieldProgram(s.Def).Borrow(env), s.lazily(JacobianProgram, env)
}

// bindRates is bindField for the states and the counters.
func (s *System) bindRates() (*expr.Machine, func(t float64, x, out []float64)) {
	env := s.Env(nil)
	if len(s.Def.Counters) == 0 {
		return s.bindField(env)
	}
	return countedRates(s.Def).Borrow(env), s.lazily(countedJacobian, env)
}

func (s *System) lazily(program func(*Definition) *expr.Program, env *expr.Env) func(t float64, x, out []float64) {
	var machine *expr.Machine
	return func(t float64, x, out []float64) {
		if machine == nil {
			machine = program(s.Def).Bind(env)
		}
		machine.At(t, x, out)
	}
}

var countedRates = Derive(func(d *Definition) *expr.Program { return expr.Compile(d.Rates(), WithResting) })

var ratesWork = Derive(func(d *Definition) int {
	if len(d.Counters) == 0 {
		return FieldProgram(d).Work()
	}
	return countedRates(d).Work()
})

var countedJacobian = Derive(func(d *Definition) *expr.Program {
	rates := d.Rates()
	var entries []*expr.Node
	for _, rate := range rates {
		gradient := expr.Gradient(rate, ByState)
		for j := range rates {
			entries = append(entries, gradient.By(expr.State, j))
		}
	}
	return expr.Compile(entries, WithResting)
})
