package tbmodels

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/tblab-go/tblab/internal/lang/expr"
	"github.com/tblab-go/tblab/solvers/control"
	"github.com/tblab-go/tblab/solvers/ode"
)

// SimulateSettings adjusts [Model.Simulate]. The zero value works.
type SimulateSettings struct {
	// Method is by default adaptive, and explicit or stiff as needed. "rk4" and "euler" take fixed steps.
	Method ode.Method
	// Step is the step of "rk4" and "euler"; 0 means a thousandth of the horizon. It limits the step of the others.
	Step float64
	// RelTol is the relative error allowed in a step; 0 means 1e-8.
	RelTol float64
	// AbsTol is the absolute error allowed in a step. 0 means 1e-14 of the population, and far less for the
	// infected, whose deep troughs decide when the next wave comes.
	AbsTol float64
	// Times, ascending, are where the solution is wanted. None means 401 even times and every step of the solver.
	Times []float64
}

// Simulate integrates the model from 0 to its horizon with the controls at rest.
// If the solution blows up or becomes undefined, the error is an [*ode.Error] that says when and where.
func (m *Model) Simulate(ctx context.Context, settings *SimulateSettings) (*Trajectory, error) {
	var s SimulateSettings
	if settings != nil {
		s = *settings
	}
	path, err := m.integrate(ctx, s)
	if err != nil {
		return nil, err
	}
	times := path.T
	if len(s.Times) == 0 && s.Method != ode.Euler && s.Method != ode.RK4 {
		times = m.plottingTimes(path)
	}
	tr := m.newTrajectory(times, path, control.Schedule{})
	if len(s.Times) > 0 {
		s.Times = nil
		tr.whole = func() (*ode.Solution, error) { return m.integrate(context.Background(), s) }
	}
	return tr, nil
}

// integrate solves the model and leaves the states in their declared order.
func (m *Model) integrate(ctx context.Context, s SimulateSettings) (*ode.Solution, error) {
	if err := m.needHorizon(); err != nil {
		return nil, err
	}
	env := m.env(nil)
	field := m.def.field().Bind(env)
	var jacobian *expr.Machine // most runs never need it
	problem := ode.Problem{
		Rates: field.At, Initial: m.initial, End: m.horizon, Names: m.def.stateNames,
		Jacobian: func(t float64, y, out []float64) {
			if jacobian == nil {
				jacobian = m.def.jacobian().Bind(env)
			}
			jacobian.At(t, y, out)
		},
	}
	if len(s.Times) > 0 {
		if series := field.Series(); series != nil {
			defer series.Release()
			problem.Series = series.Expand
		}
	}
	settings := ode.Settings{Method: s.Method, RelTol: s.RelTol, AbsTol: []float64{s.AbsTol}, Step: s.Step, Times: s.Times}
	if s.Step == 0 && m.def.usesTime {
		settings.Step = m.forcedStep()
	}
	if s.AbsTol != 0 {
		return ode.Solve(ctx, problem, &settings)
	}
	settings.AbsTol = m.absoluteTolerances(troughDepth)
	path, err := ode.Solve(ctx, problem, &settings)
	if stop := new(ode.Error); errors.As(err, &stop) && len(m.def.Infected) > 0 {
		// An infected compartment that is switched on abruptly from zero cannot be followed so closely.
		settings.AbsTol = m.absoluteTolerances(1)
		return ode.Solve(ctx, problem, &settings)
	}
	return path, err
}

// troughDepth is how much closer than the other states the infected are followed.
const troughDepth = 1e-30

func (m *Model) absoluteTolerances(ofInfected float64) []float64 {
	tolerances := slices.Repeat([]float64{1e-14 * m.typicalSize()}, len(m.initial))
	for i, v := range m.initial {
		if v != 0 {
			tolerances[i] = min(tolerances[i], 1e-10*math.Abs(v)) // states need not share a unit
		}
		if m.def.isInfected[i] {
			tolerances[i] *= ofInfected
		}
		tolerances[i] = max(tolerances[i], 1e-300)
	}
	return tolerances
}

// forcedStep keeps a solver from stepping over a brief event in a model that uses t.
func (m *Model) forcedStep() float64 { return m.horizon / 1000 }
