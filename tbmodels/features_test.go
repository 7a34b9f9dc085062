package tbmodels

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/tblab-go/tblab/internal/analysis/modeltest"
	"github.com/tblab-go/tblab/internal/system"
)

// plainSIS has R0 = 2. Every analysis below varies c and reads ill.
const (
	sisDynamics = "state S = 1080; state I = 120; let ill = I; S => I : (1 - u)*b*S*I/1200; I -> S : g*I; " +
		"-> S : 600; S -> : S/2; I -> : I/2"
	plainSIS = "horizon 2; param c = 1; param b = 2*c; param g = 0.5; control u = 0 in [0, 0.9]; " + sisDynamics +
		"; infected I; minimize ill + 300*u^2"
)

// inGroups divides plainSIS into equal groups that mix freely.
func inGroups(n int) []string {
	return []string{sisDynamics, fmt.Sprintf("strata k = 1 to %d; state S[k] = 1080/%[1]d; state I[k] = 120/%[1]d; "+
		"let ill = sum(I); S[i] => I[i] : (1 - u)*b*S[i]*ill/1200; I[i] -> S[i] : g*I[i]; -> S[k] : 600/%[1]d; "+
		"S[i] -> : S[i]/2; I[i] -> : I[i]/2", n)}
}

var (
	longRun     = []string{"R0", "sensitivity", "equilibria", "bifurcation", "formula", "convergence"}
	denseOnly   = []string{"Rt", "bifurcation", "convergence"}
	steppedRate = []string{"horizon 2", "horizon 2000 to 2002", "g*I", "if(t >= 1990, g, 9)*I"}
)

// featureRows each make two equivalent models from plainSIS, by pairs of old and new text: one with a feature, and
// one without. An analysis that must refuse the first is listed under the words that it must use.
var featureRows = []struct {
	name        string
	feature     system.Features
	with, plain []string
	then        func(*Model) (*Model, error)
	refusals    map[string][]string
	tooSlow     string // an analysis that another row tries instead
}{
	{
		name: "time", feature: system.TimeVarying, with: steppedRate,
		refusals: map[string][]string{"change with the time": longRun},
	},
	{
		name: "time held", feature: system.TimeVarying, with: steppedRate,
		then: func(m *Model) (*Model, error) { return m.AsOf(2001) },
	},
	{
		name: "moves", feature: system.Events,
		with:     []string{"infected I", "infected I; at 0 : S -> I : 60"},
		plain:    []string{"S = 1080", "S = 1020", "I = 120", "I = 180"},
		refusals: map[string][]string{"at set times": longRun},
	},
	{
		name: "burn-in", feature: system.BurnIn,
		with:  []string{"infected I", "infected I; start at equilibrium"},
		plain: []string{"S = 1080", "S = 1200*(g + 0.5)/b", "I = 120", "I = 1200 - 1200*(g + 0.5)/b"},
	},
	{
		name: "equations", feature: system.Equations,
		with: []string{sisDynamics, "state S = 1080; state I = 120; let ill = I; let cases = (1 - u)*b*S*I/1200; " +
			"dS/dt = 600 - cases + g*I - S/2; dI/dt = cases - g*I - I/2; new I = cases"},
		refusals: map[string][]string{"S is given by an equation": {"stochastic"}},
	},
	{name: "strata", feature: system.Strata, with: inGroups(2)},
	{
		name: "large", feature: system.Large, with: inGroups(40), tooSlow: "bifurcation",
		refusals: map[string][]string{"80 compartments": {"formula"}},
	},
	{
		name: "sparse methods", feature: system.Strata, with: inGroups(2),
		then: func(m *Model) (*Model, error) {
			m.system.Def.Sparse = true
			return m, nil
		},
	},
	{
		name: "very large", feature: system.VeryLarge, with: inGroups(120),
		refusals: map[string][]string{"240 compartments": append([]string{"formula"}, denseOnly...)},
	},
	{
		name: "constraints", feature: system.Constraints,
		with:  []string{"u^2", "u^2; subject to u <= 0.2"},
		plain: []string{"[0, 0.9]", "[0, 0.2]"},
	},
	{
		name: "scenario", feature: system.Scenarios,
		with: []string{"param c = 1; param b = 2*c", `param b = 9; param c = 1; scenario "x" : b = 2*c`},
		then: func(m *Model) (*Model, error) { return m.WithScenario("x") },
	},
	{name: "priors", feature: system.Priors, with: []string{"c = 1", "c = 1 ~ lognormal(1, 0.1)"}},
}

