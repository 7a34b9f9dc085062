package optimal

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/tblab-go/tblab/internal/analysis/flows"
	"github.com/tblab-go/tblab/internal/lang/expr"
	"github.com/tblab-go/tblab/internal/lang/flat"
	"github.com/tblab-go/tblab/internal/system"
)

// Equation is Left = Right.
type Equation struct {
	Left, Right system.Display
}

// Conditions holds the necessary conditions of Pontryagin's minimum principle, derived from the model.
type Conditions struct {
	// Hamiltonian is the running cost plus each costate times its state's rate of change.
	Hamiltonian system.Display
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
	Slope system.Display
	Law   Equation
}

// Chosen returns the indices of the named controls, or of all if none is named.
func Chosen(m *system.System, question string, only []string) ([]int, error) {
	all := system.Names(m.Def.Controls)
	if len(all) == 0 {
		const advice = "the model has no control; add a line such as: control u = 0 in [0, 1]"
		return nil, system.NoAnswer(question, "%s", cmp.Or(m.Def.ControlsElsewhere, advice))
	}
	if err := m.Def.NeedCost(question); err != nil {
		return nil, err
	}
	if len(only) == 0 {
		only = all
	}
	var chosen []int
	for _, name := range only {
		j, err := m.Def.ControlIndex(name)
		if err != nil {
			return nil, err
		}
		chosen = append(chosen, j)
	}
	slices.Sort(chosen)
	return slices.Compact(chosen), nil
}

// costateVariables returns a variable for each state's costate, under a letter that the model has not taken.
func costateVariables(d *system.Definition) []*expr.Node {
	taken := map[string]bool{}
	for name := range d.Names {
		taken[expr.SpellGreek(name)] = true
	}
	clashes := func(letter string) bool {
		return slices.ContainsFunc(d.StateNames, func(state string) bool { return taken[letter+"_"+expr.SpellGreek(state)] })
	}
	letter := "lambda"
	if clashes(letter) {
		for letter = "psi"; clashes(letter); {
			letter += "1"
		}
	}
	costates := make([]*expr.Node, len(d.States))
	for i, name := range d.StateNames {
		costates[i] = expr.Variable(letter+"_"+name, expr.Slot{Class: expr.Costate, Index: i})
	}
	return costates
}

// Derive derives the conditions for the named controls, or for all. The others keep their resting values.
func Derive(m *system.System, only ...string) (*Conditions, error) {
	chosen, err := Chosen(m, "optimality system", only)
	if err != nil {
		return nil, err
	}
	d, costates, resting := m.Def, costateVariables(m.Def), map[expr.Slot]*expr.Node{}
	for j, control := range d.Controls {
		if !slices.Contains(chosen, j) {
			resting[control.Node.Slot] = expr.Number(m.Resting[j])
		}
	}
	hamiltonian := expr.Substitute(cmp.Or(d.Running, expr.Zero), resting)
	// Differentiating flow by flow gives the differences of costates in which papers write these equations.
	gradients := []expr.Derivatives{expr.Gradient(hamiltonian, system.WithMoving)}
	weights := []*expr.Node{expr.One}
	for i, rate := range d.Field {
		hamiltonian = expr.Plus(hamiltonian, expr.Times(costates[i], expr.Substitute(rate, resting)))
	}
	for _, flow := range flows.All(m) {
		weight := expr.Zero
		if flow.From != flat.Outside {
			weight = costates[flow.From]
		}
		if flow.To != flat.Outside {
			weight = expr.Minus(weight, costates[flow.To])
		}
		gradients, weights = append(gradients, expr.Gradient(expr.Substitute(flow.Rate, resting), system.WithMoving)), append(weights, expr.Negate(weight))
	}
	slope := func(class expr.Class, index int) *expr.Node {
		sum := expr.Zero
		for k, gradient := range gradients {
			sum = expr.Plus(sum, expr.Times(gradient.By(class, index), weights[k]))
		}
		return sum
	}
	conditions := &Conditions{Hamiltonian: system.Show(hamiltonian)}
	terminal := expr.Gradient(cmp.Or(d.Terminal, expr.Zero), system.ByState)
	for i, costate := range costates {
		atHorizon := system.Display{Text: costate.Name + "(T)", LaTeX: costate.LaTeX() + "(T)"}
		conditions.Adjoint = append(conditions.Adjoint, Equation{system.ShowDerivative(costate.Name), system.Show(expr.Simplify(expr.Negate(slope(expr.State, i))))})
		conditions.Transversality = append(conditions.Transversality, Equation{atHorizon, system.Show(expr.Simplify(terminal.By(expr.State, i)))})
	}
	for _, j := range chosen {
		conditions.Laws = append(conditions.Laws, controlLaw(m, j, expr.Simplify(slope(expr.Control, j))))
	}
	return conditions, nil
}

func controlLaw(m *system.System, j int, slope *expr.Node) ControlLaw {
	control := m.Def.Controls[j]
	u, lower, upper := system.Show(control.Node), system.Show(control.Lower), system.Show(control.Upper)
	law := ControlLaw{Control: u.Text, Form: Implicit, Slope: system.Show(slope)}
	law.Law.Left = system.Display{Text: u.Text + "*", LaTeX: "{" + u.LaTeX + "}^{*}"}
	law.Law.Right = system.Display{
		Text:  fmt.Sprintf("the minimiser of H on [%v, %v]", lower.Text, upper.Text),
		LaTeX: fmt.Sprintf(`\arg\min_{%s \le %s \le %s} H`, lower.LaTeX, u.LaTeX, upper.LaTeX),
	}
	curvature := expr.Simplify(expr.Gradient(slope, expr.Of(expr.Control)).By(expr.Control, j))
	lo, hi := m.Region()
	switch {
	case expr.Slots(curvature)[control.Node.Slot] || slope.HasKinks() && kinkUses(slope, control.Node.Slot) || curvature.Uses(expr.Of(expr.Costate)):
	case expr.Range(curvature, lo, hi) == expr.Interval{}:
		law.Form = BangBang
		law.Law.Right = system.Display{
			Text: fmt.Sprintf("%v where dH/d%v < 0, and %v where dH/d%[2]v > 0", upper.Text, u.Text, lower.Text),
			LaTeX: strings.NewReplacer("UPPER", upper.LaTeX, "LOWER", lower.LaTeX, "SLOPE", `\partial H/\partial `+u.LaTeX).
				Replace(`\begin{cases} UPPER & SLOPE < 0 \\ LOWER & SLOPE > 0 \end{cases}`),
		}
	case expr.Range(curvature, lo, hi).Lo >= 0:
		atZero := expr.Substitute(slope, map[expr.Slot]*expr.Node{control.Node.Slot: expr.Zero})
		root := expr.Simplify(expr.Over(expr.Simplify(expr.Negate(atZero)), curvature))
		law.Form, law.Law.Right = Clamped, system.Show(expr.New(expr.Min, control.Upper, expr.New(expr.Max, control.Lower, root)))
	}
	return law
}

// kinkUses reports whether a variable decides a min, max or abs in the formula.
func kinkUses(n *expr.Node, slot expr.Slot) bool {
	found := false
	expr.Walk(func(n *expr.Node) { found = found || n.Op >= expr.Abs && expr.Slots(n)[slot] }, n)
	return found
}
