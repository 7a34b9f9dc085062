package tbmodels_test

import (
	"encoding/csv"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/tblab-go/tblab/data"
	"github.com/tblab-go/tblab/internal/analysis/modeltest"
	"github.com/tblab-go/tblab/tbmodels"
)

// stated reads a model whose statements are separated by semicolons.
func stated(statements string) *tbmodels.Model {
	return tbmodels.Must(tbmodels.Parse("test.model", strings.ReplaceAll(statements, ";", "\n")))
}

func counted(name string, values ...float64) data.Series {
	series := data.Series{Name: name, Values: values}
	for k := range values {
		series.Times = append(series.Times, float64(k))
	}
	return series
}

// wantMoments allows four standard errors of 1,000 effective draws.
func wantMoments(t *testing.T, u tbmodels.Unknown, mean, sd float64) {
	t.Helper()
	if !(math.Abs(u.Mean-mean) < 0.13*sd && math.Abs(u.SD/sd-1) < 0.12) {
		t.Errorf("%s has mean %.5g and sd %.4g, want %.5g and %.4g", u.Name, u.Mean, u.SD, mean, sd)
	}
}

const levelModel = "horizon 10; param a = 1 ~ normal(0, 2); state w = 1; w' = 0; let x = a;"

func TestConjugatePosteriors(t *testing.T) {
	survey := data.Series{Name: "y", Times: []float64{3}, Values: []float64{4}, Low: []float64{2.04},
		High: []float64{5.96}}
	// Three errors that correlate at 0.8 weigh 1, 0.2 and 1, over 1.8.
	precision := 0.25 + 2.2/1.8
	cases := []struct {
		text     string
		series   []data.Series
		mean, sd float64
	}{
		{"horizon 10; param a = 1 ~ gamma(4, 3); state x = a; x' = 0; observe y ~ poisson(x) over 0.5",
			[]data.Series{counted("y", 2, 0, 5)}, 11 / 4.5, math.Sqrt(11) / 4.5},
		{levelModel + "observe y ~ normal(x, published)", []data.Series{survey}, 4 / 1.25, math.Sqrt(1 / 1.25)},
		{levelModel + "observe y ~ normal(x, 1, 0.8)", []data.Series{counted("y", 1, 3, 2)},
			3.6 / 1.8 / precision, math.Sqrt(1 / precision)},
		{levelModel + "observe y ~ lognormal(exp(x), 1); observe z ~ normal(x, 1)",
			[]data.Series{counted("Z", 2), counted("y", math.E)}, 3 / 2.25, 1 / 1.5},
		{"horizon 10; param a = 0.5 ~ beta(2, 3); state x = 4*(1 - a)/a; x' = 0; observe y ~ negbinomial(x, 4)",
			[]data.Series{counted("y", 1, 6)}, 0.5, math.Sqrt(0.25 / 21)},
		{"horizon 1; param m = 0 ~ normal(1, 3); param c = 2*m; param a = 0 ~ normal(c, 8); state x = 1; x' = 0", nil,
			2, 10},
		{"horizon 1; param a = 1 ~ normal(0, 1) in [0, inf]; state x = 1; x' = 0",
			nil, math.Sqrt(2 / math.Pi), math.Sqrt(1 - 2/math.Pi)},
		{"horizon 1; param m = 1 ~ uniform(0, 1); param a = 0 ~ uniform(0, m); state x = 1; x' = 0",
			nil, 0.25, math.Sqrt(7) / 12},
	}
	for _, c := range cases {
		p, err := stated(c.text).Posterior(t.Context(), c.series, nil)
		if err != nil || !p.Converged || p.Warnings != nil {
			t.Fatalf("%s: %v, %+v", c.text, err, p)
		}
		wantMoments(t, p.Unknowns[len(p.Unknowns)-1], c.mean, c.sd)
	}
}

