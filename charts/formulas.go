package charts

import (
	"fmt"
	"slices"
	"strings"

	"github.com/tblab-go/tblab/tbmodels"
)

// Derivation shows all of a model's formulas and proofs, each under a heading.
func Derivation(d *tbmodels.Derivation) View {
	if d == nil || d.Model == nil {
		return explain(errNoResult)
	}

	// Each part repeats the notes, which here stand once.
	parts := *d
	parts.Notes = nil
	return Group(
		heading{text: d.Model.Title(), level: 1}, warnings(d.Notes),
		Heading("Positivity and boundedness"), Invariance(&parts),
		Heading("The basic reproduction number"), R0Formula(&parts),
		Heading("Sensitivity indices"), IndexFormulas(&parts),
		Heading("Endemic states"), EndemicFormula(&parts),
		Heading("The threshold"), Threshold(&parts),
		Heading("Global stability"), GlobalStability(&parts),
	)
}

// noted follows a part of a derivation with the notes on all of it, and typesets the prose.
func noted(d *tbmodels.Derivation, views ...View) View {
	return typeset(d.Model, Group(append(views, warnings(d.Notes))...))
}

func noFormula(what, reason string) View {
	return Warning("There is no formula for %s: %s.", what, reason)
}

// inline lists formulas in running text, between two phrases.
func inline[T any](before string, formulas []T, after string) View {
	if len(formulas) == 0 {
		return nil
	}

	args := []any{before}
	for _, formula := range formulas {
		args = append(args, formula)
	}
	return Note("%s"+strings.Repeat("%s, ", len(formulas)-1)+"%s%s", append(args, after)...)
}

// where defines the abbreviations of one part. R0 has been defined by its own view.
func where(d *tbmodels.Derivation, definitions []tbmodels.Equation) View {
	return abbreviations(slices.DeleteFunc(slices.Clone(definitions), func(e tbmodels.Equation) bool {
		return d.R0 != nil && e.Left == d.R0.Left
	}))
}

// abbreviations defines short sums in running text, and the others on lines of their own.
func abbreviations(definitions []tbmodels.Equation) View {
	const inlineWidth, inlineProducts = 40, 2
	var short, long []tbmodels.Equation
	for _, e := range definitions {
		switch {
		case len(e.Right.Text) > inlineWidth, strings.Count(e.Right.Text, "*") > inlineProducts,
			strings.Contains(e.Right.Text, "/"):
			long = append(long, e)
		default:
			short = append(short, e)
		}
	}

	switch {
	case long == nil:
		return inline("Here ", short, ".")
	case short == nil:
		return Group(Note("Here"), displayed(long...))
	}
	return Group(inline("Here ", short, ", and"), displayed(long...))
}

// marked puts a superscript on the left of each equation.
func marked(equations []tbmodels.Equation, mark string) []tbmodels.Equation {
	equations = slices.Clone(equations)
	for i, e := range equations {
		equations[i].Left.LaTeX = "{" + e.Left.LaTeX + "}^{" + mark + "}"
	}
	return equations
}

// withValue adds the value of an equation's right side, unless that is the number itself.
func withValue(e tbmodels.Equation, value float64) View {
	if e.Right.Text == formatNumber(value) {
		return displayed(e)
	}
	return displayed(compose("%s = %s", "%s = %s", e, value))
}

// allValues says what a statement about all values assumes.
func allValues(shares []tbmodels.Formula) View {
	const start = "“All values” are all positive parameters and controls"
	var limits []tbmodels.Formula
	for _, share := range shares {
		limits = append(limits, tbmodels.Formula{Text: share.Text + " < 1", LaTeX: share.LaTeX + " < 1"})
	}
	if limits == nil {
		return Note("%s.", start)
	}
	return inline(start+" with ", limits, ".")
}

