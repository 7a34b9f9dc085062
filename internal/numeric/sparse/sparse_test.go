package sparse

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/tblab-go/tblab/internal/numeric/linear"
)

// randomMatrix has a heavy diagonal, a few more entries in each row, and links that are full.
func randomMatrix(random *rand.Rand, order, links int) *Matrix {
	m := &Matrix{Order: order, Rows: make([][]Entry, order+links)}
	for i := range m.Rows {
		for j := range m.Rows {
			switch {
			case i < order && j == i:
				m.Rows[i] = append(m.Rows[i], Entry{Column: j, Value: -1 - 3*random.Float64()})
			case i < order && random.IntN(order) < 3:
				m.Rows[i] = append(m.Rows[i], Entry{Column: j, Value: random.NormFloat64()})
			case i >= order && j < i:
				m.Rows[i] = append(m.Rows[i], Entry{Column: j, Value: random.NormFloat64() / 4})
			}
		}
	}
	return m
}

func TestSolutionsSatisfyTheDenseSystem(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	var lu LU[complex128] // reused, so that its plan has to grow
	for trial := range 30 {
		m := randomMatrix(random, 40, 4)
		dense := m.Dense()
		transposed := trial%2 == 1
		if transposed {
			m = m.Transpose()
		}
		const shift = 2 + 1i
		x := slices.Repeat([]complex128{1}, m.Order)
		if !lu.Factor(m, shift) {
			t.Fatal("singular")
		}
		lu.Solve(x)
		for i := range x {
			sum := shift * x[i]
			for j, v := range x {
				if transposed {
					sum -= complex(dense[j][i], 0) * v
				} else {
					sum -= complex(dense[i][j], 0) * v
				}
			}
			if cmplx.Abs(sum-1) > 1e-10 {
				t.Fatalf("trial %d: row %d comes to %v, want 1", trial, i, sum)
			}
		}
		if trial%3 == 2 {
			lu = LU[complex128]{}
		}
	}
}

func TestMultiplyWritesLinksOut(t *testing.T) {
	m := &Matrix{Order: 2, Rows: [][]Entry{{{0, 1}, {3, 2}}, {{2, 1}}, {{0, 1}, {1, 1}}, {{2, 5}}}}
	got := make([]float64, 2)
	if m.Multiply([]float64{1, 2}, got); !floats.Equal(got, []float64{31, 3}) {
		t.Errorf("got %v, want [31 3]", got)
	}
}

func TestLeadingEigenvalueIsThatOfTheDenseMatrix(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for trial := range 3 {
		m := randomMatrix(random, 130, trial%3)
		want, _ := linear.Eigenvalues(m.Dense())
		got, all, err := Spectrum(t.Context(), m, 10)
		if err != nil || all || cmplx.Abs(got[0]-want[0]) > 1e-8 {
			t.Errorf("trial %d: got %v, %v, %v; want %v alone", trial, got, all, err, want[0])
		}
	}
}

// A chain of n stages that feeds back with the gain -g has (1 + λ)ⁿ = -g. Its oscillation is hidden here behind slow
// modes that lie much nearer to zero.
func TestAnOscillationIsFoundBehindSlowModes(t *testing.T) {
	const stages, slow, gain = 12, 300, 1.6
	m := &Matrix{Order: stages + slow, Rows: make([][]Entry, stages+slow)}
	m.Rows[0] = []Entry{{0, -1}, {stages - 1, -gain}, {m.Order - 1, 1e-14}}
	for i := 1; i < stages; i++ {
		m.Rows[i] = []Entry{{i, -1}, {i - 1, 1}}
	}
	for i := stages; i < m.Order; i++ {
		m.Rows[i] = []Entry{{i, -1e-5 * float64(i)}, {i - 1, 1e-5}}
	}
	want := cmplx.Rect(math.Pow(gain, 1./stages), math.Pi/stages) - 1
	got, _, err := Spectrum(t.Context(), m, 10)
	if err != nil || len(got) != 2 || cmplx.Abs(got[0]-want) > 1e-9 {
		t.Errorf("got %v, %v; want %v and its conjugate", got, err, want)
	}
}
