package algebra

import (
	"iter"
	"math/bits"
	"slices"
)

// Set is a set of symbols.
type Set [maxSymbols / 64]uint64

// SetOf returns the set of the symbols.
func SetOf(symbols ...Symbol) Set {
	var set Set
	for _, s := range symbols {
		set[s/64] |= 1 << (s % 64)
	}
	return set
}

// Has reports whether s is in the set.
func (a Set) Has(s Symbol) bool { return a[s/64]>>(s%64)&1 != 0 }

// Union returns the symbols in either set.
func (a Set) Union(b Set) Set {
	for i := range a {
		a[i] |= b[i]
	}
	return a
}

// Meets reports whether the sets share a symbol.
func (a Set) Meets(b Set) bool {
	for i := range a {
		if a[i]&b[i] != 0 {
			return true
		}
	}
	return false
}

// List returns the symbols in order.
func (a Set) List() []Symbol { return slices.Collect(a.all()) }

func (a Set) all() iter.Seq[Symbol] {
	return func(yield func(Symbol) bool) {
		for i, word := range a {
			for ; word != 0; word &= word - 1 {
				if !yield(Symbol(64*i + bits.TrailingZeros64(word))) {
					return
				}
			}
		}
	}
}

// compare orders sets as their lists would be in a dictionary.
func (a Set) compare(b Set) int {
	var first, second [maxSymbols]Symbol
	return slices.Compare(slices.AppendSeq(first[:0], a.all()), slices.AppendSeq(second[:0], b.all()))
}
