package exact

import (
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"
)

func free(int) {}

func whole(coefficients ...int64) Polynomial {
	var p Polynomial
	for _, c := range coefficients {
		p = append(p, big.NewRat(c, 1))
	}
	return p.trimmed()
}

func TestRootsOfAProduct(t *testing.T) {
	x := whole(0, 1)
	p := x.times(whole(-2, 0, 1)).times(whole(-1, 1)).times(whole(-1, 1)).times(whole(-7, 5)).times(whole(3, 1))
	roots := PositiveRoots(p, free)
	var got []float64
	for _, root := range roots {
		got = append(got, root.Float(x))
	}
	near := func(a, b float64) bool { return math.Abs(a-b) < 1e-15 }
	if want := []float64{1, 1.4, math.Sqrt2}; !slices.EqualFunc(got, want, near) {
		t.Fatalf("the roots are %v, want %v", got, want)
	}

	root := PositiveRoots(p, free)[2]
	if inverse := root.Div(whole(1), whole(-1, 1)); root.Sign(inverse.Plus(whole(-1, -1))) != 0 {
		t.Error("1/(√2 - 1) is not √2 + 1")
	}
	// 665857/470832 is above √2 by 1.6e-12.
	if root.Sign(whole(-2, 0, 1)) != 0 || root.Sign(whole(-665857, 470832)) != -1 {
		t.Error("a sign at √2 is wrong")
	}
}

func TestWeightsMeetAnIrrationalEquality(t *testing.T) {
	root, x := PositiveRoots(whole(-2, 0, 1), free)[0], whole(0, 1)
	rows := [][]Polynomial{{x, whole(-1)}, {whole(-2), x}} // √2 a ≤ b and √2 b ≤ 2a
	weights := root.Weights(rows, 2)
	if weights == nil || root.Sign(root.Mul(weights[0], x).Plus(weights[1].Neg())) != 0 || root.Sign(weights[0]) <= 0 {
		t.Errorf("the weights are %v, want a multiple of 1, √2", weights)
	}
	if weights := root.Weights(append(rows, []Polynomial{whole(-141), whole(100)}), 2); weights != nil {
		t.Errorf("b ≤ 1.41a cannot hold too, but the weights are %v", weights)
	}
}

func TestStabilityMatchesEigenvalues(t *testing.T) {
	random, counts := rand.New(rand.NewPCG(3, 4)), map[bool]int{}
	for trial := range 600 {
		n := 1 + random.IntN(5)
		rows, dense := make([][]*big.Rat, n), mat.NewDense(n, n, nil)
		for i := range n {
			for j := range n {
				entry := random.IntN(7) - 3*(trial%2) // every other matrix is a Metzler matrix
				if i == j {
					entry -= random.IntN(5 * n)
				}
				rows[i] = append(rows[i], big.NewRat(int64(entry), 1))
				dense.Set(i, j, float64(entry))
			}
		}

		var eigen mat.Eigen
		eigen.Factorize(dense, mat.EigenNone)
		want := !slices.ContainsFunc(eigen.Values(nil), func(v complex128) bool { return real(v) > -1e-7 })
		if got := IsStable(rows, free); got != want {
			t.Fatalf("IsStable(%v) = %v, but the eigenvalues are %v", rows, got, eigen.Values(nil))
		}
		counts[want]++
	}
	if min(counts[true], counts[false]) < 100 {
		t.Errorf("the trials are one-sided: %v", counts)
	}
}
