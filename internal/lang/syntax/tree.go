// Package syntax reads the model language into a tree with positions, and prints a tree back as text.
// It is a recursive-descent parser that knows the shape of statements and nothing of their meaning, which
// package lower gives them. docs/model-language.md describes the language.
package syntax

// Position is a place in a model's text. Both numbers count from 1, and Column counts characters.
type Position struct{ Line, Column int }

// Pos returns the position, which makes whatever embeds one a part of the tree.
func (p Position) Pos() Position { return p }

// Expr is a formula, or one of the forms that stand only among arguments and indices.
type Expr interface{ Pos() Position }

// Number is a number as it was written.
type Number struct {
	Position
	Text  string
	Value float64
}

// Name is a name, with its indices if it has any: beta, or S[a, neg].
type Name struct {
	Position
	Text    string
	Indices []Expr
	Open    Position // of the bracket that follows the name
	// Tight marks a name after / or ^, where a product in its place would need brackets.
	Tight bool
}

// Call is a name followed by round brackets. Only lowering can tell a function from a product that lacks its *.
type Call struct {
	Name
	Arguments []Expr
}

// Group is a formula in round brackets.
type Group struct {
	Position
	Inner Expr
}

// List is what stands in square brackets. With one element it may be a mere group.
type List struct {
	Position
	Elements []Expr
}

// Operator is a sign or a word between or before formulas.
type Operator struct {
	Position
	Text string
}

// Unary is -x, +x or not x.
type Unary struct {
	Operator
	Operand Expr
}

// Chain is a run of operators that bind equally, such as a - b + c or a <= t < b. A power has two operands.
type Chain struct {
	Position
	Operands  []Expr
	Operators []Operator
}

// Table refers to a file of numbers.
type Table struct {
	Position
	Path, Sheet, Column string
}

// Pair is a knot, 2000: 0.4, or a named argument.
type Pair struct {
	Position
	Key, Value Expr
}

// Range is 0 to 99, or 0 to 75 by 5.
type Range struct {
	Position
	First, Last, Step Expr
}

// Binding says what an index runs over: a in age, or a in 15 to 49.
type Binding struct {
	Position
	Index string
	Over  Expr
}

// File is a model's statements in the order of the text.
type File struct{ Statements []Statement }

// Statement is one of the types that embed Line.
type Statement interface{ Head() *Line }

// Line is what all statements have: a start, and the quoted text that may end them.
type Line struct {
	Position
	Description string
}

// Head returns the line.
func (l *Line) Head() *Line { return l }

// Title is model "Title".
type Title struct{ Line }

// Horizon is horizon 25, or horizon 1950 to 2035. Its description is the unit.
type Horizon struct {
	Line
	Start, End Expr
}

// BurnIn is start at equilibrium.
type BurnIn struct{ Line }

// Strata is strata age = child, adult. A level may be a Range.
type Strata struct {
	Line
	Name   *Name
	Levels []Expr
}

// Declaration starts with state, param, control, let, output or count.
type Declaration struct {
	Line
	Keyword string
	Name    *Name
	Value   Expr
	Prior   *Call
	// Lower and Upper bound a control, or truncate a prior.
	Lower, Upper Expr
}

// Infected is infected E, I.
type Infected struct {
	Line
	States []*Name
}

// Flow is S -> I : rate. From is nil for an inflow, and To for an outflow.
type Flow struct {
	Line
	From, To *Name
	Arrow    Operator
	Rate     Expr
}

// Event is a move at listed times, or at regular ones.
type Event struct {
	Line
	Times              []Expr
	Every, First, Last Expr
	Move               *Flow
}

// Equation is dS/dt = formula or, if New is set, new S = formula.
type Equation struct {
	Line
	New   bool
	State *Name
	Value Expr
}

// Ageing is ageing age : rates. Stratum is a Name or a Binding.
type Ageing struct {
	Line
	Stratum, Rate Expr
}

// Objective starts with minimize, maximize or terminal.
type Objective struct {
	Line
	Keyword string
	Value   Expr
}

// Scenario is scenario "name" : a = 1, b = 2.
type Scenario struct {
	Line
	Name    string
	Targets []*Name
	Values  []Expr
}

// Observation is observe cases ~ poisson(notified) over 1.
type Observation struct {
	Line
	Column     string
	Likelihood *Call
	Over       Expr
}

// Limit is subject to, and a comparison.
type Limit struct {
	Line
	Comparison *Chain
	Text       string // the comparison as it was written
}

// Inspect calls visit for a formula and, wherever visit returns true, for its parts.
func Inspect(e Expr, visit func(Expr) bool) {
	if e == nil || !visit(e) {
		return
	}

	var parts []Expr
	switch e := e.(type) {
	case *Name:
		parts = e.Indices
	case *Call:
		parts = e.Arguments
	case *Group:
		parts = []Expr{e.Inner}
	case *List:
		parts = e.Elements
	case *Unary:
		parts = []Expr{e.Operand}
	case *Chain:
		parts = e.Operands
	case *Pair:
		parts = []Expr{e.Key, e.Value}
	case *Range:
		parts = []Expr{e.First, e.Last, e.Step}
	case *Binding:
		parts = []Expr{e.Over}
	}
	for _, part := range parts {
		Inspect(part, visit)
	}
}
