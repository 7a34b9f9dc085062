package endemicformula

import (
	"slices"

	"github.com/tblab-go/tblab/internal/analysis/r0formula"
	"github.com/tblab-go/tblab/internal/analysis/rational"
	"github.com/tblab-go/tblab/internal/lang/algebra"
	"github.com/tblab-go/tblab/internal/lang/expr"
)

// Written is a reduction ready to show.
type Written struct {
	Variable, Meaning *expr.Node
	// Polynomial has the highest power first. Signs has the sign that each coefficient has for all values, or 0.
	Polynomial []*expr.Node
	Signs      []int
	// Threshold means that the last coefficient has the sign of 1 - R0 for all values.
	Threshold bool
	States    []*expr.Node
	// Roots solves a linear or quadratic polynomial, the larger root first if the first coefficient is positive.
	Roots []*expr.Node
	// Solved has the states at the root of a linear polynomial, if they are short.
	Solved []*expr.Node
}

// Write shows 1 - R0 as a factor where it is one. r0 may be nil.
func (r *Reduction) Write(s *rational.Sheet, r0 *r0formula.R0) *Written {
	coefficients := slices.Clone(r.Coefficients)
	multiple, hasFactor := r.overGap(s, r0)

	// The sign of the polynomial is free: 1 - R0 gets a positive multiple, or else the first coefficient is positive.
	guide := coefficients[len(coefficients)-1]
	if hasFactor {
		guide = multiple
		coefficients[0] = multiple.Mul(s.Sub(algebra.One, r0.Symbol))
	}
	scale := readableScale(s, guide, coefficients)
	for k := range coefficients {
		coefficients[k] = coefficients[k].Mul(scale)
	}
	slices.Reverse(coefficients)

	w := &Written{Variable: s.Written(r.Variable), Meaning: s.Write(r.Meaning)[0]}
	w.Threshold = hasFactor && s.SignForAll(multiple.Mul(scale)) > 0
	for k, c := range slices.Backward(r.Coefficients) {
		if k == 0 && hasFactor {
			w.Signs = append(w.Signs, 0)
		} else {
			w.Signs = append(w.Signs, s.SignForAll(c.Mul(scale)))
		}
	}

	// Written together, the formulas share the names of their long factors.
	solved := r.solveLinear(s, coefficients)
	nodes := s.Write(slices.Concat(coefficients, r.States, solved)...)
	w.Polynomial, nodes = nodes[:len(coefficients)], nodes[len(coefficients):]
	w.States, nodes = nodes[:len(r.States)], nodes[len(r.States):]
	if len(nodes) > 0 {
		w.Roots = nodes[:1]
	}
	if len(nodes) > 1 {
		w.Solved = nodes[1:]
	}
	if len(coefficients) == 3 {
		solveQuadratic(s, w)
	}
	return w
}

// overGap returns the constant coefficient divided by 1 - R0, if that cancels.
func (r *Reduction) overGap(s *rational.Sheet, r0 *r0formula.R0) (algebra.Fraction, bool) {
	const workLimit = 20_000
	value, ok := r0.Rational()
	if !ok || r.Coefficients[0].IsZero() {
		return algebra.Fraction{}, false
	}

	gap := s.Sub(algebra.One, value)
	cancels := func(constant, gap algebra.Fraction) bool {
		return constant.Div(gap.Numerator()).Denominator().Key() == constant.Denominator().Key()
	}
	if cancels(r.Coefficients[0], gap) {
		return r.Coefficients[0].Div(gap), true
	}

	var multiple algebra.Fraction
	err := s.Try(workLimit, func() error {
		if constant, gap := s.Expand(r.Coefficients[0], algebra.Set{}),
			s.Expand(gap, algebra.Set{}); cancels(constant, gap) {
			multiple = s.Shorten(constant.Div(gap))
		}
		return nil
	})
	return multiple, err == nil && !multiple.IsZero()
}

// readableScale clears the factors that the coefficients share, and makes guide positive.
func readableScale(s *rational.Sheet, guide algebra.Fraction, coefficients []algebra.Fraction) algebra.Fraction {
	scaled := algebra.One
	_, factors := guide.Factors()
	for _, factor := range factors {
		lacks := func(c algebra.Fraction) bool {
			return !c.IsZero() && c.Div(factor.Base.Pow(factor.Exponent)).Denominator().Key() != c.Denominator().Key()
		}
		if factor.Exponent < 0 || slices.ContainsFunc(coefficients, lacks) {
			scaled = scaled.Mul(s.Readable(factor).Pow(factor.Exponent))
		}
	}
	if s.Value(scaled) < 0 {
		scaled = scaled.Neg()
	}

	// The first coefficient is freed of its number.
	scale := scaled.Div(guide)
	lead := coefficients[len(coefficients)-1].Mul(scale)
	_, factors = lead.Factors()
	for _, factor := range factors {
		lead = lead.Div(s.Readable(factor).Pow(factor.Exponent))
	}
	return scale.Div(lead).Mul(algebra.Int(s.Sign(lead, nil)))
}

// solveLinear returns the root of a linear polynomial and then, if they are short, the states there.
func (r *Reduction) solveLinear(s *rational.Sheet, coefficients []algebra.Fraction) []algebra.Fraction {
	const workLimit, sizeLimit = 30_000, 80
	if len(coefficients) != 2 {
		return nil
	}

	root := coefficients[1].Neg().Div(coefficients[0])
	solved := []algebra.Fraction{root}
	err := s.Try(workLimit, func() error {
		for _, state := range r.States {
			state = s.Substitute(state, map[algebra.Symbol]algebra.Fraction{r.Variable: root})
			if state.Size() > sizeLimit {
				return algebra.ErrTooLong
			}
			solved = append(solved, state)
		}
		return nil
	})
	if err != nil {
		return solved[:1]
	}
	return solved
}

func solveQuadratic(s *rational.Sheet, w *Written) {
	for k, names := range [][]string{{"A2", "P2"}, {"A1", "P1"}, {"A0", "P0"}} {
		w.Polynomial[k] = expr.Named(s.Fresh(names...), w.Polynomial[k])
	}

	a, b, c, two := w.Polynomial[0], w.Polynomial[1], w.Polynomial[2], expr.Number(2)
	root := expr.New(expr.Sqrt, expr.Minus(expr.Power(b, two), expr.Times(expr.Times(expr.Number(4), a), c)), nil)
	w.Roots = []*expr.Node{
		expr.Over(expr.Minus(root, b), expr.Times(two, a)),
		expr.Negate(expr.Over(expr.Plus(root, b), expr.Times(two, a))),
	}
}

// Backward returns a formula that is positive exactly where the endemic branch leaves R0 = 1 towards R0 < 1.
// Near there c1 x + m (1 - R0) = 0, so that is where c1/m is negative.
func (r *Reduction) Backward(s *rational.Sheet, r0 *r0formula.R0) (algebra.Fraction, bool) {
	multiple, ok := r.overGap(s, r0)
	if !ok {
		return algebra.Fraction{}, false
	}
	return r.Coefficients[1].Neg().Div(multiple), true
}
