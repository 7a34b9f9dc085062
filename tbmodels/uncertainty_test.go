package tbmodels

import (
	"context"
	"errors"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"
)

const closedSIR = `horizon 200 "day"
param beta = 0.5
param gamma = 0.25
state S = 9999
state I = 1
state R = 0
infected I
S => I : beta*S*I/(S + I + R)
I -> R : gamma*I
`

const plainDecay = "horizon 2\nparam k = 1\nparam unused = 1\nstate X = 100\nX -> : k*X\n"

func within(t *testing.T, name string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s: got %v, want %v within %v", name, got, want, tolerance)
	}
}

func mentions(t *testing.T, texts []string, want string) {
	t.Helper()
	if !strings.Contains(strings.Join(texts, "\n"), want) {
		t.Errorf("%q is missing from %q", want, texts)
	}
}

func refusal[T any](_ T, err error) []string {
	if err == nil {
		return nil
	}
	return []string{err.Error()}
}

func TestR0MapOfSIR(t *testing.T) {
	m := Must(Parse("sir", closedSIR))
	got := Must(m.R0Map(t.Context(), Range{"beta", 0.01, 1, true}, Between("gamma", 0, 0.4),
		&SampleSettings{Samples: 5}))
	within(t, "middle of a logarithmic side", got.X[2], 0.1, 1e-12)
	for j, gamma := range got.Y[1:] {
		for i, beta := range got.X {
			within(t, "R0", got.R0[j+1][i], beta/gamma, 1e-9)
		}
	}
	if got.Failed != 5 || !math.IsNaN(got.R0[0][3]) {
		t.Errorf("nobody recovers at gamma = 0, so there is no R0, but got %v and %d failures", got.R0[0], got.Failed)
	}
	mentions(t, got.Notes, "5 of 25 samples failed")
}

func TestBandsOfDecay(t *testing.T) {
	m := Must(Parse("decay", plainDecay))
	bands := func(workers int) *Bands {
		return Must(m.Bands(t.Context(), []Range{Between("k", 0.5, 1.5)}, []string{"X", "log(X/100)"}, &SampleSettings{
			Samples: 3000,
			Times:   []float64{0, 2},
			Workers: workers,
		}))
	}
	got := bands(1)
	within(t, "mean", got.Bands[0].Mean[1], 50*(math.Exp(-1)-math.Exp(-3)), 1e-3)
	log := got.Bands[1]
	for p, quantile := range map[float64][]float64{0.025: log.Low95, 0.25: log.Low50, 0.5: log.Median, 0.75: log.High50,
		0.975: log.High95} {
		within(t, "quantile", quantile[1], -3+2*p, 0.004)
	}
	if !reflect.DeepEqual(got.Bands, bands(3).Bands) {
		t.Error("the bands depend on the number of workers")
	}
}

func TestPRCCOverTimeFollowsTheCause(t *testing.T) {
	m := Must(Parse("decay", plainDecay))
	ranges := []Range{Between("k", 0.5, 1.5), Between("X", 50, 150), Between("unused", 0, 1)}
	got := Must(m.PRCCOverTime(t.Context(), ranges, "X", &SampleSettings{Times: []float64{0, 2}})).Coefficients
	within(t, "k at the start", got[0][0].Value, 0, 1e-3)
	within(t, "X at the start", got[1][0].Value, 1, 1e-6)
	within(t, "k at the end", got[0][1].Value, -1, 0.05)
	within(t, "an unused parameter", got[2][1].Value, 0, 0.1)

	fixedStart := Must(m.PRCCOverTime(t.Context(), ranges[:1], "X", nil)).Coefficients[0]
	if !math.IsNaN(fixedStart[0].Value) {
		t.Errorf("all samples start alike, but got %+v", fixedStart[0])
	}
}

