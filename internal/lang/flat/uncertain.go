package flat

import "github.com/tblab-go/tblab/internal/lang/expr"

// Distribution is a family and its arguments, which are as many as the family takes.
type Distribution struct {
	Family    string
	Arguments []*expr.Node
}

// Prior is what is believed of a parameter before the data. Its formulas use only earlier parameters.
// The families are normal(mean, sd), lognormal(mean of the log, sd of the log), uniform(low, high), beta(a, b),
// gamma(shape, rate), exponential(rate) and cauchy(location, scale).
type Prior struct {
	Param int
	Distribution
	Lower, Upper *expr.Node // nil where it is not truncated
	At           Position
}

// Observation says how a column of data scatters about the model. Its formulas may use anything.
// The families are normal(mean, sd), lognormal(median, sd of the log), poisson(mean) and negbinomial(mean, size).
// The first two may have a third argument: the correlation of errors that are one unit of time apart.
type Observation struct {
	Column string
	Distribution
	// Published means that the sd is that of the data's own 95% intervals, plus its argument, which may be zero.
	Published bool
	// Over, a formula of parameters, is how long the first argument is integrated from each time. It may be nil.
	Over *expr.Node
	At   Position
}

// Span is the part of a trajectory that a constraint limits.
type Span int

// A constraint holds at all times, for the integral over the horizon, or at its end.
const (
	Always Span = iota
	Total
	Final
)

// Constraint is a limit of the control problem: Formula Relation Bound, as in total(u) <= 10.
type Constraint struct {
	Text     string // as it was written after "subject to"
	Span     Span
	Formula  *expr.Node
	Relation string     // "<=", ">=" or, unless the span is Always, "="
	Bound    *expr.Node // a formula of parameters
	At       Position
}
