package matrixbound

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"
)

func eigenvalues(t *testing.T, a [][]float64) []complex128 {
	t.Helper()
	var eigen mat.Eigen
	if !eigen.Factorize(mat.NewDense(len(a), len(a), slices.Concat(a...)), mat.EigenNone) {
		t.Fatal("no eigenvalues")
	}
	return eigen.Values(nil)
}

func TestCompoundOfOrderThree(t *testing.T) {
	// Rows: (a11+a22, a23, -a13), (a32, a11+a33, a12), (-a31, a21, a22+a33).
	got := Compound([][]float64{{11, 12, 13}, {21, 22, 23}, {31, 32, 34}})
	want := [][]float64{{33, 23, -13}, {32, 45, 12}, {-31, 21, 56}}
	if !reflect.DeepEqual(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestLozinskiiByHand(t *testing.T) {
	sumNorm, maxNorm := Lozinskii([][]float64{{-5, -2}, {1, -3}})
	if sumNorm != -1 || maxNorm != -2 {
		t.Errorf("got %v and %v, want -1 and -2", sumNorm, maxNorm)
	}
}

func TestRandomMatrices(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for n := 2; n <= 6; n++ {
		a := make([][]float64, n)
		for i := range a {
			for range n {
				a[i] = append(a[i], random.NormFloat64())
			}
		}
		values, sums := eigenvalues(t, a), eigenvalues(t, Compound(a))
		for _, pair := range Pairs(n) {
			want := values[pair[0]] + values[pair[1]]
			if !slices.ContainsFunc(sums, func(z complex128) bool { return cmplx.Abs(z-want) < 1e-9 }) {
				t.Errorf("order %d: %v is no eigenvalue of the compound", n, want)
			}
		}
		bound := math.Min(Lozinskii(a))
		for _, z := range values {
			if real(z) > bound {
				t.Errorf("order %d: eigenvalue %v lies right of the measure %v", n, z, bound)
			}
		}
	}
}
