package tbmodels

import (
	"errors"
	"fmt"

	"github.com/tblab-go/tblab/internal/cell"
	"github.com/tblab-go/tblab/internal/system"
)

// ParseError is a mistake in a model's text. Line and Column count from 1, and Column counts characters.
type ParseError struct {
	File              string
	Line, Column      int
	Cause, Suggestion string
	Source            string // the text of the line, if it is known
}

func (e *ParseError) Error() string {
	return fmt.Sprintf("%s:%d:%d: %s; %s", e.File, e.Line, e.Column, e.Cause, e.Suggestion)
}

// NoAnswerError says why a question has no answer for a model, such as R0 where there is no disease-free state.
type NoAnswerError struct {
	Question, Reason string
}

func (e *NoAnswerError) Error() string { return "no " + e.Question + ": " + e.Reason }

// Must returns the value, or panics with the error. It keeps notebook cells short: a failed call fails its cell.
// In a cell, a panic that nothing recovers shows the message and the cell's line in place of a trace.
func Must[T any](value T, err error) T {
	if err == nil {
		return value
	}
	cell.BeforePanic(err)
	panic(err)
}

// public gives an error from the analyses its public type. Every error leaves the package through it.
func public(err error) error {
	if err == nil {
		return nil
	}
	var inner, outer error
	if none, ok := errors.AsType[*system.NoAnswerError](err); ok {
		inner, outer = none, (*NoAnswerError)(none)
	} else if m, ok := errors.AsType[*system.Mistake](err); ok {
		inner, outer = m, &ParseError{
			File: m.File, Line: m.Line, Column: m.Column,
			Cause: m.Cause, Suggestion: m.Suggestion, Source: m.Source(),
		}
	}
	switch inner {
	case nil:
		return err
	case err: //nolint:errorlint // the question is whether it is wrapped
		return outer
	}
	return &wrapped{error: err, cause: outer}
}

// wrapped is an error that has a public one as its cause.
type wrapped struct {
	error
	cause error
}

func (w *wrapped) Unwrap() []error { return []error{w.cause, w.error} }
