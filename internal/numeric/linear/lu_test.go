package linear

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"testing"
)

// checkSolves fills a matrix, a third of it with zeros, and finds a known solution again.
func checkSolves[T float64 | complex128](t *testing.T, lu *LU[T], n int, draw func() T, size func(T) float64) {
	t.Helper()
	want, b := make([]T, n), make([]T, n)
	for j := range want {
		want[j] = draw()
	}
	for i := range n {
		for j := range n {
			if (i+2*j)%3 != 1 || j == 0 {
				lu.Matrix[i*n+j] = draw()
			}
			b[i] += lu.Matrix[i*n+j] * want[j]
		}
	}

	if !lu.Factor() {
		t.Fatalf("the matrix of size %d is taken for singular", n)
	}
	lu.Solve(b)
	for j := range want {
		if !(size(b[j]-want[j]) < 1e-9) {
			t.Fatalf("at size %d, unknown %d is %v, want %v", n, j, b[j], want[j])
		}
	}
}

func TestShortAndLongRowsAreEliminatedAlike(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	drawComplex := func() complex128 { return complex(random.NormFloat64(), random.NormFloat64()) }
	for _, n := range []int{1, 5, longRow + 1, 3 * longRow} {
		checkSolves(t, Real(n), n, random.NormFloat64, math.Abs)
		checkSolves(t, Complex(n), n, drawComplex, cmplx.Abs)
	}
}
