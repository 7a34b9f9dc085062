package tbmodels

import (
	"math"
	"reflect"
	"strings"
	"testing"
)

func TestExtinctionInSIRIsOneOverR0(t *testing.T) {
	m := Must(Parse("sir", closedSIR))
	for _, c := range []struct{ r0, cases float64 }{{1.5, 1}, {2, 1}, {4, 1}, {2, 3}, {0.5, 1}} {
		varied := Must(m.With(Values{"beta": 0.25 * c.r0, "I": c.cases, "S": 1e6, "horizon": 1000}))
		got := Must(varied.Extinction(t.Context(), &StochasticSettings{Outbreak: 200}))
		want := math.Pow(min(1, 1/c.r0), c.cases)
		within(t, "runs", got.Probability, want, 3.5*math.Sqrt(want*(1-want)/10_000))
		within(t, "branching process", got.Branching, want, 1e-9)
	}
}

func TestExtinctionWithLatency(t *testing.T) {
	// A latent case reaches I with chance 1/2, and R0 = 2.5; its line ends with chance 1/2 + 1/2 * 1/R0.
	m := Must(Parse("seir", "horizon 1000\nstate S = 1e6\nstate E = 1\nstate I = 0\ninfected E, I\nS => E : "+
		"5*S*I/1e6\nE -> I : E\nE -> : E\nI -> : I\n"))
	run := func(workers int) *Extinction {
		return Must(m.Extinction(t.Context(), &StochasticSettings{Outbreak: 100, Seed: 2, Workers: workers}))
	}
	got := run(1)
	within(t, "branching process", got.Branching, 0.7, 1e-9)
	within(t, "runs", got.Probability, 0.7, 0.016)
	within(t, "interval", got.High-got.Low, 2*1.96*math.Sqrt(0.21/10_000), 5e-4)
	if !reflect.DeepEqual(got, run(3)) {
		t.Error("the result depends on the number of workers")
	}
	short := Must(Must(m.With(Values{"horizon": 0.5})).Extinction(t.Context(), nil))
	if short.Undecided == 0 || short.High < 0.7 {
		t.Errorf("a short horizon cannot rule out extinction, but got %+v", short)
	}
}

func TestRelapseIsNotExtinction(t *testing.T) {
	m := Must(Parse("relapse", strings.Replace(closedSIR, "beta = 0.5", "beta = 0", 1)+"R -> I : 0.001*R\n"))
	if got := Must(m.Extinction(t.Context(), &StochasticSettings{Runs: 100})); got.Extinct != 0 ||
		!math.IsNaN(got.Branching) {
		t.Errorf("got %+v", got)
	}
}

func TestStochasticDecayAtAGrowingRateIsBinomial(t *testing.T) {
	m := Must(Parse("decay", strings.Replace(plainDecay, "k*X", "k*t*X", 1)))
	got := Must(m.Stochastic(t.Context(), &StochasticSettings{Runs: 1000, Times: []float64{0, 1}}))
	p := math.Exp(-0.5)
	spread := math.Sqrt(100 * p * (1 - p))
	within(t, "mean", got.Bands[0].Mean[1], 100*p, 4*spread/math.Sqrt(1000))
	within(t, "97.5%", got.Bands[0].High95[1], 100*p+1.96*spread, 1.5)
	within(t, "equations", got.Deterministic.States["X"][1], 100*p, 1e-5)
	if len(got.Paths) != 30 || got.Paths[29]["X"][0] != 100 {
		t.Errorf("got paths %v", got.Paths)
	}
}

func TestStochasticRefusals(t *testing.T) {
	ctx, sir := t.Context(), Must(Parse("sir", closedSIR))
	for want, got := range map[string][]string{
		"given by an equation": refusal(Must(Parse("x", "horizon 1\nstate X = 1\ndX/dt = -X\n")).Stochastic(ctx,
			nil)),
		"I starts at 0.5":               refusal(Must(sir.With(Values{"I": 0.5})).Stochastic(ctx, nil)),
		"too many events":               refusal(Must(sir.With(Values{"S": 1e9, "I": 1e6})).Stochastic(ctx, nil)),
		"allow more events (MaxEvents)": refusal(sir.Extinction(ctx, &StochasticSettings{MaxEvents: 10})),
		"R -> outside has rate":         refusal(Must(Parse("x", closedSIR+"R -> : 1\n")).Stochastic(ctx, nil)),
		"always returns":                refusal(Must(Parse("x", closedSIR+"-> I : max(0, t - 100)\n")).Extinction(ctx, nil)),
		"nobody is infected":            refusal(Must(sir.With(Values{"I": 0})).Extinction(ctx, nil)),
		"number of runs must be":        refusal(sir.Extinction(ctx, &StochasticSettings{Runs: -1})),
	} {
		mentions(t, got, want)
	}
}
