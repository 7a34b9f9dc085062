package r0formula

import (
	"cmp"
	"slices"

	"github.com/tblab-go/tblab/internal/lang/algebra"
	"github.com/tblab-go/tblab/internal/lang/expr"
)

// Leading returns the strain that has the largest number at the model's values, or nil if R0 is 0.
func (r *R0) Leading() *Strain {
	if len(r.Strains) == 0 {
		return nil
	}

	env := r.sheet.Ring.Env
	return slices.MaxFunc(r.Strains, func(a, b *Strain) int {
		return cmp.Compare(expr.Eval(a.Formula, env), expr.Eval(b.Formula, env))
	})
}

// Index returns the normalised sensitivity (p/R) ∂R/∂p of a strain's number to an input.
func (r *R0) Index(strain *Strain, input expr.Slot) *expr.Node {
	s, m := r.sheet, strain.Matrix
	if len(m) == 1 {
		s.Write(m[0][0], m[0][0]) // its long factors recur in every index, so they get names
		return r.elasticity(m[0][0], input)
	}

	// An input that scales the whole matrix scales its eigenvalues.
	across := m[0][1].Mul(m[1][0])
	half := s.Slope(across, input).Div(across).Div(algebra.Int(2))
	if s.Equal(s.Slope(m[0][0], input), m[0][0].Mul(half)) && s.Equal(s.Slope(m[1][1], input), m[1][1].Mul(half)) {
		return s.Write(half.Mul(s.Var(s.Inputs[input])))[0]
	}

	// Differentiate (R - a)(R - d) = b c, in which each entry changes by itself times its own index.
	radius, a, d := strain.symbol, strain.named[0][0], strain.named[1][1]
	change := expr.Sum(
		expr.Times(r.elasticity(m[0][0], input), s.Node(a.Mul(s.Sub(radius, d)))),
		expr.Times(r.elasticity(m[1][1], input), s.Node(d.Mul(s.Sub(radius, a)))),
		expr.Times(r.elasticity(across, input), s.Node(strain.named[0][1].Mul(strain.named[1][0]))),
	)
	return expr.Over(change, s.Node(radius.Mul(s.Add(radius, radius, a.Neg(), d.Neg()))))
}

// elasticity has a term for each factor of f. They are added up if that is no longer.
func (r *R0) elasticity(f algebra.Fraction, input expr.Slot) *expr.Node {
	const workLimit = 3_000
	s := r.sheet
	var terms []algebra.Fraction
	_, factors := f.Factors()
	for _, factor := range factors {
		if slope := s.Slope(factor.Base, input); !slope.IsZero() {
			terms = append(terms,
				s.Var(s.Inputs[input]).Mul(algebra.Int(factor.Exponent)).Mul(s.Shorten(slope)).Div(factor.Base))
		}
	}

	index := expr.Zero
	for _, term := range terms {
		index = expr.Plus(index, s.Write(term)[0])
	}
	if len(terms) > 1 {
		// If adding them is too much work, they stay apart.
		_ = s.Try(workLimit, func() error {
			if whole := s.Write(s.Add(terms...))[0]; algebra.Names(whole) <= algebra.Names(index) {
				index = whole
			}
			return nil
		})
	}
	return index
}

// Offspring returns the new infections expected of someone who is now in each infected compartment: 1ᵀ F V⁻¹.
func (r *R0) Offspring() []*expr.Node {
	s := r.sheet
	rates := make([]algebra.Fraction, len(r.f))
	for j, column := range transpose(r.f) {
		rates[j] = s.Add(column...)
	}
	return s.Write(s.Solve(transpose(r.v), rates)...)
}
