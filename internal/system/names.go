package system

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/tblab-go/tblab/internal/lang/expr"
	"github.com/tblab-go/tblab/internal/lang/flat"
	"github.com/tblab-go/tblab/internal/numeric/linear"
)

// Settable returns the variable that a name stands for, or nil for the horizon.
func (d *Definition) Settable(name string) (*expr.Node, error) {
	if name == horizonName {
		return nil, nil
	}
	switch n := d.Lookup(name); {
	case n == nil:
		return nil, d.unknownValue(name)
	case n.Op == expr.Let:
		return nil, fmt.Errorf("%s is a let, derived as %v; set what it is derived from", name, n.A)
	case n.Op != expr.Var || n.Slot.Class == expr.Time:
		return nil, fmt.Errorf("%s is reserved and has no value to set", name)
	case n.Slot.Class == expr.State && n.Slot.Index >= len(d.States):
		return nil, fmt.Errorf("%s is a counter, which always starts from 0", name)
	default:
		return n, nil
	}
}

func (d *Definition) unknownValue(name string) error {
	known := append(Names(d.Params, d.States, d.Controls), horizonName)
	for _, entry := range known {
		if strings.HasPrefix(entry, name+"[") {
			return fmt.Errorf("%s has a value for each level; name one, such as %s", name, entry)
		}
	}
	return flat.UnknownName("parameter, state or control", name, known)
}

// StateIndex returns the number of the state with this name.
func (d *Definition) StateIndex(name string) (int, error) {
	if n := d.Lookup(name); isVariable(n, expr.State) && n.Slot.Index < len(d.States) {
		return n.Slot.Index, nil
	}
	return 0, flat.UnknownName("state", name, d.StateNames)
}

// ControlIndex returns the number of the control with this name.
func (d *Definition) ControlIndex(name string) (int, error) {
	if n := d.Lookup(name); isVariable(n, expr.Control) {
		return n.Slot.Index, nil
	}
	return 0, flat.UnknownName("control", name, Names(d.Controls))
}

func isVariable(n *expr.Node, class expr.Class) bool {
	return n != nil && n.Op == expr.Var && n.Slot.Class == class
}

// Value returns the value of a parameter, an initial state, a resting control, a let at those values, or "horizon".
func (s *System) Value(name string) (float64, error) {
	if n := s.Def.Lookup(name); n != nil {
		return expr.Eval(n, s.Env(s.withCounters(s.Initial))), nil
	}
	_, err := s.Def.Settable(name)
	return s.End, err
}

// withCounters returns a copy of a state with every counter after it, at zero.
func (s *System) withCounters(state []float64) []float64 {
	return slices.Concat(state, make([]float64, len(s.Def.Counters)))
}

// Env returns the variables at a state, with the controls at rest. The time is the start, or the date of AsOf.
func (s *System) Env(state []float64) *expr.Env {
	time := s.Start
	if s.date != nil {
		time = s.date.time
	}
	return &expr.Env{expr.Param: s.Params, expr.Time: {time}, expr.Control: s.Resting, expr.State: state}
}

// EnvAt reads a point given by name. It must have every state that does more than accumulate, and may have the
// others, counters, controls and "t". What only accumulates is NaN unless it is given.
func (s *System) EnvAt(point Values) (*expr.Env, error) {
	def := s.Def
	env := s.Env(slices.Repeat([]float64{math.NaN()}, len(def.States)+len(def.Counters)))
	env[expr.Control] = slices.Clone(s.Resting)
	for name, value := range point {
		n := def.Lookup(name)
		if n == nil || n.Op != expr.Var || n.Slot.Class == expr.Param {
			return nil, flat.UnknownName("state or control", name, Names(def.States, def.Controls))
		}
		if !linear.Finite(value) {
			return nil, fmt.Errorf("%s cannot be %v", name, value)
		}
		env[n.Slot.Class][n.Slot.Index] = value
	}
	for i, name := range def.StateNames {
		if math.IsNaN(env[expr.State][i]) && !slices.Contains(Accumulators(def), i) {
			return nil, fmt.Errorf("the state has no value for %s", name)
		}
	}
	return env, nil
}

// Region returns the corners of the box of all non-negative states, allowed controls and times from the start.
func (s *System) Region() (lo, hi *expr.Env) {
	n := len(s.Def.States) + len(s.Def.Counters)
	lo, hi = s.Env(make([]float64, n)), s.Env(slices.Repeat([]float64{math.Inf(1)}, n))
	lo[expr.Control], hi[expr.Control] = s.Lower, s.Upper
	lo[expr.Time][0], hi[expr.Time][0] = s.Start, s.End
	if s.End == s.Start {
		hi[expr.Time][0] = math.Inf(1)
	}
	return lo, hi
}

// Named returns the compartments of a state by name.
func (s *System) Named(state []float64) Values {
	values := make(Values, len(s.Initial))
	for i, name := range s.Def.StateNames {
		values[name] = state[i]
	}
	return values
}

// Vector returns a state given by name in the declared order.
func (s *System) Vector(state Values) []float64 {
	x := make([]float64, len(s.Initial))
	for i, name := range s.Def.StateNames {
		x[i] = state[name]
	}
	return x
}

// Describe writes a state for a message.
func (s *System) Describe(state []float64) string {
	parts := make([]string, len(s.Initial))
	for i, name := range s.Def.StateNames {
		parts[i] = fmt.Sprintf("%s = %.6g", name, state[i])
	}
	return List(parts)
}

// List joins items for a message, and only counts those past the first few.
func List(items []string) string {
	const shown = 24
	if len(items) > shown {
		return fmt.Sprintf("%s and %d more", strings.Join(items[:shown], ", "), len(items)-shown)
	}
	return strings.Join(items, ", ")
}

// AddNotes appends the notes that are not there already.
func AddNotes(notes []string, more ...string) []string {
	for _, note := range more {
		if !slices.Contains(notes, note) {
			notes = append(notes, note)
		}
	}
	return notes
}
