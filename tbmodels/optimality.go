package tbmodels

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/tblab-go/tblab/internal/lang/expr"
	"github.com/tblab-go/tblab/internal/lang/flat"
	"github.com/tblab-go/tblab/internal/lang/lower"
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

// chosenControls returns the indices of the named controls, or of all if none is named.
func (m *Model) chosenControls(question string, only []string) ([]int, error) {
	all := names(m.def.Controls)
	if len(all) == 0 {
		return nil, noAnswer(question, "the model has no control; add a line such as: control u = 0 in [0, 1]")
	}
	if err := m.def.needCost(question); err != nil {
		return nil, err
	}
	if len(only) == 0 {
		only = all
	}
	var chosen []int
	for _, name := range only {
		j := slices.Index(all, lower.Normalize(name))
		if j < 0 {
			return nil, unknownName("control", name, all)
		}
		chosen = append(chosen, j)
	}
	slices.Sort(chosen)
	return slices.Compact(chosen), nil
}

// costates returns a variable for each state's costate, under a letter that the model has not taken.
func (d *definition) costates() []*expr.Node {
	taken := map[string]bool{}
	for name := range d.Names {
		taken[expr.SpellGreek(name)] = true
	}
	clashes := func(letter string) bool {
		return slices.ContainsFunc(d.stateNames, func(state string) bool { return taken[letter+"_"+expr.SpellGreek(state)] })
	}
	letter := "lambda"
	if clashes(letter) {
		for letter = "psi"; clashes(letter); {
			letter += "1"
		}
	}
	costates := make([]*expr.Node, len(d.States))
	for i, name := range d.stateNames {
		costates[i] = expr.Variable(letter+"_"+name, expr.Slot{Class: expr.Costate, Index: i})
	}
	return costates
}

// OptimalitySystem derives the conditions for the named controls, or for all. The others keep their resting values.
func (m *Model) OptimalitySystem(only ...string) (*OptimalitySystem, error) {
	chosen, err := m.chosenControls("optimality system", only)
	if err != nil {
		return nil, err
	}
	d, costates, resting := m.def, m.def.costates(), map[expr.Slot]*expr.Node{}
	for j, control := range d.Controls {
		if !slices.Contains(chosen, j) {
			resting[control.Node.Slot] = expr.Number(m.resting[j])
		}
	}
	hamiltonian := expr.Substitute(cmp.Or(d.Running, expr.Zero), resting)
	// Differentiating flow by flow gives the differences of costates in which papers write these equations.
	gradients := []expr.Derivatives{expr.Gradient(hamiltonian, withMoving)}
	weights := []*expr.Node{expr.One}
	for i, rate := range d.Field {
		hamiltonian = expr.Plus(hamiltonian, expr.Times(costates[i], expr.Substitute(rate, resting)))
	}
	for _, flow := range slices.Concat(d.Flows, m.inferFlows()) {
		weight := expr.Zero
		if flow.From != flat.Outside {
			weight = costates[flow.From]
		}
		if flow.To != flat.Outside {
			weight = expr.Minus(weight, costates[flow.To])
		}
		gradients, weights = append(gradients, expr.Gradient(expr.Substitute(flow.Rate, resting), withMoving)), append(weights, expr.Negate(weight))
	}
	slope := func(class expr.Class, index int) *expr.Node {
		sum := expr.Zero
		for k, gradient := range gradients {
			sum = expr.Plus(sum, expr.Times(gradient.By(class, index), weights[k]))
		}
		return sum
	}
	system := &OptimalitySystem{Model: m, Hamiltonian: formulaOf(hamiltonian)}
	terminal := expr.Gradient(cmp.Or(d.Terminal, expr.Zero), byState)
	for i, costate := range costates {
		atHorizon := Formula{costate.Name + "(T)", costate.LaTeX() + "(T)"}
		system.Adjoint = append(system.Adjoint, Equation{derivativeOf(costate.Name), formulaOf(expr.Simplify(expr.Negate(slope(expr.State, i))))})
		system.Transversality = append(system.Transversality, Equation{atHorizon, formulaOf(expr.Simplify(terminal.By(expr.State, i)))})
	}
	for _, j := range chosen {
		system.Laws = append(system.Laws, m.controlLaw(j, expr.Simplify(slope(expr.Control, j))))
	}
	return system, nil
}

func (m *Model) controlLaw(j int, slope *expr.Node) ControlLaw {
	control := m.def.Controls[j]
	u, lower, upper := formulaOf(control.Node), formulaOf(control.Lower), formulaOf(control.Upper)
	law := ControlLaw{Control: u.Text, Form: Implicit, Slope: formulaOf(slope)}
	law.Law.Left = Formula{u.Text + "*", "{" + u.LaTeX + "}^{*}"}
	law.Law.Right = Formula{
		fmt.Sprintf("the minimiser of H on [%v, %v]", lower, upper),
		fmt.Sprintf(`\arg\min_{%s \le %s \le %s} H`, lower.LaTeX, u.LaTeX, upper.LaTeX),
	}
	curvature := expr.Simplify(expr.Gradient(slope, expr.Of(expr.Control)).By(expr.Control, j))
	lo, hi := m.region()
	switch {
	case expr.Slots(curvature)[control.Node.Slot] || slope.HasKinks() && kinkUses(slope, control.Node.Slot) || curvature.Uses(expr.Of(expr.Costate)):
	case expr.Range(curvature, lo, hi) == expr.Interval{}:
		law.Form = BangBang
		law.Law.Right = Formula{
			fmt.Sprintf("%v where dH/d%v < 0, and %v where dH/d%[2]v > 0", upper, u, lower),
			strings.NewReplacer("UPPER", upper.LaTeX, "LOWER", lower.LaTeX, "SLOPE", `\partial H/\partial `+u.LaTeX).
				Replace(`\begin{cases} UPPER & SLOPE < 0 \\ LOWER & SLOPE > 0 \end{cases}`),
		}
	case expr.Range(curvature, lo, hi).Lo >= 0:
		atZero := expr.Substitute(slope, map[expr.Slot]*expr.Node{control.Node.Slot: expr.Zero})
		root := expr.Simplify(expr.Over(expr.Simplify(expr.Negate(atZero)), curvature))
		law.Form, law.Law.Right = Clamped, formulaOf(expr.New(expr.Min, control.Upper, expr.New(expr.Max, control.Lower, root)))
	}
	return law
}

// kinkUses reports whether a variable decides a min, max or abs in the formula.
func kinkUses(n *expr.Node, slot expr.Slot) bool {
	found := false
	expr.Walk(func(n *expr.Node) { found = found || n.Op >= expr.Abs && expr.Slots(n)[slot] }, n)
	return found
}
