package charts

import (
	"context"
	"fmt"

	"github.com/tblab-go/tblab/internal/defaults"
	"github.com/tblab-go/tblab/tbmodels"
)

// ReportSettings adjusts [Report]. The zero value works.
type ReportSettings struct {
	// Only names the controls to optimise; none means all.
	Only []string
	// Parameter is varied from From to To in the bifurcation diagram. By default it is the transmission rate, or else
	// the parameter that raises R0 most, over a range around its value and the threshold.
	Parameter string
	From, To  float64
}

// Report sets the main views of a model under the headings of a paper. A part that has no answer for the model gives
// the reason instead. It fails only if the settings name something that the model lacks, or ctx ends.
// Package study and 'tblab report' give a fuller report, with explanations.
func Report(ctx context.Context, m *tbmodels.Model, settings *ReportSettings) (View, error) {
	if m == nil {
		return nil, errNoResult
	}
	if settings == nil {
		settings = &ReportSettings{}
	}
	if err := settings.check(m); err != nil {
		return nil, err
	}
	derive := tbmodels.DeriveSettings{Uncontrolled: true}
	if stateIndex(m.States(), settings.Parameter) < 0 {
		derive.Vary = settings.Parameter
	}
	derived, err := m.Derive(ctx, &derive)
	if err != nil {
		return nil, err
	}

	report := Group(
		Title(m.Title()),
		Heading("The model"), Diagram(m), Equations(m), Parameters(m),
		Heading("Positivity and boundedness"), Positivity(m), Population(m),
		Heading("Simulation"), orReason(m.Simulate(ctx, nil))(func(tr *tbmodels.Trajectory) View {
			if len(m.Outputs()) > 0 || len(m.ScenarioNames()) > 0 {
				return Group(Trajectory(tr), Scenarios(m))
			}
			return Trajectory(tr)
		}),
		Heading("The basic reproduction number"), R0(m), Sensitivity(m),
		Heading("Equilibria and their stability"), orReason(m.Equilibria(ctx))(func(e *tbmodels.Equilibria) View {
			views := []View{Equilibria(e)}
			for i, name := range defaults.EquilibriumNames(e) {
				views = append(views, Subheading("Stability: "+name), Stability(e.Points[i].Stability))
			}
			return Group(views...)
		}),
		Heading("Bifurcation"), settings.bifurcation(ctx, m),
		Derivation(derived),
		Heading("Optimal control"), settings.control(ctx, m),
	)
	if ctx.Err() != nil {
		return nil, ctx.Err()
	}
	return report, nil
}

// orReason takes the results of an analysis, and then its view.
func orReason[T any](result T, err error) func(view func(T) View) View {
	return func(view func(T) View) View {
		if err != nil {
			return Reason(err)
		}
		return view(result)
	}
}

func (s *ReportSettings) check(m *tbmodels.Model) (err error) {
	for _, name := range s.Only {
		if !newCurve(m, name).isControl {
			return fmt.Errorf("the model has no control %q", name)
		}
	}
	if s.Parameter != "" {
		_, err = m.Value(s.Parameter)
	} else if s.From != 0 || s.To != 0 {
		err = fmt.Errorf("the range %g to %g is given without a parameter", s.From, s.To)
	}
	return err
}

func (s *ReportSettings) bifurcation(ctx context.Context, m *tbmodels.Model) View {
	over := tbmodels.Between(s.Parameter, s.From, s.To)
	if s.From == s.To {
		var err error
		if over, err = defaults.AcrossThreshold(m, s.Parameter); err != nil {
			return Reason(err)
		}
	}
	return orReason(m.Bifurcation(ctx, over.Name, over.Low, over.High))(func(b *tbmodels.Bifurcation) View {
		return Bifurcation(b)
	})
}

func (s *ReportSettings) control(ctx context.Context, m *tbmodels.Model) View {
	if _, err := m.OptimalitySystem(s.Only...); err != nil {
		return Reason(err)
	}
	best, err := m.Optimize(ctx, &tbmodels.OptimizeSettings{Only: s.Only})
	return Group(OptimalitySystem(m, s.Only...), orReason(best, err)(func(best *tbmodels.Solution) View {
		return Group(Strategy(best), Costates(best), Optima(best))
	}))
}