func TestSobolOfIshigamiAsAModel(t *testing.T) {
	m := Must(Parse("ishigami", "horizon 1\nparam a = 0\nparam b = 0\nparam c = 0\nstate Y = 0\ndY/dt = sin(a)*(1 + "+
		"0.1*c^4) + 7*sin(b)^2\n"))
	ranges := []Range{Between("a", -math.Pi, math.Pi), Between("b", -math.Pi, math.Pi), Between("c", -math.Pi, math.Pi)}
	got := Must(m.Sobol(t.Context(), ranges, OutputFinal("Y"), &SampleSettings{Samples: 4000}))
	for i, e := range slices.Concat(got.First, got.Total) {
		within(t, "index", e.Value, []float64{0.3139, 0.4424, 0, 0.5576, 0.4424, 0.2437}[i], min(e.High-e.Low, 0.05))
	}
}

func TestOutputsOfSIR(t *testing.T) {
	m := Must(Must(Parse("sir", closedSIR)).With(Values{"horizon": 400}))
	within(t, "peak", Must(OutputPeak("I").Of(t.Context(), m)), 10000-5000*(1+math.Log(9999.0/5000)), 1e-3)
	left := Must(OutputFinal("S").Of(t.Context(), m))
	within(t, "final size relation", math.Log(9999/left), 2*(1-left/10000), 1e-6)
	within(t, "recoveries", Must(OutputIntegral("gamma*I").Of(t.Context(), m)), 10000-left, 1e-3)
}

func TestFailedSamplesAreCountedAndExplained(t *testing.T) {
	// X = 1/(1 - k t) blows up before the horizon for k above 1: a quarter of the range.
	m := Must(Parse("blow-up", "horizon 1\nparam k = 0.5\nstate X = 1\ndX/dt = k*X^2\n"))
	got := Must(m.PRCC(t.Context(), []Range{Between("k", 0.25, 1.25)}, OutputFinal("X"), &SampleSettings{Samples: 40}))
	if got.Failed != 10 || len(got.Values) != 30 {
		t.Errorf("%d failed and %d are kept", got.Failed, len(got.Values))
	}
	for i, k := range got.Inputs[0] {
		within(t, "input beside its output", got.Values[i]*(1-k), 1, 1e-4)
	}
	mentions(t, got.Notes, "The first: at k = 1.")
}

func TestSamplingRefusals(t *testing.T) {
	m, ctx := Must(Parse("sir", closedSIR)), t.Context()
	beta := []Range{Between("beta", 0.1, 1)}
	for want, got := range map[string][]string{
		`did you mean "beta"`:  refusal(m.PRCC(ctx, []Range{Between("bta", 0, 1)}, OutputR0(), nil)),
		"must be below":        refusal(m.PRCC(ctx, []Range{Between("beta", 1, 1)}, OutputR0(), nil)),
		"two ranges":           refusal(m.R0Map(ctx, beta[0], beta[0], nil)),
		"same in every sample": refusal(m.Sobol(ctx, beta, OutputFinal("S + I + R"), &SampleSettings{Samples: 40})),
		"limits this analysis": refusal(m.PRCCOverTime(ctx, beta, "I", &SampleSettings{Samples: 1e7})),
		"from 2 to":            refusal(m.Bands(ctx, beta, nil, &SampleSettings{Samples: -1})),
		"at most the horizon":  refusal(m.Bands(ctx, beta, nil, &SampleSettings{Times: []float64{500}})),
		"has no function":      refusal(m.Sobol(ctx, beta, Output{}, nil)),
		"R is 0":               refusal(m.Around(0.1, "R")),
		"S -> I is negative": Must(m.PRCC(ctx, []Range{Between("beta", -0.1, 1)}, OutputR0(),
			&SampleSettings{Samples: 20})).Notes,
		"up to 250 samples":     refusal(m.R0Map(ctx, beta[0], Between("gamma", 1, 2), &SampleSettings{Samples: 1000})),
		"horizon cannot be giv": refusal(m.Bands(ctx, []Range{Between("horizon", 1, 2)}, nil, nil)),
	} {
		mentions(t, got, want)
	}
	cancelled, cancel := context.WithCancel(ctx)
	cancel()
	if _, err := m.Bands(cancelled, beta, nil, nil); !errors.Is(err, context.Canceled) {
		t.Errorf("cancelled: got %v", err)
	}
	if got := Must(Must(Parse("decay", plainDecay)).Around(0.25)); !slices.Equal(got,
		[]Range{Between("k", 0.75, 1.25)}) {
		t.Errorf("got %v", got)
	}
}
