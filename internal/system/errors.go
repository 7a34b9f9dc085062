package system

import (
	"fmt"

	"github.com/tblab-go/tblab/internal/lang/flat"
)

// Mistake is an error at a place in a model's text, or in a formula.
type Mistake struct {
	File string
	flat.Position
	Cause, Suggestion string
}

func (e *Mistake) Error() string {
	return fmt.Sprintf("%s:%d:%d: %s; %s", e.File, e.Line, e.Column, e.Cause, e.Suggestion)
}

func (d *Definition) mistake(at flat.Position, suggestion, format string, args ...any) *Mistake {
	return &Mistake{File: d.Name, Position: at, Cause: fmt.Sprintf(format, args...), Suggestion: suggestion}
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
