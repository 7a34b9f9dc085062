package system

import (
	"slices"

	"github.com/tblab-go/tblab/internal/lang/expr"
	"github.com/tblab-go/tblab/internal/numeric/linear"
)

// Gradients holds the derivatives of each state's equation by the states.
var Gradients = Derive(func(d *Definition) []expr.Derivatives {
	rows := make([]expr.Derivatives, len(d.Field))
	for i, rate := range d.Field {
		rows[i] = expr.Gradient(rate, ByState)
	}
	return rows
})

// JacobianProgram computes the Jacobian of the states' equations, row by row.
var JacobianProgram = Derive(func(d *Definition) *expr.Program {
	return expr.Compile(d.JacobianFormulas(), WithResting)
})

// JacobianFormulas returns the Jacobian of the states' equations, row by row.
func (d *Definition) JacobianFormulas() []*expr.Node {
	var entries []*expr.Node
	for _, row := range Gradients(d) {
		entries = append(entries, d.ByEachState(row)...)
	}
	return entries
}

// ByEachState lists a gradient's entries in the order of the states.
func (d *Definition) ByEachState(gradient expr.Derivatives) []*expr.Node {
	row := make([]*expr.Node, len(d.States))
	for j := range row {
		row[j] = gradient.By(expr.State, j)
	}
	return row
}

// AlongSolutions returns a formula's rate of change along the model's solutions, with the controls held still.
func (d *Definition) AlongSolutions(formula *expr.Node) *expr.Node {
	gradient := expr.Gradient(formula, WithResting)
	rate := gradient.By(expr.Time, 0)
	for i, field := range d.Rates() {
		rate = expr.Plus(rate, expr.Times(gradient.By(expr.State, i), field))
	}
	return rate
}

// Jacobian returns the exact Jacobian at a point; row i is the gradient of the equation of state i.
func (s *System) Jacobian(env *expr.Env) ([][]float64, error) {
	if s.Def.IsLarge() {
		jacobian, err := s.SparseJacobian(env)
		if err != nil {
			return nil, err
		}
		return jacobian.Dense(), nil
	}
	n := len(s.Initial)
	entries := make([]float64, n*n)
	JacobianProgram(s.Def).Bind(s.FromInside(env)).Run(entries)
	for k, v := range entries {
		if !linear.Finite(v) {
			return nil, NoAnswer("Jacobian", "the derivative of d%s/dt by %s is %v at %s",
				s.Def.StateNames[k/n], s.Def.StateNames[k%n], v, s.Describe(env[expr.State]))
		}
	}
	return slices.Collect(slices.Chunk(entries, n)), nil
}

// FromInside nudges empty compartments up, so that min, max and abs are differentiated on the side where people are.
// An empty population that some rate divides by stays empty, or a guard such as if(N > 0, I/N, 0) would open on it.
func (s *System) FromInside(env *expr.Env) *expr.Env {
	if !s.Def.HasKinks {
		return env
	}
	inside := *env
	inside[expr.State] = make([]float64, len(env[expr.State]))
	for i, v := range env[expr.State] {
		inside[expr.State][i] = v + 1e-100
	}
	var emptied []int
	for _, p := range populations(s.Def) {
		inhabited := slices.ContainsFunc(p.members, func(i int) bool { return env[expr.State][i] != 0 })
		if !inhabited && expr.Eval(p.size, &inside) < 1e-80 {
			emptied = append(emptied, p.members...)
		}
	}
	for _, i := range emptied {
		inside[expr.State][i] = 0
	}
	return &inside
}

// population is a denominator, and the compartments in it.
type population struct {
	size    *expr.Node
	members []int
}

// populations lists the denominators, except those of infected compartments alone, which are empty in every
// disease-free state.
var populations = Derive(func(d *Definition) []population {
	var all []population
	seen := map[*expr.Node]bool{}
	expr.Walk(func(n *expr.Node) {
		if n.Op != expr.Div || !n.B.Uses(ByState) || seen[n.B] {
			return
		}
		seen[n.B] = true
		p := population{size: n.B}
		for slot := range expr.Slots(n.B) {
			if slot.Class == expr.State && slot.Index < len(d.States) {
				p.members = append(p.members, slot.Index)
			}
		}
		if slices.ContainsFunc(p.members, func(i int) bool { return !d.IsInfected[i] }) {
			all = append(all, p)
		}
	}, d.Field...)
	return all
})

// Display is mathematics ready to show: in the model language, and for LaTeX's mathematics mode.
type Display struct {
	Text, LaTeX string
}

// Show writes a formula both ways.
func Show(n *expr.Node) Display { return Display{Text: n.String(), LaTeX: n.LaTeX()} }

// ShowDerivative writes the derivative by time of what has this name.
func ShowDerivative(name string) Display {
	return Display{Text: "d" + name + "/dt", LaTeX: `\frac{d` + expr.NameLaTeX(name) + `}{dt}`}
}
