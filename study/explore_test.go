package study_test

import (
	"math"
	"os"
	"path/filepath"
	"testing"

	"github.com/tblab-go/tblab/study"
	"github.com/tblab-go/tblab/tbmodels"
)

// The explore notebooks ask these of whatever model is named, so each must answer or give a reason.
func TestQuestionsWithoutNamesSuitAnyModel(t *testing.T) {
	questions := map[string]func(study.Study){
		"Report":       func(m study.Study) { m.AtStart().Report() },
		"AsLaTeX":      func(m study.Study) { m.AsLaTeX().AtStart().R0Formula() },
		"Explore":      func(m study.Study) { m.AtStart().Explore() },
		"SlideR0":      func(m study.Study) { m.AtStart().SlideR0(0.5, 1, 2).Outputs() },
		"Ranges":       func(m study.Study) { m.Ranges() },
		"R0Map":        func(m study.Study) { m.AtStart().R0Map() },
		"Bands":        func(m study.Study) { m.Around(0.05).Bands() },
		"PRCC":         func(m study.Study) { m.AtStart().PRCC() },
		"PRCCOverTime": func(m study.Study) { m.PRCCOverTime() },
		"Sobol":        func(m study.Study) { m.Sobol() },
		"Stochastic":   func(m study.Study) { m.Introduce(1).Stochastic() },
		"Extinction":   func(m study.Study) { m.AtStart().VaryR0(0.5, 5).Introduce(1).Extinction() },
		"Dates":        func(m study.Study) { m.Dates() },
		"Scenarios":    func(m study.Study) { m.Scenarios() },
		"Totals":       func(m study.Study) { m.Totals() },
		"Split":        func(m study.Study) { m.Split() },
	}
	paths, _ := filepath.Glob("testdata/*.model")
	if len(paths) == 0 {
		t.Fatal("there are no models")
	}
	for _, path := range paths {
		for name, ask := range questions {
			t.Run(filepath.Base(path)+"/"+name, func(t *testing.T) {
				if shown(t, func() { ask(study.Open(path).Samples(32)) }) == "" {
					t.Error("nothing is shown")
				}
			})
		}
	}
}

func TestR0OfAPublishedModel(t *testing.T) {
	// The chance of falling ill, times the infectious time of a case over all its relapses.
	ill := 0.15*0.67/0.69 + 0.85*0.0005/0.0205
	again := (0.85*0.15/0.47 + 0.15*0.15/0.37) * 0.01 / 0.03
	near(t, study.Open("testdata/dye.model").Quietly().R0().Value, 8*ill*0.85/0.47/(1-again), 1e-9)
}

func TestAutomaticRangesKeepProportionsAndLeaveDates(t *testing.T) {
	ends := map[string]float64{}
	for _, path := range []string{"testdata/dye.model", "testdata/calendar.model"} {
		for _, r := range study.Open(path).Quietly().Ranges() {
			ends[r.Name] = r.High
		}
	}
	near(t, ends["σ"], 1, 0)
	near(t, ends["extra"], 1.25, 0)
	if _, varied := ends["begins"]; varied {
		t.Error("a date is varied by a quarter of itself")
	}
}

func TestMapTakesTransmissionAndRecovery(t *testing.T) {
	got := study.Open("testdata/shares.model").Quietly().R0Map()
	for j, g := range got.Y {
		for i, b := range got.X {
			near(t, got.R0[j][i], b/g, 1e-9)
		}
	}
	if last := len(got.X) - 1; !(got.R0[last][0] < 1 && got.R0[0][last] > 1) {
		t.Error("the map does not reach across the threshold")
	}
}

func TestDatesOfSIS(t *testing.T) {
	// At rest 1000*(1 - 1/R0) are sick, and R0 falls from 2/0.5 to 2/1.5 in 2010.
	text := shown(t, func() { study.Open("testdata/calendar.model").Dates(2000, 2015) })
	has(t, text, "2000 4 10 750", "2015 1.3333", " 250 ")
	lacks(t, text, "This is for the rates")
}

func TestTotalsOfDecay(t *testing.T) {
	m := study.Text("horizon 1\nparam k = 1\nstate X = 100\nX -> : k*X\ncount gone : k*X\n" +
		"scenario \"slower\" : k = 0.5\nscenario \"impossible\" : k = -1e6")
	// 100*(1 - exp(-k))
	has(t, shown(t, func() { m.Totals() }), "baseline 63.212", "slower 39.347 23.865", "impossible")
}

func TestAScenarioThatChangesThePastIsFlaggedInComparisons(t *testing.T) {
	m := study.Text(string(tbmodels.Must(os.ReadFile("testdata/calendar.model"))) + `scenario "always" : care = 1`)
	for _, compare := range []func(){
		func() { m.Totals() }, func() { m.Scenarios() }, func() { m.Scenario("no change", "always").Plot() },
	} {
		text := shown(t, compare)
		has(t, text, `"always" differs from the baseline`)
		lacks(t, text, `"no change" differs`)
	}
}

func TestExtinctionOutlastsAShortHorizon(t *testing.T) {
	m := study.Text("horizon 2\nstate S = 5000\nstate I = 0\ninfected I\nparam b = 2\nS => I : b*S*I/5000\nI -> : I")
	for _, cases := range []float64{1, 3} {
		e := m.Introduce(cases).Samples(500).Quietly().Extinction()
		if want := math.Pow(0.5, cases); e.Low > want || e.High < want || e.High-e.Low > 0.1 {
			t.Errorf("from %v cases: %v to %v, want a narrow interval around %v", cases, e.Low, e.High, want)
		}
	}
	has(t, shown(t, func() { m.Introduce(1).Samples(20).Extinction() }), "The horizon is moved to")
}

func TestVaryR0ReachesItsValue(t *testing.T) {
	for _, r0 := range []float64{0.3, 1, 7} {
		m := study.Open("testdata/shares.model").VaryR0(r0).Model()
		b, _ := m.Value("b")
		near(t, b, 0.2*r0, 1e-9)
	}
}
