package fit

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"reflect"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/tblab-go/tblab/internal/numeric/linear"
)

// curve is the problem of fitting f(x, i) to the i-th value.
func curve(series Series, f func(x []float64, t float64) float64, parameters ...Parameter) Problem {
	return Problem{Parameters: parameters, Series: []Series{series}, Predict: func(x, expected []float64) error {
		for i := range expected {
			expected[i] = f(x, float64(i))
		}
		return nil
	}}
}

func solve(t *testing.T, problem Problem, settings *Settings) *Result {
	t.Helper()
	result, err := Solve(t.Context(), problem, settings)
	if err != nil {
		t.Fatal(err)
	}
	return result
}

func near(t *testing.T, name string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s: got %v, want %v", name, got, want)
	}
}

var (
	rising = Series{Values: []float64{1.13, 2.91, 5.24, 6.85, 9.37, 10.72, 13.15, 14.96}}
	wide   = Parameter{Low: -50, High: 50}
)

func line(x []float64, t float64) float64     { return x[0] + x[1]*t }
func constant(x []float64, _ float64) float64 { return x[0] }

func TestLineHasTheTextbookInterval(t *testing.T) {
	times := []float64{0, 1, 2, 3, 4, 5, 6, 7}
	intercept, slope := stat.LinearRegression(times, rising.Values, nil, false)
	var squares float64
	for i, y := range rising.Values {
		residual := y - intercept - slope*times[i]
		squares += residual * residual
	}
	margin := 2.446912 * math.Sqrt(squares/6/42) // Student's t on 6 degrees of freedom
	got := solve(t, curve(rising, line, wide, wide), nil)
	near(t, "intercept", got.X[0], intercept, 1e-5)
	near(t, "slope", got.X[1], slope, 1e-5)
	near(t, "low", got.Profiles[1].Low, slope-margin, 1e-3*margin)
	near(t, "high", got.Profiles[1].High, slope+margin, 1e-3*margin)
	if p := got.Profiles[1]; p.OpenBelow || p.OpenAbove || !got.Converged || got.Agreeing != 12 {
		t.Errorf("got %+v", got)
	}
}

func TestKnownErrorsGiveTheWeightedMean(t *testing.T) {
	got := solve(t, curve(Series{Values: []float64{10, 20}, StdDev: []float64{1, 2}}, constant, wide), nil)
	near(t, "mean", got.X[0], 12, 1e-5)
	near(t, "high", got.Profiles[0].High, 12+1.959964/math.Sqrt(1.25), 1e-3)
}

func TestPoissonMean(t *testing.T) {
	got := solve(t, curve(Series{
		Values:     []float64{3, 0, 5, 4},
		Likelihood: Poisson,
	}, constant, Parameter{Low: 0, High: 1000}), nil)
	near(t, "mean", got.X[0], 3, 1e-4)
	near(t, "deviance", got.Deviance, -2*(12*math.Log(3)-12-math.Log(6*120*24)), 1e-7)
	for _, end := range []float64{got.Profiles[0].Low, got.Profiles[0].High} {
		near(t, "likelihood ratio", 2*(12*math.Log(3/end)-12+4*end), 3.841459, 2e-3)
	}
}

func TestNegativeBinomialLaw(t *testing.T) {
	// With k = 1 the law is geometric, and as k grows it becomes Poisson's.
	s := newScorer(Series{Values: []float64{3}, Likelihood: NegativeBinomial})
	near(t, "geometric", s.negativeBinomial([]float64{2}, 1), -2*math.Log(8.0/81), 1e-12)
	near(t, "Poisson", s.negativeBinomial([]float64{2}, 1e12), -2*distuv.Poisson{Lambda: 2}.LogProb(3), 1e-9)
	near(t, "Stirling", linear.LogRising(1000, 3), math.Log(1.001*1.002), 1e-12)
}

