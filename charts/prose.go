package charts

import (
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/tblab-go/tblab/charts/internal/tex"
	"github.com/tblab-go/tblab/tbmodels"
)

// Typeset writes the model's names, and formulas made of them, as mathematics in a view's notes and tables.
// If the case is not "", such as "the scenario “low risk”", each verdict says that it is for that case.
func Typeset(m *tbmodels.Model, forCase string, view View) View {
	if m == nil {
		return view
	}
	return typesetter{model: m, forCase: forCase}.view(view)
}

// typeset takes the letters that the view introduces, beside N for the total.
func typeset(m *tbmodels.Model, view View, letters ...string) View {
	if m == nil {
		return view
	}
	return typesetter{model: m, letters: letters}.view(view)
}

type typesetter struct {
	model   *tbmodels.Model
	letters []string
	forCase string
	// ofPaper takes any letter with a digit for a symbol, since a paper has many beside its model's.
	ofPaper bool
}

// verdict marks a conclusion that holds only at the model's values.
func verdict(t Text) Text {
	t.isVerdict = true
	return t
}

func (s typesetter) view(view View) View {
	switch v := view.(type) {
	case group:
		v.views = slices.Clone(v.views)
		for i, inner := range v.views {
			v.views[i] = s.view(inner)
		}
		return v
	case Slider:
		v.Frames = slices.Clone(v.Frames)
		for i, frame := range v.Frames {
			v.Frames[i].View = s.view(frame.View)
		}
		return v
	case Text:
		if v.isVerdict && s.forCase != "" {
			v.parts, v.isVerdict = append(slices.Clip(v.parts), " This is for "+s.forCase+"."), false
		}
		return s.text(v)
	case Table:
		return s.table(v)
	}
	return view
}

func (s typesetter) table(t Table) View {
	t.Rows = slices.Clone(t.Rows)
	for i, row := range t.Rows[:min(len(t.Rows), maxShownRows)] {
		t.Rows[i] = slices.Clone(row)
		for j, cell := range row {
			switch v := cell.(type) {
			case Text:
				t.Rows[i][j] = s.text(v)
			case string:
				t.Rows[i][j] = s.cell(v)
			}
		}
	}
	if t.prose.model == nil {
		t.prose = s
	}
	return t
}

// cell returns a text that has no formula as it is. So does the zero typesetter with any text.
func (s typesetter) cell(prose string) any {
	if s.model == nil {
		return prose
	}
	if text := s.text(Text{parts: []any{prose}}); len(text.parts) > 1 {
		return text
	}
	return prose
}

func (s typesetter) caption(w *htmlWriter, prose string) {
	if text, ok := s.cell(prose).(Text); ok {
		w.printf(`<p class="tblab-caption">%s</p>`, text.html())
	} else {
		w.caption(prose)
	}
}

func (s typesetter) text(t Text) Text {
	var parts []any
	for _, part := range t.parts {
		prose, ok := part.(string)
		if !ok {
			parts = append(parts, part)
			continue
		}
		done := 0
		for _, f := range tex.FormulasIn(prose, s.symbol) {
			parts = append(parts, prose[done:f.Start], tbmodels.Formula{Text: prose[f.Start:f.End], LaTeX: f.LaTeX})
			done = f.End
		}
		parts = append(parts, prose[done:])
	}
	t.parts = parts
	return t
}

func (s typesetter) symbol(name string) (latex string, standsAlone bool) {
	if name == "R0" || name == "R₀" {
		return r0Symbol.LaTeX, true
	}
	if formula, ok := s.model.Symbol(name); ok {
		// A name that is a word reads as one, and may be one.
		base, subscript := tex.Symbol(formula.LaTeX)
		return formula.LaTeX, utf8.RuneCountInString(base) == 1 || subscript != ""
	}
	for _, usual := range append([]string{"N"}, s.letters...) {
		if own := s.model.OwnSymbol(usual); own.Text == name {
			return own.LaTeX, true
		}
	}
	if s.ofPaper && len(name) == 2 && unicode.IsDigit(rune(name[1])) {
		return name[:1] + "_{" + name[1:] + "}", true
	}
	if top, ok := strings.CutPrefix(name, "d"); ok && top != "" {
		if latex, alone := s.symbol(top); alone {
			return "d" + latex, false
		}
	}
	return "", false
}

// compose makes one formula of others, by a format for its text and one for its LaTeX. Other arguments are numbers.
func compose(text, latex string, parts ...any) tbmodels.Formula {
	var f tbmodels.Formula
	for _, part := range parts {
		var before string
		before, text, _ = strings.Cut(text, "%s")
		f.Text += before + cellText(part)
		before, latex, _ = strings.Cut(latex, "%s")
		f.LaTeX += before + string(cellMath(part))
	}
	f.Text, f.LaTeX = f.Text+text, f.LaTeX+latex
	return f
}

// joined puts a sign between formulas.
func joined(sign string, formulas ...tbmodels.Formula) tbmodels.Formula {
	var texts, latex []string
	for _, f := range formulas {
		texts, latex = append(texts, f.Text), append(latex, f.LaTeX)
	}
	return tbmodels.Formula{Text: strings.Join(texts, sign), LaTeX: strings.Join(latex, sign)}
}

func derivativeOf(f tbmodels.Formula) tbmodels.Formula { return compose("d%s/dt", `\frac{d%s}{dt}`, f) }

// asFactor brackets a sum.
func asFactor(f tbmodels.Formula) tbmodels.Formula {
	if len(tex.Terms(f.LaTeX)) > 1 || strings.HasPrefix(f.LaTeX, "-") {
		return compose("(%s)", `\left(%s\right)`, f)
	}
	return f
}

// displayed sets formulas or equations on lines of their own. Plain text has them in the model language.
func displayed[T tbmodels.Formula | tbmodels.Equation](formulas ...T) View {
	lines := make(aligned, len(formulas))
	var plain []View
	for i, formula := range formulas {
		lines[i], plain = cellMath(formula), append(plain, Note("  %s", formula))
	}
	if len(lines) == 1 {
		return orInText(lines[0], plain...)
	}
	return orInText(lines, plain...)
}

// namedMatrix is a matrix of numbers or formulas whose rows and columns have the same names.
type namedMatrix struct {
	typeset Math
	plain   Table
}

func matrixOf[T any](name tbmodels.Formula, names []string, rows [][]T) namedMatrix {
	table := Table{Columns: append([]string{name.Text}, names...)}
	for i, row := range rows {
		cells := []any{cellAt(names, i)}
		for _, entry := range row {
			cells = append(cells, entry)
		}
		table.Add(cells...)
	}
	return namedMatrix{Matrix(Math(name.LaTeX), rows), table}
}

func matrices(all ...namedMatrix) View {
	var lines aligned
	var tables []View
	for _, m := range all {
		lines, tables = append(lines, m.typeset), append(tables, m.plain)
	}
	return orInText(lines, tables...)
}