// R0Formula shows the disease-free state and R0 in closed form, with the routes of infection that add up to it.
func R0Formula(d *tbmodels.Derivation) View {
	if d == nil || d.Model == nil {
		return explain(errNoResult)
	}
	if d.R0 == nil {
		return noted(d, noFormula("R₀", d.R0Reason))
	}

	occupied := slices.DeleteFunc(marked(d.DiseaseFree, "0"), func(e tbmodels.Equation) bool {
		return e.Right.Text == "0"
	})
	views := []View{
		Note("At the disease-free state these compartments are occupied, and the rest are empty:"),
		displayed(occupied...),
		withValue(d.R0.Equation, d.R0.Value),
		where(d, d.R0.Where),
	}
	for _, strain := range d.R0.Strains {
		title := "Routes of infection"
		if len(d.R0.Strains) > 1 {
			title = fmt.Sprintf("Routes of the strain that enters %s, whose number is %s",
				strings.Join(strain.Entries, ", "), formatNumber(strain.Value))
		}
		views = append(views, routeTable(d.Model, title, strain.Routes))
	}
	return noted(d, views...)
}

func routeTable(m *tbmodels.Model, title string, routes []tbmodels.Route) View {
	if len(routes) == 0 {
		return nil
	}

	table := Table{
		Title:   title,
		Columns: []string{"route", "chance of getting there", "time spent there", "rate of infecting", "product"},
		Caption: "The products add up to the reproduction number. A route leaves out detours, and the time counts " +
			"every return.",
	}
	states := m.States()
	for _, route := range routes {
		var stages []string
		for _, name := range route.Path {
			if description := states[stateIndex(states, name)].Description; description != "" {
				name = description + " (" + name + ")"
			}
			stages = append(stages, name)
		}
		arrow := " → "
		if route.Merged {
			arrow = " → … → "
		}
		table.Add(strings.Join(stages, arrow), route.Chance, route.Time, route.Rate, route.Value)
	}
	return table
}

// IndexFormulas shows each normalised sensitivity index of R0 as a formula.
func IndexFormulas(d *tbmodels.Derivation) View {
	if d == nil || d.Model == nil {
		return explain(errNoResult)
	}
	if d.R0 == nil {
		return typeset(d.Model, noFormula("the indices", d.R0Reason))
	}

	table := Table{
		Title:   "Sensitivity indices as formulas",
		Columns: []string{"parameter", "index", "value", "meaning"},
	}
	parameters := d.Model.Parameters()
	for _, index := range d.R0.Indices {
		parameter := parameters[stateIndex(parameters, index.Parameter)]
		table.Add(symbol(parameter), index.Formula, index.Value, parameter.Description)
	}
	if len(table.Rows) == 0 && len(d.R0.Notes) == 0 {
		return Note("%s depends on no parameter.", d.R0.Left)
	}
	return noted(d, compacted(table), where(d, d.R0.WhereIndices), warnings(d.R0.Notes))
}

// EndemicFormula shows the polynomial whose roots give the endemic states, and each compartment in terms of its root.
func EndemicFormula(d *tbmodels.Derivation) View {
	if d == nil || d.Model == nil {
		return explain(errNoResult)
	}
	e := d.Endemic
	if e == nil {
		return noted(d, noFormula("the endemic state", d.EndemicReason))
	}

	variable, kind := e.Variable.Left, "one compartment,"
	if e.IsForce {
		kind = "the force of infection"
	}
	views := []View{
		Note("In terms of %s %s, an equilibrium has", kind, e.Variable), displayed(marked(e.State, "*")...),
		Note("With infection, %s is a positive root of", variable), displayed(endemicEquation(e)),
	}

	var solved []tbmodels.Equation
	for _, root := range possibleRoots(e) {
		solved = append(solved, tbmodels.Equation{Left: variable, Right: root})
	}
	if len(solved) > 0 {
		views = append(views, Note("That gives"), displayed(marked(append(solved, e.Solved...), "*")...))
	}

	views = append(views, where(d, e.Where), Note("%s", e.Descartes))
	if strings.Contains(e.Descartes, "all values") {
		views = append(views, allValues(d.Shares))
	}
	return noted(d, views...)
}

