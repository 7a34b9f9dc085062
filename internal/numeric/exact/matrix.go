package exact

import (
	"math/big"
	"slices"
)

// IsStable reports whether every eigenvalue of a square matrix has a negative real part.
func IsStable(a [][]*big.Rat, spend func(int)) bool {
	if sign, ok := MetzlerSign(a, spend); ok {
		return sign < 0
	}

	// Routh's array of the characteristic polynomial must have a positive first column.
	var rows [2][]*big.Rat
	for k, c := range characteristic(a, spend) {
		rows[k%2] = append(rows[k%2], c)
	}
	for upper, lower := rows[0], rows[1]; len(lower) > 0; {
		if lower[0].Sign() <= 0 {
			return false
		}
		ratio, next := new(big.Rat).Quo(upper[0], lower[0]), slices.Clone(upper[1:])
		for k, c := range lower[1:] {
			next[k] = new(big.Rat).Sub(next[k], new(big.Rat).Mul(ratio, c))
		}
		upper, lower = lower, next
	}
	return true
}

// MetzlerSign tests a matrix that is not negative off its diagonal, and ok says whether it is one. The sign is -1
// exactly if it is stable. If it is also irreducible, the sign is that of its leading eigenvalue.
func MetzlerSign(a [][]*big.Rat, spend func(int)) (sign int, ok bool) {
	rows := make([][]*big.Rat, len(a))
	for i, row := range a {
		for j, entry := range row {
			if i != j && entry.Sign() < 0 {
				return 0, false
			}
		}
		rows[i] = slices.Clone(row)
	}

	// The pivots of Gaussian elimination are the quotients of the leading principal minors.
	for k, pivot := range rows {
		switch {
		case pivot[k].Sign() == 0 && k == len(rows)-1:
			return 0, true
		case pivot[k].Sign() >= 0:
			return 1, true
		}
		for _, row := range rows[k+1:] {
			if row[k].Sign() == 0 {
				continue
			}
			spend(Polynomial(pivot).words())
			multiple := new(big.Rat).Quo(row[k], pivot[k])
			for j := k + 1; j < len(row); j++ {
				row[j] = new(big.Rat).Sub(row[j], new(big.Rat).Mul(multiple, pivot[j]))
			}
		}
	}
	return -1, true
}

// characteristic returns the coefficients of det(xI - a), highest first, by the Faddeev-LeVerrier recursion.
func characteristic(a [][]*big.Rat, spend func(int)) []*big.Rat {
	n := len(a)
	coefficients := []*big.Rat{big.NewRat(1, 1)}
	m := slices.Repeat([][]*big.Rat{slices.Repeat([]*big.Rat{new(big.Rat)}, n)}, n)
	for k := 1; k <= n; k++ {
		// m becomes a (m + c I), where c is the last coefficient.
		next, trace := make([][]*big.Rat, n), new(big.Rat)
		for i, row := range a {
			spend(n * Polynomial(m[i]).words())
			for j := range n {
				entry := new(big.Rat).Mul(row[j], coefficients[k-1])
				for l := range n {
					entry.Add(entry, new(big.Rat).Mul(row[l], m[l][j]))
				}
				next[i] = append(next[i], entry)
			}
			trace.Add(trace, next[i][i])
		}
		m, coefficients = next, append(coefficients, trace.Mul(trace, big.NewRat(-1, int64(k))))
	}
	return coefficients
}
