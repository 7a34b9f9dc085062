package charts

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/tblab-go/tblab/internal/defaults"
	"github.com/tblab-go/tblab/tbmodels"
)

func verdictText(s *tbmodels.Stability, format string, args ...any) Text {
	tone := "warning"
	switch s.Verdict {
	case tbmodels.Stable:
		tone = "good"
	case tbmodels.Unstable:
		tone = "bad"
	}
	return newText(tone, format, args)
}

// Equilibria tabulates the equilibria, one in each column, with their stability.
func Equilibria(e *tbmodels.Equilibria) View {
	if e == nil || e.Model == nil {
		return explain(errNoResult)
	}
	if len(e.Points) == 0 {
		return Group(Warning("No non-negative equilibrium was found."), warnings(e.Notes))
	}
	table := Table{Title: "Equilibria", Columns: append([]string{"compartment"}, defaults.EquilibriumNames(e)...)}
	for _, c := range compartmentsOf(e.Model) {
		if _, present := c.total(e.Points[0].State); !present {
			continue
		}
		row := []any{c.symbol()}
		for _, point := range e.Points {
			total, _ := c.total(point.State)
			row = append(row, total)
		}
		table.Add(row...)
	}
	leading, verdicts := []any{"leading eigenvalue"}, []any{"stability"}
	for _, point := range e.Points {
		leading = append(leading, cellAt(point.Stability.Eigenvalues, 0))
		verdicts = append(verdicts, verdictText(point.Stability, "%s", point.Stability.Verdict))
	}
	table.Rows = append(table.Rows, leading, verdicts)
	return typeset(e.Model, Group(table, warnings(e.Notes)))
}

// Eigenvalues plots the eigenvalues at an equilibrium in the complex plane.
func Eigenvalues(s *tbmodels.Stability) Chart {
	chart := Chart{
		Title: "Eigenvalues", Height: 320,
		X: Axis{Label: "real part", Marks: []Mark{{Label: "threshold"}}}, Y: Axis{Label: "imaginary part"},
	}
	if s == nil {
		chart.problem = errNoResult
		return chart
	}
	decaying, rest := Series{Name: "decaying", Style: Points, Color: Blue},
		Series{Name: "growing", Style: Points, Color: Red}
	if s.Verdict == tbmodels.Marginal {
		rest.Name, rest.Color = "neutral", Orange
	}
	for _, z := range s.Eigenvalues {
		series := &decaying
		if real(z) >= 0 || s.Verdict == tbmodels.Marginal && real(z) >= real(s.Eigenvalues[0]) {
			series = &rest
		}
		series.X, series.Y = append(series.X, real(z)), append(series.Y, imag(z))
	}
	if s.Verdict == tbmodels.Unstable && slices.Contains(rest.X, 0) {
		rest.Name = "growing or neutral"
	}
	if !slices.ContainsFunc(s.Eigenvalues, func(z complex128) bool { return imag(z) != 0 }) {
		chart.Y.Min, chart.Y.Max = -1, 1
	}
	for _, series := range []Series{decaying, rest} {
		if len(series.X) > 0 {
			chart.Series = append(chart.Series, series)
		}
	}
	return chart
}

// RouthHurwitz shows the characteristic polynomial at an equilibrium, and the Routh-Hurwitz conditions on it.
func RouthHurwitz(s *tbmodels.Stability) View {
	if s == nil {
		return explain(errNoResult)
	}
	if len(s.Eigenvalues) == 0 {
		return Warning("There is no characteristic polynomial. %s", sentence(s.Reason))
	}
	if len(s.Eigenvalues) > maxShownMatrix || s.LeadingOnly {
		return Note("The characteristic polynomial is too long to show; the verdict rests on the leading eigenvalue.")
	}
	table := Table{
		Title: "Routh-Hurwitz conditions", Columns: []string{"determinant", "value", "positive?"},
		Caption: fmt.Sprintf("%s₁, %[1]s₂, … are the polynomial's coefficients after the leading 1. The equilibrium "+
			"is stable if all the determinants are positive.", strings.TrimSuffix(ownSymbol(s, "a1").Text, "1")),
	}
	for _, condition := range s.RouthHurwitz() {
		holds := Bad("no")
		if condition.Holds {
			holds = Good("yes")
		}
		table.Add(condition.Formula, condition.Value, holds)
	}
	if s.Verdict == tbmodels.Marginal {
		table.Caption += " Here it is marginal, so the sign of a determinant near 0 is rounding error."
	}
	return Group(Note("The characteristic polynomial is"),
		displayed(polynomial(ownSymbol(s, "p"), ownSymbol(s, "z"), s.Polynomial())), table)
}

func ownSymbol(s *tbmodels.Stability, usual string) tbmodels.Formula {
	if s.Model == nil {
		return compose(usual, usual)
	}
	return s.Model.OwnSymbol(usual)
}

func polynomial(name, z tbmodels.Formula, coefficients []float64) tbmodels.Formula {
	sum := compose("%s(%s)", "%s(%s)", name, z)
	for i, c := range coefficients {
		sign := " + "
		if i == 0 {
			sign = " = "
		} else if c < 0 {
			sign = " - "
		}
		sum = joined(sign, sum, monomial(constant(math.Abs(c)), z, len(coefficients)-1-i))
	}
	return sum
}

// Stability shows the verdict on an equilibrium, with its [Eigenvalues] and its [RouthHurwitz] conditions.
func Stability(s *tbmodels.Stability) View {
	if s == nil {
		return explain(errNoResult)
	}
	views := []View{verdict(verdictText(s, "Verdict: %s. %s", s.Verdict, sentence(s.Reason)))}
	if len(s.Conserved) > 3 ||
		slices.ContainsFunc(s.Conserved, func(f tbmodels.Formula) bool { return len(f.Text) > 200 }) {
		views = append(views, Note("Conserved totals (%d) are held fixed, and their zero eigenvalues are left out.",
			len(s.Conserved)))
	} else {
		for _, total := range s.Conserved {
			views = append(views, Note("The conserved total %s is held fixed, and its zero eigenvalue is left out.",
				total))
		}
	}
	if len(s.Eigenvalues) == 0 {
		return Group(views...)
	}
	chart := Eigenvalues(s)
	values := make([]string, len(s.Eigenvalues))
	for i, z := range s.Eigenvalues {
		values[i] = strings.ReplaceAll(readableNumber(cellText(z)), "-", "−")
	}
	chart.Caption = "The eigenvalues are " + firstFew(values, "; ") + "."
	if s.LeadingOnly {
		chart.Caption = "At this size only the leading eigenvalue is sought: " + strings.Join(values, "; ") + "."
	}
	return typeset(s.Model, Group(append(views, Grid(2, orInText(chart, Note("%s", chart.Caption)),
		RouthHurwitz(s)))...))
}