// The true value's rank among the draws is uniform if, and only if, intervals cover as often as they claim
// (Talts, Betancourt, Simpson, Vehtari and Gelman, 2018).
func TestSimulationBasedCalibration(t *testing.T) {
	const replicates, bins = 100, 5
	m := stated("horizon 4; param k = 1 ~ lognormal(-1, 0.7); param n = 9 ~ gamma(3, 0.2); state x = n; x -> : k*x;" +
		"observe y ~ poisson(x)")
	source := rand.NewPCG(1, 2)
	var counts [2][bins]float64
	covered := 0
	for seed := range uint64(replicates) {
		truth := []float64{
			distuv.LogNormal{Mu: -1, Sigma: 0.7, Src: source}.Rand(),
			distuv.Gamma{Alpha: 3, Beta: 0.2, Src: source}.Rand(),
		}
		series := counted("y", 0, 0, 0, 0)
		for k, time := range series.Times {
			series.Values[k] = distuv.Poisson{Lambda: truth[1] * math.Exp(-truth[0]*time), Src: source}.Rand()
		}
		settings := &tbmodels.PosteriorSettings{Chains: 2, ESS: 100, Seed: seed}
		for j, u := range tbmodels.Must(m.Posterior(t.Context(), []data.Series{series}, settings)).Unknowns {
			draws := slices.Sorted(slices.Values(slices.Concat(u.Draws...)))
			rank, _ := slices.BinarySearch(draws, truth[j])
			counts[j][rank*bins/(len(draws)+1)]++
			if u.Low <= truth[j] && truth[j] <= u.High {
				covered++
			}
		}
	}

	for j, observed := range counts {
		squares := 0.0
		for _, count := range observed {
			excess := count - replicates/bins
			squares += excess * excess / (replicates / bins)
		}
		if (distuv.ChiSquared{K: bins - 1}).Survival(squares) < 0.005 {
			t.Errorf("the ranks of unknown %d are not uniform: %v", j, observed)
		}
	}
	t.Logf("ranks %v; %d of %d covered", counts, covered, 2*replicates)
	if covered < 181 || covered > 198 {
		t.Errorf("95%% intervals covered %d of %d true values", covered, 2*replicates)
	}
}

func TestModesAreNotAveraged(t *testing.T) {
	p := tbmodels.Must(stated(levelModel+"observe y ~ normal(x^2, 0.3)").Posterior(t.Context(),
		[]data.Series{counted("y", 4)}, nil))
	if len(p.Modes) != 2 || !math.IsNaN(p.Unknowns[0].Mean) {
		t.Fatalf("modes %v, mean %v", p.Modes, p.Unknowns[0].Mean)
	}
	for _, mode := range p.Modes {
		modeltest.Near(t, "a mode's place", math.Abs(mode.Unknowns[0].Median), 2, 0.01)
		modeltest.Near(t, "a mode's share", mode.Share, 0.5, 0.13)
	}
	modeltest.Says(t, p.Warnings, "2 separate modes")
}

func TestPosteriorWarnings(t *testing.T) {
	streak := counted("y", -2, -2, -2, -1, -1, -1, 0, 0, 1, 1, 1, 2, 2, 2)
	cases := []struct {
		line, want string
		series     data.Series
		settings   *tbmodels.PosteriorSettings
	}{
		{line: "normal(x, 1)", series: counted("y", 1), want: "did not converge",
			settings: &tbmodels.PosteriorSettings{MaxEvaluations: 1000}},
		{line: "normal(x, 0.1)", series: counted("y", 12), want: "edge of its prior"},
		{line: "normal(x, 0.1)", series: counted("y", 1, 2, 0, 1), want: "does not reproduce y"},
		{line: "normal(x, 1.5)", series: streak, want: "streaks"},
		{line: "poisson(x)", series: counted("y", 0), want: "no answer at"},
		{line: "normal(x, 1) over 2", series: counted("y", 1, 1), want: "rolling totals"},
	}
	for _, c := range cases {
		p := tbmodels.Must(stated(levelModel+"observe y ~ "+c.line).Posterior(t.Context(), []data.Series{c.series},
			c.settings))
		modeltest.Says(t, p.Warnings, c.want)
	}
}

func TestPosteriorRefusals(t *testing.T) {
	y := []data.Series{counted("y", 0, 1.5)}
	for text, want := range map[string]string{
		levelModel:                                        "does not say what the data measure",
		levelModel + "observe z ~ poisson(x)":             `line 6 observes "z"`,
		levelModel + "observe y ~ poisson(x)":             "is for counts",
		levelModel + "observe y ~ normal(x, published)":   "no published interval",
		levelModel + "observe y ~ normal(x, -1)":          "the sd is -1",
		levelModel + "observe y ~ normal(x, 1, 1)":        "the correlation is 1",
		levelModel + "param b = 1 ~ gamma(0, 1)":          "test.model:6:15: the prior of b",
		levelModel + "param b = 1 ~ beta(1, 1) in [2, 3]": "next to no weight",
		"state x = 1; x' = 0; observe y ~ normal(x, 1)":   "no parameter has a prior",
	} {
		_, err := stated(text).Posterior(t.Context(), y, nil)
		modeltest.Says(t, err, want)
	}
	_, err := stated(levelModel+"observe y ~ lognormal(x, 1)").Posterior(t.Context(), []data.Series{counted("y", -1, 2)},
		nil)
	modeltest.Says(t, err, "is for positive values")
}

