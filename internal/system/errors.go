package system

import (
	"fmt"
	"strings"

	"github.com/tblab-go/tblab/internal/lang/flat"
)

// Mistake is an error at a place in a model's text, or in a formula.
type Mistake struct {
	File string
	flat.Position
	Cause, Suggestion string
	Text              string // the whole text, if it is known
}

// lineEnds are those that the parser counts.
var lineEnds = strings.NewReplacer("\r\n", "\n", "\r", "\n", "\u2028", "\n", "\u2029", "\n", "\u0085", "\n")

// Source returns the line of the text that has the mistake.
func (e *Mistake) Source() string {
	text := lineEnds.Replace(strings.TrimPrefix(e.Text, "\ufeff"))
	if lines := strings.Split(text, "\n"); e.Line >= 1 && e.Line <= len(lines) {
		return lines[e.Line-1]
	}
	return ""
}

func (e *Mistake) Error() string {
	return fmt.Sprintf("%s:%d:%d: %s; %s", e.File, e.Line, e.Column, e.Cause, e.Suggestion)
}

func (d *Definition) mistake(at flat.Position, suggestion, format string, args ...any) *Mistake {
	cause := fmt.Sprintf(format, args...)
	return &Mistake{File: d.Name, Position: at, Cause: cause, Suggestion: suggestion, Text: d.Text}
}

// NoAnswerError says why a question has no answer for a model.
type NoAnswerError struct {
	Question, Reason string
}

func (e *NoAnswerError) Error() string { return "no " + e.Question + ": " + e.Reason }

// NoAnswer returns a [*NoAnswerError].
func NoAnswer(question, format string, args ...any) error {
	return &NoAnswerError{Question: question, Reason: fmt.Sprintf(format, args...)}
}
