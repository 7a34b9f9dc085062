package tbmodels

import (
	"slices"
	"strings"

	"github.com/tblab-go/tblab/internal/analysis/audit"
	"github.com/tblab-go/tblab/internal/analysis/derivation"
	"github.com/tblab-go/tblab/internal/analysis/r0formula"
	"github.com/tblab-go/tblab/internal/lang/expr"
	"github.com/tblab-go/tblab/internal/lang/flat"
)

// typesetter turns a derivation into its public form, and gathers the abbreviations that each part uses.
type typesetter struct {
	*derivation.Result
	symbols    *strings.Replacer // gives R0 and the states at an equilibrium their usual look
	part, done []*expr.Node
}

func newTypesetter(result *derivation.Result) *typesetter {
	var pairs []string
	for _, name := range result.System.Def.StateNames {
		pairs = append(pairs, expr.NameLaTeX(name+"_star"), "{"+expr.NameLaTeX(name)+"}^{*}")
	}
	if result.R0 != nil && result.R0.Named.Name == "R0" {
		pairs = append(pairs, expr.NameLaTeX("R0"), `\mathcal{R}_{0}`)
	}
	return &typesetter{Result: result, symbols: strings.NewReplacer(pairs...)}
}

// bare typesets a formula whose lets need no definition. It gives the zero Formula for nil.
func (t *typesetter) bare(n *expr.Node) Formula {
	if n == nil {
		return Formula{}
	}
	return Formula{Text: n.String(), LaTeX: t.symbols.Replace(n.LaTeX())}
}

func (t *typesetter) formula(n *expr.Node) Formula {
	t.part = append(t.part, n)
	return t.bare(n)
}

// where ends a part, and returns its abbreviations.
func (t *typesetter) where() []Equation {
	where := t.define(t.part)
	t.part, t.done = nil, append(t.done, t.part...)
	return where
}

func (t *typesetter) define(formulas []*expr.Node) []Equation {
	return each(derivation.Where(formulas...), func(let *expr.Node) Equation {
		return Equation{Left: t.bare(let), Right: t.bare(let.A)}
	})
}

// states pairs formulas with the names of the states.
func (t *typesetter) states(formulas []*expr.Node) []Equation {
	var equations []Equation
	for i, formula := range formulas {
		equations = append(equations, Equation{Left: t.bare(t.System.Def.States[i].Node), Right: t.formula(formula)})
	}
	return equations
}

func (t *typesetter) value(n *expr.Node) float64 { return expr.Eval(n, t.System.Env(nil)) }

func (t *typesetter) names(states []int) []string { return flat.Pick(t.System.Def.StateNames, states) }

func reasonOf(err error) string {
	if err == nil {
		return ""
	}
	return err.Error()
}

func (t *typesetter) derivation(m *Model) *Derivation {
	d := &Derivation{
		Model:             m,
		Shares:            each(t.Shares, t.bare),
		Invariance:        t.invariance(),
		DiseaseFree:       t.states(t.DiseaseFree),
		DiseaseFreeReason: reasonOf(t.WhyNoDiseaseFree),
		R0Reason:          reasonOf(t.WhyNoR0),
		EndemicReason:     reasonOf(t.WhyNoEndemic),
		ThresholdReason:   reasonOf(t.WhyNoThreshold),
		Notes:             t.Notes,
	}
	d.R0, d.Endemic, d.Threshold = t.r0(), t.endemic(), t.threshold()
	d.Global = GlobalStability{DiseaseFree: t.global(t.DiseaseFreeProof), Endemic: t.global(t.EndemicProof)}
	d.Where = t.define(t.done)
	return d
}

func (t *typesetter) r0() *R0Formula {
	if t.R0 == nil {
		t.where()
		return nil
	}

	r := &R0Formula{Value: t.R0.Value, Notes: t.R0.Notes}
	r.Equation = Equation{Left: t.bare(t.R0.Named), Right: t.formula(t.R0.Named.A)}
	for _, strain := range t.R0.Strains {
		routes := each(strain.Routes, t.route)
		r.Strains = append(r.Strains, Strain{Entries: t.names(strain.Entries), Value: t.value(strain.Formula),
			Routes: routes})
	}
	r.Where = t.where()

	for _, index := range t.R0.Indices {
		number := Index{Parameter: index.Parameter.Name, Value: index.Value}
		r.Indices = append(r.Indices, IndexFormula{Index: number, Formula: t.formula(index.Formula)})
	}
	r.WhereIndices = t.where()
	return r
}

