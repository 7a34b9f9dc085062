package main

import (
	"fmt"
	"io"
	"strings"

	"github.com/tblab-go/tblab/tbmodels"
)

func printDerivation(w io.Writer, d *tbmodels.Derivation) error {
	p := newPrinter(w, d.Model.Title())
	p.notes(d.Notes)
	if len(d.Where) > 0 {
		p.heading("Abbreviations")
		p.equations(d.Where)
	}
	all := "all positive parameters and controls"
	if len(d.Invariance.Shares) > 0 {
		all += ", with each of these below 1: " + strings.Join(texts(d.Invariance.Shares), "; ")
	}
	p.heading("\"All values\" are %s.", all)

	p.invariance(d.Model, d.Invariance)
	p.r0Formula(d)
	p.endemicFormula(d)
	p.threshold(d)
	p.theorem(d.Model, "disease-free", d.Global.DiseaseFree)
	p.theorem(d.Model, "endemic", d.Global.Endemic)
	return p.Flush()
}

// withValue writes a formula and, unless it is just that, its value.
func withValue(f tbmodels.Formula, value float64) string {
	if number := fmt.Sprintf("%.6g", value); number != f.Text {
		return f.Text + " = " + number
	}
	return f.Text
}

func (p printer) equations(equations []tbmodels.Equation) {
	for _, e := range equations {
		p.line("  %v", e)
	}
}

func (p printer) witness(m *tbmodels.Model, t tbmodels.Theorem) {
	if t.Witness != nil {
		p.line("  at %s", stateText(m, t.Witness))
	}
}

func (p printer) invariance(m *tbmodels.Model, v tbmodels.Invariance) {
	p.heading("Positivity for all values is %s: %s.", v.Positivity.Proof, v.Positivity.Reason)
	p.witness(m, v.Positivity)
	switch b := v.Bound; {
	case b == nil:
		p.line("No bound on the total: %s.", v.BoundReason)
	case b.Limit.Text == "":
		p.line("The total N never grows: dN/dt = %v.", b.Balance)
	default:
		p.line("The total N never exceeds the larger of its start and %v: dN/dt = %v.", b.Limit, b.Balance)
	}
}

func (p printer) r0Formula(d *tbmodels.Derivation) {
	if d.DiseaseFree != nil {
		p.heading("Disease-free state")
		p.equations(d.DiseaseFree)
	}
	if d.R0 == nil {
		p.heading("No formula for R0: %s.", d.R0Reason)
		return
	}

	p.heading("%v = %s", d.R0.Left, withValue(d.R0.Right, d.R0.Value))
	for _, strain := range d.R0.Strains {
		if len(strain.Routes) > 0 {
			p.line("  route\tchance\ttime\trate of infecting\tproduct")
		}
		for _, r := range strain.Routes {
			arrow := " -> "
			if r.Merged {
				arrow = " ... "
			}
			p.line("  %s\t%v\t%v\t%v\t%.6g", strings.Join(r.Path, arrow), r.Chance, r.Time, r.Rate, r.Value)
		}
	}

	if len(d.R0.Indices) > 0 {
		p.heading("Normalised sensitivity of R0")
	}
	for _, index := range d.R0.Indices {
		p.line("  %s\t%+.4f\t%v", index.Parameter, index.Value, index.Formula)
	}
	p.notes(d.R0.Notes)
}

func (p printer) endemicFormula(d *tbmodels.Derivation) {
	e := d.Endemic
	if e == nil {
		p.heading("No formula for the endemic state: %s.", d.EndemicReason)
		return
	}

	variable := e.Variable.Left
	p.heading("Endemic states, in terms of %v", e.Variable)
	p.equations(e.State)
	p.line("where %v is a positive root of the polynomial with the coefficients", variable)
	for k, c := range e.Polynomial {
		p.line("  %v^%d\t%+.6g\t%v", variable, len(e.Polynomial)-1-k, c.Value, c.Formula)
	}
	p.line("%s", e.Descartes)
	for _, root := range e.Roots {
		p.line("  %v = %v", variable, root)
	}
	p.equations(e.Solved)
}

func (p printer) threshold(d *tbmodels.Derivation) {
	t := d.Threshold
	if t == nil {
		p.heading("No formula for the threshold: %s.", d.ThresholdReason)
		return
	}

	p.heading("R0 = 1 at %s = %s", t.Parameter.Name, withValue(t.Formula, t.Value))
	if t.Direction == "" {
		p.line("  The bifurcation has no direction: %s.", t.DirectionReason)
		return
	}
	p.line("  a = %.6g and b = %.6g, so the bifurcation is %s.", t.A, t.B, t.Direction)
	if t.Always {
		p.line("  It is %s for all values.", t.Direction)
	} else if t.BackwardIf.Text != "" {
		p.line("  It is backward exactly where %v > 0.", t.BackwardIf)
	}
}

func (p printer) theorem(m *tbmodels.Model, kind string, t tbmodels.GlobalTheorem) {
	p.heading("Global stability of the %s state, at these values, is %s: %s.", kind, t.Proof, t.Reason)
	p.witness(m, t.Theorem)
	a := t.Argument
	if a == nil {
		return
	}

	relation := "<="
	if a.IsExact {
		relation = "="
	}
	p.line("  %v", a.Function)
	p.line("  d%v/dt %s %v", a.Function.Left, relation, a.Derivative)
	for k, step := range a.Steps {
		p.line("  %d. %s", k+1, step)
	}
}
