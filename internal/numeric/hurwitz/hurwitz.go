// Package hurwitz builds a real polynomial from its roots and applies the Routh-Hurwitz test to it.
// It works in long floats, because the determinants of even a moderate degree underflow and cancel in float64.
package hurwitz

import "math/big"

const precision = 2048

func number(v float64) *big.Float { return new(big.Float).SetPrec(precision).SetFloat64(v) }

func product(a, b *big.Float) *big.Float { return number(0).Mul(a, b) }

// coefficients multiplies out the monic polynomial. Complex roots come in conjugate pairs.
func coefficients(roots []complex128) []*big.Float {
	poly := []*big.Float{number(1)}
	for _, root := range roots {
		re, im := number(real(root)), number(imag(root))
		factor := []*big.Float{number(1), number(-real(root))}
		switch {
		case imag(root) < 0:
			continue
		case imag(root) > 0:
			factor = []*big.Float{number(1), number(-2 * real(root)), number(0).Add(product(re, re), product(im, im))}
		}
		next := make([]*big.Float, len(poly)+len(factor)-1)
		for k := range next {
			next[k] = number(0)
		}
		for i, a := range poly {
			for j, b := range factor {
				next[i+j].Add(next[i+j], product(a, b))
			}
		}
		poly = next
	}
	return poly
}

// Polynomial returns the coefficients of the monic polynomial with these finite roots, from the highest power down.
func Polynomial(roots []complex128) []float64 {
	var poly []float64
	for _, c := range coefficients(roots) {
		v, _ := c.Float64()
		poly = append(poly, v)
	}
	return poly
}

// Determinants returns that polynomial's Hurwitz determinants, up to and including the first that is zero.
// Each is the product of the first column of the Routh array down to its row.
func Determinants(roots []complex128) []*big.Float {
	poly := coefficients(roots)
	var upper, lower []*big.Float
	for k, c := range poly {
		if k%2 == 0 {
			upper = append(upper, c)
		} else {
			lower = append(lower, c)
		}
	}
	var determinants []*big.Float
	for running := number(1); len(lower) > 0; {
		running = product(running, lower[0])
		if determinants = append(determinants, running); running.Sign() == 0 {
			break
		}
		ratio, next := number(0).Quo(upper[0], lower[0]), make([]*big.Float, len(upper)-1)
		for k := range next {
			if next[k] = upper[k+1]; k+1 < len(lower) {
				next[k] = difference(upper[k+1], product(ratio, lower[k+1]))
			}
		}
		upper, lower = lower, next
	}
	return determinants
}

// difference is a - b, or zero where only rounding is left.
func difference(a, b *big.Float) *big.Float {
	d := number(0).Sub(a, b)
	if d.MantExp(nil) < a.MantExp(nil)-precision/2 {
		return number(0)
	}
	return d
}
