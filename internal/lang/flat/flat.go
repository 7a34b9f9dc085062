// Package flat describes a model as plain lists of numbered variables, flows and formulas. Package lower produces
// it from text, and everything that computes starts from it. Strata are written out: S[child,neg] is one state.
package flat

import (
	"github.com/tblab-go/tblab/internal/lang/expr"
	"github.com/tblab-go/tblab/internal/lang/syntax"
)

// Outside stands for the missing end of an inflow or an outflow.
const Outside = -1

// Position is a place in a model's text. Both numbers count from 1, and Column counts characters.
type Position = syntax.Position

// Declaration is a state, parameter, control, let or counter.
type Declaration struct {
	Node *expr.Node // what the name means in a formula
	// Value is the initial value, the resting value, the body of a let or the rate of a counter.
	// That of a parameter may use earlier parameters.
	Value        *expr.Node
	Lower, Upper *expr.Node // of a control
	Description  string
	At           Position
}

// Flow moves people between states, given by index.
type Flow struct {
	From, To    int
	Infection   bool
	Rate        *expr.Node
	Description string
}

// Event is one statement that moves people in an instant. Its times are formulas of parameters.
type Event struct {
	// Times lists when it happens. If there are none, it happens at First and then after each Every, up to Last.
	Times              []*expr.Node
	Every, First, Last *expr.Node
	// Moves has one move for each combination of levels. Each Rate is an amount, and all are taken from the state
	// before any of them.
	Moves       []Flow
	Description string
	At          Position
}

// Scenario is a named set of other values.
type Scenario struct {
	Name string
	Set  []Assignment
	At   Position
}

// Assignment gives a parameter, a state or a control, by its flat name, a value that is a formula of parameters.
type Assignment struct {
	Name  string
	Value *expr.Node
}

// Model is what a model's text says. Formulas are nil where the text has none.
type Model struct {
	Title, TimeUnit string
	// Start and Horizon are the first and the last time. A Start of nil means 0.
	Start, Horizon *expr.Node
	HorizonAt      Position
	// BurnIn is where the text says "start at equilibrium", or nil.
	BurnIn *Position

	States, Params, Controls, Lets []Declaration
	// Outputs are the lets that results report.
	Outputs []int
	// Counters are running totals. Their variables follow the states': counter k is State number len(States)+k.
	// No equation, flow or event uses one.
	Counters []Declaration

	Infected      []int
	Flows         []Flow
	Equations     []*expr.Node // by state; nil for a state given by flows
	Field         []*expr.Node // by state, whichever form gave it
	NewInfections []*expr.Node // by state; zero where there are none
	Events        []Event      // in the order of the text
	Scenarios     []Scenario

	Running, Terminal *expr.Node
	// Maximize says that the text maximizes. Running and Terminal are then the negatives of what it wrote.
	Maximize    bool
	Constraints []Constraint

	Priors       []Prior
	Observations []Observation

	// Knots has the knots that depend on parameters, which must stay in order when those change.
	Knots []Knots
	// Notes say how the text was read, where a reader might assume otherwise.
	Notes []string

	// Strata, Arrays and Indexed keep the form in which a model with strata was written.
	Strata  []Stratum
	Arrays  []Array
	Indexed []Indexed
	// Tree is the text itself, and Contents has the numbers that stand for each of its tables.
	Tree     *syntax.File
	Contents map[syntax.Expr][]syntax.Expr

	// Names has every flat name, such as beta and S[child,neg].
	Names map[string]*expr.Node
}
