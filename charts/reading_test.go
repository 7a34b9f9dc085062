package charts

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/tblab-go/tblab/internal/numeric/linear"
	"github.com/tblab-go/tblab/tbmodels"
)

func TestACurveUnderAnotherIsWider(t *testing.T) {
	line := func(name string, points int, scale float64, style Style) Series {
		s := Series{Name: name, X: linear.Grid(0, 1, points), Style: style}
		for _, x := range s.X {
			s.Y = append(s.Y, scale*x)
		}
		return s
	}
	for name, c := range map[string]struct {
		series []Series
		want   []float64
	}{
		"on other grids": {[]Series{line("a", 2, 1, Solid), line("b", 31, 1.001, Solid)}, []float64{5, 2}},
		"three deep":     {[]Series{line("a", 5, 1, Solid), line("b", 5, 1, Solid), line("c", 5, 1, Solid)}, []float64{8, 5, 2}},
		"apart":          {[]Series{line("a", 5, 1, Solid), line("b", 5, 1.1, Solid)}, []float64{2, 2}},
		"with a shared past": {
			[]Series{{Name: "a", X: []float64{0, 0.9, 1}, Y: []float64{0, 0.9, 0.8}}, line("b", 5, 1, Solid)}, []float64{2, 2},
		},
		"under dashes": {[]Series{line("a", 5, 1, Solid), line("b", 5, 1, Dashed)}, []float64{2, 2}},
		"in a small panel": {
			[]Series{line("a", 5, 1e6, Solid), line("b", 5, 1, Solid), line("c", 5, 2, Solid)}, []float64{2, 2, 2},
		},
	} {
		drawn := drawnCharts(t, Chart{Series: c.series, Separate: true})[0].Option.Series
		for i, want := range c.want {
			if drawn[i].LineStyle.Width != want {
				t.Errorf("%s: curve %d is %g wide, want %g", name, i+1, drawn[i].LineStyle.Width, want)
			}
		}
	}
}

func TestSmallDiscsGetACloseUp(t *testing.T) {
	m := tbmodels.Must(tbmodels.Parse("test", "state x = 1\nx -> : x"))
	g := &tbmodels.Gershgorin{Model: m, Eigenvalues: []complex128{-1, -0.5, -0.2}, Discs: []tbmodels.Disc{
		{State: "a", Center: -1, RowRadius: 50, ColumnRadius: 1},
		{State: "b", Center: -0.5, RowRadius: 0.25, ColumnRadius: 1},
		{State: "c", Center: -0.2, RowRadius: 0, ColumnRadius: 1},
	}}
	drawn := drawnCharts(t, Gershgorin(g))
	if len(drawn) != 3 {
		t.Fatalf("there are %d charts; the rows need a close-up, and the columns none", len(drawn))
	}
	x, series := drawn[2].Option.XAxis, drawn[2].Option.Series
	if x.Min > -0.75 || x.Max < 0 || x.Max-x.Min > 1 || series[1].Type != "line" || series[2].Type != "scatter" {
		t.Errorf("the close-up runs from %g to %g, with %+v", x.Min, x.Max, series)
	}
}

func TestNoFormulaIsAsGreyAsTheAxis(t *testing.T) {
	path := tbmodels.Must(tbmodels.Otoo().Simulate(t.Context(), nil))
	seen := map[string]bool{Grey.hex(): true}
	for _, s := range drawnCharts(t, Trajectory(path, "S", "mu*S", "Lambda + M", "2*I"))[0].Option.Series {
		if s.ID == "" && seen[s.ItemStyle.Color] {
			t.Errorf("%s is grey, or has another's colour", s.Name)
		}
		seen[s.ItemStyle.Color] = true
	}
}

