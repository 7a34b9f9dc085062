package charts

import (
	"html"
	"strconv"
	"strings"

	"github.com/tblab-go/tblab/charts/internal/tex"
	"github.com/tblab-go/tblab/internal/pattern"
	"github.com/tblab-go/tblab/tbmodels"
)

// Math is a formula in LaTeX, without dollar signs. It is a view of its own, a cell of a [Table] or [Matrix], or an
// argument of a [Note]. Browsers get it as MathML; docs/charts.md lists the commands understood.
type Math string

func asMath(value any) (Math, bool) {
	switch formula := value.(type) {
	case Math:
		return formula, true
	case tbmodels.Formula:
		return Math(withShortNumbers(formula.LaTeX)), true
	case tbmodels.Equation:
		return Math(withShortNumbers(formula.Left.LaTeX + " = " + formula.Right.LaTeX)), true
	}
	return "", false
}

var longDecimal = pattern.Lazy(`\d+\.\d{13,}`)

// withShortNumbers rounds the numbers that arithmetic has left in a formula, such as 0.016666666666666663.
func withShortNumbers(formula string) string {
	if !strings.Contains(formula, ".") {
		return formula
	}
	return longDecimal().ReplaceAllStringFunc(formula, func(digits string) string {
		value, _ := strconv.ParseFloat(digits, 64) // the pattern has checked both
		value, _ = strconv.ParseFloat(exactly(value), 64)
		return strconv.FormatFloat(value, 'f', -1, 64)
	})
}

func (m Math) writeHTML(w *htmlWriter) { w.printf(`<div class="tblab-math">%s</div>`, m.html(true)) }

// html gives each term a math element of its own, since browsers break no lines inside one.
func (m Math) html(display bool) string {
	if _, err := tex.MathML(string(m)); err != nil {
		return `<code class="tblab-bad tblab-failure">` +
			html.EscapeString(string(m)+" (cannot be typeset: "+err.Error()+")") + "</code>"
	}
	open := "<math>"
	if display {
		open = `<math displaystyle="true">`
	}
	var pieces []string
	for i, term := range tex.Terms(string(m)) {
		if i > 0 {
			term = "{}" + term // keeps the leading sign binary
		}
		content, err := tex.MathML(term)
		if err != nil {
			content, _ = tex.MathML(string(m))
			return open + content + "</math>"
		}
		pieces = append(pieces, open+content+"</math>")
	}
	return strings.Join(pieces, "<wbr>")
}

// Aligned sets equations one below the other, aligned at their first "=" or other relation.
func Aligned(lines ...Math) View { return aligned(lines) }

type aligned []Math

func (a aligned) writeHTML(w *htmlWriter) {
	w.printf(`<div class="tblab-math tblab-lines">`)
	for _, line := range a {
		left, right := tex.Sides(string(line))
		w.printf("<div>%s</div><div>%s</div>", Math(left).html(true), Math(right).html(true))
	}
	w.printf("</div>")
}

// Matrix typesets "name = (rows)", or the matrix alone if name is empty. Entries are numbers, [Math] or
// tbmodels.Formula values.
func Matrix[T any](name Math, rows [][]T) Math {
	lines := make([]string, len(rows))
	for i, row := range rows {
		entries := make([]string, len(row))
		for j, entry := range row {
			entries[j] = string(cellMath(entry))
		}
		lines[i] = strings.Join(entries, " & ")
	}
	if name != "" {
		name += " = "
	}
	return name + Math(`\begin{pmatrix} `+strings.Join(lines, ` \\ `)+` \end{pmatrix}`)
}
