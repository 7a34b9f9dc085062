package system

import (
	"math"
	"slices"

	"github.com/tblab-go/tblab/internal/lang/expr"
)

// timedPart is an operation on something that depends on t.
type timedPart struct {
	node *expr.Node
	// A part that switches is enclosed by its operands, and one that bends by itself.
	switches bool
	encloser *expr.Encloser
}

// partFinder classifies the nodes of formulas from the leaves up.
type partFinder struct {
	parts []timedPart
	doubt *expr.Node

	shapes  map[nodeShape]int // numbers the distinct shapes, since strata repeat a formula for every level
	shapeOf map[*expr.Node]int
	bent    map[*expr.Node]bool // it holds a part that bends
	shifted map[*expr.Node]bool // it holds a sum of something timed and something that the run decides
}

type nodeShape struct {
	op   expr.Op
	a, b int
	bits uint64
	slot expr.Slot
}

func findTimedParts(formulas []*expr.Node) (parts []timedPart, doubt *expr.Node) {
	formulas = slices.DeleteFunc(slices.Clone(formulas), func(n *expr.Node) bool { return !n.Uses(ByTime) })
	f := partFinder{
		shapes:  map[nodeShape]int{},
		shapeOf: map[*expr.Node]int{},
		bent:    map[*expr.Node]bool{},
		shifted: map[*expr.Node]bool{},
	}
	expr.Walk(f.visit, formulas...)
	return f.parts, f.doubt
}

func timed(n *expr.Node) bool { return n != nil && n.Uses(ByTime) }

// decidedByRun reports whether a formula has a value that is not known before the run.
func decidedByRun(n *expr.Node) bool { return n != nil && n.Uses(expr.Of(expr.State, expr.Control)) }

func (f *partFinder) visit(n *expr.Node) {
	shape := nodeShape{op: n.Op, a: f.shapeOf[n.A], b: f.shapeOf[n.B], bits: math.Float64bits(n.Value), slot: n.Slot}
	number, repeated := f.shapes[shape]
	if !repeated {
		number = len(f.shapes) + 1
		f.shapes[shape] = number
	}
	f.shapeOf[n] = number
	if !timed(n) {
		return
	}

	f.bent[n] = f.bent[n.A] || f.bent[n.B]
	f.shifted[n] = f.shifted[n.A] || f.shifted[n.B]
	mixed := decidedByRun(n)
	switches, doubtful := false, f.shifted[n]
	switch n.Op {
	case expr.Add, expr.Sub:
		f.shifted[n] = f.shifted[n] || mixed && (timed(n.A) && !decidedByRun(n.A) || timed(n.B) && !decidedByRun(n.B))
		return
	case expr.Less, expr.AtMost, expr.Floor, expr.Lookup:
		switches, doubtful = true, mixed
	case expr.Abs, expr.Min, expr.Max, expr.Step:
		switches = true
	case expr.Sin, expr.Cos:
		doubtful = mixed
	case expr.Exp, expr.Tanh:
	case expr.Pow:
		if mixed && n.B.Op == expr.Num && n.B.Value > 0 {
			return // a cost such as (I - target(t))^2 has no brief feature of its own
		}
	case expr.Div:
		if !timed(n.B) {
			return
		}
		doubtful = f.shifted[n.B]
	case expr.Mul:
		if mixed || !timed(n.A) || !timed(n.B) || !f.bent[n] {
			return
		}
	default:
		return
	}

	f.bent[n] = f.bent[n] || !switches
	switch {
	case doubtful && f.doubt == nil:
		f.doubt = n
	case doubtful || repeated:
	case switches && n.B != nil && n.Op != expr.Lookup:
		f.parts = append(f.parts, timedPart{node: n, switches: true, encloser: expr.NewEncloser(n.A, n.B)})
	case switches:
		f.parts = append(f.parts, timedPart{node: n, switches: true, encloser: expr.NewEncloser(n.A, expr.Zero)})
	default:
		f.parts = append(f.parts, timedPart{node: n, encloser: expr.NewEncloser(n)})
	}
}