func TestTheBaselineIsGreyAndOtherRunsKeepTheirColours(t *testing.T) {
	m := tbmodels.Must(tbmodels.Parse("test", `horizon 1
param k = 1
state x = 1
state y = 0
x -> y : k*x
scenario "fast" : k = 2
scenario "slow" : k = 0.5`))
	path := tbmodels.Must(m.Simulate(t.Context(), nil))
	named := func(names ...string) View {
		runs := make([]Run, len(names))
		for i, name := range names {
			runs[i] = Run{Name: name, Trajectory: path}
		}
		return Panels(runs)
	}
	want := map[string]Color{"baseline": Grey, "no control": Grey, "fast": Blue, "slow": Orange, "eighth": Blue}
	seen := map[string]bool{}
	for _, chart := range drawnCharts(t, Scenarios(m), named("baseline", "fast", "slow"), named("fast", "no control", "slow"),
		named("fast", "slow", "3", "4", "5", "6", "7", "eighth"), Panels([]Run{{Trajectory: path, Baseline: path}})) {
		for _, s := range chart.Option.Series {
			if color, known := want[s.Name]; known && s.ItemStyle.Color != color.hex() {
				t.Errorf("%q is %s, want %s", s.Name, s.ItemStyle.Color, color.hex())
			}
			if seen[s.Name] = true; s.Name == "eighth" && s.LineStyle.Type == "" {
				t.Error("the eighth run looks like the first")
			}
		}
	}
	fast := tbmodels.Must(tbmodels.Must(m.WithScenario("fast")).Simulate(t.Context(), nil))
	for baseline, curves := range map[*tbmodels.Trajectory]int{path: 3, fast: 4} {
		runs := []Run{{Name: "a", Trajectory: path, Baseline: path}, {Name: "b", Trajectory: fast, Baseline: baseline}}
		if got := Overlay(runs, "x").Series; len(got) != curves || (got[curves-1].Color == Grey) != (baseline == path) {
			t.Errorf("two runs and their baselines make %d curves, want %d, and grey only if shared", len(got), curves)
		}
	}
	for name := range want {
		if !seen[name] {
			t.Errorf("%q is not drawn", name)
		}
	}
}

func TestAnAutomaticLogarithmicAxisHidesNoDraw(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	wide := func(name string) tbmodels.Unknown {
		u := tbmodels.Unknown{Name: name, Draws: [][]float64{make([]float64, 200)}}
		for i := range u.Draws[0] {
			u.Draws[0][i] = math.Exp(2 * random.NormFloat64())
		}
		u.Low, u.High = 0.02, 50
		return u
	}
	p := &tbmodels.Posterior{Unknowns: []tbmodels.Unknown{wide("a"), wide("b")}}
	for _, tail := range []float64{0.001, -0.001} {
		p.Unknowns[0].Draws[0][7] = tail
		trace, pair := drawnCharts(t, Traces(p, "a"))[0], drawnCharts(t, Pairs(p))[0]
		marginal := drawnCharts(t, Marginals(p, "a"))[0]
		for _, kind := range []string{trace.Option.YAxis.Type, pair.Option.XAxis.Type, marginal.Option.XAxis.Type} {
			if (kind == "log") != (tail > 0) {
				t.Errorf("with a draw of %g an axis is of type %q", tail, kind)
			}
		}
		if !slices.Contains(trace.values(0, 1), tail) || pair.Option.YAxis.Type != "log" {
			t.Errorf("the draw of %g is lost, or has changed the other axis", tail)
		}
	}
}

func TestEveryKindOfChartSaysWhatItLeavesOut(t *testing.T) {
	ends, log := []float64{1, 2}, Axis{Log: true}
	long := Series{X: linear.Grid(1, 2, 12_000), Y: linear.Grid(1, 2, 12_000)}
	heat := HeatMap{XValues: ends, YValues: ends, Z: [][]float64{ends, {math.NaN(), math.Inf(1)}}, Series: []Series{long}}
	const one, thinned = "Not drawn: 1 value that", "of 12,000 points, peaks kept. The CSV button gives only these."
	wantContains(t, HTML(Chart{Y: log, Series: []Series{{X: ends, Low: []float64{-1, 1}, High: ends}}}), one, "[-1,1]")
	wantContains(t, HTML(BarChart{Axis: log, Categories: []string{"a", "b"}, Bars: []Bars{{Values: []float64{-1, 1}}}}), one)
	wantContains(t, HTML(heat), one, thinned, `"thinned":true`)
	wantContains(t, HTML(Chart{Series: []Series{long}}), thinned)

	draws := [][]float64{linear.Grid(1, 2, 500), linear.Grid(1, 2, 500)}
	p := &tbmodels.Posterior{Unknowns: []tbmodels.Unknown{{Name: "a", Draws: draws}, {Name: "b", Draws: draws}}}
	wantContains(t, HTML(Pairs(p)), "600 of the 1000 draws.")
	stiff := Series{X: long.X[:5000], Y: slices.Concat(long.Y[:4999], []float64{math.NaN()})}
	if whole := HTML(Chart{Series: []Series{stiff}}); strings.Contains(whole, `"tblab-caption"`) {
		t.Error("a chart that leaves nothing out has a caption")
	}
}
