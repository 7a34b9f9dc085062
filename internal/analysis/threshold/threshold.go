// Package threshold finds the value of a parameter or constant control at which R0 = 1, and the direction in which
// endemic equilibria branch off there (Castillo-Chavez and Song, 2004, Theorem 4.1).
package threshold

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/tblab-go/tblab/internal/analysis/endemicformula"
	"github.com/tblab-go/tblab/internal/analysis/r0formula"
	"github.com/tblab-go/tblab/internal/analysis/rational"
	"github.com/tblab-go/tblab/internal/lang/algebra"
	"github.com/tblab-go/tblab/internal/lang/expr"
)

// Crossing is where R0 = 1.
type Crossing struct {
	Input   *expr.Node
	Formula *expr.Node
	Value   float64
	// Env has the model's values with the input at Value.
	Env *expr.Env
	// OutOfReach says why the input cannot take the value, or is nil.
	OutOfReach error

	exact algebra.Fraction // zero if the formula has a square root
}

// Usual returns the crossing that a paper would give: that of the first parameter to which the most new infections
// are proportional. If R0 = 1 is out of that one's reach, it tries the next few inputs.
func Usual(s *rational.Sheet, r0 *r0formula.R0) (*Crossing, error) {
	const tries = 4
	used, infections := expr.Slots(r0.Formula), s.Merge(s.Infections...)
	var inputs []*expr.Node
	scores := map[*expr.Node]int{}
	for _, d := range slices.Concat(s.Model.Params, s.Model.Controls) {
		symbol, isInput := s.Inputs[d.Node.Slot]
		if !isInput || !used[d.Node.Slot] {
			continue
		}

		inputs = append(inputs, d.Node)
		for _, t := range infections {
			if !t.Coefficient.Div(s.Var(symbol)).Uses(algebra.SetOf(symbol)) {
				scores[d.Node] += 2
			}
		}
		if scores[d.Node] > 0 && expr.SpellGreek(d.Node.Name) == "beta" {
			scores[d.Node]++
		}
	}
	if inputs == nil {
		return nil, errors.New("R0 depends on no parameter; declare one, as in: param beta = 8")
	}

	slices.SortStableFunc(inputs, func(a, b *expr.Node) int { return scores[b] - scores[a] })
	for _, input := range inputs[:min(len(inputs), tries)] {
		if crossing, err := Find(s, r0, input); err == nil && crossing.Value >= 0 && crossing.OutOfReach == nil {
			return crossing, nil
		}
	}
	return Find(s, r0, inputs[0])
}

// Find solves R0 = 1 for an input. Of several solutions it takes the nearest to the input's value that is within reach.
func Find(s *rational.Sheet, r0 *r0formula.R0, input *expr.Node) (*Crossing, error) {
	symbol, isInput := s.Inputs[input.Slot]
	if !isInput || !expr.Slots(r0.Formula)[input.Slot] {
		return nil, fmt.Errorf("R0 does not depend on %s", input.Name)
	}

	var candidates []*Crossing
	for _, strain := range r0.Strains {
		gap := s.Expand(r0.Gap(strain), algebra.SetOf(symbol))
		for _, other := range s.Depends(gap).List() {
			if _, defined := s.Definition(other); !defined && other != symbol &&
				expr.Slots(s.Written(other))[input.Slot] {
				return nil, fmt.Errorf("%s is inside %v, so R0 = 1 is not a polynomial equation in it", input.Name,
					s.Written(other))
			}
		}

		_, factors := gap.Numerator().Factors()
		for _, factor := range factors {
			if degree := factor.Base.Degree(symbol); degree > 2 {
				return nil, fmt.Errorf("R0 = 1 is an equation of degree %d in %s", degree, input.Name)
			}
			candidates = append(candidates, solve(s, s.Coefficients(factor.Base, symbol))...)
		}
	}

	present := expr.Eval(input, s.Ring.Env)
	var best *Crossing
	for _, c := range candidates {
		env := *s.Ring.Env
		env[input.Slot.Class] = slices.Clone(env[input.Slot.Class])
		c.Input, c.Env, c.Value = input, &env, expr.Eval(c.Formula, &env)
		env[input.Slot.Class][input.Slot.Index] = c.Value
		if !(math.Abs(expr.Eval(r0.Formula, &env)-1) < 1e-7) || math.IsInf(c.Value, 0) {
			continue
		}

		c.OutOfReach = outOfReach(s, c)
		if best == nil || cmp.Or(c.flaws()-best.flaws(),
			cmp.Compare(math.Abs(c.Value-present), math.Abs(best.Value-present))) < 0 {
			best = c
		}
	}
	if best == nil {
		return nil, fmt.Errorf("with the other values as they are, no value of %s makes R0 = 1", input.Name)
	}
	return best, nil
}