func TestDrawsSaveAndLoad(t *testing.T) {
	const text = "strata g = u, v; horizon 5; param k[g, g] = 1 ~ lognormal(0, 0.3); state x = 9; x -> : sum(k)*x/9;" +
		"observe y ~ normal(x, 1)"
	m, series := stated(text), []data.Series{counted("y", 9, 6, 4)}
	settings, path := &tbmodels.PosteriorSettings{ESS: 100}, filepath.Join(t.TempDir(), "draws.csv")
	saved := tbmodels.Must(m.Posterior(t.Context(), series, settings))
	if err := saved.Save(path); err != nil {
		t.Fatal(err)
	}
	loaded := tbmodels.Must(m.LoadPosterior(t.Context(), path, series, settings))
	for j, u := range saved.Unknowns {
		modeltest.Near(t, u.Name, loaded.Unknowns[j].Mean, u.Mean, 1e-12)
		modeltest.Near(t, "R-hat", loaded.Unknowns[j].RHat, u.RHat, 1e-3)
	}
	if !reflect.DeepEqual(loaded.Warnings, saved.Warnings) || !loaded.Converged {
		t.Errorf("loaded draws warn %v", loaded.Warnings)
	}

	_, err := m.LoadPosterior(t.Context(), path, []data.Series{counted("y", 9, 7, 4)}, nil)
	modeltest.Says(t, err, "have changed")
	_, err = stated(strings.Replace(text, "0.3", "0.4", 1)).LoadPosterior(t.Context(), path, series, nil)
	modeltest.Says(t, err, "have changed")

	whole := string(tbmodels.Must(os.ReadFile(path)))

	// As a spreadsheet with decimal commas saves them, under a title and sorted the other way.
	records := tbmodels.Must(csv.NewReader(strings.NewReader(whole)).ReadAll())
	slices.Reverse(records[1:])
	resaved := "My draws\r\n" + strings.Join(records[0], ";") + "\r\n"
	for _, record := range records[1:] {
		resaved += strings.ReplaceAll(strings.Join(record, ";"), ".", ",") + "\r\n"
	}
	if err := os.WriteFile(path, []byte(resaved), 0o600); err != nil {
		t.Fatal(err)
	}
	if again := tbmodels.Must(m.LoadPosterior(t.Context(), path, series, settings)); !reflect.DeepEqual(
		again.Unknowns, loaded.Unknowns) {
		t.Errorf("saved again, the draws give %v, want %v", again.Unknowns, loaded.Unknowns)
	}

	for damaged, want := range map[string]string{
		"\ufeff" + strings.ReplaceAll(whole, "\n", "\r\n"):    "<nil>",
		whole[:strings.LastIndex(whole[:len(whole)-1], "\n")]: "cut short",
		strings.Replace(whole, "k[u,u]", "q", 1):              `no column "k[u,u]"`,
		strings.Replace(whole, "\n1,1,1,", "\n1,1,1,x", 1):    "line 2",
		"": "no header",
	} {
		if err := os.WriteFile(path, []byte(damaged), 0o600); err != nil {
			t.Fatal(err)
		}
		_, err := m.LoadPosterior(t.Context(), path, series, settings)
		modeltest.Says(t, err, want)
	}
}

func TestLikelihoodFromObserveLines(t *testing.T) {
	// The mean of five values, with its exact t interval: 3 ± 2.776·sqrt(2.5/5).
	m := stated(levelModel + "param s = 1 ~ lognormal(0, 1); observe y ~ normal(x, s)")
	f := tbmodels.Must(m.FitObserved(t.Context(), []data.Series{counted("y", 1, 4, 2, 5, 3)}, nil, nil))
	modeltest.Near(t, "the mean", f.Estimates[0].Value, 3, 1e-4)
	modeltest.Near(t, "its upper end", f.Estimates[0].Profile.High, 3+2.776445*math.Sqrt(0.5), 1e-3)
	modeltest.Near(t, "the sd", f.Estimates[1].Value, math.Sqrt2, 1e-3)

	// The negative binomial agrees with the fit that finds the size by itself.
	counts := counted("y", 3, 14, 0, 7, 22, 5, 9, 1)
	m = stated("horizon 9; param a = 1; param k = 1 ~ lognormal(0, 2); state x = a; x' = 0; observe y ~ " +
		"negbinomial(x, k)")
	ranges, quick := []tbmodels.Range{tbmodels.Between("a", 0.1, 50)}, &tbmodels.FitSettings{NoIntervals: true}
	f = tbmodels.Must(m.FitObserved(t.Context(), []data.Series{counts}, ranges, quick))
	observation := tbmodels.Observation{Formula: "x", Data: counts, Likelihood: tbmodels.NegativeBinomial}
	other := tbmodels.Must(m.Fit(t.Context(), ranges, []tbmodels.Observation{observation}, quick))
	modeltest.Near(t, "the size", f.Estimates[0].Value, other.Series[0].Noise, 2e-3)
	modeltest.Near(t, "AIC", f.AIC, other.AIC, 1e-6)
}

