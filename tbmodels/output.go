package tbmodels

import (
	"context"
	"errors"

	"github.com/tblab-go/tblab/internal/analysis/uncertainty"
	"github.com/tblab-go/tblab/internal/lang/expr"
	"github.com/tblab-go/tblab/internal/system"
)

// Output is one number computed from a model, whose uncertainty is to be analysed.
// Any function will do, such as one that optimises the controls and returns the objective.
type Output struct {
	Name string
	// Of is called from several goroutines at once. If it panics, that sample fails as it does on an error.
	Of func(ctx context.Context, m *Model) (float64, error)

	formula string // checked once, before any run
}

// OutputR0 is the basic reproduction number.
func OutputR0() Output {
	return Output{Name: "R0", Of: func(ctx context.Context, m *Model) (float64, error) {
		r0, err := m.R0Context(ctx)
		if err != nil {
			return 0, err
		}
		return r0.Value, nil
	}}
}

// OutputPeak is the largest value of a formula up to the horizon.
func OutputPeak(formula string) Output {
	return runOutput("peak of "+formula, formula, (*system.Trajectory).Peak)
}

// OutputFinal is the value of a formula at the horizon.
func OutputFinal(formula string) Output {
	return runOutput("final "+formula, formula, (*system.Trajectory).Final)
}

// OutputIntegral is the integral of a formula up to the horizon, such as the number of infections.
func OutputIntegral(formula string) Output {
	return runOutput("integral of "+formula, formula, func(run *system.Trajectory, node *expr.Node) (float64, error) {
		integrals, err := run.Integrals(node)
		if err != nil {
			return 0, err
		}
		return integrals[0], nil
	})
}

// runOutput is an output that is read off a simulation.
func runOutput(name, formula string, read func(*system.Trajectory, *expr.Node) (float64, error)) Output {
	return Output{Name: name, formula: formula, Of: func(ctx context.Context, m *Model) (float64, error) {
		e, err := m.Expression(formula)
		if err != nil {
			return 0, err
		}
		run, err := m.system.Simulate(ctx, system.Settings{})
		if err != nil {
			return 0, public(err)
		}
		return read(run, e.node)
	}}
}

// checked returns the output as the analyses take it, or what is wrong with it for this model.
func (o Output) checked(m *Model) (uncertainty.Output, error) {
	measured := uncertainty.Output{Name: o.Name, Of: func(ctx context.Context, s *system.System) (float64, error) {
		return o.Of(ctx, &Model{system: s})
	}}
	if o.Of == nil {
		return measured, errors.New("the output has no function: use OutputR0, OutputPeak, OutputFinal or " +
			"OutputIntegral, or set Of")
	}
	if o.formula == "" {
		return measured, nil
	}
	e, err := m.Expression(o.formula)
	if err != nil {
		return measured, err
	}
	measured.Notes = m.system.TimingNotes(e.node)
	return measured, m.system.NeedHorizon()
}
