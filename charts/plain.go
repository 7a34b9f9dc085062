package charts

import (
	"io"
	"slices"
	"strings"
	"unicode"

	"github.com/tblab-go/tblab/charts/internal/tex"
	"github.com/tblab-go/tblab/tbmodels"
)

// WriteText writes the views as plain text for a terminal: formulas in the model language, tables aligned, and each
// chart as a few of its numbers. A warning or a failed check begins with "!".
func WriteText(w io.Writer, views ...View) error {
	text := textWriter{width: lineWidth}
	text.views(views...)
	_, err := io.WriteString(w, text.String())
	return err
}

// orInText is a view for pages and documents, with others that stand for it in plain text.
func orInText(view View, plain ...View) View {
	return group{views: []View{view}, plain: Group(plain...)}
}

type textWriter struct {
	strings.Builder
	width int  // of a table, before its long texts are folded
	apart bool // a blank line is due before whatever comes next
}

func (w *textWriter) line(text string) {
	if text == "" {
		return
	}
	if w.apart && w.Len() > 0 {
		w.WriteByte('\n')
	}
	w.apart = false
	// Users' text must not drive the terminal.
	w.WriteString(strings.Map(func(r rune) rune {
		if unicode.IsControl(r) && r != '\n' {
			return ' '
		}
		return r
	}, strings.TrimRight(text, " ")) + "\n")
}

func (w *textWriter) views(views ...View) {
	for _, view := range present(views) {
		switch v := view.(type) {
		case group:
			if v.plain != nil {
				w.views(v.plain)
			} else {
				w.views(v.views...)
			}
		case Slider:
			w.slider(v)
		case heading:
			w.apart = true
			w.line(v.text)
			w.line(strings.Repeat([]string{"=", "-", "."}[v.level-1], min(textWidth(v.text), lineWidth)))
		case Text:
			if strings.HasPrefix(v.tone, "bad") || v.tone == "warning" {
				w.line("! " + cellPlain(v))
			} else {
				w.line(cellPlain(v))
			}
		case Math:
			w.views(aligned{v})
		case aligned:
			for _, equation := range v {
				w.line("  " + cellPlain(equation))
			}
		case diagram:
			w.table(v.flowTable())
		case Table:
			w.table(v)
		case tabular:
			w.views(chartInWords(v))
		}
	}
}

func (w *textWriter) slider(s Slider) {
	if err := s.check(); err != nil {
		w.views(explain(err))
		return
	}
	w.views(Note("%s = %s", s.Label, s.Frames[s.Start].Label), s.Frames[s.Start].View)
}

func cellPlain(cell any) string {
	switch v := cell.(type) {
	case Math:
		return tex.Plain(string(v))
	case tbmodels.Formula, tbmodels.Equation:
		return withShortNumbers(cellText(v))
	case Text:
		return v.join(cellPlain)
	}
	return cellText(cell)
}

const lineWidth = 120

func (w *textWriter) table(t Table) {
	header, rows := t.format(func(cell any) string { return strings.Join(strings.Fields(cellPlain(cell)), " ") })
	if header != nil {
		rows = slices.Insert(rows, 0, header)
	}
	numeric := t.numericColumns()
	widths := columnWidths(rows, len(numeric), w.width)

	w.apart = true
	w.line(t.Title)
	for _, row := range rows {
		var lines []string
		indent := 0
		for j, cell := range row {
			for k, part := range fold(cell, widths[j]) {
				if k == len(lines) {
					lines = append(lines, "")
				}
				start := indent
				if numeric[j] {
					start += widths[j] - textWidth(part)
				}
				lines[k] += strings.Repeat(" ", max(start-textWidth(lines[k]), 0)) + part
			}
			indent += widths[j] + 2
		}
		for _, line := range lines {
			w.line(line)
		}
	}
	w.line(t.Caption)
	w.apart = true
}

// columnWidths narrows the widest columns until the table fits a line, but never within a word.
func columnWidths(rows [][]string, columns, room int) []int {
	const narrowest = 18
	widths, least := make([]int, columns), make([]int, columns)
	for _, row := range rows {
		for j, cell := range row {
			widths[j] = max(widths[j], textWidth(cell))
			for word := range strings.FieldsSeq(cell) {
				least[j] = max(least[j], textWidth(word), narrowest)
			}
		}
	}

	for limit := lineWidth; limit >= narrowest; limit-- {
		total := 2 * (columns - 1)
		for _, width := range widths {
			total += width
		}
		if total <= room {
			break
		}
		for j := range widths {
			widths[j] = min(widths[j], max(limit, least[j]))
		}
	}
	return widths
}

func fold(text string, width int) []string {
	var lines []string
	for word := range strings.FieldsSeq(text) {
		if last := len(lines) - 1; last >= 0 && textWidth(lines[last])+1+textWidth(word) <= width {
			lines[last] += " " + word
		} else {
			lines = append(lines, word)
		}
	}
	return lines
}

// textWidth counts the characters that take a place of their own.
func textWidth(text string) int {
	width := 0
	for _, r := range text {
		if !unicode.Is(unicode.Mn, r) {
			width++
		}
	}
	return width
}
