package tbmodels

import (
	"fmt"

	"github.com/tblab-go/tblab/internal/lang/expr"
	"github.com/tblab-go/tblab/internal/lang/lower"
	"github.com/tblab-go/tblab/internal/numeric/linear"
)

// Expression is a formula in a model's names.
type Expression struct {
	model *Model
	node  *expr.Node
}

// Expression reads a formula that may use the model's states, parameters, controls, lets and t.
func (m *Model) Expression(text string) (*Expression, error) {
	node, err := lower.Formula(m.def.Model, text)
	if err != nil {
		return nil, located(fmt.Sprintf("%.60q", text), err)
	}
	return &Expression{m, node}, nil
}

// Formula returns the expression for display.
func (e *Expression) Formula() Formula { return formulaOf(e.node) }

// At returns the value at a state, which may also give controls and "t". A value that is not finite is an error.
func (e *Expression) At(state Values) (float64, error) {
	env, err := e.model.envAt(state)
	if err != nil {
		return 0, err
	}
	value := expr.Eval(e.node, env)
	if !linear.Finite(value) {
		return 0, fmt.Errorf("%.60s is %v at %s", e.node, value, e.model.describeState(env[expr.State]))
	}
	return value, nil
}

// Derivative returns the expression's rate of change along the model's solutions, with the controls held still.
func (e *Expression) Derivative() *Expression {
	gradient := expr.Gradient(e.node, withResting)
	rate := gradient.By(expr.Time, 0)
	for i, field := range e.model.def.Field {
		rate = expr.Plus(rate, expr.Times(gradient.By(expr.State, i), field))
	}
	return &Expression{e.model, rate}
}

// Field returns each state's rate of change at a state, which may also give controls and "t".
func (m *Model) Field(state Values) (Values, error) {
	env, err := m.envAt(state)
	if err != nil {
		return nil, err
	}
	rates := make([]float64, len(m.initial))
	m.def.field().Bind(env).Run(rates)
	for i, rate := range rates {
		if !linear.Finite(rate) {
			return nil, fmt.Errorf("d%s/dt is %v at %s", m.def.stateNames[i], rate, m.describeState(env[expr.State]))
		}
	}
	return m.values(rates), nil
}

// Jacobian returns the exact Jacobian at a state; row i is the gradient of the equation of state i.
func (m *Model) Jacobian(state Values) ([][]float64, error) {
	env, err := m.envAt(state)
	if err != nil {
		return nil, err
	}
	return m.jacobianAt(env)
}

func (m *Model) jacobianAt(env *expr.Env) ([][]float64, error) {
	n := len(m.initial)
	entries, rows := make([]float64, n*n), make([][]float64, n)
	m.def.jacobian().Bind(m.fromInside(env)).Run(entries)
	for k, v := range entries {
		if !linear.Finite(v) {
			return nil, noAnswer("Jacobian", "the derivative of d%s/dt by %s is %v at %s",
				m.def.stateNames[k/n], m.def.stateNames[k%n], v, m.describeState(env[expr.State]))
		}
	}
	for i := range rows {
		rows[i] = entries[i*n : (i+1)*n : (i+1)*n]
	}
	return rows, nil
}

// fromInside nudges empty compartments up, so that min, max and abs are differentiated on the side where people are.
func (m *Model) fromInside(env *expr.Env) *expr.Env {
	if !m.def.hasKinks {
		return env
	}
	inside := *env
	inside[expr.State] = make([]float64, len(m.initial))
	for i, v := range env[expr.State] {
		inside[expr.State][i] = v + 1e-100
	}
	return &inside
}
