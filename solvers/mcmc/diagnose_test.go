package mcmc

import (
	"math"
	"testing"
)

// autoregression makes four chains from a congruential generator, so that any language can repeat them.
func autoregression(length int, memory, shift float64) [][]float64 {
	chains, state := make([][]float64, 4), 1
	for c := range chains {
		x := 0.0
		for range length {
			state = state * 48271 % 2147483647
			x = memory*x + float64(state)/2147483647 - 0.5
			chains[c] = append(chains[c], math.Exp(x+shift*float64(c)))
		}
	}
	return chains
}

// The values are those of rhat and ess in ArviZ 0.23.4.
func TestDiagnoseAgreesWithArviZ(t *testing.T) {
	cases := []struct {
		length        int
		memory, shift float64
		want          Diagnosis
	}{
		{length: 500, memory: 0, shift: 0, want: Diagnosis{RHat: 0.999110624, Bulk: 2096.25005, Tail: 1979.27509}},
		{length: 1001, memory: 0.9, shift: 0, want: Diagnosis{RHat: 1.03214577, Bulk: 213.969134, Tail: 443.174962}},
		{length: 300, memory: -0.5, shift: 0, want: Diagnosis{RHat: 1.00065849, Bulk: 3488.6239, Tail: 1110.6743}},
		{length: 400, memory: 0.5, shift: 0.2, want: Diagnosis{RHat: 1.24036814, Bulk: 12.9502739, Tail: 99.3626006}},
	}
	for _, c := range cases {
		got := Diagnose(autoregression(c.length, c.memory, c.shift))
		if !(math.Abs(got.RHat-c.want.RHat)+math.Abs(got.Bulk/c.want.Bulk-1)+math.Abs(got.Tail/c.want.Tail-1) < 1e-6) {
			t.Errorf("%+v: got %+v", c, got)
		}
	}
}
