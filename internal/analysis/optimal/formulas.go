package optimal

import (
	"slices"

	"github.com/tblab-go/tblab/internal/lang/expr"
	"github.com/tblab-go/tblab/internal/lang/flat"
	"github.com/tblab-go/tblab/internal/system"
)

// decided is what the choice of the controls can change.
var decided = expr.Of(expr.State, expr.Control)

// formulas is a model in the form that the solver takes. Its states are the model's, then its counters, and then a
// running total for each limit on a total, which so becomes a limit on a final value.
type formulas struct {
	rates             []*expr.Node
	running, terminal *expr.Node
	limited           []*expr.Node // by constraint
	controls          int
}

var formulasOf = system.Derive(func(d *system.Definition) *formulas {
	costs := d.Costs()
	f := &formulas{rates: d.Rates(), controls: len(d.Controls)}
	f.running, f.terminal = withoutConstants(costs[0]), withoutConstants(costs[1])
	for _, c := range d.Constraints {
		limited := c.Formula
		if c.Span == flat.Total {
			limited = expr.Variable("", expr.Slot{Class: expr.State, Index: len(f.rates)})
			f.rates = append(f.rates, c.Formula)
		}
		f.limited = append(f.limited, limited)
	}
	return f
})

// withoutConstants returns a cost less its terms that have no state or control in them. These cannot move the optimum,
// but a large one would take the digits that locate it.
func withoutConstants(cost *expr.Node) *expr.Node {
	done := map[*expr.Node]*expr.Node{}
	var strip func(n *expr.Node) *expr.Node
	strip = func(n *expr.Node) *expr.Node {
		if !n.Uses(decided) {
			return expr.Zero
		}
		if done[n] != nil {
			return done[n]
		}

		a, b := n.A, n.B
		switch {
		case n.Op == expr.Add || n.Op == expr.Sub:
			a, b = strip(a), strip(b)
		case n.Op == expr.Let || n.Op == expr.Neg || (n.Op == expr.Mul || n.Op == expr.Div) && !b.Uses(decided):
			a = strip(a)
		case n.Op == expr.Mul && !a.Uses(decided):
			b = strip(b)
		}
		switch {
		case a == n.A && b == n.B:
			done[n] = n
		case n.Op == expr.Let:
			done[n] = a
		default:
			done[n] = expr.Apply(n.Op, a, b)
		}
		return done[n]
	}
	if cost.Is(0) {
		return cost
	}
	return strip(cost)
}

// all returns every formula.
func (f *formulas) all() []*expr.Node {
	return slices.Concat(f.rates, []*expr.Node{f.running, f.terminal}, f.limited)
}

// rewritten returns a copy with a function applied to every formula.
func (f *formulas) rewritten(rewrite func(*expr.Node) *expr.Node) *formulas {
	all := f.all()
	for k, formula := range all {
		all[k] = rewrite(formula)
	}
	n := len(f.rates)
	return &formulas{rates: all[:n:n], running: all[n], terminal: all[n+1], limited: all[n+2:], controls: f.controls}
}

var timingOf = system.Derive(func(d *system.Definition) *system.Timing {
	f := formulasOf(d)
	return d.NewTiming(slices.Concat(f.rates, []*expr.Node{f.running}, f.limited)...)
})

// programs computes the functions of a [control.System] and a [control.Limiter].
type programs struct {
	rates, gradient, terminal *expr.Program
	limited, limitGradient    *expr.Program
	jacobian                  *expr.Program // nil in a large model
}

// symbolicJacobianUpTo is the most states for which the Jacobian is compiled. Its size grows with their square, and
// beyond this it is as cheap to take its rows from the gradient when an implicit step needs them.
const symbolicJacobianUpTo = 24

var programsOf = system.Derive(func(d *system.Definition) *programs { return formulasOf(d).compile() })

func (f *formulas) compile() *programs {
	integrands := append(slices.Clone(f.rates), f.running)
	p := &programs{
		rates:    expr.Compile(integrands, system.WithMoving),
		gradient: f.compileGradient(integrands),
		terminal: expr.Compile(append(f.slopes(f.terminal, 0), f.terminal), system.WithResting),
	}
	if len(f.limited) > 0 {
		p.limited = expr.Compile(f.limited, system.WithMoving)
		p.limitGradient = f.compileGradient(f.limited)
	}

	if len(f.rates) <= symbolicJacobianUpTo {
		var entries []*expr.Node
		for _, rate := range f.rates {
			entries = append(entries, f.slopes(rate, 0)...)
		}
		p.jacobian = expr.Compile(entries, system.WithMoving)
	}
	return p
}

// compileGradient compiles the gradient of a weighted sum of formulas. The weights are the costates.
func (f *formulas) compileGradient(terms []*expr.Node) *expr.Program {
	sum := expr.Zero
	for i, term := range terms {
		sum = expr.Plus(sum, expr.Times(weight(i), term))
	}
	return expr.Compile(f.slopes(sum, f.controls), system.WithMoving|expr.Of(expr.Costate))
}

func weight(i int) *expr.Node { return expr.Variable("", expr.Slot{Class: expr.Costate, Index: i}) }

// slopes returns a formula's derivatives by each state, and then by the given number of controls.
func (f *formulas) slopes(formula *expr.Node, controls int) []*expr.Node {
	gradient := expr.Gradient(formula, decided)
	var slopes []*expr.Node
	for i := range f.rates {
		slopes = append(slopes, gradient.By(expr.State, i))
	}
	for j := range controls {
		slopes = append(slopes, gradient.By(expr.Control, j))
	}
	return slopes
}

// worth returns what a move adds to the costates times the states, for each unit moved.
func worth(move flat.Flow, costate func(state int) *expr.Node) *expr.Node {
	lost := expr.Zero
	if move.From != flat.Outside {
		lost = costate(move.From)
	}
	if move.To != flat.Outside {
		lost = expr.Minus(lost, costate(move.To))
	}
	return expr.Negate(lost)
}

// eventWorth returns what an event adds to the costates times the states. Its gradient is the costates' jump.
func eventWorth(event flat.Event, costate func(state int) *expr.Node) *expr.Node {
	var terms []*expr.Node
	for _, move := range event.Moves {
		terms = append(terms, expr.Times(move.Rate, worth(move, costate)))
	}
	return expr.Sum(terms...)
}

var eventGradientsOf = system.Derive(func(d *system.Definition) []*expr.Program {
	gradients := make([]*expr.Program, len(d.Events))
	for k, event := range d.Events {
		slopes := d.ByEachState(expr.Gradient(eventWorth(event, weight), system.ByState))
		gradients[k] = expr.Compile(slopes, system.WithResting|expr.Of(expr.Costate))
	}
	return gradients
})
