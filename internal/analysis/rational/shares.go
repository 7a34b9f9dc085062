package rational

import (
	"math/big"
	"slices"

	"github.com/tblab-go/tblab/internal/lang/algebra"
	"github.com/tblab-go/tblab/internal/lang/expr"
)

// findShares returns the inputs that the model uses as shares, by writing 1 - p, 1 - a - b or 1 - e*u, and whose values
// agree. "For all values" means positive ones that keep these sums below 1.
func (s *System) findShares() []algebra.Simplex {
	var candidates [][]algebra.Symbol
	expr.Walk(func(n *expr.Node) {
		if n.Op == expr.Sub && !n.Uses(expr.Of(expr.State)) {
			candidates = append(candidates, s.sharesOf(s.Read(n))...)
		}
	}, s.Model.Field...)
	slices.SortStableFunc(candidates, func(a, b []algebra.Symbol) int { return len(b) - len(a) })

	var shares []algebra.Simplex
	var taken algebra.Set
	for _, symbols := range candidates {
		symbols = slices.DeleteFunc(symbols, taken.Has)
		total := 0.0
		for _, symbol := range symbols {
			total += s.Value(s.Var(symbol))
		}
		if len(symbols) > 0 && expr.Cancel(1, -total) >= 0 {
			shares = append(shares, algebra.Simplex{Symbols: symbols, Bound: big.NewRat(1, 1)})
			taken = taken.Union(algebra.SetOf(symbols...))
		}
	}
	return shares
}

func (s *System) sharesOf(bracket algebra.Fraction) [][]algebra.Symbol {
	if bracket.Denominator().Size() > 0 {
		return nil
	}

	var sets [][]algebra.Symbol
	var summed []algebra.Symbol
	for _, t := range s.Terms(s.Sub(algebra.One, bracket), bracket.Symbols()) {
		switch {
		case len(t.Symbols) == 0:
			return nil
		case len(t.Symbols) == 1 && s.Equal(t.Coefficient, algebra.One):
			summed = append(summed, t.Symbols[0])
		default:
			for _, symbol := range t.Symbols {
				sets = append(sets, []algebra.Symbol{symbol})
			}
		}
	}
	return append(sets, summed)
}

// Assumptions writes the sums that the shares keep below 1.
func (s *System) Assumptions() []*expr.Node {
	var sums []*expr.Node
	for _, share := range s.Shares {
		sum := expr.Zero
		for _, symbol := range share.Symbols {
			sum = expr.Plus(sum, s.Written(symbol))
		}
		sums = append(sums, sum)
	}
	return sums
}

// SignForAll returns the sign that a function has for all positive values of the inputs and states, with the shares
// below 1. It returns 0 if it cannot tell.
func (s *System) SignForAll(f algebra.Fraction) int {
	number, factors := f.Factors()
	sign := s.Sign(number, nil)
	for _, factor := range factors {
		key := factor.Base.Key()
		own, known := s.signs[key]
		if !known {
			own = s.signOfFactor(factor.Base)
			s.signs[key] = own
		}
		if own == 0 || factor.Exponent%2 != 0 {
			sign *= own
		}
	}
	return sign
}

func (s *System) signOfFactor(f algebra.Fraction) (sign int) {
	const workLimit = 30_000

	// A sum of positive multiples of positive things needs no expanding.
	inDoubt := func(symbol algebra.Symbol) bool {
		if definition, ok := s.Definition(symbol); ok {
			return s.SignForAll(definition) <= 0
		}
		return s.mayBeNegative(symbol)
	}
	sign = s.Sign(f, nil)
	if sign != 0 && !slices.ContainsFunc(f.Symbols().List(), inDoubt) {
		return sign
	}

	// Too much work leaves the sign unknown.
	sign = 0
	_ = s.Try(workLimit, func() error {
		if expanded := s.Expand(f, algebra.Set{}); !slices.ContainsFunc(expanded.Symbols().List(), s.mayBeNegative) {
			sign = s.Sign(expanded, s.Shares)
		}
		return nil
	})
	return sign
}

// mayBeNegative reports whether a symbol is a function, such as log(p), that positive inputs may leave without a sign.
func (s *System) mayBeNegative(symbol algebra.Symbol) bool {
	var positive func(n *expr.Node) bool
	positive = func(n *expr.Node) bool {
		switch n.Op {
		case expr.Var, expr.Exp:
			return true
		case expr.Num:
			return n.Value > 0
		case expr.Let, expr.Sqrt, expr.Pow, expr.Tanh:
			return positive(n.A)
		case expr.Add, expr.Mul, expr.Div, expr.Min, expr.Max:
			return positive(n.A) && positive(n.B)
		default:
			return false
		}
	}
	return !positive(s.Written(symbol))
}
