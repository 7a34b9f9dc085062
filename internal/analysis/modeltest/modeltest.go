// Package modeltest builds models from text, and compares numbers, for the tests of the system and the analyses.
package modeltest

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/tblab-go/tblab/internal/analysis/formula"
	"github.com/tblab-go/tblab/internal/lang/expr"
	"github.com/tblab-go/tblab/internal/lang/lower"
	"github.com/tblab-go/tblab/internal/system"
)

// Pieces of models that many tests use. Statements may be separated by semicolons.
const (
	// SIS has R0 = b/g = 4, and its endemic state at S = 250.
	SIS = "param b = 2; param g = 0.5; state S = 990; state I = 10; infected I; S => I : b*S*I/1000; I -> S : g*I"
	// Relapse is an SIR model with births, whose recovered relapse although they are not listed as infected.
	// Its R0 is b(w + m)/(m(g + w + m)).
	Relapse = "param b = 0.468; param g = 0.5; param w = 0.014; param m = 0.02; state S = 0.999; state I = 0.001; " +
		"state R = 0; infected I; -> S : m; S => I : b*S*I; I -> R : g*I; R -> I : w*R; S -> : m*S; I -> : m*I; R " +
		"-> : m*R"
)

// Try reads a model from statements, which are joined as lines.
func Try(statements ...string) (*system.System, error) {
	text := strings.ReplaceAll(strings.Join(statements, "\n"), ";", "\n")
	model, err := lower.ParseWith(text, nil)
	if err != nil {
		return nil, err
	}
	return system.New(system.Define("test.model", model))
}

// New is Try for a model that must be valid.
func New(t testing.TB, statements ...string) *system.System {
	t.Helper()
	s, err := Try(statements...)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

// Must returns a value, or panics with the error.
func Must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// Formula reads a formula of a model.
func Formula(s *system.System, text string) *expr.Node { return Must(formula.Read(s.Def, text)) }

// Near fails the test unless a number is within a share of the one wanted.
func Near(t testing.TB, what string, got, want, share float64) {
	t.Helper()
	if !(math.Abs(got-want) <= share*math.Abs(want)) {
		t.Errorf("%s is %.12g, want %.12g", what, got, want)
	}
}

// Says fails the test unless the notes, or the error, hold a text.
func Says(t testing.TB, got any, want string) {
	t.Helper()
	if !strings.Contains(fmt.Sprint(got), want) {
		t.Errorf("got %v, want it to say %q", got, want)
	}
}
