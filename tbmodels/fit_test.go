package tbmodels

import (
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/tblab-go/tblab/data"
	"github.com/tblab-go/tblab/data/table"
)

const fittedSIS = `horizon 30 "week"
param beta = 2
param gamma = 1
param I0 = 50
state S = 10000 - I0
state I = I0
infected I
control u = 0 in [0, 1]
S => I : (1 - u)*beta*S*I/10000
I -> S : gamma*I
minimize I + 1000*u^2
`

// infectedInSIS is the logistic solution for beta = 0.8, gamma = 0.3 and I0 = 20, and its integral from 0.
func infectedInSIS(t float64) (infected, integral float64) {
	const rate, level, first = 0.5, 6250.0, 20.0
	return level / (1 + (level/first-1)*math.Exp(-rate*t)), level / rate * math.Log1p(first/level*math.Expm1(rate*t))
}

func syntheticSeries(count int, value func(t float64) float64) data.Series {
	series := data.Series{Name: "synthetic"}
	for t := range count {
		series.Times, series.Values = append(series.Times, float64(t)), append(series.Values, value(float64(t)))
	}
	return series
}

func weeklyRecoveries(t float64) float64 {
	_, before := infectedInSIS(t)
	_, after := infectedInSIS(t + 1)
	return 0.3 * (after - before)
}

var sisUnknowns = []Range{Between("beta", 0.1, 5), Between("gamma", 0.01, 2), Between("I0", 1, 500)}

func TestFitRecoversKnownValues(t *testing.T) {
	m, source := Must(Parse("sis", fittedSIS)), rand.NewPCG(5, 6)
	count := func(mean float64) float64 { return distuv.Poisson{Lambda: mean, Src: source}.Rand() }
	prevalence := syntheticSeries(30, func(t float64) float64 {
		infected, _ := infectedInSIS(t)
		return distuv.Normal{Mu: infected, Sigma: 30, Src: source}.Rand()
	})
	counts := syntheticSeries(30, func(t float64) float64 { return count(weeklyRecoveries(t)) })
	noisy := syntheticSeries(30, func(t float64) float64 {
		return count(distuv.Gamma{Alpha: 50, Beta: 50 / weeklyRecoveries(t), Src: source}.Rand())
	})
	for name, observations := range map[string][]Observation{
		"least squares": {{Formula: "I", Data: prevalence}},
		"two series": {
			{Formula: "I", Data: prevalence}, {Formula: "gamma*I", Data: counts, Period: 1, Likelihood: Poisson},
		},
		"overdispersed": {
			{Formula: "I", Data: prevalence}, {
				Formula:    "gamma*I",
				Data:       noisy,
				Period:     1,
				Likelihood: NegativeBinomial,
			},
		},
	} {
		got := Must(m.Fit(t.Context(), sisUnknowns, observations, nil))
		for j, want := range []float64{0.8, 0.3, 20} {
			e := got.Estimates[j]
			if width := e.Profile.High - e.Profile.Low; !e.Identified || math.Abs(e.Value-want) > 0.75*width ||
				width > 0.3*want {
				t.Errorf("%s: %s is %v (%v to %v), want %v", name, e.Name, e.Value, e.Profile.Low, e.Profile.High, want)
			}
		}
		within(t, name+": R0", got.R0, 0.8/0.3, 0.03)
		if len(got.Warnings) > 0 {
			t.Errorf("%s: warned %q", name, got.Warnings)
		}
	}
	tooNoisy := Must(m.Fit(t.Context(), sisUnknowns, []Observation{{
		Formula:    "gamma*I",
		Data:       noisy,
		Period:     1,
		Likelihood: Poisson,
	}}, &FitSettings{NoIntervals: true}))
	mentions(t, tooNoisy.Warnings, "try the negative binomial")
}

func TestFittedModelFeedsR0AndControl(t *testing.T) {
	exact := syntheticSeries(25, func(t float64) float64 { infected, _ := infectedInSIS(t); return infected })
	got := Must(Must(Parse("sis", fittedSIS)).Fit(t.Context(), sisUnknowns, []Observation{{Formula: "I", Data: exact}},
		nil))
	within(t, "R0", Must(got.Model.R0()).Value, 0.8/0.3, 1e-5)
	later := Must(got.From(t.Context(), 10))
	within(t, "restart", Must(later.Value("I")), exact.Values[10], 0.01)

	truth := Must(Must(Parse("sis", fittedSIS)).With(Values{"beta": 0.8, "gamma": 0.3, "I0": exact.Values[10]}))
	want := Must(Must(truth.Optimize(t.Context(), nil)).Cost()).Total
	within(t, "optimal cost", Must(Must(later.Optimize(t.Context(), nil)).Cost()).Total, want, 1e-4*want)
}

func TestFitWarnsOfWhatDataCannotIdentify(t *testing.T) {
	m := Must(Parse("two exits", "horizon 9\nparam a = 1\nparam b = 1\nstate X = 50\nX -> : (a + b)*X\n"))
	rounded := syntheticSeries(9, func(t float64) float64 { return math.Round(1000 * math.Exp(-0.5*t)) })
	got := Must(m.Fit(t.Context(), []Range{Between("a", 0.1, 0.3), Between("b", 0, 2), Between("X", 1, 1e4)},
		[]Observation{{Formula: "X", Data: rounded}}, nil))
	mentions(t, got.Warnings, "cannot identify a: values from 0.1 to 0.3 all fit")
	mentions(t, got.Warnings, "cannot identify b: what ends the interval is the range given for a")
	within(t, "a + b", got.Estimates[0].Value+got.Estimates[1].Value, 0.5, 1e-3)
	within(t, "X", got.Estimates[2].Value, 1000, 1)
	if !got.Estimates[2].Identified {
		t.Error("the initial value is identified")
	}
}

