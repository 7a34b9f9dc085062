package charts

import (
	"strings"

	"github.com/tblab-go/tblab/charts/internal/tex"
	"github.com/tblab-go/tblab/tbmodels"
)

// Invariance shows the proof that solutions stay non-negative and bounded for all values of the parameters.
func Invariance(d *tbmodels.Derivation) View {
	if d == nil || d.Model == nil {
		return explain(errNoResult)
	}
	v := d.Invariance
	switch v.Positivity.Proof {
	case tbmodels.Refuted:
		return Bad("Solutions can become negative: %s at %s.", v.Positivity.Reason, listValues(v.Positivity.Witness))
	case tbmodels.Undecided:
		return Warning("Positivity for all values is undecided: %s.", v.Positivity.Reason)
	}

	table := Table{Columns: []string{"empty compartment", "its rate of change"}}
	for _, face := range v.Faces {
		table.Add(face.Left, face.Right)
	}
	views := []View{
		Good("Proved for all values: solutions stay non-negative, because no empty compartment can lose anyone."),
		table,
	}

	const total = "Proved for all values: the total %s of all compartments "
	n := Math("N")
	switch b := v.Bound; {
	case b == nil:
		views = append(views, Warning("No bound on the total was proved: %s.", v.BoundReason))
	case b.Balance.Text == "0":
		views = append(views, Good(total+"is conserved.", n))
	case b.Limit.Text == "":
		views = append(views, Good(total+"never grows.", n), Math(`\frac{dN}{dt} = `+b.Balance.LaTeX+` \le 0`))
	default:
		rate := b.Rate.LaTeX
		if len(tex.Terms(rate)) > 1 {
			rate = `\left(` + rate + `\right)`
		}
		views = append(views,
			Good(total+"never exceeds the larger of its initial value and %s, which bounds it in the long run.", n,
				b.Limit),
			Math(`\frac{dN}{dt} = `+b.Balance.LaTeX+` \le `+b.Inflow.LaTeX+" - "+rate+`\, N`))
	}
	return Group(append(views, allValues(v.Shares), warnings(d.Notes))...)
}

// GlobalStability shows whether the disease-free and the endemic state attract all solutions: the Lyapunov function
// and the argument where that is proved, and the witness where it is refuted.
func GlobalStability(d *tbmodels.Derivation) View {
	if d == nil || d.Model == nil {
		return explain(errNoResult)
	}
	return Group(
		globalTheorem(d, tbmodels.DiseaseFree, d.Global.DiseaseFree),
		globalTheorem(d, tbmodels.Endemic, d.Global.Endemic),
		warnings(d.Notes),
	)
}

func globalTheorem(d *tbmodels.Derivation, kind tbmodels.EquilibriumKind, t tbmodels.GlobalTheorem) View {
	reason := strings.ReplaceAll(t.Reason, "R0", "R₀")
	switch {
	case t.Proof == tbmodels.Refuted && t.Witness != nil:
		return Note("Global stability of the %s state is refuted at these values: %s (%s).", kind, reason,
			listValues(t.Witness))
	case t.Proof == tbmodels.Refuted:
		return Note("Global stability of the %s state is refuted: %s.", kind, reason)
	case t.Argument == nil:
		return Warning("Global stability of the %s state is undecided: %s. It may hold all the same: "+
			"Model.Convergence tries it from many starts.", kind, reason)
	}

	a := t.Argument
	function, derivative, relation := a.Function.Right.LaTeX, a.Derivative.LaTeX, ` \le `
	if a.IsExact {
		relation = " = "
	}
	states := d.Model.States()
	if kind == tbmodels.Endemic {
		function, derivative = volterraSums(states, a)
	}
	name := a.Function.Left.LaTeX
	views := []View{
		Good("Proved in exact arithmetic: at these values the %s state is globally stable.", kind),
		Aligned(Math(name+" = "+function), Math(`\frac{d`+name+`}{dt}`+relation+derivative)),
	}

	weights := Table{Columns: []string{"compartment", "weight", "as a formula"}}
	for _, weight := range a.Weights {
		if weight.Formula.Text != "" {
			weights.Add(symbol(states[stateIndex(states, weight.State)]), weight.Value, weight.Formula)
		}
	}
	views = append(views, compacted(weights), where(d, a.Where))

	for k, step := range a.Steps {
		views = append(views, Note("%d. %s", k+1, strings.ReplaceAll(step, "R0", "R₀")))
	}
	return Group(views...)
}

// volterraSums writes a Volterra function and its derivative with Φ, which keeps them short.
func volterraSums(states []tbmodels.Quantity, a *tbmodels.LyapunovArgument) (function, derivative string) {
	multiple := func(v float64) string { return strings.TrimPrefix(string(cellMath(v))+`\, `, `1\, `) }
	var terms []string
	for _, weight := range a.Weights {
		x := states[stateIndex(states, weight.State)].LaTeX
		terms = append(terms, multiple(weight.Value)+"{"+x+`}^{*}\, \Phi\left(\frac{`+x+"}{{"+x+`}^{*}}\right)`)
	}
	for _, term := range a.Terms {
		derivative += " - " + multiple(term.Coefficient) + `\Phi\left(` + term.Ratio.LaTeX + `\right)`
	}
	return strings.Join(terms, " + "), strings.TrimSpace(derivative)
}
