package linear

import (
	"slices"
	"testing"
)

func TestCombineAtEveryLength(t *testing.T) {
	vectors := Rows(3, 40)
	for i := range 40 {
		vectors[0][i], vectors[1][i], vectors[2][i] = 1, float64(i), float64(i*i)
	}
	for n := range 40 {
		out := slices.Repeat([]float64{-1}, 41)
		Combine(out[:n], []float64{1, 2, 1}, vectors)
		for i, got := range out {
			if want := float64((i + 1) * (i + 1)); i < n && got != want || i >= n && got != -1 {
				t.Fatalf("at length %d, entry %d is %v", n, i, got)
			}
		}
	}
}

func TestWeighAtEveryLength(t *testing.T) {
	weights, vectors := Rows(2, 40), Rows(2, 40)
	for i := range 40 {
		weights[0][i], vectors[0][i] = float64(i), float64(i+2)
		weights[1][i], vectors[1][i] = 0.5, 2
	}
	for n := range 40 {
		out := slices.Repeat([]float64{-1}, 41)
		Weigh(out[:n], weights, vectors)
		for i, got := range out {
			if want := float64((i + 1) * (i + 1)); i < n && got != want || i >= n && got != -1 {
				t.Fatalf("at length %d, entry %d is %v", n, i, got)
			}
		}
	}
}
