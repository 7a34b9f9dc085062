package charts

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/tblab-go/tblab/internal/defaults"
	"github.com/tblab-go/tblab/internal/numeric/linear"
	"github.com/tblab-go/tblab/tbmodels"
)

// Bifurcation plots the equilibria against the parameter: stable branches solid, unstable ones dashed, and folds and
// other events as points. The height is the sum of the named compartments, by default the infected ones.
func Bifurcation(b *tbmodels.Bifurcation, compartments ...string) Chart {
	return bifurcationChart(b, compartments, false)
}

// BifurcationByR0 is [Bifurcation] with R0 on the horizontal axis.
func BifurcationByR0(b *tbmodels.Bifurcation, compartments ...string) Chart {
	return bifurcationChart(b, compartments, true)
}

func bifurcationChart(b *tbmodels.Bifurcation, compartments []string, byR0 bool) Chart {
	chart := Chart{Title: "Bifurcation diagram"}
	if b == nil || b.Model == nil {
		chart.problem = errNoResult
		return chart
	}
	if len(compartments) == 0 {
		compartments = defaults.Infected(b.Model)
	}
	if len(compartments) == 0 {
		compartments = defaults.Compartments(b.Model)[:1]
	}
	var entries []string
	for _, name := range compartments {
		if array, found := arrayNamed(b.Model, name); found {
			entries = append(entries, array.Entries...)
		} else {
			entries = append(entries, name)
		}
	}
	states := b.Model.States()
	for _, entry := range entries {
		if stateIndex(states, entry) < 0 {
			chart.problem = fmt.Errorf("the model has no compartment %q", entry)
		} else if len(b.Branches) > 0 && b.Branches[0][0].State != nil {
			if _, rests := b.Branches[0][0].State[entry]; !rests {
				chart.problem = fmt.Errorf("%s is a running total, and has no value at an equilibrium", entry)
			}
		}
	}
	chart.Title, chart.Model = "Equilibria as "+b.Parameter+" changes", b.Model
	chart.X, chart.Y = Axis{Label: b.Parameter}, Axis{Label: strings.Join(compartments, " + ") + " at equilibrium"}
	if byR0 {
		chart.X = Axis{Label: "R₀", Marks: []Mark{{1, "R₀ = 1"}}}
		if !slices.ContainsFunc(slices.Concat(b.Branches...),
			func(p tbmodels.BranchPoint) bool { return linear.Finite(p.R0) }) {
			chart.problem = &tbmodels.NoAnswerError{Question: "R0", Reason: "the model has none over this range; " +
				"plot against the parameter"}
		}
	} else if value, err := b.Model.Value(b.Parameter); err == nil && withinBranches(b, value) {
		chart.X.Marks = []Mark{{value, "as in the model"}}
	}
	add := func(s *Series, point tbmodels.BranchPoint) {
		x, y := point.Parameter, 0.0
		if byR0 {
			x = point.R0
		}
		for _, entry := range entries {
			y += point.State[entry]
		}
		s.X, s.Y = append(s.X, x), append(s.Y, y)
	}
	chart.Series = branchSeries(b.Branches, add)
	// Next to an event a few points are marginal, which is too small a piece to see or to name in the legend.
	whole := chart.span()
	chart.Series = slices.DeleteFunc(chart.Series, func(s Series) bool {
		piece := Chart{Series: []Series{s}}.span()
		return s.Name == string(tbmodels.Marginal) && piece.x.length() < 1e-4*whole.x.length() &&
			piece.y.length() <= 1e-4*whole.y.length()
	})
	var captions []string
	for _, event := range b.Events {
		point := Series{Name: string(event.Event), Style: OpenPoints, Color: Green}
		switch event.Event {
		case tbmodels.Fold:
			point.Style, point.Color = Points, Orange
		case tbmodels.Hopf:
			point.Style, point.Color = Points, Pink
		}
		add(&point, event)
		chart.Series = append(chart.Series, point)
		where := fmt.Sprintf("A %s point lies at %s = %s", event.Event, b.Parameter, formatNumber(event.Parameter))
		if !math.IsNaN(event.R0) {
			where += ", where R₀ = " + formatNumber(event.R0)
		}
		captions = append(captions, where+".")
	}
	chart.Caption = strings.Join(append(captions, b.Notes...), " ")
	return chart
}

func withinBranches(b *tbmodels.Bifurcation, value float64) bool {
	var covered extent
	for _, point := range slices.Concat(b.Branches...) {
		covered.add(Axis{}, point.Parameter)
	}
	return covered.known && covered.low <= value && value <= covered.high
}

// branchSeries cuts the branches where their stability changes. A step that ends at an event, where stability is
// marginal, takes the verdict of its other end.
func branchSeries(branches [][]tbmodels.BranchPoint, add func(*Series, tbmodels.BranchPoint)) []Series {
	var pieces []Series
	for _, branch := range branches {
		for i := 1; i < len(branch); i++ {
			verdict := branch[i].Stability.Verdict
			if branch[i].Event != "" || verdict == tbmodels.Marginal {
				verdict = branch[i-1].Stability.Verdict
			}
			if i == 1 || pieces[len(pieces)-1].Name != string(verdict) {
				piece := Series{Name: string(verdict), Style: Dotted, Color: Grey}
				switch verdict {
				case tbmodels.Stable:
					piece.Style, piece.Color = Solid, Blue
				case tbmodels.Unstable:
					piece.Style, piece.Color = Dashed, Red
				}
				add(&piece, branch[i-1])
				pieces = append(pieces, piece)
			}
			add(&pieces[len(pieces)-1], branch[i])
		}
	}
	return pieces
}
