package linear

import (
	"slices"
	"testing"
)

// With the entries i + j and x(j) = j, row i gives i Σj + Σj².
func TestPanelsMultiplyAtEverySize(t *testing.T) {
	for rows := 1; rows < 50; rows++ {
		n := 1 + rows%7
		x, want := make([]float64, n), make([]float64, rows)
		for j := range x {
			x[j] = float64(j)
		}
		for i := range want {
			want[i] = float64(i*n*(n-1)/2 + (n-1)*n*(2*n-1)/6)
		}
		p := NewPanels(rows, n, func(i, j int) float64 { return float64(i + j) })
		portable := make([]float64, cap(p.product))
		multiplyPanels(portable, x, p.entries)
		if got := p.Times(x); !slices.Equal(got, want) || !slices.Equal(portable[:rows], want) {
			t.Fatalf("%d rows give %v, and %v without assembly; want %v", rows, got, portable, want)
		}
	}
}
