package ode

// These functions evaluate a polynomial with the coefficients c, from the constant up. Horner's rule waits for each
// multiplication in turn, so they run four short chains side by side, with odd and even powers apart.

// atTwo returns the values at two places.
func atTwo(c []float64, s, r float64) (atS, atR float64) {
	var oddS, evenS, oddR, evenR float64
	j := len(c) - 1
	if j%2 == 0 {
		evenS, evenR, j = c[j], c[j], j-1
	}
	for ss, rr := s*s, r*r; j > 0; j -= 2 {
		oddS, evenS = oddS*ss+c[j], evenS*ss+c[j-1]
		oddR, evenR = oddR*rr+c[j], evenR*rr+c[j-1]
	}
	return evenS + s*oddS, evenR + r*oddR
}

// withSlope returns the value and the derivative at one place.
func withSlope(c []float64, s float64) (value, slope float64) {
	var odd, even, oddSlope, evenSlope float64 // polynomials in s², and their derivatives by it
	square, j := s*s, len(c)-1
	if j%2 == 0 {
		even, j = c[j], j-1
	}
	for ; j > 0; j -= 2 {
		oddSlope, evenSlope = oddSlope*square+odd, evenSlope*square+even
		odd, even = odd*square+c[j], even*square+c[j-1]
	}
	return even + s*odd, odd + 2*s*(evenSlope+s*oddSlope)
}
