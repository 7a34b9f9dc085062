package flat

import (
	"maps"
	"slices"

	"github.com/tblab-go/tblab/internal/lang/expr"
)

// Role is what a formula is for. Roles are joined with |.
type Role uint32

// The roles. Every formula of a [Model] has one.
const (
	Rates        Role = 1 << iota // of the states, whichever form gave them
	Counts                        // the counters' rates
	Infections                    // the part of each state's rate that is new infections
	Terms                         // the flows and equations that the rates are made of
	Amounts                       // of instant moves
	Lets                          // their bodies
	Costs                         // running and terminal
	Constraints                   // both sides
	Observations                  // the laws' arguments and the periods
	Initial                       // the states' values
	Values                        // of parameters and controls, and the controls' bounds
	Times                         // the start, the horizon, the times of events, and knots
	Scenarios                     // the values that they give
	Priors                        // arguments and bounds
	Names                         // what each name means in a formula

	AllRoles = Names<<1 - 1
)

// Formulas lists the formulas that have any of the roles.
func (m *Model) Formulas(roles Role) []*expr.Node {
	var formulas []*expr.Node
	m.traverse(roles, func(n *expr.Node) *expr.Node {
		formulas = append(formulas, n)
		return n
	})
	return formulas
}

// traverse returns a copy in which each formula with any of the roles has gone through a function. It is the one list
// of a model's formulas. It leaves out only the statements as written, in Indexed, which have no value.
func (m *Model) traverse(roles Role, through func(*expr.Node) *expr.Node) *Model {
	t, c := traversal{roles, through}, *m

	t.declarations(&c.States, Initial)
	t.declarations(&c.Params, Values)
	t.declarations(&c.Controls, Values)
	t.declarations(&c.Lets, Lets)
	t.list(Rates, &c.Field)
	t.declarations(&c.Counters, Counts)
	t.list(Infections, &c.NewInfections)
	t.list(Terms, &c.Equations)
	t.flows(Terms, &c.Flows)
	t.each(Times, &c.Start, &c.Horizon)
	t.each(Costs, &c.Running, &c.Terminal)

	within(t, Times|Amounts, &c.Events, func(e *Event) {
		t.list(Times, &e.Times)
		t.each(Times, &e.Every, &e.First, &e.Last)
		t.flows(Amounts, &e.Moves)
	})
	within(t, Times, &c.Knots, func(k *Knots) { t.list(Times, &k.Places) })
	within(t, Constraints, &c.Constraints, func(k *Constraint) { t.each(Constraints, &k.Formula, &k.Bound) })
	within(t, Observations, &c.Observations, func(o *Observation) {
		t.list(Observations, &o.Arguments)
		t.each(Observations, &o.Over)
	})
	within(t, Priors, &c.Priors, func(p *Prior) {
		t.list(Priors, &p.Arguments)
		t.each(Priors, &p.Lower, &p.Upper)
	})
	within(t, Scenarios, &c.Scenarios, func(s *Scenario) {
		within(t, Scenarios, &s.Set, func(a *Assignment) { t.each(Scenarios, &a.Value) })
	})

	if roles&Names != 0 {
		c.Names = maps.Clone(m.Names)
		for name, n := range m.Names {
			// In a formula that is read later, t still means the time.
			if n.Op != expr.Var || n.Slot.Class != expr.Time {
				c.Names[name] = through(n)
			}
		}
	}
	return &c
}

type traversal struct {
	roles   Role
	through func(*expr.Node) *expr.Node
}

// within replaces a list that holds formulas of the roles by a copy, and visits the copy's items.
func within[T any](t traversal, roles Role, list *[]T, visit func(*T)) {
	if t.roles&roles == 0 {
		return
	}
	*list = slices.Clone(*list)
	for i := range *list {
		visit(&(*list)[i])
	}
}

func (t traversal) each(role Role, formulas ...**expr.Node) {
	for _, formula := range formulas {
		if t.roles&role != 0 && *formula != nil {
			*formula = t.through(*formula)
		}
	}
}

func (t traversal) list(role Role, formulas *[]*expr.Node) {
	within(t, role, formulas, func(formula **expr.Node) { t.each(role, formula) })
}

func (t traversal) flows(role Role, flows *[]Flow) {
	within(t, role, flows, func(flow *Flow) { t.each(role, &flow.Rate) })
}

func (t traversal) declarations(list *[]Declaration, role Role) {
	within(t, role|Names, list, func(d *Declaration) {
		t.each(Names, &d.Node)
		t.each(role, &d.Value, &d.Lower, &d.Upper)
	})
}
