package system

import (
	"fmt"
	"maps"
	"slices"

	"github.com/tblab-go/tblab/internal/lang/expr"
	"github.com/tblab-go/tblab/internal/lang/flat"
)

// overrides are the formulas that scenarios have put in place of the written ones. They never change.
type overrides struct {
	formulas map[string]*expr.Node
	// followers is [Definition.followers] with these formulas, which may use parameters that are declared later.
	followers []int
}

// Scenario returns a copy with the values of one of the text's scenarios. Its formulas read the values from before
// the scenario, and go on following the parameters that it leaves alone.
func (s *System) Scenario(name string) (*System, error) {
	var known []string
	for _, scenario := range s.Def.Scenarios {
		if scenario.Name != name {
			known = append(known, scenario.Name)
			continue
		}
		changed, err := s.withAssignments(scenario.Set)
		if err != nil {
			return nil, fmt.Errorf("scenario %q: %w", name, err)
		}
		return changed, nil
	}
	return nil, flat.UnknownName("scenario", name, known)
}

func (s *System) withAssignments(assignments []flat.Assignment) (*System, error) {
	c := *s
	c.set, c.overrides = maps.Clone(s.set), overrides{formulas: map[string]*expr.Node{}}
	maps.Copy(c.overrides.formulas, s.overrides.formulas)

	before, numbers := s.before(assignments), Values{}
	for _, a := range assignments {
		delete(c.set, a.Name)
		if formula := expr.Substitute(a.Value, before); formula.Uses(ByParam) {
			c.overrides.formulas[a.Name] = formula
		} else {
			delete(c.overrides.formulas, a.Name)
			numbers[a.Name] = expr.Eval(a.Value, &expr.Env{expr.Param: s.Params})
		}
	}
	if len(c.overrides.formulas) > 0 {
		c.overrides.followers = c.orderFollowers(numbers)
	}
	return c.With(numbers)
}

// before writes each parameter that the assignments change, directly or not, as it is now: in terms of the parameters
// that they do not change. So b = 2*b and a = b, b = a make no cycle.
func (s *System) before(assignments []flat.Assignment) map[expr.Slot]*expr.Node {
	before := map[expr.Slot]*expr.Node{}
	for _, a := range assignments {
		if n := s.Def.Lookup(a.Name); isVariable(n, expr.Param) {
			before[n.Slot] = expr.Number(s.Params[n.Slot.Index])
		}
	}
	for _, p := range s.followers() {
		d := s.Def.Params[p]
		formula := s.Follows(d)
		if formula == nil {
			continue
		}
		changes := before[d.Node.Slot] != nil
		for slot := range expr.Slots(formula) {
			changes = changes || before[slot] != nil
		}
		if changes {
			before[d.Node.Slot] = expr.Substitute(formula, before)
		}
	}
	return before
}

// orderFollowers lists the parameters that follow others, each after those that it follows. Those that are about to be
// numbers follow nothing.
func (s *System) orderFollowers(numbers Values) []int {
	var order []int
	met := make([]bool, len(s.Params))
	var visit func(p int)
	visit = func(p int) {
		d := s.Def.Params[p]
		formula := s.Follows(d)
		if _, fixed := numbers[d.Node.Name]; met[p] || fixed || formula == nil {
			return
		}
		met[p] = true
		var used []int
		for slot := range expr.Slots(formula) {
			used = append(used, slot.Index)
		}
		slices.Sort(used)
		for _, q := range used {
			visit(q)
		}
		order = append(order, p)
	}
	for p := range s.Params {
		visit(p)
	}
	return order
}

// followers lists the parameters that may follow others, in an order in which they can be computed.
func (s *System) followers() []int {
	if len(s.overrides.formulas) > 0 {
		return s.overrides.followers
	}
	return s.Def.followers
}

// Follows returns the formula of parameters that gives a parameter, an initial state or a resting control its value:
// a scenario's, or else the written one. It is nil if the value is just a number.
func (s *System) Follows(d flat.Declaration) *expr.Node {
	if s.IsSet(d.Node.Name) {
		return nil
	}
	if formula := s.overrides.formulas[d.Node.Name]; formula != nil {
		return formula
	}
	if d.Value.Uses(ByParam) {
		return d.Value
	}
	return nil
}

// Refollow brings up to date, in other values of the parameters, those that follow others and are not held.
func (s *System) Refollow(params []float64, held func(p int) bool) {
	env := &expr.Env{expr.Param: params}
	for _, p := range s.followers() {
		if formula := s.Follows(s.Def.Params[p]); formula != nil && !held(p) {
			params[p] = expr.Eval(formula, env)
		}
	}
}

// AtRest writes out, in a formula, the resting controls that follow parameters, so that derivatives pass through them.
func (s *System) AtRest(formula *expr.Node) *expr.Node {
	with := map[expr.Slot]*expr.Node{}
	for _, d := range s.Def.Controls {
		if resting := s.Follows(d); resting != nil {
			with[d.Node.Slot] = resting
		}
	}
	if len(with) == 0 {
		return formula
	}
	return expr.Substitute(formula, with)
}

// InitialFormulas returns what gives each state its initial value.
func (s *System) InitialFormulas() []*expr.Node {
	formulas := make([]*expr.Node, len(s.Initial))
	for i, d := range s.Def.States {
		switch formulas[i] = s.Follows(d); {
		case s.IsSet(d.Node.Name):
			formulas[i] = expr.Number(s.Initial[i])
		case formulas[i] == nil:
			formulas[i] = d.Value
		}
	}
	return formulas
}
