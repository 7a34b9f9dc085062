package stochastic

import (
	"errors"
	"math"
	"testing"

	"gonum.org/v1/gonum/stat"
)

// checkMoments holds the count at the horizon against its exact mean and variance.
func checkMoments(t *testing.T, name string, problem Problem, mean, variance float64) {
	t.Helper()
	const runs = 4000
	counts := make([]float64, runs)
	for i := range counts {
		record := func(_ int, x []float64) { counts[i] = x[0] }
		if _, err := Simulate(t.Context(), problem, &Settings{Seed: 1, Run: i, Times: []float64{problem.Horizon},
			Record: record}); err != nil {
			t.Fatal(name, err)
		}
	}
	m, v := stat.MeanVariance(counts, nil)
	if math.Abs(m-mean) > 4*math.Sqrt(variance/runs) || math.Abs(v/variance-1) > 0.1 {
		t.Errorf("%s: mean %v and variance %v, want %v and %v", name, m, v, mean, variance)
	}
}

func TestDeathsAreBinomial(t *testing.T) {
	p := math.Exp(-0.7)
	checkMoments(t, "deaths", Problem{
		Initial: []float64{50}, Jumps: []Jump{{0, Outside}}, Horizon: 1,
		Rates: func(_ float64, x, rates []float64) { rates[0] = 0.7 * x[0] },
	}, 50*p, 50*p*(1-p))
}

func TestArrivalsAtAChangingRateArePoisson(t *testing.T) {
	for name, c := range map[string]struct {
		rate     func(t float64) float64
		integral float64
	}{
		"from zero":  {func(t float64) float64 { return t * t }, 9},
		"seasonal":   {func(t float64) float64 { return 2 + 2*math.Sin(10*t) }, 6 + (1-math.Cos(30))/5},
		"late start": {func(t float64) float64 { return 8 * max(0, t-2) }, 4},
		"switch":     {func(t float64) float64 { return 5 * math.Floor(t/2) }, 5},
	} {
		checkMoments(t, name, Problem{
			Initial: []float64{0}, Jumps: []Jump{{Outside, 0}}, Horizon: 3, TimeDependent: true,
			Rates: func(t float64, _, rates []float64) { rates[0] = c.rate(t) },
		}, c.integral, c.integral)
	}
}

func TestFaultyRates(t *testing.T) {
	constant := func(rate float64, jump Jump) Problem {
		return Problem{
			Initial: []float64{3},
			Jumps:   []Jump{jump},
			Horizon: 1e6,
			Rates:   func(_ float64, _, rates []float64) { rates[0] = rate },
		}
	}
	for _, rate := range []float64{-1, math.NaN(), math.Inf(1), 1} {
		_, err := Simulate(t.Context(), constant(rate, Jump{0, Outside}), nil)
		if _, ok := errors.AsType[*RateError](err); !ok {
			t.Errorf("rate %v: got %v", rate, err)
		}
	}
	if _, err := Simulate(t.Context(), constant(1, Jump{Outside, 0}), &Settings{MaxJumps: 100}); !errors.Is(err,
		ErrTooManyJumps) {
		t.Errorf("got %v", err)
	}
}
