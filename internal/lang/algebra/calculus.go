package algebra

import (
	"maps"
	"slices"
)

// Substitute replaces symbols, all at once.
func (r *Ring) Substitute(f Fraction, with map[Symbol]Fraction) Fraction {
	set := SetOf(slices.Collect(maps.Keys(with))...)
	result, changing := f.Split(set)
	for _, p := range changing.powers {
		parts, coefficients := p.factor.polynomial.collect(set)
		terms := make([]Fraction, len(parts))
		for k, part := range parts {
			terms[k] = One
			for i := range len(part) {
				terms[k] = terms[k].Mul(with[Symbol(part[i])])
			}
			if !terms[k].IsZero() {
				terms[k] = terms[k].Mul(r.factorize(coefficients[part]))
			}
		}
		result = result.Mul(r.Add(terms...).Pow(p.exponent))
	}
	return result
}

// Expand writes out the defined symbols that depend on one of the set, or all of them if the set is empty.
func (r *Ring) Expand(f Fraction, set Set) Fraction {
	with := map[Symbol]Fraction{}
	for _, s := range f.Symbols().List() {
		if definition, ok := r.Definition(s); ok && (set == Set{} || r.Depends(definition).Meets(set)) {
			with[s] = r.Expand(definition, set)
		}
	}
	return r.Substitute(f, with)
}

// Depends returns the symbols of f and of the definitions that it uses.
func (r *Ring) Depends(f Fraction) Set {
	set := f.Symbols()
	for _, s := range set.List() {
		if definition, ok := r.Definition(s); ok {
			set = set.Union(r.Depends(definition))
		}
	}
	return set
}

// Derivative differentiates by a symbol, holding all others fixed.
func (r *Ring) Derivative(f Fraction, s Symbol) Fraction {
	var terms []Fraction
	for _, p := range f.powers {
		if p.factor.symbols.Has(s) {
			slope := r.factorize(p.factor.polynomial.derivative(s))
			terms = append(terms, slope.Mul(Int(p.exponent)).Div(p.factor.alone()))
		}
	}
	return f.Mul(r.Add(terms...))
}

// Degree returns the degree of the numerator in a symbol.
func (f Fraction) Degree(s Symbol) int {
	degree := 0
	for _, p := range f.powers {
		if p.exponent > 0 && p.factor.symbols.Has(s) {
			degree += p.exponent * p.factor.polynomial.degree(s)
		}
	}
	return degree
}

// Term is a coefficient times a product of symbols.
type Term struct {
	Coefficient Fraction
	Symbols     []Symbol // each as often as its power says
}

// Terms writes f as a sum over products of the symbols, highest degree first. A denominator that uses the symbols
// goes into every coefficient.
func (r *Ring) Terms(f Fraction, set Set) []Term {
	if f.IsZero() {
		return nil
	}

	rest, using := f.Split(set)
	rest = rest.Div(using.Denominator())
	parts, coefficients := r.multiplyOut(bigOne, using.powers).collect(set)
	terms := make([]Term, len(parts))
	for k, part := range parts {
		terms[k].Coefficient = rest.Mul(r.factorize(coefficients[part]))
		for i := range len(part) {
			terms[k].Symbols = append(terms[k].Symbols, Symbol(part[i]))
		}
	}
	return terms
}

// Coefficients returns those of the powers 0, 1, ... of a symbol that the denominator of f lacks.
func (r *Ring) Coefficients(f Fraction, s Symbol) []Fraction {
	coefficients := make([]Fraction, f.Degree(s)+1)
	for _, t := range r.Terms(f, SetOf(s)) {
		coefficients[len(t.Symbols)] = t.Coefficient
	}
	return coefficients
}

// Product multiplies the symbols.
func (r *Ring) Product(symbols []Symbol) Fraction {
	product := One
	for _, s := range symbols {
		product = product.Mul(r.Var(s))
	}
	return product
}
