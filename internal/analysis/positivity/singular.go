package positivity

import (
	"fmt"
	"math"
	"slices"

	"github.com/tblab-go/tblab/internal/lang/expr"
	"github.com/tblab-go/tblab/internal/system"
)

// Singularity is a loss that is 0/0 where a group of compartments is empty, and does not fade on the way there, as
// out*S/N does not. It can empty the group in a finite time, so the rates on the faces prove nothing.
type Singularity struct {
	Group []int
	Loss  *expr.Node
}

func (s Singularity) Error() string {
	return fmt.Sprintf("the loss %v is 0/0 where all that it divides by is empty, and does not fade on the way there",
		s.Loss)
}

// SingularForAll returns a singularity that the model has for some positive parameters and controls, or nil.
func SingularForAll(m *system.System) error {
	lo, hi := m.Region()
	for _, class := range []expr.Class{expr.Param, expr.Control} {
		lo[class], hi[class] = make([]float64, len(lo[class])), slices.Repeat([]float64{math.Inf(1)}, len(lo[class]))
	}
	// An exponent is part of a formula's form, and keeps its value.
	expr.Walk(func(n *expr.Node) {
		if n.Op != expr.Pow {
			return
		}
		for slot := range expr.Slots(n.B) {
			if slot.Class == expr.Param {
				lo[expr.Param][slot.Index], hi[expr.Param][slot.Index] = m.Params[slot.Index], m.Params[slot.Index]
			}
		}
	}, m.Def.Field...)
	if found := singularities(m.Def, lo, hi); found != nil {
		return found[0]
	}
	return nil
}

// singularities examines the compartments of each denominator that vanishes with them, and those of all together.
// What moves within a group cannot empty it, so only the terms of its total count.
func singularities(d *system.Definition, lo, hi *expr.Env) []Singularity {
	var found []Singularity
	for _, group := range vanishingDenominators(d, lo, hi) {
		v := newVanishing(len(d.Field), group, lo, hi)
		persists := func(t expr.Term) bool { return v.order(t.Node()) <= 0 && !(expr.Range(t.Node(), lo, hi).Lo >= 0) }
		var open []*expr.Node
		for _, part := range crossing(d, v.inside) {
			for _, summand := range expr.Summands(part, system.ByState) {
				if v.order(summand) <= 0 {
					open = append(open, summand)
				}
			}
		}
		for _, term := range expr.Expand(balanced(open), system.ByState) {
			if persists(term) && v.dividesByZero(term.Node()) {
				found = append(found, Singularity{Group: group, Loss: expr.Simplify(expr.Negate(term.Node()))})
				break
			}
		}
	}
	return found
}

func vanishingDenominators(d *system.Definition, lo, hi *expr.Env) [][]int {
	var groups [][]int
	var union []int
	seen, listed := map[*expr.Node]bool{}, map[string]bool{}
	add := func(group []int) {
		if key := fmt.Sprint(group); len(group) > 0 && !listed[key] {
			groups, listed[key] = append(groups, group), true
		}
	}
	all := newVanishing(len(d.Field), nil, lo, hi)
	all.inside = slices.Repeat([]bool{true}, len(d.Field))
	expr.Walk(func(n *expr.Node) {
		below := denominator(n, lo)
		if below == nil || seen[below] || !below.Uses(system.ByState) {
			return
		}
		if seen[below] = true; all.order(below) <= 0 {
			return
		}
		var group []int
		for slot := range expr.Slots(below) {
			if slot.Class == expr.State && slot.Index < len(d.Field) {
				group = append(group, slot.Index)
			}
		}
		slices.Sort(group)
		add(group)
		union = append(union, group...)
	}, d.Field...)
	slices.Sort(union)
	add(slices.Compact(union))
	return groups
}

// denominator returns what a quotient or a negative power divides by, or nil.
func denominator(n *expr.Node, env *expr.Env) *expr.Node {
	switch {
	case n.Op == expr.Div:
		return n.B
	case n.Op == expr.Pow && !n.B.Uses(system.ByState) && expr.Eval(n.B, env) < 0:
		return n.A
	}
	return nil
}

// vanishing measures how formulas behave as the compartments of a group shrink together.
type vanishing struct {
	inside []bool
	lo, hi *expr.Env
	orders map[*expr.Node]float64
}

func newVanishing(states int, group []int, lo, hi *expr.Env) *vanishing {
	v := &vanishing{inside: make([]bool, states), lo: lo, hi: hi, orders: map[*expr.Node]float64{}}
	for _, i := range group {
		v.inside[i] = true
	}
	return v
}

// order is the power of the group's size with which a formula shrinks: 1 for S*I/N, and 0 for S/N.
func (v *vanishing) order(n *expr.Node) float64 {
	order, known := v.orders[n]
	if !known {
		if order = v.orderOf(n); math.IsNaN(order) {
			order = 0
		}
		v.orders[n] = order
	}
	return order
}

func (v *vanishing) orderOf(n *expr.Node) float64 {
	if !n.Uses(system.ByState) {
		if expr.Range(n, v.lo, v.hi) == (expr.Interval{}) {
			return math.Inf(1)
		}
		return 0
	}
	switch n.Op {
	case expr.Var:
		if n.Slot.Index < len(v.inside) && v.inside[n.Slot.Index] {
			return 1
		}
	case expr.Let, expr.Neg, expr.Abs:
		return v.order(n.A)
	case expr.Sin, expr.Tanh:
		return max(v.order(n.A), 0)
	case expr.Sub:
		if n.A.Is(1) && n.B.Op == expr.Exp {
			return max(v.order(n.B.A), 0)
		}
		return min(v.order(n.A), v.order(n.B))
	case expr.Add, expr.Max:
		return min(v.order(n.A), v.order(n.B))
	case expr.Min:
		return max(v.order(n.A), v.order(n.B))
	case expr.Mul:
		return v.order(n.A) + v.order(n.B)
	case expr.Div:
		return v.order(n.A) - v.order(n.B)
	case expr.Gate:
		return v.order(n.B)
	case expr.Sqrt:
		return v.order(n.A) / 2
	case expr.Pow:
		power := expr.Range(n.B, v.lo, v.hi)
		if base := v.order(n.A); base != 0 {
			return min(power.Lo*base, power.Hi*base)
		}
	default:
	}
	return 0
}

// dividesByZero reports whether a formula has a denominator that vanishes with the group.
func (v *vanishing) dividesByZero(formula *expr.Node) bool {
	found := false
	expr.Walk(func(n *expr.Node) {
		if below := denominator(n, v.lo); below != nil && v.order(below) > 0 {
			found = true
		}
	}, formula)
	return found
}
