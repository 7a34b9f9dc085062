package optimal

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/tblab-go/tblab/internal/lang/expr"
	"github.com/tblab-go/tblab/internal/lang/flat"
	"github.com/tblab-go/tblab/internal/numeric/linear"
	"github.com/tblab-go/tblab/internal/system"
	"github.com/tblab-go/tblab/solvers/control"
)

// Constraint is how a solution stands to one of the model's limits. The fields are those of tbmodels.Constraint.
type Constraint struct {
	Text               string
	Value, Bound, Time float64
	Multiplier         float64
	Price              string
}

// writtenBounds returns the bound of each of the model's constraints.
func writtenBounds(m *system.System) ([]float64, error) {
	var bounds []float64
	for _, c := range m.Def.Constraints {
		bound := expr.Eval(c.Bound, m.Env(nil))
		if !linear.Finite(bound) {
			return nil, fmt.Errorf("%s:%d: the bound of %s comes to %v", m.Def.Name, c.At.Line, c.Text, bound)
		}
		bounds = append(bounds, bound)
	}
	return bounds, nil
}

func limit(m *system.System, c flat.Constraint, bound float64) control.Limit {
	l := control.Limit{Name: c.Text, Lower: bound, Upper: bound, Final: c.Span != flat.Always}
	if bound != expr.Eval(c.Bound, m.Env(nil)) {
		l.Name = fmt.Sprintf("%s %s %.6g", limitedText(c), c.Relation, bound)
	}
	switch c.Relation {
	case "<=":
		l.Lower = math.Inf(-1)
	case ">=":
		l.Upper = math.Inf(1)
	}
	return l
}

// direction is -1 for a constraint that is loosened by lowering its bound, and otherwise 1.
func direction(c flat.Constraint) float64 {
	if c.Relation == ">=" {
		return -1
	}
	return 1
}

// limitedText writes what a constraint limits, as in total(u).
func limitedText(c flat.Constraint) string {
	switch c.Span {
	case flat.Total:
		return "total(" + c.Formula.String() + ")"
	case flat.Final:
		return "final(" + c.Formula.String() + ")"
	}
	return c.Formula.String()
}

// constraints puts the solver's account of the limits in the model's terms.
func (p *posed) constraints(results []control.LimitResult, bounds []float64) []Constraint {
	def := p.model.Def
	var constraints []Constraint
	for i, k := range p.kept {
		c := def.Constraints[k]
		multiplier := direction(c) * results[i].Multiplier
		if multiplier == 0 {
			multiplier = 0 // and never -0
		}
		constraints = append(constraints, Constraint{
			Text:       p.Limits[i].Name,
			Value:      results[i].Value,
			Bound:      bounds[k],
			Time:       results[i].Time,
			Multiplier: multiplier,
			Price:      price(def, c, multiplier),
		})
	}
	return constraints
}

// price says in words what a multiplier means.
func price(def *system.Definition, c flat.Constraint, multiplier float64) string {
	if multiplier == 0 {
		return "The limit does not bind, so loosening it gains nothing."
	}

	change := "each unit by which the limit on " + limitedText(c) + " is raised"
	switch {
	case c.Relation == "=":
		change = "one more unit of " + limitedText(c)
	case c.Relation == ">=":
		change = strings.TrimSuffix(change, "raised") + "lowered"
	case c.Span == flat.Total:
		change = "one more unit of budget for " + limitedText(c)
	}
	return fmt.Sprintf("At the margin, %s %s.", change, effect(def, multiplier))
}

// effect words an improvement of the objective, in the objective's own terms where it has a name.
func effect(def *system.Definition, gain float64) string {
	amount := fmt.Sprintf("%.3g", math.Abs(gain))
	if countsInfections(def) && gain > 0 {
		return "averts " + amount + " infections"
	}

	verb := "lowers"
	if def.Maximize == (gain > 0) {
		verb = "raises"
	}
	what := "the objective"
	if n := def.Terminal; def.Running == nil && (n.Op == expr.Var || n.Op == expr.Let) {
		what = "the final " + n.Name
	}
	return verb + " " + what + " by " + amount
}

// countsInfections reports whether the objective is just the number of new infections.
func countsInfections(def *system.Definition) bool {
	if def.Running == nil || def.Terminal != nil || def.Maximize || !def.MarksInfections() {
		return false
	}
	return len(expr.Expand(expr.Minus(def.Running, expr.Sum(def.NewInfections...)), ^expr.Classes(0))) == 0
}

// impossible reports whether an error says that the limits cannot be met.
func impossible(err error) bool {
	_, is := errors.AsType[*control.LimitError](err)
	return is
}

// limitedValue returns what a constraint limits along a run: for one that always holds, at its worst.
func limitedValue(tr *system.Trajectory, c flat.Constraint) (float64, error) {
	switch c.Span {
	case flat.Total:
		totals, err := tr.Integrals(c.Formula)
		if err != nil {
			return 0, err
		}
		return totals[0], nil
	case flat.Final:
		return tr.Final(c.Formula)
	}
	peak, err := tr.Peak(expr.Times(expr.Number(direction(c)), c.Formula))
	return direction(c) * peak, err
}

// Broken lists the limits that a run breaks, each with the value reached.
func Broken(tr *system.Trajectory) ([]string, error) {
	bounds, err := writtenBounds(tr.System)
	if err != nil {
		return nil, err
	}

	var broken []string
	for k, c := range tr.System.Def.Constraints {
		value, err := limitedValue(tr, c)
		if err != nil {
			return nil, err
		}
		excess := direction(c) * (value - bounds[k])
		if c.Relation == "=" {
			excess = math.Abs(excess)
		}

		// A bound of 0 says nothing about the size of a rounding error.
		size := math.Abs(bounds[k])
		if series, err := tr.Series(c.Formula); err == nil && size == 0 {
			size = max(slices.Max(series), -slices.Min(series))
		}
		if excess > 1e-8*size {
			broken = append(broken, fmt.Sprintf("%s (it reaches %.6g)", c.Text, value))
		}
	}
	return broken, nil
}