func TestANaturalBoundLeavesTheOthersIdentified(t *testing.T) {
	m := stated("horizon 9; param a = 5; param b = 0.1; state x = a; x' = b")
	falling := []tbmodels.Observation{{Formula: "x", Data: counted("y", 5.3, 5.0, 5.2, 4.8, 5.0, 4.7)}}
	for low, want := range map[float64]bool{0: true, 0.001: false} {
		ranges := []tbmodels.Range{tbmodels.Between("a", 1, 9), tbmodels.Between("b", low, 1)}
		f := tbmodels.Must(m.Fit(t.Context(), ranges, falling, nil))
		if want && !f.Estimates[0].Identified || f.Estimates[1].Identified {
			t.Errorf("with b from %v: %v", low, f.Warnings)
		}
		if said := strings.Contains(fmt.Sprint(f.Notes), "natural bound"); said != want {
			t.Errorf("with b from %v the notes are %v", low, f.Notes)
		}
	}
}

func TestPriorsAsRanges(t *testing.T) {
	m := stated("horizon 1; param a = 1 ~ normal(5, 2); param b = 1 ~ exponential(1); state x = a + b; x' = 0")
	ranges, output := tbmodels.Must(m.Priors()), tbmodels.OutputFinal("x")
	s := tbmodels.Must(m.Sobol(t.Context(), ranges, output, &tbmodels.SampleSettings{Samples: 1500}))
	modeltest.Near(t, "the mean", s.Mean, 6, 0.02)
	modeltest.Near(t, "the share of a", s.First[0].Value, 0.8, 0.1)
	p := tbmodels.Must(m.PRCC(t.Context(), ranges, output, nil))
	modeltest.Near(t, "the median of b", slices.Sorted(slices.Values(p.Inputs[1]))[500], math.Ln2, 0.01)

	nested := stated("horizon 1; param a = 1 ~ normal(5, 2); param b = 1 ~ normal(a, 1); state x = b; x' = 0")
	_, err := nested.PRCC(t.Context(), tbmodels.Must(nested.Priors()), output, nil)
	modeltest.Says(t, err, "must be independent")
}

// The influenza outbreak in an English boarding school (BMJ, 1978), with the priors of Grinsztajn et al. (2021).
func TestBoardingSchoolPosterior(t *testing.T) {
	m := tbmodels.Must(tbmodels.Parse("flu", `horizon 14 "day"
		param beta = 2 ~ normal(2, 1) in [0, inf]
		param gamma = 0.4 ~ normal(0.4, 0.5) in [0, inf]
		param dispersion = 0.2 ~ exponential(5)
		state S = 762
		state I = 1
		S -> I : beta*S*I/763
		I -> : gamma*I
		observe in_bed ~ negbinomial(I, 1/dispersion)`))
	inBed := data.Series{
		Name:   "in_bed",
		Times:  []float64{1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14},
		Values: []float64{3, 8, 26, 76, 225, 298, 258, 233, 189, 128, 68, 29, 14, 4},
	}
	p := tbmodels.Must(m.Posterior(t.Context(), []data.Series{inBed}, &tbmodels.PosteriorSettings{ESS: 4000}))

	// From quadrature on a grid of 70 by 70 by 150 points, with NumPy.
	for j, want := range []struct{ mean, sd float64 }{{1.7349, 0.05282}, {0.54197, 0.04537}, {0.13748, 0.07481}} {
		if u := p.Unknowns[j]; math.Abs(u.Mean-want.mean) > 0.07*want.sd || math.Abs(u.SD-want.sd) > 0.08*want.sd {
			t.Errorf("%s has mean %.5g and sd %.4g, want %v", u.Name, u.Mean, u.SD, want)
		}
	}
}
