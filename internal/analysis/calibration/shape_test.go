package calibration

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/tblab-go/tblab/data"
	"github.com/tblab-go/tblab/internal/analysis/modeltest"
	"github.com/tblab-go/tblab/internal/analysis/uncertainty"
)

const decay = "horizon 2000 to 2200 \"year\"; param x0 = 400; param k = 0.03; state x = x0; x -> : k*x"

func yearly(name string, n int, value func(year float64) float64) data.Series {
	s := data.Series{Name: name, TimeUnit: "year"}
	for k := range n {
		s.Times, s.Values = append(s.Times, float64(2000+k)), append(s.Values, value(float64(k)))
	}
	return s
}

// judged returns the one line of a model, and what it expects of its data.
func judged(t *testing.T, observe string, series data.Series) (*Line, []Expectation) {
	t.Helper()
	m := modeltest.New(t, decay, observe)
	e := modeltest.Must(NewEvidence(m, []data.Series{series}, 0))
	expected, _, err := e.Expect(t.Context(), m, 1e-8)
	if err != nil {
		t.Fatal(err)
	}
	return e.Lines[0], expected
}

// redraw replaces a line's values by new ones from its own law.
func redraw(l *Line, expected []Expectation, random *rand.Rand) {
	slip := 0.0
	for k, x := range expected {
		slip = x.Memory*slip + math.Sqrt(1-x.Memory*x.Memory)*random.NormFloat64()
		switch {
		case l.IsCount():
			l.scaled[k] = l.Replicate(x, random)
		case l.Family == lognormal:
			l.scaled[k] = math.Log(x.Centre) + x.Spread*slip
		default:
			l.scaled[k] = x.Centre + x.Spread*slip
		}
	}
}

// The errors here are those about the true values. A fit takes up part of them, and so raises fewer alarms still.
func TestShapeFalseAlarms(t *testing.T) {
	const trials, most = 1000, 0.02
	for _, law := range []string{
		"normal(x, 100)", "lognormal(x, 0.5)", "lognormal(x, 0.12, 0.95)", "lognormal(x, 0.3, 0.5)",
		"poisson(x/500)", "poisson(x/20)", "negbinomial(x, 2)", "negbinomial(x/100, 0.5)",
	} {
		for _, n := range []int{2, 8, 25, 100} {
			l, expected := judged(t, "observe y ~ "+law, yearly("y", n, func(float64) float64 { return 1 }))
			random, alarms := rand.New(rand.NewPCG(1, uint64(n))), 0.0
			for range trials {
				if redraw(l, expected, random); l.Shape(expected).Misfit != "" {
					alarms++
				}
			}
			if t.Logf("%s, %d values: %.1f%%", law, n, 100*alarms/trials); alarms/trials > most {
				t.Errorf("%s with %d values: %.0f of %d true models are said not to follow", law, n, alarms, trials)
			}
		}
	}
}