func TestFitConvertsCalendarYearsToTheModelsUnit(t *testing.T) {
	m := Must(Parse("decay", "horizon 1 \"months\"\nparam k = 1\nstate X = 100\nX -> : k*X\n"))
	yearly := data.Series{TimeUnit: "year", Times: []float64{2001, 2002, 2003}, Values: []float64{100, 50, 25}}
	got := Must(m.Fit(t.Context(), []Range{Between("k", 0, 1)}, []Observation{{Formula: "X", Data: yearly}}, nil))
	within(t, "monthly rate", got.Estimates[0].Value, math.Ln2/12, 1e-6)
	within(t, "restart", Must(Must(got.From(t.Context(), 2004)).Value("X")), 12.5, 1e-3)
	mentions(t, got.Warnings, "factor of 12")
}

func TestFitRefusals(t *testing.T) {
	m := Must(Parse("sis", fittedSIS))
	rates := syntheticSeries(9, func(t float64) float64 { return t + 0.5 })
	bounded := rates
	bounded.Low, bounded.High = rates.Values, rates.Times
	for want, o := range map[string]Observation{
		"is for counts":     {Formula: "I", Data: rates, Likelihood: Poisson},
		"no bounds":         {Formula: "I", Data: rates, UseBounds: true},
		"which gives no sd": {Formula: "I", Data: bounded, UseBounds: true},
		"0 times":           {Formula: "I"},
		"J":                 {Formula: "J", Data: rates},
		"log(-I) is NaN":    {Formula: "log(-I)", Data: rates},
		"cannot determine":  {Formula: "I", Data: syntheticSeries(3, math.Exp)},
		"before the model":  {Formula: "I", Data: data.Series{Times: []float64{-1}, Values: []float64{1}}},
	} {
		mentions(t, refusal(m.Fit(t.Context(), sisUnknowns, []Observation{o}, nil)), want)
	}
}

func TestSyntheticCountsHaveTheirLaw(t *testing.T) {
	m := Must(Parse("level", "horizon 4000\nstate X = 20\ndX/dt = 0\n"))
	for likelihood, want := range map[Likelihood]float64{LeastSquares: 25, Poisson: 40,
		NegativeBinomial: 40 + 40*40/5} {
		got := Must(m.Synthetic(t.Context(), "X", &SyntheticSettings{Likelihood: likelihood, Noise: 5, Period: 2}))
		mean, variance := stat.MeanVariance(got.Values, nil)
		within(t, "mean", mean, 40, 4*math.Sqrt(want/4000))
		within(t, "variance", variance, want, 0.1*want)
		mentions(t, []string{got.Source}, "synthetic")
	}
}

func fitToWHO(t *testing.T, place string, until float64) *Fit {
	t.Helper()
	const path = "../../shared/data/TB_burden_countries_2025-11-27.csv"
	if _, err := os.Stat(path); err != nil {
		t.Skip("the WHO file is not beside the repository")
	}
	series := Must(Must(table.Load(path, nil)).Series(table.Query{Place: place})).Within(2000, until)
	m := Must(Parse("incidence", Must(data.ModelText("incidence"))))
	unknowns := []Range{
		Between("beta", 0.5, 30), Between("p", 0.005, 0.2), Between("E0", 1000, 30000), Between("I0", 10, 3000),
	}
	return Must(m.Fit(t.Context(), unknowns, []Observation{{Formula: "incidence", Data: series}}, nil))
}

// The expected values are from SciPy's odeint, least_squares and brentq on the same equations.
func TestFitIndiaAndIndonesia(t *testing.T) {
	for _, c := range []struct {
		place      string
		until      float64
		want       []float64 // the four estimates, the interval of beta, and the standard deviation
		identified bool
	}{
		{"India", 2024, []float64{10.926226, 0.0232002, 12777.83, 443.2553, 8.988164, 12.840300, 2.987768}, true},
		{"Indonesia", 2024, []float64{1.911519, 0.2, 1755.187, 408.8803, 1.874773, 2.891957, 23.045954}, false},
		{"Indonesia", 2019, []float64{1.849736, 0.2, 1724.029, 534.2716, 1.848125, 1.928632, 0.686170}, false},
	} {
		f := fitToWHO(t, c.place, c.until)
		e := f.Estimates
		for i, got := range []float64{e[0].Value, e[1].Value, e[2].Value, e[3].Value, e[0].Profile.Low,
			e[0].Profile.High, f.Series[0].Noise} {
			within(t, c.place, got, c.want[i], 2e-4*c.want[i])
		}
		if slices.ContainsFunc(e, func(v FittedValue) bool { return v.Identified != c.identified }) {
			t.Errorf("%s: got %+v", c.place, e)
		}
		mentions(t, f.Warnings, "run in streaks")
	}
}

func TestAConstantSeriesIdentifiesNothing(t *testing.T) {
	got := fitToWHO(t, "Nigeria", 2024)
	mentions(t, got.Warnings, "the same at every time")
	if slices.ContainsFunc(got.Estimates, func(v FittedValue) bool { return v.Identified }) {
		t.Errorf("got %+v", got.Estimates)
	}
}
