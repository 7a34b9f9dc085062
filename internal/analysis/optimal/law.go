package optimal

import (
	"fmt"
	"strings"

	"github.com/tblab-go/tblab/internal/lang/algebra"
	"github.com/tblab-go/tblab/internal/lang/expr"
	"github.com/tblab-go/tblab/internal/lang/flat"
	"github.com/tblab-go/tblab/internal/system"
)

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

// controlLaw solves slope = 0 for a control where it can.
func (d *derivation) controlLaw(control flat.Declaration, slope *expr.Node) ControlLaw {
	slot, h := control.Node.Slot, d.m.Def.OwnLetter("H")
	u, lower, upper := system.Show(control.Node), system.Show(control.Lower), system.Show(control.Upper)
	law := ControlLaw{Control: u.Text, Form: Implicit, Slope: system.Show(slope)}
	law.Law.Left = system.Display{Text: u.Text + "*", LaTeX: "{" + u.LaTeX + "}^{*}"}
	law.Law.Right = system.Display{
		Text:  fmt.Sprintf("the minimiser of %s on [%v, %v]", h, lower.Text, upper.Text),
		LaTeX: fmt.Sprintf(`\arg\min_{%s \le %s \le %s} \mathcal{H}`, lower.LaTeX, u.LaTeX, upper.LaTeX),
	}

	curvature := expr.Simplify(expr.Gradient(slope, expr.Of(expr.Control)).By(expr.Control, slot.Index))
	if expr.Slots(curvature)[slot] || curvature.Uses(expr.Of(expr.Costate)) || kinkUses(slope, slot) {
		return law
	}

	switch span := expr.Range(curvature, d.lo, d.hi); {
	case span == expr.Interval{}:
		law.Form = BangBang
		words := strings.NewReplacer("UPPER", upper.LaTeX, "LOWER", lower.LaTeX, "SLOPE",
			`\partial \mathcal{H}/\partial `+u.LaTeX)
		law.Law.Right = system.Display{
			Text:  fmt.Sprintf("%v where %v < 0, and %v where %[2]v > 0", upper.Text, "d"+h+"/d"+u.Text, lower.Text),
			LaTeX: words.Replace(`\begin{cases} UPPER & SLOPE < 0 \\ LOWER & SLOPE > 0 \end{cases}`),
		}
	case span.Lo >= 0:
		law.Form = Clamped
		atZero := expr.Substitute(slope, map[expr.Slot]*expr.Node{slot: expr.Zero})
		root := algebra.Simplify(expr.Over(expr.Simplify(expr.Negate(atZero)), curvature))
		law.Law.Right = system.Show(expr.New(expr.Min, control.Upper, expr.New(expr.Max, control.Lower, root)))
	}
	return law
}

// kinkUses reports whether a variable decides a min, max or abs in the formula.
func kinkUses(n *expr.Node, slot expr.Slot) bool {
	found := false
	if n.HasKinks() {
		expr.Walk(func(n *expr.Node) { found = found || n.Op >= expr.Abs && expr.Slots(n)[slot] }, n)
	}
	return found
}
