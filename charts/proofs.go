package charts

import (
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
		return noted(d, Bad("Solutions can become negative: %s at %s.", v.Positivity.Reason,
			listValues(v.Positivity.Witness)))
	case tbmodels.Undecided:
		return noted(d, Warning("Positivity for all values is undecided: %s.", v.Positivity.Reason))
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
	n := d.Model.OwnSymbol("N")
	switch b := v.Bound; {
	case b == nil:
		views = append(views, Warning("No bound on the total was proved: %s.", v.BoundReason))
	case b.Balance.Text == "0":
		views = append(views, Good(total+"is conserved.", n))
	case b.Limit.Text == "":
		views = append(views, Good(total+"never grows.", n),
			displayed(compose("%s = %s <= 0", `%s = %s \le 0`, derivativeOf(n), b.Balance)))
	default:
		views = append(views,
			Good(total+"never exceeds the larger of its initial value and %s, which bounds it in the long run.", n,
				b.Limit),
			displayed(compose("%s = %s <= %s - %s", `%s = %s \le %s - %s`, derivativeOf(n), b.Balance, b.Inflow,
				monomial(asFactor(b.Rate), n, 1))))
	}
	return noted(d, append(views, allValues(v.Shares))...)
}

// GlobalStability shows whether the disease-free and the endemic state attract all solutions: the Lyapunov function
// and the argument where that is proved, and the witness where it is refuted.
func GlobalStability(d *tbmodels.Derivation) View {
	if d == nil || d.Model == nil {
		return explain(errNoResult)
	}
	return noted(d,
		globalTheorem(d, tbmodels.DiseaseFree, d.Global.DiseaseFree),
		globalTheorem(d, tbmodels.Endemic, d.Global.Endemic),
	)
}

func globalTheorem(d *tbmodels.Derivation, kind tbmodels.EquilibriumKind, t tbmodels.GlobalTheorem) View {
	switch {
	case t.Proof == tbmodels.Refuted && t.Witness != nil:
		return verdict(Note("Global stability of the %s state is refuted at these values: %s (%s).", kind, t.Reason,
			listValues(t.Witness)))
	case t.Proof == tbmodels.Refuted:
		return verdict(Note("Global stability of the %s state is refuted: %s.", kind, t.Reason))
	case t.Argument == nil:
		return verdict(Warning("Global stability of the %s state is undecided: %s. It may hold all the same: "+
			"convergence from many starts would be evidence.", kind, t.Reason))
	}

	a := t.Argument
	function, derivative, relation := a.Function.Right, a.Derivative, compose(" <= ", ` \le `)
	if a.IsExact {
		relation = compose(" = ", " = ")
	}
	states := d.Model.States()
	if kind == tbmodels.Endemic {
		function, derivative = volterraSums(d.Model, a)
	}
	name := a.Function.Left
	views := []View{
		verdict(Good("Proved in exact arithmetic: at these values the %s state is globally stable.", kind)),
		displayed(joined(" = ", name, function), joined("", derivativeOf(name), relation, derivative)),
	}

	weights := Table{Columns: []string{"compartment", "weight", "as a formula"}}
	for _, weight := range a.Weights {
		if weight.Formula.Text != "" {
			weights.Add(symbol(states[stateIndex(states, weight.State)]), weight.Value, weight.Formula)
		}
	}
	views = append(views, compacted(weights), where(d, a.Where))

	for k, step := range a.Steps {
		views = append(views, Note("%d. %s", k+1, step))
	}
	return typeset(d.Model, Group(views...), "Q", "W", "Φ", "ω", "z", "x", "F", "V")
}

// volterraSums writes a Volterra function and its derivative with Φ, which keeps them short.
func volterraSums(m *tbmodels.Model, a *tbmodels.LyapunovArgument) (function, derivative tbmodels.Formula) {
	states := m.States()
	phi := func(of tbmodels.Formula) tbmodels.Formula {
		return compose("%s(%s)", `%s\left(%s\right)`, m.OwnSymbol("Φ"), of)
	}
	var terms []tbmodels.Formula
	for _, weight := range a.Weights {
		x := symbol(states[stateIndex(states, weight.State)])
		star := compose("%s_star", "{%s}^{*}", x)
		term := monomial(star, phi(compose("%s/%s", `\frac{%s}{%s}`, x, star)), 1)
		terms = append(terms, monomial(constant(weight.Value), term, 1))
	}
	var losses []tbmodels.Formula
	for _, term := range a.Terms {
		losses = append(losses, monomial(constant(term.Coefficient), phi(term.Ratio), 1))
	}
	return joined(" + ", terms...), compose("-%s", "- %s", joined(" - ", losses...))
}
