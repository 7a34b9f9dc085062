package lower

import (
	"slices"
	"strings"

	"github.com/tblab-go/tblab/internal/lang/expr"
	"github.com/tblab-go/tblab/internal/lang/flat"
	"github.com/tblab-go/tblab/internal/lang/syntax"
)

func (l *lowerer) objective(s *syntax.Objective) {
	m := l.model
	if s.Keyword == "terminal" {
		l.once("the terminal cost", s)
		if m.Terminal = l.root(s.Value)(); m.Terminal.Uses(expr.Of(expr.Control)) {
			fail(s.Value, "put the cost of a control in the minimize line", "the terminal cost uses a control")
		}
		return
	}

	l.once("the running cost", s)
	m.Running, m.Maximize = l.root(s.Value)(), s.Keyword == "maximize"
	if m.Maximize {
		m.Running = expr.Negate(m.Running)
	}
}

// limit lowers subject to. Two comparisons in a row, as in 0 <= I <= 1, are two constraints.
func (l *lowerer) limit(s *syntax.Limit) {
	c := s.Comparison
	for k, operator := range c.Operators {
		text := s.Text
		if len(c.Operators) > 1 {
			text = syntax.Format(&syntax.Chain{Operands: c.Operands[k : k+2], Operators: c.Operators[k : k+1]})
		}
		constraint := l.constraint(c.Operands[k], operator, c.Operands[k+1])
		constraint.Text, constraint.At = text, s.Position
		l.model.Constraints = append(l.model.Constraints, constraint)
	}
}

func (l *lowerer) constraint(left syntax.Expr, operator syntax.Operator, right syntax.Expr) flat.Constraint {
	relations := map[string][2]string{"<=": {"<=", ">="}, ">=": {">=", "<="}, "=": {"=", "="}, "==": {"=", "="}}
	relation, known := relations[operator.Text]
	if !known {
		fail(operator, "write <=, >= or =, since the best plan often lies on the limit",
			"a limit cannot use %s", operator.Text)
	}

	varies := func(n *expr.Node) bool { return n.Uses(^expr.Of(expr.Param)) }
	span, formula := l.side(left)
	otherSpan, bound := l.side(right)
	c := flat.Constraint{Span: span, Formula: formula, Relation: relation[0], Bound: bound}
	switch {
	case span == otherSpan && (span != flat.Always || varies(formula) && varies(bound)):
		c.Formula, c.Bound = expr.Minus(formula, bound), expr.Zero
	case span == flat.Always && !varies(formula):
		c = flat.Constraint{Span: otherSpan, Formula: bound, Relation: relation[1], Bound: formula}
	case otherSpan != flat.Always || varies(bound):
		fail(operator, "compare it with numbers and parameters",
			"a total or a final value is compared with what changes")
	}

	switch {
	case !c.Formula.Uses(expr.Of(expr.State, expr.Control)):
		fail(left, "limit a formula of states or controls", "no control can change this")
	case c.Span == flat.Always && c.Relation == "=":
		fail(operator, "write <= or >=, or limit total(...) or final(...)",
			"a limit at all times cannot be an equality")
	case c.Span == flat.Final && c.Formula.Uses(expr.Of(expr.Control)):
		fail(left, "limit the control at all times, or its total", "a final value uses a control")
	}
	return c
}

func (l *lowerer) side(e syntax.Expr) (flat.Span, *expr.Node) {
	spans := map[string]flat.Span{"total": flat.Total, "final": flat.Final}
	if call, ok := e.(*syntax.Call); ok && spans[call.Text] != flat.Always {
		arity(call, 1, "write "+call.Text+"(x)")
		return spans[call.Text], l.root(call.Arguments[0])()
	}
	return flat.Always, l.root(e)()
}

// family is a distribution and the names of its arguments.
type family struct {
	name      string
	arguments []string
}

