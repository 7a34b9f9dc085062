// Package lower gives a syntax tree its meaning: it resolves names, checks them and writes strata out, which leaves
// a flat model. docs/model-language.md describes the language.
//
// Each formula is lowered in two steps. It is first compiled to a term, which finds the mistakes and the size of the
// expansion. The term is then built once for each combination of levels, and shares the parts that do not vary.
package lower

import (
	"fmt"
	"slices"

	"github.com/tblab-go/tblab/internal/lang/expr"
	"github.com/tblab-go/tblab/internal/lang/flat"
	"github.com/tblab-go/tblab/internal/lang/syntax"
)

// MaxBytes is the largest model text that is read.
const MaxBytes = syntax.MaxBytes

// Limits far above real use, which keep every later step within bounded time and memory.
const (
	maxStates       = 5_000
	maxCounters     = 5_000
	maxFlows        = 100_000
	maxControls     = 100
	maxNames        = 20_000
	maxEntries      = 1_000_000
	maxLevels       = 5_000
	maxIndices      = 16
	maxFormulaDepth = 2_000
	maxFormulaSize  = 100_000   // with lets written out; sums over strata are exempt
	maxModelSize    = 5_000_000 // distinct operations
)

// Position is a place in the text, counted from 1; columns count characters.
type Position = syntax.Position

// Error is a mistake in a model's text.
type Error = syntax.Error

func fail(at syntax.Expr, suggestion, format string, args ...any) {
	syntax.Fail(at.Pos(), suggestion, format, args...)
}

// Normalize gives the one spelling of a name: I₁ is I1, and S[child, neg] is S[child,neg].
func Normalize(name string) string { return syntax.Normalize(name) }

// Closest returns the known name that a misspelt one most likely means, or "".
func Closest(name string, known []string) string { return syntax.Closest(name, known) }

// Parse reads a model that uses no table. Its error is an *Error.
func Parse(text string) (*flat.Model, error) { return ParseWith(text, nil) }

// ParseWith reads a model, and the tables that it names. Its error is an *Error.
func ParseWith(text string, tables Tables) (model *flat.Model, err error) {
	tree, err := syntax.Parse(text)
	if err != nil {
		return nil, err
	}

	defer syntax.Catch(&err)
	l := newLowerer(tree, tables)
	for _, s := range tree.Statements {
		l.begin(s.Head().Position)
		l.statement(s)
	}
	l.finish()
	return l.model, nil
}

// Formula reads one formula in the model's names. Its error is an *Error.
func Formula(model *flat.Model, text string) (n *expr.Node, err error) {
	tree, err := syntax.ParseFormula(text)
	if err != nil {
		return nil, err
	}

	defer syntax.Catch(&err)
	c := newCompiler(model)
	return c.root(tree)(), nil
}

// lowerer turns statements into the lists of a flat model.
type lowerer struct {
	*compiler
	first        map[string]Position // where each thing that may be said once was said
	accounts     []account           // by state
	ageings      []ageing
	names, moves int // declared so far
	// matrices has the parameters with one stratum twice that new infections depend on.
	matrices map[string]bool
}

func newLowerer(tree *syntax.File, tables Tables) *lowerer {
	model := &flat.Model{Tree: tree, Contents: map[syntax.Expr][]syntax.Expr{}}
	l := &lowerer{compiler: newCompiler(model), first: map[string]Position{}, matrices: map[string]bool{}}
	l.tables, l.env = tables, &expr.Env{}

	flows := 0
	for _, s := range tree.Statements {
		switch s := s.(type) {
		case *syntax.Flow:
			flows++
		case *syntax.Declaration:
			if l.declarations[s.Name.Text] == nil {
				l.declarations[s.Name.Text] = s
			}
		case *syntax.Strata:
			l.strataLines[s.Name.Text] = s.Line.Line
		}
	}

	// Without strata these are the final sizes.
	model.Flows = slices.Grow(model.Flows, flows)
	model.Names = make(map[string]*expr.Node, len(l.declarations)+2)
	model.Names["t"], model.Names["pi"] = expr.Variable("t", expr.Slot{Class: expr.Time}), expr.Pi()
	return l
}

func (l *lowerer) once(what string, at syntax.Expr) {
	if earlier, said := l.first[what]; said {
		failTwice(what, at, earlier)
	}
	l.first[what] = at.Pos()
}

func failTwice(what string, at syntax.Expr, earlier Position) {
	fail(at, fmt.Sprintf("keep this one or the one on line %d", earlier.Line), "%s is given twice", what)
}

func (l *lowerer) statement(s syntax.Statement) {
	switch s := s.(type) {
	case *syntax.Title:
		l.once("the title", s)
		l.model.Title = s.Description
	case *syntax.Horizon:
		l.horizon(s)
	case *syntax.BurnIn:
		l.once("start at equilibrium", s)
		l.model.BurnIn = &s.Position
	case *syntax.Strata:
		l.strata(s)
	case *syntax.Declaration:
		l.declare(s)
	case *syntax.Infected:
		l.infected(s)
	case *syntax.Flow:
		l.flow(s)
	case *syntax.Event:
		l.event(s)
	case *syntax.Equation:
		l.equation(s)
	case *syntax.Ageing:
		l.ageing(s)
	case *syntax.Objective:
		l.objective(s)
	case *syntax.Scenario:
		l.scenario(s)
	case *syntax.Observation:
		l.observation(s)
	case *syntax.Limit:
		l.limit(s)
	}
}

// finish does what only the whole text can show.
func (l *lowerer) finish() {
	m := l.model
	if len(m.States) == 0 {
		fail(Position{Line: 1, Column: 1}, "declare each compartment, as in: state S = 990", "the model has no state")
	}

	// Counters follow the states, whose number is known only now.
	for _, counter := range m.Counters {
		counter.Node.Slot.Index += len(m.States)
	}
	if m.Maximize && m.Terminal != nil {
		m.Terminal = expr.Negate(m.Terminal)
		l.note("The model maximizes, so its terminal formula counts as a gain, not as a cost.")
	}

	for _, a := range l.ageings {
		l.age(a)
	}
	l.addUpFlows()
	l.checkDates()
	l.describeMatrices()
}