func TestShapeSeesThroughWideBands(t *testing.T) {
	truth := func(year float64) float64 { return 400 * math.Exp(-0.03*year) }
	for want, factor := range map[string]func(year float64) float64{
		// The geometric mean of the model is its value in the middle year, 400 exp(-0.36).
		"From 2000 to 2024 it averages 279, and the data 391.": func(float64) float64 { return 1.4 },
		// The thirds are centred on 3.5 and 20.5 years.
		"Between 2000–2007 and 2017–2024 it falls from 360 to 216, while the data rise from 256 to 304.": func(
			year float64) float64 {
			return math.Exp(0.04 * (year - 12))
		},
		"From 2011 to 2013": func(year float64) float64 { return 1 + 0.6*math.Exp(-(year-12)*(year-12)/6) },
		"":                  func(year float64) float64 { return 1 + 0.08*math.Sin(year/3) },
	} {
		series := yearly("y", 25, func(year float64) float64 { return truth(year) * factor(year) })
		l, expected := judged(t, "observe y ~ lognormal(x, 0.6, 0.9)", series)
		if got := l.Shape(expected).Misfit; !strings.Contains(got, want) || want == "" && got != "" {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestShapeOfAFitWithEstimatedNoise(t *testing.T) {
	const trials = 40
	m, random := modeltest.New(t, decay), rand.New(rand.NewPCG(2, 2))
	unknowns := []uncertainty.Range{{Name: "x0", Low: 1, High: 2000}, {Name: "k", High: 1}}
	alarms := func(truth func(year float64) float64) (count int) {
		for range trials {
			series := yearly("y", 25, func(year float64) float64 { return truth(year) + 40*random.NormFloat64() })
			f := modeltest.Must(Fit(t.Context(), m, unknowns, []Observation{{Formula: "x", Data: series}},
				&Settings{Starts: 1, NoIntervals: true, Workers: 1}))
			if misfit := f.Series[0].Shape.Misfit != ""; misfit != (f.System.Warnings() != nil) {
				t.Fatalf("the misfit is %q, and the model inherits %q", f.Series[0].Shape.Misfit, f.System.Warnings())
			} else if misfit {
				count++
			}
		}
		return count
	}
	if n := alarms(func(year float64) float64 { return 400 * math.Exp(-0.03*year) }); n > 1 {
		t.Errorf("%d of %d fits of the true model are said not to follow", n, trials)
	}
	if n := alarms(func(year float64) float64 { return 300 + 500*math.Sin(math.Pi*year/24) }); n < trials-2 {
		t.Errorf("only %d of %d fits of a decay to a hump are said not to follow", n, trials)
	}
}

func TestZerosAgreeWithSmallValues(t *testing.T) {
	series := yearly("y", 25, func(year float64) float64 { return math.Round(40*math.Exp(-0.5*year)) / 10 })
	l, expected := judged(t, "observe y ~ lognormal(4*exp(-0.5*(t - 2000)), 0.3)", series)
	if got := l.Shape(expected).Misfit; got != "" {
		t.Error(got)
	}
}

func TestComparedNamesTheUnit(t *testing.T) {
	m := modeltest.New(t, decay, "param N = 5e6", `output seen = 2*x "new cases per 100,000 a year"`,
		"let rate = 1e5*k*x/N; let both = 1e5*x/N + x*100000/(N + x); let people = N*rate/1e5")
	for _, c := range []struct {
		column, formula string
		period          float64
		says            string
		warns           bool
	}{
		{"New cases", "rate", 1, "rate = 100000*k*x/N, added up over 1 year from each time. It is read as rates per 100,000, not as counts", true},
		{"e_inc_num", "seen", 0, "seen (new cases per 100,000 a year), at the instant of each time", true},
		{"deaths", "both", 0, "as rates per 100,000", true},
		{"e_inc_100k", "rate", 0, `"e_inc_100k" (whole numbers from 10 to 17)`, false},
		{"cases per 100,000", "rate", 0, "as rates per 100,000", false},
		{"cases", "people", 1, "in that formula's own unit", false},
	} {
		series := yearly(c.column, 8, func(year float64) float64 { return 17 - year })
		f := modeltest.Must(Fit(t.Context(), m, []uncertainty.Range{{Name: "x0", Low: 1, High: 1e6}},
			[]Observation{{Formula: c.formula, Data: series, Period: c.period}}, &Settings{Starts: 1, NoIntervals: true}))
		modeltest.Says(t, f.Series[0].Compared, c.says)
		if strings.Contains(fmt.Sprint(f.Warnings), "looks like counts") != c.warns {
			t.Errorf("%s as %s: the warnings are %q", c.column, c.formula, f.Warnings)
		}
	}
}

func TestLinesShareTheirIntegrals(t *testing.T) {
	m := modeltest.New(t, decay, "observe a ~ normal(x, 1) over 1; observe b ~ normal(2*x, 1) over 1",
		"observe c ~ normal(x, 1) over 0.5; observe d ~ normal(x, 1)")
	one := func(float64) float64 { return 1 }
	e := modeltest.Must(NewEvidence(m,
		[]data.Series{yearly("a", 3, one), yearly("b", 5, one), yearly("c", 2, one), yearly("d", 2, one)}, 0))
	expected, _, err := e.Expect(t.Context(), m, 1e-10)
	if err != nil {
		t.Fatal(err)
	}
	over := func(length float64) float64 { return (1 - math.Exp(-0.03*length)) / 0.03 }
	factors := map[string]float64{"a": over(1), "b": 2 * over(1), "c": over(0.5), "d": 1}
	e.Each(func(l *Line, k, i int) {
		modeltest.Near(t, l.Column, expected[i].Centre, factors[l.Column]*400*math.Exp(-0.03*float64(k)), 1e-7)
	})
}
