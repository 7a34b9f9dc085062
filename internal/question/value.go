package question

import (
	"context"
	"errors"
	"math"
	"slices"
	"strings"

	"github.com/tblab-go/tblab/charts"
	"github.com/tblab-go/tblab/internal/defaults"
	"github.com/tblab-go/tblab/tbmodels"
)

// outputOf reads a number of a model: "R0", "peak(f)", "final(f)" or "total(f)" of a formula f along the solution.
func outputOf(m *tbmodels.Model, text string) (output tbmodels.Output, found bool) {
	text = strings.TrimSpace(text)
	if _, isName := m.Symbol(text); !isName && slices.Contains([]string{"R0", "R_0", "R₀"}, text) {
		return tbmodels.OutputR0(), true
	}
	for name, of := range map[string]func(string) tbmodels.Output{
		"peak": tbmodels.OutputPeak, "final": tbmodels.OutputFinal, "total": tbmodels.OutputIntegral,
	} {
		inner, opens := strings.CutPrefix(text, name+"(")
		if inner, closes := strings.CutSuffix(inner, ")"); opens && closes && balanced(inner) {
			return of(defaults.Total(m, inner)), true
		}
	}
	return tbmodels.Output{}, false
}

func balanced(text string) bool {
	depth := 0
	for _, r := range text {
		switch r {
		case '(':
			depth++
		case ')':
			if depth--; depth < 0 {
				return false
			}
		}
	}
	return depth == 0
}

// List splits a text at the commas that stand outside brackets.
func List(text string) []string {
	var items []string
	depth, start := 0, 0
	for i, r := range text + "," {
		switch {
		case r == '(' || r == '[':
			depth++
		case r == ')' || r == ']':
			depth--
		case r == ',' && (depth <= 0 || i == len(text)):
			if item := strings.TrimSpace(text[start:i]); item != "" {
				items = append(items, item)
			}
			start = i + 1
		}
	}
	return items
}

// Number is a formula with its value, or with the reason why it has none.
type Number struct {
	Name string
	// Value is NaN if there is a Reason.
	Value  float64
	Reason string
	Notes  []string
	shown  any
}

// Value asks for numbers: formulas at the start, "R0", or the "peak(f)", "final(f)" or "total(f)" of a formula along
// the solution. Each may have a caption before a colon, as in "deaths: total(d*I)".
func Value(formulas ...string) Question[[]Number] {
	return Question[[]Number]{
		Analyse: func(ctx context.Context, s *Subject) ([]Number, error) {
			if len(formulas) == 0 {
				return nil, errors.New(`name a formula to evaluate, such as "R0" or "peak(I)"`)
			}
			numbers := make([]Number, len(formulas))
			for i, formula := range formulas {
				var err error
				if numbers[i], err = evaluate(ctx, s, formula); err != nil {
					return nil, err
				}
			}
			return numbers, nil
		},
		View: func(s *Subject, numbers []Number) charts.View {
			table := charts.Table{Columns: []string{"quantity", "value"}}
			for _, n := range numbers {
				table.Add(n.shown, n.cell())
			}
			return charts.Group(table, notesByCase([]*Subject{s}, [][]string{remarks(numbers)}))
		},
		Compare: func(cases []*Subject, results [][]Number) charts.View { return numberTable("case", cases, results) },
	}
}

func evaluate(ctx context.Context, s *Subject, text string) (Number, error) {
	n, formula := Number{Name: text, shown: text}, text
	caption, rest, captioned := strings.Cut(text, ":")
	if captioned = captioned && balanced(caption); captioned {
		n.Name, n.shown, formula = strings.TrimSpace(caption), strings.TrimSpace(caption), rest
	}

	var err error
	if output, found := outputOf(s.Model, formula); found {
		n.Value, err = output.Of(ctx, s.Model)
		if output.Name == tbmodels.OutputR0().Name && err == nil {
			r0, _ := s.Model.R0Context(ctx) // it has just succeeded
			if n.Notes = r0.Notes; !captioned {
				n.Name, n.shown = "R₀", r0Symbol
			}
		}
	} else if n.Value, err = s.Evaluate(formula); err == nil && !captioned {
		expression, _ := s.Model.Expression(formula) // likewise
		n.shown = expression.Formula()
	}
	if Unanswerable(err) {
		n.Value, n.Reason, err = math.NaN(), charts.Reason(err).String(), nil
	}
	return n, err
}

func (n Number) cell() any {
	if n.Reason != "" {
		return "none"
	}
	return n.Value
}

func remarks(numbers []Number) (notes []string) {
	for _, n := range numbers {
		for _, note := range append(slices.Clip(n.Notes), n.Reason) {
			if note != "" && !slices.Contains(notes, note) {
				notes = append(notes, note)
			}
		}
	}
	return notes
}

func numberTable(heading string, cases []*Subject, results [][]Number) charts.View {
	table := charts.Table{Columns: []string{heading}}
	for _, n := range results[0] {
		table.Columns = append(table.Columns, n.Name)
	}
	notes := make([][]string, len(cases))
	for i, s := range cases {
		row := []any{s.Label}
		for _, n := range results[i] {
			row = append(row, n.cell())
		}
		table.Add(row...)
		notes[i] = remarks(results[i])
	}
	return charts.Group(table, notesByCase(cases, notes))
}
