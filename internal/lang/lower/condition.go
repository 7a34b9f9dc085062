package lower

import (
	"github.com/tblab-go/tblab/internal/lang/expr"
	"github.com/tblab-go/tblab/internal/lang/syntax"
)

// A condition is 1 where it holds and 0 elsewhere. Any other formula counts as holding where it is not 0.

// bare returns the operations behind a call or a condition.
func bare(n *expr.Node) *expr.Node {
	if n.IsNotation() {
		return n.A
	}
	return n
}

// holds returns 1 where n is not 0.
func holds(n *expr.Node) *expr.Node {
	if n = bare(n); n.Op == expr.Less || n.Op == expr.AtMost {
		return n
	}
	return expr.New(expr.Less, expr.Zero, expr.New(expr.Abs, n, nil))
}

func compare(operator string, a, b *expr.Node) *expr.Node {
	switch operator {
	case "<":
		return expr.New(expr.Less, a, b)
	case "<=":
		return expr.New(expr.AtMost, a, b)
	case ">":
		return compare("<", b, a)
	case ">=":
		return compare("<=", b, a)
	case "==":
		return expr.Times(compare("<=", a, b), compare(">=", a, b))
	}
	return expr.Plus(compare("<", a, b), compare(">", a, b))
}

func compareValues(operator string, a, b float64) bool {
	switch operator {
	case "<":
		return a < b
	case "<=":
		return a <= b
	case ">":
		return a > b
	case ">=":
		return a >= b
	case "==":
		return a == b
	}
	return a != b
}

func truth(holds bool) float64 {
	if holds {
		return 1
	}
	return 0
}

var negation = operation{
	cost: 6,
	make: func(x ...*expr.Node) *expr.Node {
		return expr.AsCondition(expr.Minus(expr.One, holds(x[0])), []string{"not"}, x[0])
	},
	value: func(x ...float64) float64 { return truth(x[0] == 0) },
}

// joined is the operation of a run of comparisons, of and, or of or. A later part may be undefined where an earlier
// one settles the answer.
func joined(operators []string) operation {
	build := func(x ...*expr.Node) *expr.Node {
		var body *expr.Node
		for i, operator := range operators {
			switch {
			case operator == "and" || operator == "or":
				if i == 0 {
					body = holds(x[0])
				}
				if operator == "and" {
					body = expr.Apply(expr.Gate, body, holds(x[i+1]))
				} else {
					body = expr.If(body, expr.One, holds(x[i+1]))
				}
			case i == 0:
				body = compare(operator, x[0], x[1])
			default:
				body = expr.Apply(expr.Gate, body, compare(operator, x[i], x[i+1]))
			}
		}
		return expr.AsCondition(body, operators, x...)
	}

	value := func(x ...float64) float64 {
		result := x[0] != 0 || syntax.IsComparison(operators[0])
		for i, operator := range operators {
			switch operator {
			case "and":
				result = result && x[i+1] != 0
			case "or":
				result = result || x[i+1] != 0
			default:
				result = result && compareValues(operator, x[i], x[i+1])
			}
		}
		return truth(result)
	}
	return operation{cost: float64(6 * len(operators)), make: build, value: value}
}

func operatorsOf(e *syntax.Chain) []string {
	operators := make([]string, len(e.Operators))
	for i, operator := range e.Operators {
		operators[i] = operator.Text
	}
	return operators
}

func (c *compiler) condition(e *syntax.Chain) term {
	operators := operatorsOf(e)
	isComparison := syntax.IsComparison(operators[0])
	if isComparison {
		if ranks := c.ranks(e); ranks != nil {
			return c.combine(e, joined(operators), ranks...)
		}
	}

	operands := make([]term, len(e.Operands))
	for i, operand := range e.Operands {
		operands[i] = c.compile(operand)
	}
	if isComparison {
		c.watchComparison(e, operands)
	}
	return c.combine(e, joined(operators), operands...)
}

// ranks compiles a comparison of named levels, as in a == child, which goes by their order.
// It returns nil for any other comparison.
func (c *compiler) ranks(e *syntax.Chain) []term {
	var subject *index
	for _, operand := range e.Operands {
		if i := c.index(word(operand)); i != nil && i.stratum.Values == nil {
			subject = i
		}
	}
	if subject == nil {
		return nil
	}

	ranks := make([]term, len(e.Operands))
	for k, operand := range e.Operands {
		level, isLevel := c.levels[subject.number][word(operand)]
		switch i := c.index(word(operand)); {
		case i != nil && i.number == subject.number:
			c.use(operand, i)
			ranks[k] = term{free: i.bit, number: func() float64 { return float64(i.at) }}
		case isLevel:
			ranks[k] = term{number: func() float64 { return float64(level) }}
		case c.model.Names[subject.name] != nil:
			return nil // the declared name is meant
		default:
			c.failLevel(operand, subject.number)
		}
	}
	return ranks
}

var choice = operation{
	cost: 8,
	make: func(x ...*expr.Node) *expr.Node { return expr.AsCall(expr.If(bare(x[0]), x[1], x[2]), "if", x...) },
}

// choose compiles if(condition, yes, no). A condition on indices alone is settled now, and the other branch is never
// built, so it may name a level that does not exist.
func (c *compiler) choose(e *syntax.Call) term {
	condition, yes, no := c.compile(e.Arguments[0]), c.compile(e.Arguments[1]), c.compile(e.Arguments[2])
	if condition.number == nil || condition.free == 0 {
		return c.combine(e, choice, condition, yes, no)
	}

	t := term{free: condition.free | yes.free | no.free, work: condition.work + yes.work + no.work}
	if yes.number != nil && no.number != nil {
		t.number = func() float64 {
			if condition.number() != 0 {
				return yes.number()
			}
			return no.number()
		}
		return t
	}

	test, first, second := c.within(e, condition, t.free), c.within(e, yes, t.free), c.within(e, no, t.free)
	t.build = func() *expr.Node {
		if test().Value != 0 {
			return first()
		}
		return second()
	}
	return t
}
