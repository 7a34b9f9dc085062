package charts

import (
	"errors"
	"fmt"
	"html"
	"slices"
	"strconv"
	"strings"

	"github.com/tblab-go/tblab/tbmodels"
)

// Text is a short piece of prose. It is a view of its own, and can be a cell of a [Table].
type Text struct {
	tone  string
	parts []any // strings and formulas

	isVerdict bool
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
	formulas := map[string]any{}
	for i, arg := range args {
		if _, ok := asMath(arg); ok {
			key := "\x01" + strconv.Itoa(i)
			formulas[key], args[i] = arg, fence+key+fence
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

// String returns the text without typesetting.
func (t Text) String() string { return t.join(cellText) }

func (t Text) writeHTML(w *htmlWriter) {
	w.printf(`<p class="tblab-note tblab-%s">%s</p>`, t.tone, t.html())
}

// html keeps a short formula on one line with the punctuation after it, which a browser would part from it.
func (t Text) html() string {
	const short = 24
	var out strings.Builder
	parts := slices.Clone(t.parts)
	for i, part := range parts {
		if _, isFormula := asMath(part); !isFormula || len(cellText(part)) > short {
			out.WriteString(cellHTML(part))
			continue
		}
		punctuation := ""
		if next, ok := cellAt(parts, i+1).(string); ok {
			rest := strings.TrimLeft(next, ",.;:)")
			punctuation, parts[i+1] = next[:len(next)-len(rest)], rest
		}
		formula := cellHTML(part) + punctuation
		if punctuation != "" || strings.Count(formula, "</math>") > 1 {
			formula = `<span style="white-space:nowrap">` + formula + "</span>"
		}
		out.WriteString(formula)
	}
	return out.String()
}

// Heading starts a section.
func Heading(text string) View { return heading{text: text, level: 2} }

// Title names a whole document.
func Title(text string) View { return heading{text: text, level: 1} }

// Subheading starts a part of a section.
func Subheading(text string) View { return heading{text: text, level: 3} }

// Reason gives an error as a [Warning] in a sentence, to stand where an answer is missing.
func Reason(err error) Text { return Warning("%s", sentence(err.Error())) }

type heading struct {
	text  string
	level int
}

func (h heading) writeHTML(w *htmlWriter) {
	w.printf("<h%d>%s</h%[1]d>", h.level, html.EscapeString(h.text))
}

var errNoResult = errors.New("there is no result to show: it is nil or empty")

// explain shows an error in place of a view. That a question has no answer is a finding; all else is a failure.
func explain(err error) Text {
	if _, ok := errors.AsType[*tbmodels.NoAnswerError](err); ok {
		return Reason(err)
	}
	return newText("bad tblab-failure", "%s", []any{sentence(err.Error())})
}

// sentence adds a full stop, and a capital unless the first word may be a name from the model.
func sentence(text string) string {
	first, _, _ := strings.Cut(text, " ")
	if slices.Contains([]string{"the", "there", "no", "it", "all", "every", "an"}, first) {
		text = strings.ToUpper(text[:1]) + text[1:]
	}
	return strings.TrimSuffix(text, ".") + "."
}

func warnings(notes []string) View {
	var views []View
	for _, note := range notes {
		views = append(views, Warning("%s", note))
	}
	return Group(views...)
}
