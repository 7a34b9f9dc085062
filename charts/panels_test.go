package charts

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/tblab-go/tblab/tbmodels"
)

func rising(peaks ...float64) Chart {
	chart := Chart{Separate: true}
	for i, peak := range peaks {
		chart.Series = append(chart.Series, Series{Name: strconv.Itoa(i), X: []float64{0, 1}, Y: []float64{0, peak}})
	}
	return chart
}

func panelsOf(chart drawnChart) (places []int) {
	for _, s := range chart.Option.Series {
		if s.ID == "" {
			places = append(places, s.Data.Panel)
		}
	}
	return places
}

func TestNoCurveIsUnderATenthOfItsPanel(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 50 {
		peaks := make([]float64, 1+random.IntN(8))
		for i := range peaks {
			peaks[i] = math.Copysign(math.Pow(10, 9*random.Float64()-3), random.Float64()-0.2)
		}
		places := panelsOf(drawnCharts(t, rising(peaks...))[0])
		for i, a := range peaks {
			for j, b := range peaks {
				if places[i] == places[j] && math.Abs(a) > 10*math.Abs(b) {
					t.Fatalf("%g hides %g", a, b)
				}
			}
		}
	}
}

func TestPanelsPartAtTheWidestGap(t *testing.T) {
	if got := panelsOf(drawnCharts(t, rising(1100, 830, 160, 120, 97, 0))[0]); !slices.Equal(got,
		[]int{0, 0, 1, 1, 1, 1}) {
		t.Errorf("panels %v", got)
	}
}

func TestACurveThatSettlesLowGetsItsOwnPanel(t *testing.T) {
	for end, want := range map[float64]int{20: 1, 90: 0, 0: 0} {
		chart := rising(560, end)
		chart.Series[1].Y[0] = 100
		if got := panelsOf(drawnCharts(t, chart)[0])[1]; got != want {
			t.Errorf("a curve from 100 to %g is in panel %d, want %d", end, got, want)
		}
	}
}

func TestChartsThatAreComparedKeepTheirPanels(t *testing.T) {
	a, b := rising(100, 1, 0), rising(100, 50, 1)
	alike := OnOneScale(a, b)
	for _, view := range []View{Group(alike[0], alike[1]), Slider{Frames: []Frame{{View: a}, {View: b}}}} {
		for _, chart := range drawnCharts(t, view) {
			if got := panelsOf(chart); !slices.Equal(got, []int{0, 0, 1}) {
				t.Errorf("panels %v", got)
			}
		}
	}
	a.Y.Log = true
	if got := panelsOf(drawnCharts(t, a)[0]); slices.Max(got) != 0 {
		t.Errorf("a logarithmic chart has panels %v", got)
	}
}

func TestOnlyAModelsNamesBecomeSymbols(t *testing.T) {
	m := tbmodels.Must(tbmodels.Parse("m", "state T_L = 1\nparam beta = 2\nlet lambda_2 = beta\nT_L -> : "+
		"lambda_2*T_L\nhorizon 1"))
	chart := Trajectory(tbmodels.Must(m.Simulate(context.Background(), nil)), "T_L", "lambda_2")
	chart.Title = "beta in the delta wave of my_town"
	wantContains(t, HTML(chart), `"symbols":{"T_L":["T","L"],"beta":["β",""],"lambda_2":["λ","2"]}`)
	if chart.Model = nil; strings.Contains(HTML(chart), `"symbols"`) {
		t.Error("a chart without a model has symbols")
	}
}

func TestWithoutAServerACellCarriesTheFontOnce(t *testing.T) {
	if fontStyle() == "" {
		t.Skip("the font cannot be fetched")
	}
	t.Setenv("TBLAB_EMBED", "1")
	fontSent.Store(false)
	for i, view := range []View{Note("text"), Math("x"), Math("y")} {
		if got := strings.Contains(withFont(HTML(view)), "@font-face"); got != (i == 1) {
			t.Errorf("output %d carries the font: %t", i, got)
		}
	}
}

func TestLargeNumbersInATableAreWrittenAlike(t *testing.T) {
	table := Table{Rows: [][]any{{1.47e9, 769500000.0, 12345, 2035, -2e-7}}}
	wantContains(t, HTML(table), ">1,470,000,000<", ">769,500,000<", ">12,345<", ">2035<", ">−2×10⁻⁷<")
	wantContains(t, LaTeX(table), `1\,470\,000\,000`)
}
