package question

import (
	"context"
	"fmt"
	"slices"

	"github.com/tblab-go/tblab/charts"
	"github.com/tblab-go/tblab/internal/calendar"
	"github.com/tblab-go/tblab/internal/lang/syntax"
	"github.com/tblab-go/tblab/tbmodels"
)

// Fit asks for the values under which the data are most likely, with their intervals and the residuals.
func Fit() Question[Assuming[*tbmodels.Fit]] {
	return assuming(func(ctx context.Context, s *Subject) (Assuming[*tbmodels.Fit], error) {
		f, e, err := s.fit(ctx)
		return Assuming[*tbmodels.Fit]{Result: f, Assumed: e.explained()}, err
	}, fitView)
}

// Profiles asks how much worse the fit gets as each unknown is held at other values.
func Profiles() Question[Assuming[*tbmodels.Fit]] {
	return assuming(func(ctx context.Context, s *Subject) (Assuming[*tbmodels.Fit], error) {
		f, e, err := s.fit(ctx)
		return Assuming[*tbmodels.Fit]{Result: f, Assumed: e.recalled()}, err
	}, func(f *tbmodels.Fit) charts.View { return charts.Group(charts.Profiles(f), cautions(f.Warnings)) })
}

func fitView(f *tbmodels.Fit) charts.View {
	shown := *f
	shown.Series = slices.Clone(f.Series)
	for i, series := range shown.Series {
		if formula := []rune(series.Formula); len(formula) > longFormula {
			shown.Series[i].Formula = string(formula[:longFormula-1]) + "…"
		}
	}
	return charts.Fit(&shown)
}

func cautions(warnings []string) charts.View {
	var views []charts.View
	for _, warning := range warnings {
		views = append(views, charts.Warning("%s", warning))
	}
	return charts.Group(views...)
}

func (s *Subject) fit(ctx context.Context) (f *tbmodels.Fit, e *evidence, err error) {
	if e, err = s.readData(); err != nil {
		return nil, e, err
	}
	unknowns, err := s.unknowns(e)
	if err != nil {
		return nil, e, err
	}
	settings := s.Data.Search
	settings.Start, settings.Seed, settings.Progress = e.start, s.Seed, Progress("Fitting")

	if e.observations == nil {
		f, err = s.Model.FitObserved(ctx, e.series, unknowns, &settings)
	} else {
		if unknowns == nil {
			if unknowns, err = s.Model.Priors(); err != nil {
				return nil, e, err
			}
			e.assume("The unknowns are the parameters that have priors, which only set the ranges searched.")
		}
		f, err = s.Model.Fit(ctx, unknowns, e.observations, &settings)
	}
	if err != nil {
		return nil, e, err
	}
	f.Warnings = slices.Concat(e.warnings, f.Warnings)
	return f, e, nil
}

// Fitted takes the fitted values. Every answer about the result carries what the fit assumed, and its warnings.
func (s *Subject) Fitted(ctx context.Context) (*Subject, error) {
	f, e, err := s.fit(ctx)
	if err != nil {
		return nil, err
	}
	return s.restingOn("Fitted", f.Model, e, f.Warnings), nil
}

const inOwnPopulation = "Numbers of people below are in the model's own population, unless they name another."

func (s *Subject) restingOn(cause string, m *tbmodels.Model, e *evidence, warnings []string) *Subject {
	c := s.Become(cause, m)
	c.Notes = append(c.Notes, e.recalled()...)
	if e.people > 0 {
		c.Notes = append(c.Notes, inOwnPopulation)
	}
	for _, warning := range warnings {
		c.Warnings = append(c.Warnings, "From the fit: "+warning)
	}
	return c
}

// AfterFit is [Subject.Fitted], restarted from its state when the future begins.
func (s *Subject) AfterFit(ctx context.Context) (*Subject, error) {
	f, e, err := s.fit(ctx)
	if err != nil {
		return nil, err
	}
	c := s.restingOn("Fitted", f.Model, e, f.Warnings)
	ahead, err := s.future(f.Model, e)
	if err != nil {
		return nil, err
	}
	f.Model = ahead.model
	restarted, err := f.From(ctx, ahead.begins)
	if err != nil {
		return nil, err
	}
	return c.restarted(restarted, ahead)
}

// restarted takes a model that begins from a later state, which leaves the data and the initial values behind.
func (s *Subject) restarted(m *tbmodels.Model, ahead future) (_ *Subject, err error) {
	if length := s.Model.Horizon(); m.Start() == s.Model.Start() && length > 0 { // its clock begins again
		if m, err = m.With(tbmodels.Values{"horizon": length}); err != nil {
			return nil, err
		}
	}
	c := s.Copy()
	c.Model, c.Data, c.dated = m, Data{}, false
	c.changes = slices.DeleteFunc(c.changes, func(change change) bool {
		_, isState := m.Initial()[syntax.Normalize(change.name)]
		return isState
	})
	note := fmt.Sprintf("The run starts from the fitted state at %s", calendar.Format(ahead.begins))
	if m.Start() != ahead.begins {
		note += ", which is now t = " + exact(m.Start())
	}
	c.Notes = append(c.Notes, note+", and ends at "+number(m.Horizon())+".")
	return c, nil
}