// featureColumns each reduce an analysis to one number, which equivalent models share to within a tolerance.
var featureColumns = []struct {
	name      string
	tolerance float64
	of        func(context.Context, *Model) float64
}{
	{"run", 1e-6, illTime},
	{"R0", 1e-8, func(_ context.Context, m *Model) float64 { return Must(m.R0()).Value }},
	{"sensitivity", 1e-6, func(_ context.Context, m *Model) float64 {
		indices := Must(Must(m.R0()).Sensitivity()).Indices
		return indices[slices.IndexFunc(indices, func(i Index) bool { return i.Parameter == "c" })].Value
	}},
	{"Rt", 1e-6, func(ctx context.Context, m *Model) float64 {
		series := Must(Must(m.Simulate(ctx, nil)).Rt())
		return series[len(series)-1]
	}},
	{"equilibria", 1e-7, func(ctx context.Context, m *Model) float64 {
		return Must(Must(m.Equilibria(ctx)).Find(Endemic)).Infected
	}},
	{"bifurcation", 1e-6, func(ctx context.Context, m *Model) float64 {
		return Must(m.Bifurcation(ctx, "c", 0.3, 0.8)).Events[0].Parameter
	}},
	{"formula", 1e-9, func(ctx context.Context, m *Model) float64 {
		d := Must(m.Derive(ctx, &DeriveSettings{Vary: "c"}))
		if d.Threshold == nil {
			panic(errors.New(d.ThresholdReason))
		}
		return d.Threshold.Value
	}},
	{"population", 1e-9, func(_ context.Context, m *Model) float64 { return m.Population().Limit }},
	{"convergence", 1e-7, func(ctx context.Context, m *Model) float64 {
		c := Must(m.Convergence(ctx, &EvidenceSettings{Starts: 1}))
		return c.Equilibria[c.Approaches[0].Limit].Infected
	}},
	// The mean of 40 runs has a standard error of about 2%.
	{"stochastic", 0.1, func(ctx context.Context, m *Model) float64 {
		total, settings := 0.0, &StochasticSettings{Runs: 40, Times: []float64{m.Horizon()}}
		for _, band := range Must(m.Stochastic(ctx, settings)).Bands {
			if strings.HasPrefix(band.Formula, "I") {
				total += band.Mean[0]
			}
		}
		return total
	}},
	{"control", 1e-4, func(ctx context.Context, m *Model) float64 {
		return Must(m.Optimize(ctx, nil)).Objective.Total
	}},
	{"sweep", 1e-5, func(ctx context.Context, m *Model) float64 {
		settings := &SampleSettings{Samples: 20, Times: []float64{m.Horizon()}}
		return Must(m.Bands(ctx, []Range{Between("c", 1, 2)}, []string{"ill"}, settings)).Bands[0].Mean[0]
	}},
	{"fit", 1e-4, func(ctx context.Context, m *Model) float64 { return Must(fitOfIll(ctx, m).Model.Value("c")) }},
	{"restart", 1e-4, func(ctx context.Context, m *Model) float64 {
		restarted := Must(fitOfIll(ctx, m).From(ctx, m.Start()+1))
		return illTime(ctx, Must(restarted.With(Values{"c": 0.7, "horizon": restarted.Start() + 1})))
	}},
}

func illTime(ctx context.Context, m *Model) float64 {
	return Must(Must(m.Simulate(ctx, nil)).Integral("ill"))
}

func fitOfIll(ctx context.Context, m *Model) *Fit {
	series := syntheticSeries(3, func(t float64) float64 { return 150 + 200*t })
	for k := range series.Times {
		series.Times[k] += m.Start()
	}
	return Must(m.Fit(ctx, []Range{Between("c", 0.6, 3)}, []Observation{{Data: series, Formula: "ill"}},
		&FitSettings{Starts: 1, NoIntervals: true}))
}

// answerOf turns the panic of Must back into the analysis's error.
func answerOf(ctx context.Context, of func(context.Context, *Model) float64, m *Model) (value float64, refusal any) {
	defer func() { refusal = recover() }()
	return of(ctx, m), nil
}

func TestEachAnalysisSupportsOrRefusesEachFeature(t *testing.T) {
	var covered system.Features
	wanted := map[string]float64{}
	for _, row := range featureRows {
		covered |= row.feature
		with := fromStatements(strings.NewReplacer(row.with...).Replace(plainSIS))
		plain := fromStatements(strings.NewReplacer(row.plain...).Replace(plainSIS))
		if !with.system.Def.Has(row.feature) || plain.system.Def.Has(^system.Features(0)) {
			t.Fatalf("%s: only the first of the two models may have a feature, and must have this one", row.name)
		}
		if row.then != nil {
			with = Must(row.then(with))
		}
		for _, column := range featureColumns {
			if column.name == row.tooSlow {
				continue
			}
			t.Run(row.name+"/"+column.name, func(t *testing.T) {
				got, refusal := answerOf(t.Context(), column.of, with)
				for words, names := range row.refusals {
					if slices.Contains(names, column.name) {
						modeltest.Says(t, refusal, words)
						return
					}
				}
				if refusal != nil {
					t.Fatal(refusal)
				}
				key := fmt.Sprint(row.plain, column.name)
				if _, known := wanted[key]; !known {
					wanted[key] = column.of(t.Context(), plain)
				}
				modeltest.Near(t, "the answer", got, wanted[key], column.tolerance)
			})
		}
	}
	if covered != system.AllFeatures {
		t.Errorf("the features %b have no row", system.AllFeatures&^covered)
	}
}
