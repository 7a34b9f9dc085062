package positivity

import (
	"slices"

	"github.com/tblab-go/tblab/internal/lang/expr"
	"github.com/tblab-go/tblab/internal/lang/flat"
	"github.com/tblab-go/tblab/internal/system"
)

// largeFaces examines all the faces of a large model in one pass. A long shared sum, such as a force of infection, is
// enclosed once over all non-negative states, which include every face. Only a few of the faces that this leaves open
// are examined in full, and the rest stay undecided.
func largeFaces(m *system.System) []Face {
	const examinedInFull = 12
	faces, forms := make([]Face, len(m.Initial)), make([]*expr.Node, 0, 2*len(m.Initial))
	for i := range faces {
		e := emptying{slot: m.Def.States[i].Node.Slot, done: map[*expr.Node]*expr.Node{}}
		rate := e.inSum(m.Def.Field[i])
		faces[i] = Face{Rate: expr.Simplify(rate), Proof: Proved}
		forms = append(forms, rate, faces[i].Rate)
	}
	bounds := lowest(m, forms...)

	examined := 0
	for i := range faces {
		switch {
		case bounds[2*i] >= 0 || bounds[2*i+1] >= 0:
		case examined < examinedInFull || len(faces) <= system.DenseUpTo:
			faces[i] = examineFace(m, i)
			examined++
		default:
			faces[i].Proof = Undecided
		}
	}
	return faces
}

// emptying sets one state to zero in a formula, except within long sums.
type emptying struct {
	slot expr.Slot
	done map[*expr.Node]*expr.Node
}

func (e emptying) inSum(n *expr.Node) *expr.Node {
	if n.Op == expr.Add || n.Op == expr.Sub {
		return expr.Apply(n.Op, e.inSum(n.A), e.inSum(n.B))
	}
	return e.inTerm(n)
}

func (e emptying) inTerm(n *expr.Node) *expr.Node {
	const longSum = 100
	switch {
	case n == nil || !n.Uses(system.ByState) || (n.Op == expr.Add || n.Op == expr.Sub) && n.Size() > longSum:
		return n
	case n.Op == expr.Var && n.Slot == e.slot:
		return expr.Zero
	case e.done[n] != nil:
		return e.done[n]
	}
	result := n
	switch a, b := e.inTerm(n.A), e.inTerm(n.B); {
	case a == n.A && b == n.B:
	case n.Op == expr.Let:
		result = a
	default:
		result = expr.Apply(n.Op, a, b)
	}
	e.done[n] = result
	return result
}

// largeBalance returns the terms of dN/dt for a large model. Flows between compartments are left out instead of being
// cancelled, and what equations lose and gain alike is cancelled as written, so that little is multiplied out.
func largeBalance(d *system.Definition) []expr.Term {
	parts := crossing(d, slices.Repeat([]bool{true}, len(d.Field)))
	var terms []expr.Term
	for _, written := range expr.Expand(balanced(parts), 0) {
		terms = append(terms, expr.Expand(written.Node(), ^expr.Classes(0))...)
	}
	return terms
}

// crossing returns formulas that add up to the rate of change of a group's total, without the flows within it.
func crossing(d *system.Definition, inside []bool) []*expr.Node {
	byFlows := func(i int) bool { return i != flat.Outside && inside[i] && d.Equations[i] == nil }
	var parts []*expr.Node
	for _, flow := range d.Flows {
		switch from, to := byFlows(flow.From), byFlows(flow.To); {
		case to && !from:
			parts = append(parts, flow.Rate)
		case from && !to:
			parts = append(parts, expr.Negate(flow.Rate))
		}
	}
	for i, equation := range d.Equations {
		if equation != nil && inside[i] {
			parts = append(parts, d.Field[i])
		}
	}
	return parts
}

// balanced adds formulas up in a tree of little depth.
func balanced(parts []*expr.Node) *expr.Node {
	if len(parts) <= 2 {
		return expr.Sum(parts...)
	}
	return expr.Plus(balanced(parts[:len(parts)/2]), balanced(parts[len(parts)/2:]))
}
