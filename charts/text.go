package charts

import (
	"fmt"
	"html"
	"slices"
	"strconv"
	"strings"
)

// Text is a short piece of prose. It is a view of its own, and can be a cell of a [Table].
type Text struct {
	tone  string
	parts []any // strings and Math
}

// Note formats text like fmt.Sprintf. Arguments of type [Math] or tbmodels.Formula are typeset in place.
func Note(format string, args ...any) Text { return newText("", format, args) }

// Good is a [Note] marked as a check that passed.
func Good(format string, args ...any) Text { return newText("good", format, args) }

// Bad is a [Note] marked as a check that failed.
func Bad(format string, args ...any) Text { return newText("bad", format, args) }

// Warning is a [Note] marked as a caveat, or as the reason why there is no answer.
func Warning(format string, args ...any) Text { return newText("warning", format, args) }

func newText(tone, format string, args []any) Text {
	const fence = "\x00\uf8ff"
	args = slices.Clone(args)
	formulas := map[string]Math{}
	for i, arg := range args {
		if formula, ok := asMath(arg); ok {
			key := "\x01" + strconv.Itoa(i)
			formulas[key], args[i] = formula, fence+key+fence
		}
	}
	text := Text{tone: tone}
	for part := range strings.SplitSeq(fmt.Sprintf(format, args...), fence) {
		if formula, ok := formulas[part]; ok {
			text.parts = append(text.parts, formula)
		} else {
			text.parts = append(text.parts, part)
		}
	}
	return text
}

func (t Text) join(format func(cell any) string) string {
	var out strings.Builder
	for _, part := range t.parts {
		out.WriteString(format(part))
	}
	return out.String()
}

// String returns the text, with any mathematics as its LaTeX.
func (t Text) String() string { return t.join(cellText) }

func (t Text) writeHTML(w *htmlWriter) {
	w.printf(`<p class="tblab-note tblab-%s">%s</p>`, t.tone, t.join(cellHTML))
}

// Heading starts a section.
func Heading(text string) View { return heading{text: text, level: 2} }

type heading struct {
	text  string
	level int
}

func (h heading) writeHTML(w *htmlWriter) {
	w.printf("<h%d>%s</h%[1]d>", h.level, html.EscapeString(h.text))
}
