package rational

import (
	"slices"
	"strconv"
	"strings"

	"github.com/tblab-go/tblab/internal/lang/algebra"
	"github.com/tblab-go/tblab/internal/lang/expr"
)

// Sheet is a system made ready for formulas. Each total exit rate and each bracket of inputs becomes one symbol,
// which keeps the algebra small and the results short.
type Sheet struct {
	*System
	// The equation of a state is its Gains, the new infections, less its Losses. Both hold where each group has its
	// total, and are not yet abbreviated.
	Gains, Losses []Sum
	// Loose are the conserved groups whose totals the equations do not fix.
	Loose []Group

	short map[string]algebra.Fraction // what an abbreviated function or factor is replaced by
	tidy  map[string]algebra.Fraction // the shortest form found for a factor
}

// NewSheet abbreviates the exit rates of a system as k1, k2, ..., the infected compartments first.
func NewSheet(s *System) *Sheet {
	sheet := &Sheet{System: s, Gains: s.OnTotals(s.Infections)}
	sheet.short, sheet.tidy = map[string]algebra.Fraction{}, map[string]algebra.Fraction{}
	settled, loose := s.Settled()
	sheet.Loose = loose
	for i, equation := range settled {
		sheet.Losses = append(sheet.Losses, s.Merge(sheet.Gains[i], equation.Times(algebra.Int(-1))))
	}

	order := slices.Clone(s.Model.Infected)
	for i := range s.States {
		if !s.IsInfected(i) {
			order = append(order, i)
		}
	}
	for _, i := range order {
		exit := sheet.Losses[i].Of(s.Var(s.States[i]))
		_, shape := exit.Split(exit.Symbols())
		_, factors := exit.Numerator().Factors()
		if _, known := sheet.short[shape.Key()]; known || len(factors) != 1 || isSymbol(factors[0].Base) {
			continue
		}
		sheet.short[shape.Key()] = s.Var(s.Define(s.Numbered("k", "h", "g"), exit)).Mul(shape).Div(exit)
	}
	return sheet
}

func isSymbol(f algebra.Fraction) bool {
	_, ok := f.Symbol()
	return ok
}

// plain is equal for names that are typeset alike.
func plain(name string) string { return strings.ReplaceAll(expr.SpellGreek(name), "_", "") }

func (s *System) taken() map[string]bool {
	if s.names == nil {
		s.names = map[string]bool{}
		for name := range s.Model.Names {
			s.names[plain(name)] = true
		}
	}
	return s.names
}

// Fresh takes the first of the names that is free, or else the first with a letter added.
func (s *System) Fresh(names ...string) string {
	for suffix := ""; ; suffix += "x" {
		for _, name := range names {
			if name += suffix; !s.taken()[plain(name)] {
				s.names[plain(name)] = true
				return name
			}
		}
	}
}

// Numbered takes the next name of a series such as k1, k2, ..., under the first stem that the model does not number.
func (s *System) Numbered(stems ...string) string {
	numbered := map[string]bool{}
	for name := range s.Model.Names {
		if stem := strings.TrimRight(plain(name), "0123456789"); stem != plain(name) {
			numbered[stem] = true
		}
	}
	stem := stems[max(0, slices.IndexFunc(stems, func(stem string) bool { return !numbered[stem] }))]

	for n := 1; ; n++ {
		if name := stem + strconv.Itoa(n); !s.taken()[name] {
			return s.Fresh(name)
		}
	}
}

// Abbreviate replaces the brackets in the coefficients by symbols.
func (s *Sheet) Abbreviate(sum Sum) Sum {
	short := slices.Clone(sum)
	for k := range short {
		short[k].Coefficient = s.abbreviate(short[k].Coefficient, true)
	}
	return short
}

func (s *Sheet) abbreviate(f algebra.Fraction, define bool) algebra.Fraction {
	const inlineNames = 3
	number, shape := f.Split(f.Symbols())
	if short, ok := s.short[shape.Key()]; ok {
		return number.Mul(short)
	}

	_, factors := f.Factors()
	for _, factor := range factors {
		short, known := s.short[factor.Base.Key()]
		switch {
		case known:
		case define && !isSymbol(factor.Base):
			bracket, name := s.Readable(factor), ""
			if algebra.Names(s.Node(bracket)) > inlineNames {
				name = s.Numbered("c", "m", "e")
			}
			short = s.Var(s.Define(name, bracket)).Mul(factor.Base).Div(bracket)
			s.short[factor.Base.Key()] = short
		default:
			short = factor.Base
		}
		number = number.Mul(short.Pow(factor.Exponent))
	}
	return number
}

