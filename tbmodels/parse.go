package tbmodels

import (
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/tblab-go/tblab/internal/lang/expr"
	"github.com/tblab-go/tblab/internal/lang/lower"
	"github.com/tblab-go/tblab/internal/textenc"
)

// ParseError is a mistake in a model's text. Line and Column count from 1, and Column counts characters.
type ParseError struct {
	File              string
	Line, Column      int
	Cause, Suggestion string
}

func (e *ParseError) Error() string {
	return fmt.Sprintf("%s:%d:%d: %s; %s", e.File, e.Line, e.Column, e.Cause, e.Suggestion)
}

func located(file string, err error) error {
	var mistake *lower.Error
	if errors.As(err, &mistake) {
		return &ParseError{file, mistake.Line, mistake.Column, mistake.Cause, mistake.Suggestion}
	}
	return err
}

// NoAnswerError says why a question has no answer for a model, such as R0 where there is no disease-free state.
type NoAnswerError struct {
	Question, Reason string
}

func (e *NoAnswerError) Error() string { return "no " + e.Question + ": " + e.Reason }

func noAnswer(question, format string, args ...any) error {
	return &NoAnswerError{question, fmt.Sprintf(format, args...)}
}

// Parse reads a model from text in the model language. The name stands for the file in errors, which are [*ParseError].
func Parse(name, text string) (*Model, error) {
	file, err := lower.Parse(text)
	if err != nil {
		return nil, located(name, err)
	}
	m := &Model{def: newDefinition(name, file), params: make([]float64, len(file.Params))}
	for i, d := range file.Params {
		m.params[i] = expr.Eval(d.Value, &expr.Env{})
	}
	if err := m.derive(); err != nil {
		return nil, located(name, err)
	}
	return m, nil
}

// Load reads a model file in UTF-8, UTF-16 or a Windows code page.
func Load(path string) (*Model, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer func() { _ = file.Close() }()
	raw, err := io.ReadAll(io.LimitReader(file, lower.MaxBytes+1))
	if err != nil {
		return nil, err
	}
	if len(raw) > lower.MaxBytes {
		return nil, fmt.Errorf("%s: the file is larger than the limit of %d bytes for a model", path, lower.MaxBytes)
	}
	text, err := textenc.Decode(raw)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return Parse(path, text)
}

// Must returns the value, or panics with the error. It keeps notebook cells short: a failed call fails its cell.
func Must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}
