// Package flat describes a model as plain lists of numbered variables, flows and formulas. Package lower produces
// it from text, and everything that computes starts from it.
package flat

import "github.com/tblab-go/tblab/internal/lang/expr"

// Outside stands for the missing end of an inflow or an outflow.
const Outside = -1

// Position is a place in a model's text. Both numbers count from 1, and Column counts characters.
type Position struct{ Line, Column int }

// Declaration is a state, parameter, control or let.
type Declaration struct {
	Node         *expr.Node // what the name means in a formula
	Value        *expr.Node // initial value, parameter value, resting value or body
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

// Model is what a model's text says. Horizon, Running and Terminal are nil where the text has none.
type Model struct {
	Title, TimeUnit                string
	Horizon                        *expr.Node
	HorizonAt                      Position
	States, Params, Controls, Lets []Declaration
	Infected                       []int
	Flows                          []Flow
	Equations                      []*expr.Node // by state; nil for a state given by flows
	Field                          []*expr.Node // by state, whichever form gave it
	NewInfections                  []*expr.Node // by state; zero where there are none
	Running, Terminal              *expr.Node
	Names                          map[string]*expr.Node
}
