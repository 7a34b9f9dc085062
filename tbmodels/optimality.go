package tbmodels

import (
	"github.com/tblab-go/tblab/internal/analysis/optimal"
)

// OptimalitySystem holds the necessary conditions of Pontryagin's minimum principle, derived from the model.
type OptimalitySystem struct {
	Model *Model
	// Hamiltonian is the running cost plus each costate times its state's rate of change, plus the limits on
	// totals and at all times, each times its multiplier. A model that maximizes has its objective's negative as cost.
	Hamiltonian Formula
	// Adjoint has each costate's differential equation, and Transversality its value at the horizon T.
	Adjoint, Transversality []Equation
	Laws                    []ControlLaw
	// Limits has an entry for each "subject to" line, and Jumps for each instant move that changes a costate.
	Limits []LimitCondition
	Jumps  []JumpCondition
}

// LimitCondition is the part that a limit plays in the optimality system.
type LimitCondition struct {
	Text string
	// Multiplier is the limit's symbol in the other formulas, and Slackness the condition that fixes it.
	Multiplier, Slackness Formula
	// Role completes a sentence about the multiplier, such as "is a constant".
	Role string
}

// JumpCondition is how the costates jump at an instant move. Moves at one time are undone in reverse order.
type JumpCondition struct {
	// When gives the times as the model does, such as "at 2026, 2028".
	When string
	// Costates has those that change, just before the move, in terms of the states then and the costates just after.
	Costates []Equation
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
		Limits: each(c.Limits, func(l optimal.LimitCondition) LimitCondition {
			return LimitCondition{
				Text:       l.Text,
				Multiplier: Formula(l.Multiplier),
				Slackness:  Formula(l.Slackness),
				Role:       l.Role,
			}
		}),
		Jumps: each(c.Jumps, func(j optimal.JumpCondition) JumpCondition {
			return JumpCondition{When: j.When, Costates: each(j.Costates, equation)}
		}),
	}, nil
}
