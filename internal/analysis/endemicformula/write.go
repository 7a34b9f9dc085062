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
	w.Threshold = hasFactor && s.SignForAll(multiple.Mul(scale), s.Shares) > 0
	for k, c := range slices.Backward(r.Coefficients) {
		if k == 0 && hasFactor {
			w.Signs = append(w.Signs, 0)
		} else {
			w.Signs = append(w.Signs, s.SignForAll(c.Mul(scale), s.Shares))
		}
	}
	nodes := s.Write(slices.Concat(coefficients, r.States)...)
	w.Polynomial, w.States = nodes[:len(coefficients)], nodes[len(coefficients):]

	switch len(coefficients) {
	case 2:
		r.solveLinear(s, w, coefficients[1].Neg().Div(coefficients[0]))
	case 3:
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
		if constant, gap := s.Expand(r.Coefficients[0], algebra.Set{}), s.Expand(gap, algebra.Set{}); cancels(constant, gap) {
			multiple = s.Shorten(constant.Div(gap))
		}
		return nil
	})
	return multiple, err == nil && !multiple.IsZero()
}

// readableScale makes guide positive and frees it of its number. It also clears what the coefficients share.
func readableScale(s *rational.Sheet, guide algebra.Fraction, coefficients []algebra.Fraction) algebra.Fraction {
	scale := algebra.One
	_, factors := guide.Factors()
	for _, factor := range factors {
		scale = scale.Mul(s.Readable(factor).Pow(factor.Exponent))
	}
	scale = scale.Div(guide)
	if _, isNumber := guide.Rat(); isNumber {
		if lead, ok := coefficients[len(coefficients)-1].Rat(); ok && lead.Sign() != 0 {
			scale = algebra.One.Div(algebra.Number(lead))
		}
	}
	if s.Value(guide.Mul(scale)) < 0 {
		return scale.Neg()
	}
	return scale
}

func (r *Reduction) solveLinear(s *rational.Sheet, w *Written, root algebra.Fraction) {
	const workLimit, nameLimit = 30_000, 40
	w.Roots = s.Write(root)

	// The states stay in terms of the root if putting it in is too much work.
	_ = s.Try(workLimit, func() error {
		solved := make([]algebra.Fraction, len(r.States))
		for i, state := range r.States {
			solved[i] = s.Substitute(state, map[algebra.Symbol]algebra.Fraction{r.Variable: root})
		}
		nodes := s.Write(solved...)
		if !slices.ContainsFunc(nodes, func(n *expr.Node) bool { return algebra.Names(n) > nameLimit }) {
			w.Solved = nodes
		}
		return nil
	})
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