func (t *typesetter) route(route r0formula.Route) Route {
	return Route{
		Path:   t.names(route.Path),
		Merged: route.Merged,
		Chance: t.formula(route.Chance),
		Time:   t.formula(route.Time),
		Rate:   t.formula(route.Rate),
		Value:  t.value(route.Chance) * t.value(route.Time) * t.value(route.Rate),
	}
}

func (t *typesetter) endemic() *EndemicFormula {
	from := t.Endemic
	if from == nil {
		return nil
	}

	e := &EndemicFormula{
		Variable:  Equation{Left: t.bare(from.Variable), Right: t.formula(from.Meaning)},
		IsForce:   from.IsForce,
		State:     t.states(from.States),
		Roots:     each(from.Roots, t.formula),
		Solved:    t.states(from.Solved),
		Descartes: from.Descartes(),
		Points:    each(from.Points, func(x []float64) Values { return t.System.Named(x) }),
	}
	for k, c := range from.Polynomial {
		e.Polynomial = append(e.Polynomial, Coefficient{
			Formula: t.formula(c),
			Value:   from.Values[k],
			Sign:    from.Signs[k],
		})
	}
	e.Where = t.where()
	return e
}

func (t *typesetter) threshold() *Threshold {
	from := t.Threshold
	if from == nil {
		return nil
	}

	declared := slices.Concat(t.System.Def.Params, t.System.Def.Controls)
	input := slices.IndexFunc(declared, func(d flat.Declaration) bool { return d.Node.Slot == from.Input.Slot })
	result := &Threshold{
		Parameter:       quantities(declared[input:input+1], []float64{t.value(from.Input)})[0],
		Formula:         t.formula(from.Formula),
		Value:           from.Value,
		DirectionReason: reasonOf(from.WhyNoDirection),
	}
	if from.WhyNoDirection == nil {
		result.A, result.B, result.Direction = from.A, from.B, Forward
		if from.A > 0 {
			result.Direction = Backward
		}
	}
	if condition := from.Backward; condition != nil {
		result.Always, result.BackwardIf = condition.Sign != 0, t.formula(condition.Formula)
	}
	result.Where = t.where()
	return result
}

func theoremOf(from derivation.Theorem) Theorem {
	return Theorem{Proof: Proof(from.Verdict), Reason: from.Reason, Witness: from.Witness}
}

func (t *typesetter) invariance() Invariance {
	from := t.Invariance
	result := Invariance{
		Positivity:  theoremOf(from.Positivity),
		BoundReason: reasonOf(from.WhyNoBound),
		Shares:      each(from.Shares, t.bare),
	}
	for i, rate := range from.Faces {
		result.Faces = append(result.Faces, Equation{Left: t.bare(t.System.Def.States[i].Node), Right: t.bare(rate)})
	}
	if b := from.Bound; b != nil {
		result.Bound = &Bound{Balance: t.bare(b.Balance), Inflow: t.bare(b.Inflow), Rate: t.bare(b.Rate),
			Limit: t.bare(b.Limit)}
	}
	return result
}

func (t *typesetter) global(from derivation.Theorem) GlobalTheorem {
	theorem, proof := GlobalTheorem{Theorem: theoremOf(from)}, from.Proof
	if proof == nil {
		return theorem
	}

	name := Formula{Text: proof.Name, LaTeX: expr.NameLaTeX(proof.Name)}
	a := &LyapunovArgument{
		Function:   Equation{Left: name, Right: t.bare(proof.Function)},
		Derivative: t.bare(proof.Derivative),
		IsExact:    proof.IsExact,
		Steps:      proof.Steps,
	}
	for k, weight := range proof.Weights {
		a.Weights = append(a.Weights, Weight{State: t.System.Def.StateNames[weight.State], Value: weight.Value})
		if from.WeightFormulas != nil {
			a.Weights[k].Formula = t.formula(from.WeightFormulas[k])
		}
	}
	for _, term := range proof.Terms {
		a.Terms = append(a.Terms, VolterraTerm{Coefficient: term.Coefficient, Ratio: t.bare(term.Ratio)})
	}
	a.Where = t.where()
	theorem.Argument = a
	return theorem
}

// pairsOf typesets the formulas of a finding.
func pairsOf(pairs []audit.Pair) (formulas []FormulaPair, where []Equation) {
	t := &typesetter{symbols: strings.NewReplacer(expr.NameLaTeX("R0"), `\mathcal{R}_{0}`)}
	formulas = each(pairs, func(pair audit.Pair) FormulaPair {
		return FormulaPair{Of: Formula(pair.Of), Printed: t.bare(pair.Printed), Derived: t.formula(pair.Derived)}
	})
	return formulas, t.where()
}
