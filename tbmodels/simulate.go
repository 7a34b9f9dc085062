package tbmodels

import (
	"context"
	"fmt"
	"slices"

	"github.com/tblab-go/tblab/internal/analysis/reproduction"
	"github.com/tblab-go/tblab/internal/lang/expr"
	"github.com/tblab-go/tblab/internal/system"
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
	// Times, ascending, are where the solution is wanted. None means 401 even times and, for up to 200
	// compartments, every step of the solver.
	Times []float64
}

// Simulate integrates the model from its start to its horizon with the controls at rest.
// If the solution blows up or becomes undefined, the error is an [*ode.Error] that says when and where.
func (m *Model) Simulate(ctx context.Context, settings *SimulateSettings) (*Trajectory, error) {
	run, err := m.system.Simulate(ctx, system.Settings(orDefault(settings)))
	if err != nil {
		return nil, public(err)
	}
	tr := m.trajectory(run)
	tr.standsAlone = true
	return tr, nil
}

// Trajectory is a model's solution in time. At the time of an instant move it holds the values after the move.
type Trajectory struct {
	Model *Model
	T     []float64
	// States and Controls hold each one's values at the times T. Controls that rest at one value share a slice.
	States, Controls map[string][]float64
	// Outputs holds the model's outputs and counters at the times T. An output is NaN where it is undefined.
	Outputs map[string][]float64
	// Notes are warnings for the reader, such as a compartment that goes negative.
	Notes []string

	run *system.Trajectory
	// A trajectory that stands alone is no part of another result, which might share its slices.
	standsAlone bool
}

// Release lets later simulations reuse the memory of a result of [Model.Simulate], which spares a long loop most of
// its garbage. It is optional. It empties the trajectory; slices taken from its fields, and the fields of a copy,
// must not be used again. A trajectory within another result, such as an optimal solution, is left as it is.
func (tr *Trajectory) Release() {
	if tr.standsAlone {
		tr.run.Release()
		*tr = Trajectory{Model: tr.Model, run: tr.run}
	}
}

// trajectory names the series of a run of the model, or of a copy of it with other values.
func (m *Model) trajectory(run *system.Trajectory) *Trajectory {
	if run.System != m.system {
		m = &Model{system: run.System}
	}
	def := m.system.Def
	tr := &Trajectory{Model: m, T: run.T, Notes: run.Notes, run: run}
	tr.States = byName(def.StateNames, run.Y)
	tr.Controls = make(map[string][]float64, len(def.Controls))
	for j, series := range run.Controls() {
		tr.Controls[def.Controls[j].Node.Name] = series
	}
	if len(def.Outputs)+len(def.Counters) > 0 {
		outputs, notes := run.Outputs()
		tr.Outputs = byName(m.Outputs(), append(outputs, run.Y[len(def.States):]...))
		tr.Notes = slices.Concat(tr.Notes, notes)
	}
	return tr
}

// tabulated returns the run as the exported fields have it, which a caller may have filled in or changed.
func (tr *Trajectory) tabulated() (*system.Trajectory, error) {
	run := orDefault(tr.run)
	if run.Released {
		return nil, system.ErrReleased
	}
	run.System, run.T, run.Y = tr.Model.system, tr.T, nil
	for _, name := range system.Integrated(run.System.Def) {
		series, isState := tr.States[name]
		if !isState {
			series = tr.Outputs[name]
		}
		if len(series) != len(tr.T) {
			return nil, fmt.Errorf("the trajectory has %d values of %s for %d times", len(series), name, len(tr.T))
		}
		run.Y = append(run.Y, series)
	}
	return &run, nil
}

// At returns the states and the counters at any time of the run, to the solver's accuracy.
func (tr *Trajectory) At(t float64) (Values, error) {
	state, err := tr.run.At(t)
	if err != nil {
		return nil, public(err)
	}
	values := Values{}
	for i, name := range system.Integrated(tr.run.System.Def) {
		values[name] = state[i]
	}
	return values, nil
}

// Series returns a formula in the model's names, such as "I" or "1e5*I/N", at the times T.
func (tr *Trajectory) Series(formula string) ([]float64, error) {
	e, err := tr.Model.Expression(formula)
	if err != nil {
		return nil, err
	}
	run, err := tr.tabulated()
	if err != nil {
		return nil, err
	}
	return run.Series(e.node)
}

// Integral integrates a formula in the model's names over the whole run, to the solver's accuracy.
// The number of infections is tr.Integral(tr.Model.Incidence().Text).
func (tr *Trajectory) Integral(formula string) (float64, error) {
	e, err := tr.Model.Expression(formula)
	if err != nil {
		return 0, err
	}
	integrals, err := tr.run.Integrals(e.node)
	if err != nil {
		return 0, public(err)
	}
	return integrals[0], nil
}

// Rt returns the effective reproduction number (see [Model.Rt]) at the times T, under the trajectory's controls.
func (tr *Trajectory) Rt() ([]float64, error) {
	run, err := tr.tabulated()
	if err != nil {
		return nil, err
	}
	series, err := reproduction.EffectiveAlong(run)
	return series, public(err)
}

// Objective is the value of a model's costs along a trajectory.
type Objective struct {
	Total float64
	Terms []ObjectiveTerm
}

// ObjectiveTerm is one summand of the running cost, integrated, or the terminal cost.
type ObjectiveTerm struct {
	Formula Formula
	Value   float64
	// OfControl marks a term that has a control in it: a cost of the intervention, not of the disease.
	OfControl bool
	Terminal  bool
}

// Cost evaluates the model's objective along the trajectory, term by term.
func (tr *Trajectory) Cost() (Objective, error) {
	total, terms, err := tr.run.Cost()
	if err != nil {
		return Objective{}, public(err)
	}
	return Objective{Total: total, Terms: each(terms, func(term system.CostTerm) ObjectiveTerm {
		return ObjectiveTerm{
			Formula:   formulaOf(term.Formula),
			Value:     term.Value,
			OfControl: term.Formula.Uses(expr.Of(expr.Control)),
			Terminal:  term.Terminal,
		}
	})}, nil
}