// flaws ranks a crossing within reach before one that is not, and a negative one last.
func (c *Crossing) flaws() int {
	count := 0
	for _, flawed := range []bool{c.OutOfReach != nil, c.Value < 0} {
		if flawed {
			count++
		}
	}
	return count
}

// solve returns the roots of a polynomial of degree at most 2, lowest power first.
func solve(s *rational.Sheet, p []algebra.Fraction) []*Crossing {
	switch len(p) {
	case 1:
		return nil
	case 2:
		root := s.Shorten(p[0].Neg().Div(p[1]))
		formula := s.Write(root)[0]
		if rest := s.Write(s.Sub(algebra.One, root))[0]; algebra.Names(rest) < algebra.Names(formula) {
			formula = expr.Minus(expr.One, rest) // as for a share that is prevented
		}
		return []*Crossing{{Formula: formula, exact: root}}
	}

	centre := p[1].Neg().Div(p[2].Mul(algebra.Int(2)))
	nodes := s.Write(centre, s.Sub(centre.Pow(2), p[0].Div(p[2])))
	root := expr.New(expr.Sqrt, nodes[1], nil)
	return []*Crossing{{Formula: expr.Plus(nodes[0], root)}, {Formula: expr.Minus(nodes[0], root)}}
}

// Condition says when the bifurcation is backward.
type Condition struct {
	// Sign is 1 if it is backward for all values, and -1 if it is forward for all. Otherwise it is backward exactly
	// where Formula, taken at values for which R0 = 1, is positive.
	Sign    int
	Formula *expr.Node
}

// Backward derives the condition from the endemic polynomial, and frees it of one input by R0 = 1.
// It is nil if there is no short one.
func Backward(s *rational.Sheet, r0 *r0formula.R0, endemic *endemicformula.Reduction, at *Crossing) *Condition {
	const nameLimit = 60
	slope, ok := endemic.Backward(s, r0)
	if !ok || slope.IsZero() {
		return nil
	}
	if sign := s.SignForAll(slope); sign != 0 {
		return &Condition{Sign: sign}
	}

	if !at.exact.IsZero() {
		symbol := s.Inputs[at.Input.Slot]
		slope = s.Substitute(s.Expand(slope, algebra.SetOf(symbol)),
			map[algebra.Symbol]algebra.Fraction{symbol: at.exact})
	}
	if slope = s.Tidy(slope); slope.IsZero() {
		return nil
	}

	// Factors of known sign leave only that.
	number, factors := slope.Factors()
	sign, open := s.Sign(number, nil), algebra.One
	for _, factor := range factors {
		if factor.Exponent%2 == 0 {
			continue
		}
		if own := s.SignForAll(factor.Base); own != 0 {
			sign *= own
		} else {
			open = open.Mul(factor.Base)
		}
	}
	if open.Size() == 0 {
		return &Condition{Sign: sign}
	}
	if formula := s.Write(open.Mul(algebra.Int(sign)))[0]; algebra.Names(formula) <= nameLimit {
		return &Condition{Formula: formula}
	}
	return nil
}
