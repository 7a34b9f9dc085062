package question

import (
	"context"
	"slices"

	"github.com/tblab-go/tblab/charts"
	"github.com/tblab-go/tblab/internal/defaults"
	"github.com/tblab-go/tblab/tbmodels"
)

// R0 asks for the basic reproduction number.
func R0() Question[*tbmodels.Reproduction] {
	return Question[*tbmodels.Reproduction]{
		Analyse: func(ctx context.Context, s *Subject) (*tbmodels.Reproduction, error) { return s.r0(ctx) },
		View:    ofResult(charts.R0Of),
		Compare: r0Table,
	}
}

func r0Table(cases []*Subject, results []*tbmodels.Reproduction) charts.View {
	table := charts.Table{Columns: []string{"case", "R₀"}}
	notes := make([][]string, len(cases))
	for i, s := range cases {
		table.Add(s.Label, results[i].Value)
		notes[i] = results[i].Notes
	}
	return charts.Group(table, notesByCase(cases, notes))
}

// notesByCase gives a note once if all the cases have it, and otherwise under each label.
func notesByCase(cases []*Subject, notes [][]string) charts.View {
	var views []charts.View
	for i, s := range cases {
		for _, note := range notes[i] {
			if slices.ContainsFunc(notes, func(others []string) bool { return !slices.Contains(others, note) }) {
				views = append(views, charts.Note("%s: %s", s.Label, note))
			} else if i == 0 {
				views = append(views, charts.Note("%s", note))
			}
		}
	}
	return charts.Group(views...)
}

// R0Formula asks for the disease-free state and R0 in closed form.
func R0Formula() Question[*tbmodels.Derivation] { return derived("", ofResult(charts.R0Formula)) }

// Sensitivity asks for the normalised indices of R0.
func Sensitivity() Question[*tbmodels.Sensitivity] {
	return Question[*tbmodels.Sensitivity]{
		Analyse: func(ctx context.Context, s *Subject) (*tbmodels.Sensitivity, error) {
			r0, err := s.r0(ctx)
			if err != nil {
				return nil, err
			}
			return r0.SensitivityContext(ctx)
		},
		View: ofResult(charts.SensitivityOf),
	}
}

// IndexFormulas asks for those indices in closed form.
func IndexFormulas() Question[*tbmodels.Derivation] {
	return derived("", ofResult(charts.IndexFormulas))
}

// Threshold asks where R0 = 1 as a parameter or a control changes, by default the transmission rate,
// and for the direction of the bifurcation there.
func Threshold(parameter string) Question[*tbmodels.Derivation] {
	return derived(parameter, ofResult(charts.Threshold))
}

// Bifurcation asks for the equilibria over a range. Without a name it takes the transmission rate,
// and without an extent one that reaches across the threshold.
func Bifurcation(over tbmodels.Range) Question[*tbmodels.Bifurcation] {
	return Question[*tbmodels.Bifurcation]{
		Analyse: func(ctx context.Context, s *Subject) (*tbmodels.Bifurcation, error) {
			span := over
			if span.Low == 0 && span.High == 0 {
				var err error
				if span, err = defaults.AcrossThreshold(s.Model, span.Name); err != nil {
					return nil, err
				}
			}
			return s.Model.Bifurcation(ctx, span.Name, span.Low, span.High)
		},
		View: func(s *Subject, b *tbmodels.Bifurcation) charts.View {
			chart := charts.Bifurcation(b)
			chart.X.Marks = append(chart.X.Marks, s.Marks...)
			return chart
		},
	}
}

// BifurcationByR0 is [Bifurcation] with R0 on the horizontal axis.
func BifurcationByR0(over tbmodels.Range) Question[*tbmodels.Bifurcation] {
	q := Bifurcation(over)
	q.View = func(_ *Subject, b *tbmodels.Bifurcation) charts.View { return charts.BifurcationByR0(b) }
	return q
}