// Balance returns the abbreviated equations of an equilibrium, given the rate of change of each state. The total
// of a loose group stands in for the equation of its head.
func (s *Sheet) Balance(rates []Sum) []Sum {
	balance := slices.Clone(rates)
	for _, g := range s.Loose {
		balance[s.Head(g)] = s.Shortfall(g)
	}
	for i := range balance {
		balance[i] = s.Abbreviate(balance[i])
	}
	return balance
}

// Rates returns the rate of change of each state, with gains and losses apart.
func (s *Sheet) Rates() []Sum {
	rates := make([]Sum, len(s.States))
	for i := range rates {
		rates[i] = slices.Concat(s.Gains[i], s.Losses[i].Times(algebra.Int(-1)))
	}
	return rates
}

// Tidy writes out the abbreviations in each factor where that makes the whole shorter, as in k1 - gamma.
func (s *Sheet) Tidy(f algebra.Fraction) algebra.Fraction {
	const sizeLimit = 60
	_, factors := f.Factors()
	for _, factor := range factors {
		if isSymbol(factor.Base) || factor.Base.Size() > sizeLimit {
			continue
		}

		key := factor.Base.Key()
		if _, known := s.tidy[key]; !known {
			s.tidy[key] = s.tidyFactor(factor.Base)
		}
		if tidy := s.tidy[key]; tidy.Key() != key {
			other := f.Mul(tidy.Div(factor.Base).Pow(factor.Exponent))
			if algebra.Names(s.Node(other)) <= algebra.Names(s.Node(f)) {
				f = other
			}
		}
	}
	return f
}

// tidyFactor tries writing out all abbreviations, and each one that shares a symbol with the rest. What is too much
// work is left as it is.
func (s *Sheet) tidyFactor(f algebra.Fraction) algebra.Fraction {
	const workLimit = 2_000
	try := func(rewrite func() algebra.Fraction) {
		_ = s.Try(workLimit, func() error {
			if other := s.Shorten(rewrite()); other.Size() <= f.Size() {
				f = other
			}
			return nil
		})
	}

	symbols := f.Symbols()
	abbreviates := false
	for _, symbol := range symbols.List() {
		definition, ok := s.Definition(symbol)
		abbreviates = abbreviates || ok
		if ok && definition.Uses(symbols) {
			try(func() algebra.Fraction {
				return s.Substitute(f, map[algebra.Symbol]algebra.Fraction{symbol: definition})
			})
		}
	}
	if abbreviates {
		try(func() algebra.Fraction { return s.Expand(f, algebra.Set{}) })
	}
	return f
}

// Write tidies and writes formulas that are shown together. A long factor that they repeat gets a name.
func (s *Sheet) Write(formulas ...algebra.Fraction) []*expr.Node {
	const longFrom, sizeLimit, nameLimit = 5, 4_000, 400
	formulas = slices.Clone(formulas)
	counts := map[string]int{}
	var repeated []algebra.Factor
	for k := range formulas {
		if formulas[k].Size() > sizeLimit {
			s.GiveUp()
		}
		formulas[k] = s.Tidy(formulas[k])
		_, factors := formulas[k].Factors()
		for _, factor := range factors {
			key := factor.Base.Key()
			counts[key]++
			if counts[key] == 2 && !isSymbol(factor.Base) {
				repeated = append(repeated, factor)
			}
		}
	}

	// The shortest get their names first, so that the others can use them.
	slices.SortStableFunc(repeated, func(a, b algebra.Factor) int { return a.Base.Size() - b.Base.Size() })
	for _, factor := range repeated {
		names := algebra.Names(s.Node(factor.Base))
		if names > nameLimit {
			s.GiveUp()
		}
		if names >= longFrom {
			s.Alias(factor, s.Numbered("D", "Q", "G"))
		}
	}

	nodes := make([]*expr.Node, len(formulas))
	for k, f := range formulas {
		if nodes[k] = s.Node(f); algebra.Names(nodes[k]) > nameLimit {
			s.GiveUp()
		}
	}
	return nodes
}

// Named returns a symbol for a formula that is never written out again.
func (s *Sheet) Named(name string, formula *expr.Node) algebra.Fraction {
	return s.Var(s.Symbol(expr.Named(name, formula)))
}

// Shorten uses the abbreviations that there are, and makes no more.
func (s *Sheet) Shorten(f algebra.Fraction) algebra.Fraction { return s.abbreviate(f, false) }
