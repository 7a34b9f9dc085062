package tbmodels

import (
	"github.com/tblab-go/tblab/internal/analysis/optimal"
)

// OptimalitySystem holds the necessary conditions of Pontryagin's minimum principle, derived from the model.
type OptimalitySystem struct {
	Model *Model
	// Hamiltonian is the running cost plus each costate times its state's rate of change.
	Hamiltonian Formula
	// Adjoint has each costate's differential equation, and Transversality its value at the horizon T.
	Adjoint, Transversality []Equation
	Laws                    []ControlLaw
}

// LawForm says how the Hamiltonian depends on a control.
type LawForm string

// The forms of a control law.
const (
	// Clamped means that H is quadratic in the control: the law is the root of the slope, kept within the bounds.
	Clamped LawForm = "clamped"
	// BangBang means that H is linear in it: it is at a bound except where the slope, the switching function, is zero.
	BangBang LawForm = "bang-bang"
	// Implicit means that there is no closed form: the control minimises H between its bounds.
	Implicit LawForm = "implicit"
)

// ControlLaw characterises one optimal control.
type ControlLaw struct {
	Control string
	Form    LawForm
	// Slope is ∂H/∂u.
	Slope Formula
	Law   Equation
}

// OptimalitySystem derives the conditions for the named controls, or for all. The others keep their resting values.
func (m *Model) OptimalitySystem(only ...string) (*OptimalitySystem, error) {
	c, err := optimal.Derive(m.system, only...)
	if err != nil {
		return nil, public(err)
	}
	equation := func(e optimal.Equation) Equation { return Equation{Left: Formula(e.Left), Right: Formula(e.Right)} }
	return &OptimalitySystem{
		Model:          m,
		Hamiltonian:    Formula(c.Hamiltonian),
		Adjoint:        each(c.Adjoint, equation),
		Transversality: each(c.Transversality, equation),
		Laws: each(c.Laws, func(l optimal.ControlLaw) ControlLaw {
			return ControlLaw{Control: l.Control, Form: LawForm(l.Form), Slope: Formula(l.Slope), Law: equation(l.Law)}
		}),
	}, nil
}
