package tbmodels

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/tblab-go/tblab/internal/lang/expr"
	"github.com/tblab-go/tblab/internal/lang/flat"
	"github.com/tblab-go/tblab/internal/lang/lower"
	"github.com/tblab-go/tblab/internal/numeric/linear"
)

// Values gives numbers by name: a state of the model, or values to set.
type Values map[string]float64

// Model is a compartment model with values for its parameters. It never changes.
type Model struct {
	def                            *definition
	params                         []float64
	set                            map[*expr.Node]float64 // initial and resting values given by With; nil stands for the horizon
	initial, resting, lower, upper []float64
	horizon                        float64
}

// With returns a copy with other values of parameters, initial states, resting controls or "horizon".
// Initial values and bounds that are written in terms of a parameter follow it. Copies share their compiled code.
func (m *Model) With(values Values) (*Model, error) {
	c := &Model{def: m.def, params: slices.Clone(m.params), set: maps.Clone(m.set)}
	for name, value := range values {
		n, err := m.settable(name)
		switch {
		case err != nil:
			return nil, err
		case !linear.Finite(value):
			return nil, fmt.Errorf("%s cannot be %v", name, value)
		case n != nil && n.Slot.Class == expr.Param:
			c.params[n.Slot.Index] = value
		case c.set == nil:
			c.set = map[*expr.Node]float64{n: value}
		default:
			c.set[n] = value
		}
	}
	if err := c.derive(); err != nil {
		return nil, errors.New(err.Cause)
	}
	return c, nil
}

// settable returns the variable that a name stands for, or nil for the horizon.
func (m *Model) settable(name string) (*expr.Node, error) {
	n := m.def.Names[lower.Normalize(name)]
	switch {
	case name == "horizon":
		return nil, nil
	case n == nil:
		return nil, unknownName("parameter, state or control", name, append(names(m.def.Params, m.def.States, m.def.Controls), "horizon"))
	case n.Op == expr.Let:
		return nil, fmt.Errorf("%s is a let, derived as %v; set what it is derived from", name, n.A)
	case n.Op != expr.Var || n.Slot.Class == expr.Time:
		return nil, fmt.Errorf("%s is reserved and has no value to set", name)
	}
	return n, nil
}

func unknownName(kind, name string, known []string) error {
	const listed = 30
	if closest := lower.Closest(name, known); closest != "" {
		return fmt.Errorf("the model has no %s %q; did you mean %q?", kind, name, closest)
	}
	if len(known) == 0 || len(known) > listed {
		return fmt.Errorf("the model has no %s %q", kind, name)
	}
	return fmt.Errorf("the model has no %s %q; it has %s", kind, name, strings.Join(known, ", "))
}

func names(lists ...[]flat.Declaration) []string {
	var all []string
	for _, d := range slices.Concat(lists...) {
		all = append(all, d.Node.Name)
	}
	return all
}

// derive computes and checks the values that may depend on parameters.
func (m *Model) derive() *lower.Error {
	env := &expr.Env{expr.Param: m.params}
	value := func(variable, formula *expr.Node) float64 {
		if v, ok := m.set[variable]; ok {
			return v
		}
		return expr.Eval(formula, env)
	}
	mistake := func(at flat.Position, format string, args ...any) *lower.Error {
		return &lower.Error{Position: at, Cause: fmt.Sprintf(format, args...), Suggestion: "correct the value or the parameters in it"}
	}
	m.initial = make([]float64, len(m.def.States))
	for i, d := range m.def.States {
		if m.initial[i] = value(d.Node, d.Value); !linear.Finite(m.initial[i]) {
			return mistake(d.At, "the initial value of %s comes to %v", d.Node.Name, m.initial[i])
		}
	}
	controls := linear.Rows(3, len(m.def.Controls))
	m.resting, m.lower, m.upper = controls[0], controls[1], controls[2]
	for j, d := range m.def.Controls {
		m.resting[j], m.lower[j], m.upper[j] = value(d.Node, d.Value), expr.Eval(d.Lower, env), expr.Eval(d.Upper, env)
		if !linear.Finite(m.upper[j]-m.lower[j]) || m.lower[j] > m.upper[j] {
			return mistake(d.At, "the bounds [%v, %v] of %s are not a finite interval", m.lower[j], m.upper[j], d.Node.Name)
		}
		if !(m.resting[j] >= m.lower[j] && m.resting[j] <= m.upper[j]) {
			return mistake(d.At, "%s = %v is outside its bounds [%v, %v]", d.Node.Name, m.resting[j], m.lower[j], m.upper[j])
		}
	}
	if _, given := m.set[nil]; given || m.def.Horizon != nil {
		if m.horizon = value(nil, m.def.Horizon); m.horizon <= 0 || !linear.Finite(m.horizon) {
			return mistake(m.def.HorizonAt, "the horizon %v is not a positive time", m.horizon)
		}
	}
	return nil
}

// Value returns the value of a parameter, an initial state, a resting control, a let at the start, or "horizon".
func (m *Model) Value(name string) (float64, error) {
	if n := m.def.Names[lower.Normalize(name)]; n != nil {
		return expr.Eval(n, m.env(m.initial)), nil
	}
	_, err := m.settable(name)
	return m.horizon, err
}

// env returns the variables at a state, at time 0 and with the controls at rest.
func (m *Model) env(state []float64) *expr.Env {
	return &expr.Env{expr.Param: m.params, expr.Time: {0}, expr.Control: m.resting, expr.State: state}
}

// envAt reads a point given by name. It must have every state, and may have controls and "t".
func (m *Model) envAt(point Values) (*expr.Env, error) {
	env := m.env(slices.Repeat([]float64{math.NaN()}, len(m.initial)))
	env[expr.Control] = slices.Clone(m.resting)
	for name, value := range point {
		n := m.def.Names[lower.Normalize(name)]
		if n == nil || n.Op != expr.Var || n.Slot.Class == expr.Param {
			return nil, unknownName("state or control", name, names(m.def.States, m.def.Controls))
		}
		if !linear.Finite(value) {
			return nil, fmt.Errorf("%s cannot be %v", name, value)
		}
		env[n.Slot.Class][n.Slot.Index] = value
	}
	if i := slices.IndexFunc(env[expr.State], math.IsNaN); i >= 0 {
		return nil, fmt.Errorf("the state has no value for %s", m.def.stateNames[i])
	}
	return env, nil
}

func (m *Model) values(state []float64) Values {
	values := make(Values, len(state))
	for i, name := range m.def.stateNames {
		values[name] = state[i]
	}
	return values
}

// describeState writes a state for a message.
func (m *Model) describeState(state []float64) string {
	parts := make([]string, len(state))
	for i, v := range state {
		parts[i] = fmt.Sprintf("%s = %.6g", m.def.stateNames[i], v)
	}
	return strings.Join(parts, ", ")
}

// typicalSize is the scale of the states: their initial total, or 1.
func (m *Model) typicalSize() float64 {
	total := 0.0
	for _, v := range m.initial {
		total += math.Abs(v)
	}
	if total == 0 {
		return 1
	}
	return total
}

func (m *Model) needHorizon() error {
	if m.horizon == 0 {
		return fmt.Errorf("%s has no horizon: add a line such as horizon 25, or set horizon", m.def.name)
	}
	return nil
}
