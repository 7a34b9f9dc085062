package flat

import (
	"slices"

	"github.com/tblab-go/tblab/internal/lang/expr"
)

// Rewrite returns a copy of the model with states or the time replaced in all its formulas. Lets keep their names,
// and t still means the time in formulas that are read later.
func (m *Model) Rewrite(with map[expr.Slot]*expr.Node) *Model {
	in := expr.NewSubstitution(with, true).In
	c := *m
	c.States = rewriteDeclarations(m.States, in)
	c.Lets = rewriteDeclarations(m.Lets, in)
	c.Counters = rewriteDeclarations(m.Counters, in)
	c.Flows = rewriteFlows(m.Flows, in)
	c.Equations = rewriteAll(m.Equations, in)
	c.Field = rewriteAll(m.Field, in)
	c.NewInfections = rewriteAll(m.NewInfections, in)
	c.Running, c.Terminal = in(m.Running), in(m.Terminal)

	c.Events = slices.Clone(m.Events)
	for k := range c.Events {
		c.Events[k].Moves = rewriteFlows(c.Events[k].Moves, in)
	}
	c.Names = make(map[string]*expr.Node, len(m.Names))
	for name, n := range m.Names {
		if n.Op != expr.Var || n.Slot.Class != expr.Time {
			n = in(n)
		}
		c.Names[name] = n
	}
	return &c
}

func rewriteAll(formulas []*expr.Node, in func(*expr.Node) *expr.Node) []*expr.Node {
	rewritten := make([]*expr.Node, len(formulas))
	for i, formula := range formulas {
		rewritten[i] = in(formula)
	}
	return rewritten
}

func rewriteDeclarations(list []Declaration, in func(*expr.Node) *expr.Node) []Declaration {
	list = slices.Clone(list)
	for i, d := range list {
		list[i].Node, list[i].Value = in(d.Node), in(d.Value)
	}
	return list
}

func rewriteFlows(flows []Flow, in func(*expr.Node) *expr.Node) []Flow {
	flows = slices.Clone(flows)
	for i, flow := range flows {
		flows[i].Rate = in(flow.Rate)
	}
	return flows
}

// Without returns a copy of the model's dynamics that lacks its counters and the given states, on which no rate may
// depend. Flows into those states become outflows. The copy has no outputs or costs, and no let that uses what is gone.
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