func TestIntervalsCoverOverdispersedCounts(t *testing.T) {
	const trials, size = 100, 8.0
	source := rand.NewPCG(3, 4)
	decay := func(x []float64, t float64) float64 { return x[0] * math.Exp(-x[1]*t) }
	covered, sizes := 0, 0.0
	for range trials {
		series := Series{Likelihood: NegativeBinomial}
		for i := range 30 {
			mean := distuv.Gamma{Alpha: size, Beta: size / decay([]float64{200, 0.1}, float64(i)), Src: source}.Rand()
			series.Values = append(series.Values, distuv.Poisson{Lambda: mean, Src: source}.Rand())
		}
		got := solve(t, curve(series, decay, Parameter{Low: 1, High: 1e4}, Parameter{Low: 0, High: 1}),
			&Settings{Starts: 2})
		if p := got.Profiles[1]; p.Low < 0.1 && 0.1 < p.High {
			covered++
		}
		sizes += 1 / got.Noise[0] / trials
	}
	near(t, "1/k", sizes, 1/size, 0.025)
	if covered < 89 || covered == trials {
		t.Errorf("95%% intervals covered the rate %d times in %d", covered, trials)
	}
}

func TestOnlyAProductIsIdentified(t *testing.T) {
	product := func(x []float64, t float64) float64 { return x[2] + x[0]*x[1]*t }
	got := solve(t, curve(rising, product, Parameter{Low: 0.5, High: 4}, Parameter{Low: 0.01, High: 100}, wide), nil)
	if p := got.Profiles[0]; !p.OpenBelow || !p.OpenAbove || p.Low != 0.5 || p.High != 4 {
		t.Errorf("a factor: got %+v", p)
	}
	if p := got.Profiles[1]; !reflect.DeepEqual(p.LeansOn, []int{0}) {
		t.Errorf("the other factor is limited only by the first one's bounds, but got %+v", p)
	}
	if p := got.Profiles[2]; p.OpenBelow || p.OpenAbove || p.LeansOn != nil {
		t.Errorf("the intercept: got %+v", p)
	}
}

func TestIntervalSpansSeparateOptima(t *testing.T) {
	got := solve(t, curve(rising, func(x []float64, t float64) float64 {
		return 1 + x[0]*x[0]*t
	}, Parameter{Low: -3, High: 3, Start: 1}), nil)
	if p := got.Profiles[0]; p.Low > -1.4 || p.High < 1.4 || p.OpenBelow || p.OpenAbove {
		t.Errorf("both roots of 2 fit, but got %+v", p)
	}
}

func TestOptimumOnABound(t *testing.T) {
	got := solve(t, curve(rising, line, wide, Parameter{Low: 0, High: 1.5}), nil)
	near(t, "intercept", got.X[0], stat.Mean(rising.Values, nil)-1.5*3.5, 1e-4)
	if got.X[1] != 1.5 || !got.Profiles[1].OpenAbove {
		t.Errorf("got %+v", got)
	}
}

func TestSeveralStartsLeaveALocalOptimum(t *testing.T) {
	var wave Series
	for i := range 12 {
		wave.Values = append(wave.Values, math.Round(100*math.Sin(2.2*float64(i)))/100)
	}
	problem := curve(wave, func(x []float64, t float64) float64 {
		return math.Sin(x[0] * t)
	}, Parameter{Low: 0, High: 3, Start: 0.4})
	if single := solve(t, problem, &Settings{Starts: 1, NoIntervals: true}); math.Abs(single.X[0]-2.2) < 0.1 {
		t.Fatal("the first guess was meant to be in the wrong valley")
	}
	one := solve(t, problem, &Settings{Workers: 1})
	near(t, "frequency", one.X[0], 2.2, 1e-3)
	if !reflect.DeepEqual(one, solve(t, problem, &Settings{Workers: 4})) {
		t.Error("the result depends on the number of workers")
	}
}

func TestRefusals(t *testing.T) {
	failing := curve(rising, line, wide, wide)
	failing.Predict = func(_, _ []float64) error { return errors.New("it blew up") }
	for want, problem := range map[string]Problem{
		"it blew up":       failing,
		"is for counts":    curve(Series{Values: rising.Values, Likelihood: Poisson}, constant, wide),
		"cannot determine": curve(Series{Values: []float64{1, 2}}, line, wide, wide),
		"must be below":    curve(rising, constant, Parameter{}),
		"is NaN":           curve(Series{Values: []float64{1, math.NaN(), 2}}, constant, wide),
	} {
		if _, err := Solve(t.Context(), problem, nil); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := Solve(ctx, curve(rising, line, wide, wide), nil); !errors.Is(err, context.Canceled) {
		t.Errorf("cancelled: got %v", err)
	}
}
