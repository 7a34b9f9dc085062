package sampling

import (
	"errors"
	"fmt"
	"math"
	"math/bits"

	"github.com/tblab-go/tblab/internal/numeric/linear"
)

// Range is an interval in which an input is uniform, or with Log uniform in its logarithm.
type Range struct {
	Low, High float64
	Log       bool
}

// Check returns an error unless the range is finite and has some width.
func (r Range) Check() error {
	switch {
	case !linear.Finite(r.Low, r.High, r.High-r.Low):
		return fmt.Errorf("the range from %v to %v is not finite", r.Low, r.High)
	case r.Low >= r.High:
		return fmt.Errorf("the lower end, %v, must be below the upper end, %v", r.Low, r.High)
	case r.Log && r.Low <= 0:
		return errors.New("a logarithmic range must start above zero")
	}
	return nil
}

// At returns the value a fraction p of the way along the range.
func (r Range) At(p float64) float64 {
	switch {
	case p <= 0:
		return r.Low
	case p >= 1:
		return r.High
	case r.Log:
		return min(max(math.Exp((1-p)*math.Log(r.Low)+p*math.Log(r.High)), r.Low), r.High)
	}
	return r.Low + p*(r.High-r.Low)
}

// Fraction is the inverse of [Range.At].
func (r Range) Fraction(x float64) float64 {
	if r.Log {
		return (math.Log(x) - math.Log(r.Low)) / (math.Log(r.High) - math.Log(r.Low))
	}
	return (x - r.Low) / (r.High - r.Low)
}

// LatinHypercube is a design of Samples points that has, for each input, one
// point in each of Samples equally likely slices of its range (McKay, Beckman
// and Conover, 1979). Points are computed on demand, so it takes no memory.
type LatinHypercube struct {
	Ranges  []Range
	Samples int
	Seed    uint64
}

// Point writes point i, from 0 to Samples-1, into x.
func (h LatinHypercube) Point(i int, x []float64) {
	n := uint64(max(h.Samples, 1))
	for j, r := range h.Ranges {
		key := mix(mix(h.Seed) + uint64(j))
		slice := permute(uint64(i)%n, n, key)
		within := (float64(mix(^key+slice)>>12) + 0.5) / (1 << 52)
		x[j] = r.At((float64(slice) + within) / float64(n))
	}
}

// permute is a keyed shuffle of 0..n-1: a Feistel network on the next power of
// four, applied again until the result is below n.
func permute(i, n, key uint64) uint64 {
	half := max(2, (bits.Len64(n-1)+1)/2)
	mask := uint64(1)<<half - 1
	for {
		left, right := i>>half, i&mask
		for round := range uint64(8) {
			left, right = right, left^mix(key^(round<<56|right))&mask
		}
		if i = left<<half | right; i < n {
			return i
		}
	}
}

// mix is the SplitMix64 step.
func mix(x uint64) uint64 {
	x += 0x9e3779b97f4a7c15
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}
