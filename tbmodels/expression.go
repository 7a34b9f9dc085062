package tbmodels

import (
	"fmt"

	"github.com/tblab-go/tblab/internal/analysis/formula"
	"github.com/tblab-go/tblab/internal/lang/expr"
	"github.com/tblab-go/tblab/internal/numeric/linear"
	"github.com/tblab-go/tblab/internal/system"
)

// Expression is a formula in a model's names.
type Expression struct {
	model *Model
	node  *expr.Node
}

// Expression reads a formula that may use the model's states, parameters, controls, lets and t.
func (m *Model) Expression(text string) (*Expression, error) {
	node, err := formula.Read(m.system.Def, text)
	if err != nil {
		return nil, public(err)
	}
	return &Expression{model: m, node: node}, nil
}

// Formula returns the expression for display.
func (e *Expression) Formula() Formula { return formulaOf(e.node) }

// At returns the value at a state, which may also give controls and "t". A value that is not finite is an error.
func (e *Expression) At(state Values) (float64, error) {
	s := e.model.system
	env, err := s.EnvAt(state)
	if err != nil {
		return 0, err
	}
	value := expr.Eval(e.node, env)
	if !linear.Finite(value) {
		return 0, fmt.Errorf("%.60s is %v at %s", e.node, value, s.Describe(env[expr.State]))
	}
	return value, nil
}

// Derivative returns the expression's rate of change along the model's solutions, with the controls held still.
func (e *Expression) Derivative() *Expression {
	return &Expression{model: e.model, node: e.model.system.Def.AlongSolutions(e.node)}
}

// Field returns each state's rate of change at a state, which may also give controls and "t".
func (m *Model) Field(state Values) (Values, error) {
	s := m.system
	env, err := s.EnvAt(state)
	if err != nil {
		return nil, err
	}
	rates := make([]float64, len(s.Initial))
	system.FieldProgram(s.Def).Bind(env).Run(rates)
	for i, rate := range rates {
		if !linear.Finite(rate) {
			return nil, fmt.Errorf("d%s/dt is %v at %s", s.Def.StateNames[i], rate, s.Describe(env[expr.State]))
		}
	}
	return s.Named(rates), nil
}

// Jacobian returns the exact Jacobian at a state; row i is the gradient of the equation of state i.
func (m *Model) Jacobian(state Values) ([][]float64, error) {
	env, err := m.system.EnvAt(state)
	if err != nil {
		return nil, err
	}
	jacobian, err := m.system.Jacobian(env)
	return jacobian, public(err)
}
