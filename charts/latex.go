package charts

import (
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/tblab-go/tblab/charts/internal/tex"
)

const latexPreamble = `\documentclass{article}
\usepackage[T1]{fontenc}
\usepackage[margin=2cm]{geometry}
\usepackage{lmodern,amsmath,amssymb,booktabs,longtable,graphicx}
\setcounter{MaxMatrixCols}{100}
\setlength{\parindent}{0pt}
\allowdisplaybreaks
\begin{document}

`

// Widths of a printed line, in characters.
const (
	latexMathWidth = 70
	latexTextWidth = 95
)

// WriteLaTeX writes [LaTeX] of the views as a complete document.
func WriteLaTeX(w io.Writer, views ...View) error {
	body := LaTeX(views...)
	if body == "" {
		return fmt.Errorf("there is nothing to write as LaTeX")
	}
	_, err := io.WriteString(w, latexPreamble+body+"\n\\end{document}\n")
	return err
}

// LaTeX returns the equations, tables and text among the views, to paste into a manuscript that loads amsmath,
// amssymb, booktabs, longtable and graphicx. A chart leaves its title and caption, and a diagram a table of its flows.
func LaTeX(views ...View) string {
	var blocks []string
	for _, view := range leaves(views...) {
		switch v := view.(type) {
		case heading:
			blocks = append(blocks, `\`+strings.Repeat("sub", v.level-1)+"section*{"+tex.Escape(v.text)+"}\n")
		case Text:
			blocks = append(blocks, cellLaTeX(v)+"\n")
		case Math:
			blocks = append(blocks, aligned{v}.latex())
		case aligned:
			if len(v) > 0 {
				blocks = append(blocks, v.latex())
			}
		case Table:
			blocks = append(blocks, v.latex())
		case Chart:
			blocks = append(blocks,
				strings.TrimSpace(`\emph{[Chart: `+tex.Escape(v.Title)+"]} "+tex.Escape(v.Caption))+"\n")
		case diagram:
			blocks = append(blocks, v.flowTable().latex())
		case tabular:
			blocks = append(blocks, `\emph{[Chart: `+tex.Escape(v.title())+"]}\n")
		}
	}
	return strings.Join(blocks, "\n")
}

func (a aligned) latex() string {
	var lines []string
	for _, equation := range a {
		left, right := tex.Sides(string(equation))
		if tex.Width(left) > latexMathWidth/2 {
			left, right = "", string(equation) // as in a long polynomial = 0
		}
		line, width := left+" &", 0
		for _, term := range tex.Terms(right) {
			termWidth := tex.Width(term)
			if width > 0 && width+termWidth > latexMathWidth {
				lines, line, width = append(lines, strings.TrimSpace(line)), `&\quad `, 0
			}
			if termWidth > latexMathWidth {
				term = shrunk(`$\displaystyle {}`+term+"$", `0.85\linewidth`)
			}
			line, width = line+term, width+termWidth
		}
		lines = append(lines, strings.TrimSpace(line))
	}
	return "\\begin{align*}\n  " + strings.Join(lines, " \\\\\n  ") + "\n\\end{align*}\n"
}

// shrunk scales a box down if it is wider than the limit.
func shrunk(box, limit string) string {
	return `\resizebox{\ifdim\width>` + limit + " " + limit + `\else\width\fi}{!}{` + box + "}"
}

func (t Table) latex() string {
	columns := t.latexColumns()
	if columns == "" {
		return ""
	}
	var out strings.Builder
	out.WriteString(`\begin{longtable}{` + columns + "}\n")
	if t.Title != "" {
		out.WriteString(`\caption{` + tex.Escape(t.Title) + "} \\\\\n")
	}
	out.WriteString("\\toprule\n")
	header, rows := t.format(fittedCellLaTeX)
	if header != nil {
		out.WriteString(strings.Join(header, " & ") + " \\\\\n\\midrule\n")
	}
	for _, row := range rows {
		out.WriteString(strings.Join(row, " & ") + " \\\\\n")
	}
	out.WriteString("\\bottomrule\n\\end{longtable}\n")
	if t.Caption != "" {
		out.WriteString(`{\small ` + cellLaTeX(t.prose.cell(t.Caption)) + "\\par}\n")
	}
	return out.String()
}

// fittedCellLaTeX keeps a term that cannot be broken, such as a long fraction, within its column.
func fittedCellLaTeX(cell any) string {
	const alwaysFits = latexMathWidth / 3
	formula, ok := asMath(cell)
	terms := tex.Terms(string(formula))
	if !ok || !slices.ContainsFunc(terms, func(term string) bool { return tex.Width(term) > alwaysFits }) {
		return cellLaTeX(cell)
	}
	for i, term := range terms {
		if i > 0 {
			term = "{}" + term // so that a leading sign stays binary
		}
		terms[i] = shrunk(`\(`+strings.TrimSpace(term)+`\)`, `\linewidth`)
	}
	return strings.Join(terms, `\hfil\allowbreak\hfilneg `) // a break that may leave the line short
}

// latexColumns lets the wide columns of a table that would overrun the line share what the narrow ones leave.
func (t Table) latexColumns() string {
	const narrow, padding = 18, 3
	numeric := t.numericColumns()
	widths := make([]int, len(numeric))
	header, rows := t.format(func(cell any) string {
		if formula, ok := asMath(cell); ok {
			return strings.Repeat("x", tex.Width(string(formula)))
		}
		return cellText(cell)
	})
	for _, row := range append(rows, header) {
		for j, cell := range row {
			widths[j] = max(widths[j], len([]rune(cell)))
		}
	}
	room, wanted := latexTextWidth-padding*len(widths), 0
	for _, width := range widths {
		if width > narrow {
			wanted += width
		} else {
			room -= width
		}
	}
	var spec strings.Builder
	for j, width := range widths {
		switch {
		case width > narrow && wanted > room:
			fmt.Fprintf(&spec, `p{%.2f\linewidth}`, max(0.12, float64(room*width)/float64(wanted*latexTextWidth)))
		case numeric[j]:
			spec.WriteByte('r')
		default:
			spec.WriteByte('l')
		}
	}
	return spec.String()
}
