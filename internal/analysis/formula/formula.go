// Package formula reads the formulas that users give to an analysis, and takes a model's formulas apart by the
// states in them.
package formula

import (
	"errors"
	"fmt"
	"maps"

	"github.com/tblab-go/tblab/internal/lang/expr"
	"github.com/tblab-go/tblab/internal/lang/flat"
	"github.com/tblab-go/tblab/internal/lang/lower"
	"github.com/tblab-go/tblab/internal/system"
)

// Read reads a formula that may use the model's names and t. Its error is a [*system.Mistake].
func Read(d *system.Definition, text string) (*expr.Node, error) { return read(d.Model, text) }

// ReadWith is Read with more names, which win over the model's.
func ReadWith(d *system.Definition, text string, extra map[string]*expr.Node) (*expr.Node, error) {
	scope := *d.Model
	scope.Names = maps.Clone(scope.Names)
	maps.Copy(scope.Names, extra)
	return read(&scope, text)
}

func read(scope *flat.Model, text string) (*expr.Node, error) {
	node, err := lower.Formula(scope, text)
	return node, Located(fmt.Sprintf("%.60q", text), text, err)
}

// Located gives a mistake in a text the name of its file. Other errors, and nil, pass unchanged.
func Located(file, text string, err error) error {
	if mistake, ok := errors.AsType[*lower.Error](err); ok {
		return &system.Mistake{
			File: file, Text: text, Position: mistake.Position,
			Cause: mistake.Cause, Suggestion: mistake.Suggestion,
		}
	}
	return err
}

// StateParts returns, by key, the products of states that a formula's terms are multiples of.
func StateParts(n *expr.Node) map[uint64]expr.Term {
	parts := map[uint64]expr.Term{}
	for _, term := range expr.Expand(n, system.ByState) {
		_, states := term.Split(system.ByState)
		parts[states.Key()] = states
	}
	return parts
}

// SoleState reports whether a product of states is a single state to the first power.
func SoleState(part expr.Term) (index int, ok bool) {
	if len(part.Factors) != 1 || part.Factors[0].Power != 1 || part.Factors[0].Base.Op != expr.Var {
		return 0, false
	}
	return part.Factors[0].Base.Slot.Index, true
}