var priorFamilies = []family{
	{name: "normal", arguments: []string{"mean", "sd"}},
	{name: "lognormal", arguments: []string{"mean of the log", "sd of the log"}},
	{name: "uniform", arguments: []string{"low", "high"}},
	{name: "beta", arguments: []string{"a", "b"}},
	{name: "gamma", arguments: []string{"shape", "rate"}},
	{name: "exponential", arguments: []string{"rate"}},
	{name: "cauchy", arguments: []string{"location", "scale"}},
}

var dataFamilies = []family{
	{name: "normal", arguments: []string{"mean", "sd"}},
	{name: "lognormal", arguments: []string{"median", "sd of the log"}},
	{name: "poisson", arguments: []string{"mean"}},
	{name: "negbinomial", arguments: []string{"mean", "size"}},
}

func checkFamily(e *syntax.Call, families []family, use string) {
	var usages []string
	for _, f := range families {
		usage := f.name + "(" + listed(f.arguments) + ")"
		if f.name == e.Text {
			arity(e, len(f.arguments), "write "+usage)
			return
		}
		usages = append(usages, usage)
	}
	fail(e, "choose from "+listed(usages), "%q is not a distribution for %s", e.Text, use)
}

// prior compiles the prior of a declaration, if it has one, for the parameter with a given number.
func (l *lowerer) prior(s *syntax.Declaration) func(param int) flat.Prior {
	if s.Prior == nil {
		return nil
	}
	checkFamily(s.Prior, priorFamilies, "a prior")

	what := "the prior of " + s.Name.Text
	var arguments []builder
	for _, argument := range s.Prior.Arguments {
		arguments = append(arguments, l.fixed(argument, what))
	}
	bound := func(e syntax.Expr, infinite ...string) builder {
		if e == nil || slices.Contains(infinite, syntax.Format(e)) && !l.isDeclared("inf") {
			return func() *expr.Node { return nil }
		}
		return l.fixed(e, what)
	}
	lower, upper := bound(s.Lower, "-inf", "-Inf"), bound(s.Upper, "inf", "+inf", "Inf")

	return func(param int) flat.Prior {
		p := flat.Prior{Param: param, Lower: lower(), Upper: upper(), At: s.Prior.Position}
		p.Family = s.Prior.Text
		for _, argument := range arguments {
			p.Arguments = append(p.Arguments, argument())
		}
		return p
	}
}

// withoutPublished returns what an sd such as "published + 0.05" adds to the published one, or nil for nothing.
func withoutPublished(sd syntax.Expr) (rest syntax.Expr, published bool) {
	if syntax.Format(sd) == "published" {
		return nil, true
	}
	sum, ok := sd.(*syntax.Chain)
	if !ok || !strings.HasPrefix(syntax.Format(sum), "published + ") || syntax.Format(sum.Operands[0]) != "published" {
		return sd, false
	}
	if len(sum.Operands) == 2 {
		return sum.Operands[1], true
	}
	return &syntax.Chain{Position: sum.Position, Operands: sum.Operands[1:], Operators: sum.Operators[1:]}, true
}

func (l *lowerer) observation(s *syntax.Observation) {
	l.once("the column "+syntax.Quote(s.Column), s)
	call := s.Likelihood
	hasSD := call.Text == "normal" || call.Text == "lognormal"
	if correlated := hasSD && len(call.Arguments) == 3; !correlated {
		checkFamily(call, dataFamilies, "data")
	}

	o := flat.Observation{Column: s.Column, At: s.Position}
	o.Family = call.Text
	for k, argument := range call.Arguments {
		if hasSD && k == 1 && !l.isDeclared("published") {
			argument, o.Published = withoutPublished(argument)
		}
		if argument == nil {
			o.Arguments = append(o.Arguments, expr.Zero)
			continue
		}
		o.Arguments = append(o.Arguments, l.root(argument)())
	}
	if s.Over != nil {
		o.Over = l.fixed(s.Over, "the length of a period")()
	}
	l.model.Observations = append(l.model.Observations, o)
}
