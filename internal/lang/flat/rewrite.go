package flat

import (
	"slices"

	"github.com/tblab-go/tblab/internal/lang/expr"
)

// Rewrite returns a copy of the model with states or the time replaced in all its formulas. Lets keep their names,
// and t still means the time in formulas that are read later.
func (m *Model) Rewrite(with map[expr.Slot]*expr.Node) *Model {
	return m.traverse(AllRoles, expr.NewSubstitution(with, true).In)
}

// Without returns a copy of the model's dynamics that lacks its counters and the given states, on which no rate may
// depend. Flows into those states become outflows. The copy has no outputs, control problem or observations, and
// no let that uses what is gone.
func (m *Model) Without(states []int) *Model {
	// The states that are left are numbered afresh. Those that go are marked as costates, which no rate uses.
	number := map[int]int{Outside: Outside}
	with := map[expr.Slot]*expr.Node{}
	var kept []int
	for i, d := range slices.Concat(m.States, m.Counters) {
		slot := expr.Slot{Class: expr.Costate}
		number[i] = Outside
		if i < len(m.States) && !slices.Contains(states, i) {
			slot = expr.Slot{Class: expr.State, Index: len(kept)}
			number[i] = len(kept)
			kept = append(kept, i)
		}
		if slot != d.Node.Slot {
			with[d.Node.Slot] = expr.Variable(d.Node.Name, slot)
		}
	}
	gone := func(n *expr.Node) bool { return n.Uses(expr.Of(expr.Costate)) }
	renumber := func(flows []Flow) []Flow {
		for i, flow := range flows {
			flows[i].From, flows[i].To = number[flow.From], number[flow.To]
		}
		return slices.DeleteFunc(flows, func(flow Flow) bool { return flow.From == flow.To })
	}

	c := m.Rewrite(with)
	c.States, c.Equations = Pick(c.States, kept), Pick(c.Equations, kept)
	c.Field, c.NewInfections = Pick(c.Field, kept), Pick(c.NewInfections, kept)
	c.Counters, c.Outputs, c.Running, c.Terminal = nil, nil, nil, nil
	c.Constraints, c.Observations = nil, nil
	c.Lets = slices.DeleteFunc(c.Lets, func(d Declaration) bool { return gone(d.Node) })
	c.Flows = renumber(c.Flows)
	for k := range c.Events {
		c.Events[k].Moves = renumber(c.Events[k].Moves)
	}
	c.Infected = make([]int, len(m.Infected))
	for k, i := range m.Infected {
		c.Infected[k] = number[i]
	}
	for name, n := range c.Names {
		if gone(n) {
			delete(c.Names, name)
		}
	}
	return c
}

// Pick returns the chosen entries of a list.
func Pick[T any](all []T, chosen []int) []T {
	picked := make([]T, len(chosen))
	for k, i := range chosen {
		picked[k] = all[i]
	}
	return picked
}
