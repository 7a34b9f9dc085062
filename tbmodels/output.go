package tbmodels

import (
	"context"
	"errors"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/tblab-go/tblab/internal/numeric/linear"
)

// Output is one number computed from a model, whose uncertainty is to be analysed.
// Any function will do, such as one that optimises the controls and returns the objective.
type Output struct {
	Name string
	// Of is called from several goroutines at once.
	Of func(ctx context.Context, m *Model) (float64, error)

	formula string // checked once, before any run
}

// OutputR0 is the basic reproduction number.
func OutputR0() Output {
	return Output{Name: "R0", Of: func(_ context.Context, m *Model) (float64, error) {
		r0, err := m.R0()
		if err != nil {
			return 0, err
		}
		return r0.Value, nil
	}}
}

// OutputPeak is the largest value of a formula up to the horizon.
func OutputPeak(formula string) Output {
	return trajectoryOutput("peak of "+formula, formula, func(tr *Trajectory) (float64, error) {
		series, err := tr.Series(formula)
		if err != nil {
			return 0, err
		}
		path, err := tr.whole()
		if err != nil {
			return 0, err
		}
		// The top lies between the highest point's neighbours.
		k := floats.MaxIdx(series)
		closer, err := tr.Model.newTrajectory(linear.Grid(tr.T[max(k-1, 0)], tr.T[min(k+1, len(series)-1)], 65), path, tr.schedule).Series(formula)
		return slices.Max(append(closer, series[k])), err
	})
}

// OutputFinal is the value of a formula at the horizon.
func OutputFinal(formula string) Output {
	return trajectoryOutput("final "+formula, formula, func(tr *Trajectory) (float64, error) {
		path, err := tr.whole()
		if err != nil {
			return 0, err
		}
		series, err := tr.Model.newTrajectory(tr.T[len(tr.T)-1:], path, tr.schedule).Series(formula)
		if err != nil {
			return 0, err
		}
		return series[0], nil
	})
}

// OutputIntegral is the integral of a formula up to the horizon, such as the number of infections.
func OutputIntegral(formula string) Output {
	return trajectoryOutput("integral of "+formula, formula, func(tr *Trajectory) (float64, error) { return tr.Integral(formula) })
}

func trajectoryOutput(name, formula string, of func(*Trajectory) (float64, error)) Output {
	return Output{Name: name, formula: formula, Of: func(ctx context.Context, m *Model) (float64, error) {
		tr, err := m.Simulate(ctx, nil)
		if err != nil {
			return 0, err
		}
		return of(tr)
	}}
}

func (o Output) check(m *Model) error {
	if o.Of == nil {
		return errors.New("the output has no function: use OutputR0, OutputPeak, OutputFinal or OutputIntegral, or set Of")
	}
	if o.formula == "" {
		return nil
	}
	if _, err := m.Expression(o.formula); err != nil {
		return err
	}
	return m.needHorizon()
}