// possibleRoots leaves out the root of a quadratic that is not positive for any values.
func possibleRoots(e *tbmodels.EndemicFormula) []tbmodels.Formula {
	if len(e.Roots) != 2 {
		return e.Roots
	}
	lead, middle, last := e.Polynomial[0].Sign, e.Polynomial[1].Sign, e.Polynomial[2].Sign
	switch {
	case lead*middle <= 0 && lead*last >= 0:
		return e.Roots
	case lead > 0:
		return e.Roots[:1]
	}
	return e.Roots[1:]
}

func endemicEquation(e *tbmodels.EndemicFormula) tbmodels.Formula {
	var terms []tbmodels.Formula
	for k, c := range e.Polynomial {
		power := len(e.Polynomial) - 1 - k
		switch term := c.Formula; {
		case term.Text == "0":
		case power == 0 && !strings.HasPrefix(term.LaTeX, "-"):
			terms = append(terms, term)
		default:
			terms = append(terms, monomial(asFactor(term), e.Variable.Left, power))
		}
	}
	return compose("%s = 0", "%s = 0", joined(" + ", terms...))
}

func monomial(coefficient, variable tbmodels.Formula, power int) tbmodels.Formula {
	if power == 0 {
		return coefficient
	}
	if power > 1 {
		variable = compose("%s^%s", "%s^{%s}", variable, power)
	}
	if coefficient.Text == "1" {
		return variable
	}
	return compose("%s*%s", `%s\, %s`, coefficient, variable)
}

func constant(value float64) tbmodels.Formula { return compose("%s", "%s", value) }

// Threshold shows where R0 = 1, and the direction of the bifurcation there.
func Threshold(d *tbmodels.Derivation) View {
	if d == nil || d.Model == nil {
		return explain(errNoResult)
	}
	t := d.Threshold
	if t == nil {
		return noted(d, noFormula("the threshold", d.ThresholdReason))
	}

	parameter := symbol(t.Parameter)
	critical := marked([]tbmodels.Equation{{Left: parameter, Right: t.Formula}}, "*")[0]
	views := []View{
		Note("%s is 1 where %s, now %s, takes the value", d.R0.Left, parameter, formatNumber(t.Parameter.Value)),
		withValue(critical, t.Value),
	}

	const coefficients = "There the coefficients of Castillo-Chavez and Song are %s and %s, so the bifurcation is %s"
	a, b := d.Model.OwnSymbol("a"), d.Model.OwnSymbol("b")
	if a.Text != "a" || b.Text != "b" { // they come as a pair
		a, b = tbmodels.Formula{Text: "a\u0303", LaTeX: `\tilde{a}`}, tbmodels.Formula{Text: "b\u0303", LaTeX: `\tilde{b}`}
	}
	a, b = compose("%s = %s", "%s = %s", a, t.A), compose("%s = %s", "%s = %s", b, t.B)
	switch t.Direction {
	case tbmodels.Forward:
		views = append(views, verdict(Note(coefficients+": a small, stable endemic state appears as %s rises past 1.",
			a, b, t.Direction, d.R0.Left)))
	case tbmodels.Backward:
		views = append(views, verdict(Warning(coefficients+": endemic states exist with %s below 1.", a, b,
			t.Direction, d.R0.Left)))
	default:
		views = append(views, Warning("The bifurcation has no direction: %s.", t.DirectionReason))
	}

	switch {
	case t.Always:
		views = append(views, Good("It is %s for all values.", t.Direction), allValues(d.Shares))
	case t.BackwardIf.Text != "":
		views = append(views, Note("At the threshold, with %s at the value above, it is backward exactly where", parameter),
			displayed(compose("%s > 0", "%s > 0", t.BackwardIf)))
	}
	return noted(d, append(views, where(d, t.Where))...)
}
