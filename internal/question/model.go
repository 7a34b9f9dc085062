package question

import (
	"context"
	"slices"

	"github.com/tblab-go/tblab/charts"
	"github.com/tblab-go/tblab/data"
	"github.com/tblab-go/tblab/tbmodels"
)

// Diagram asks for the compartments and the flows between them.
func Diagram() Question[*tbmodels.Model] { return ofModel(charts.Diagram) }

// Equations asks for the typeset equations.
func Equations() Question[*tbmodels.Model] { return ofModel(charts.Equations) }

// Changes asks which values are not as written.
func Changes() Question[*tbmodels.Model] {
	q := ofModel(nil)
	q.View = func(s *Subject, m *tbmodels.Model) charts.View {
		changed := slices.ContainsFunc(s.changes, func(c change) bool {
			old, err := s.written.Value(c.name)
			return err != nil || old != c.value
		})
		switch {
		case !changed:
			return charts.Note("%s: no value is changed.", m.Title())
		case s.Paper != nil:
			return charts.Warning("Every answer below uses these values, but for the audit and the printed formulas. " +
				"The prose still describes the paper's values, and may not fit what you see.")
		}
		return charts.Note("%s: every answer below uses these values.", m.Title())
	}
	return q
}

// Parameters asks for the values, and of a paper where each comes from.
func Parameters() Question[*tbmodels.Model] {
	q := ofModel(nil)
	q.OfControl = true
	q.View = func(s *Subject, m *tbmodels.Model) charts.View {
		if s.Paper == nil {
			return charts.Parameters(m)
		}
		return charts.Sources(s.paperAsChanged())
	}
	return q
}

// paperAsChanged credits the paper with no value that has been changed, or that follows one.
func (s *Subject) paperAsChanged() *tbmodels.Paper {
	var sources []data.Source
	add := func(name, old string) {
		sources = append(sources, data.Source{Names: []string{name}, Origin: "yours", Note: "in place of " + old})
	}
	isControl := map[string]bool{}
	for i, old := range s.written.Controls() { // their rows give bounds
		isControl[old.Name] = true
		if now := s.Model.Controls()[i]; now.Min != old.Min || now.Max != old.Max {
			add(old.Name, exact(old.Min)+" to "+exact(old.Max))
		}
	}
	for _, old := range differences(s.Model, s.written) {
		if !isControl[old.Name] {
			add(old.Name, exact(old.Value))
		}
	}

	paper := *s.Paper
	paper.Controlled, paper.Sources = s.Model, append(sources, paper.Sources...)
	return &paper
}

// Positivity asks whether solutions stay non-negative and bounded: for all values where that can be proved,
// and otherwise at the model's.
func Positivity() Question[*tbmodels.Derivation] {
	return derived("", func(s *Subject, d *tbmodels.Derivation) charts.View {
		m := s.Model
		if d.Invariance.Bound == nil || m.Positivity().Proof != tbmodels.Proved {
			return charts.Group(charts.Positivity(m), charts.Population(m))
		}
		return charts.Group(charts.Invariance(d), charts.Note("At the model's values: %s", m.Population().Conclusion))
	})
}

// derived makes a question of a view of the model's formulas and proofs.
func derived(vary string, view func(*Subject, *tbmodels.Derivation) charts.View) Question[*tbmodels.Derivation] {
	return Question[*tbmodels.Derivation]{
		Analyse: func(ctx context.Context, s *Subject) (*tbmodels.Derivation, error) { return s.derive(ctx, vary) },
		View:    view,
	}
}
