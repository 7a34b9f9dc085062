package study

import (
	"fmt"
	"math"
	"os"
	"strings"
	"testing"

	"github.com/tblab-go/tblab/internal/analysis/modeltest"
	"github.com/tblab-go/tblab/internal/cell"
	"github.com/tblab-go/tblab/tbmodels"
)

// shownAmong runs a cell in a folder of files, and returns what it shows on one line, or why it stopped.
func shownAmong(t *testing.T, files map[string]string, run func()) (string, error) {
	t.Helper()
	t.Chdir(t.TempDir())
	for name, text := range files {
		if err := os.WriteFile(name, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	var out strings.Builder
	err := cell.Run(t.Context(), &out, run)
	return strings.Join(strings.Fields(out.String()), " "), err
}

func showsAmong(t *testing.T, files map[string]string, run func(), wanted ...string) {
	t.Helper()
	text, err := shownAmong(t, files, run)
	if err != nil {
		t.Fatal(err)
	}
	for _, want := range wanted {
		if !strings.Contains(text, want) {
			t.Errorf("%q is not in: %s", want, text)
		}
	}
}

// The SIS model with a yearly beta of 1.5, a cure rate of 1 and 1 in 200 ill at the start is logistic.
const sisGrowth, sisLimit, sisStart = 0.5, 1.0 / 3, 0.005

func sisShare(t float64) float64 {
	return sisLimit / (1 + (sisLimit/sisStart-1)*math.Exp(-sisGrowth*t))
}

// sisIll is the integral of the share ill, and so also the share cured.
func sisIll(from, to float64) float64 {
	primitive := func(t float64) float64 {
		return sisLimit / sisGrowth * math.Log(1+sisStart/sisLimit*math.Expm1(sisGrowth*t))
	}
	return primitive(to) - primitive(from)
}

func sisCases(from, to float64) float64 { return sisShare(to) - sisShare(from) + sisIll(from, to) }

// yearlyTable has 12 years from 2010, among so many people.
func yearlyTable(heading string, people float64, value func(from, to float64) float64) map[string]string {
	text := "Year," + heading + "\n"
	for k := range 12 {
		text += fmt.Sprintf("%d,%.0f\n", 2010+k, people*value(float64(k), float64(k+1)))
	}
	return map[string]string{"data.csv": text}
}

const sisPeople = `horizon 20 "year"
param beta = 2
param gamma = 1
state S = 995
state I = 5
infected I
let N = S + I
S => I : beta*S*I/N
I -> S : gamma*I
`

func TestYearlyCountsFitAnyModelWithoutBeingTold(t *testing.T) {
	for name, c := range map[string]struct {
		text, rate string
		want       float64
	}{
		"people": {text: sisPeople, rate: "beta", want: 1.5},
		"shares, months and other names": {rate: "contagion", want: 1.5 / 12, text: `horizon 24 "month"
			param contagion = 0.2
			state well = 1 - 0.005
			state sick = 0.005
			infected sick
			well => sick : contagion*well*sick/(well + sick)
			sick -> well : sick/12`},
		"equations, the calendar and t": {rate: "β", want: 1.5, text: `horizon 2010 to 2022
			param β = 1
			state X = 9950
			state Y = 50
			infected Y
			let cure = if(t < 2030, 1, 2)
			X' = cure*Y - β*X*Y/(X + Y)
			Y' = β*X*Y/(X + Y) - cure*Y
			new Y = β*X*Y/(X + Y)`},
		"strata": {rate: "beta", want: 1.5, text: `strata sex = f, m
			param beta = 3
			state S[sex] = 995
			state I[sex] = 5
			infected I
			S[s] => I[s] : beta*S[s]*sum(I)/(sum(S) + sum(I))
			I[s] -> S[s] : I[s]`},
	} {
		t.Run(name, func(t *testing.T) {
			var fit *tbmodels.Fit
			showsAmong(t, yearlyTable("Notified", 2e7, sisCases), func() {
				fit = Text(c.text).Population(2e7).Fit("data.csv")
			}, "taken to count all new cases", "as counts among 20", "in 1 year", "the fit estimates "+c.rate)
			modeltest.Near(t, c.rate, fit.Estimates[0].Value, c.want, 1e-3)
		})
	}
}

func TestAColumnIsComparedWithWhatItsHeadingNames(t *testing.T) {
	prevalent := func(from, _ float64) float64 { return sisShare(from) }
	for heading, c := range map[string]struct {
		add    string
		people float64
		value  func(from, to float64) float64
		says   string
	}{
		"Cured":          {add: "count cured : gamma*I", people: 1e6, value: sisIll, says: "count the model's cured"},
		"treated":        {add: "let treated = gamma*I", people: 1e6, value: sisIll, says: "count the model's treated"},
		"I":              {people: 1e6, value: prevalent, says: "the model's I at each time"},
		"ill":            {add: "output ill = I", people: 1e6, value: prevalent, says: "the model's ill at each time"},
		"cases per 100k": {people: 1e5, value: sisCases, says: "new cases per 100,000 people in 1 year"},
	} {
		t.Run(heading, func(t *testing.T) {
			var fit *tbmodels.Fit
			showsAmong(t, yearlyTable(heading, c.people, c.value), func() {
				fit = Text(sisPeople+c.add).Set("S", 995000).Set("I", 5000).Fit("data.csv")
			}, c.says)
			if len(fit.Estimates) != 1 {
				t.Errorf("a value that the user set is estimated: %+v", fit.Estimates)
			}
			modeltest.Near(t, "beta", fit.Estimates[0].Value, 1.5, 1e-3)
		})
	}
}

func TestNoFitWhereTheUnitIsInDoubt(t *testing.T) {
	const shares = "state s = 0.99\nstate i = 0.01\ninfected i\nparam beta = 1\ns => i : beta*s*i"
	for _, c := range []struct{ text, table, want string }{
		{sisPeople, "year,deaths\n2010,5\n2011,6", "something other than all new cases"},
		{sisPeople, "year,Cumulative cases\n2010,5\n2011,6", "something other than all new cases"},
		{sisPeople, "year,Estimated incidence\n2010,5\n2011,6", "may be a count or a rate"},
		{sisPeople, "year,rate\n2010,5\n2011,6", "not one per 100,000"},
		{sisPeople, "year,cases per 1000\n2010,5\n2011,6", "not one per 100,000"},
		{sisPeople, "year,cases per 1000000\n2010,5\n2011,6", "not one per 100,000"},
		{sisPeople, "year,cases (thousands)\n2010,5\n2011,6", "in thousands"},
		{sisPeople, "year,cases\n2010,5.5\n2011,6", "not whole numbers"},
		{sisPeople, "year,cases\n2010,5000\n2011,6", "more than all the 1000 people"},
		{sisPeople + "output notified = 1e5*gamma*I/N", "year,notified\n2010,5\n2011,6", "look like counts"},
		{shares, "year,cases\n2010,5\n2011,6", "seem to be shares"},
		{"state x = 10\nx -> : x", "year,cases\n2010,5\n2011,6", "does not show where new cases arise"},
	} {
		showsAmong(t, map[string]string{"data.csv": c.table}, func() {
			m := Text(c.text).Data("data.csv")
			if m.Fit() != nil || len(m.PlotData()) != 1 {
				t.Errorf("%q is fitted, or not drawn", c.table)
			}
		}, "No fit", c.want)
	}
}

func TestCountsAmongARoundNumberAreNotTakenForARate(t *testing.T) {
	text, err := shownAmong(t, yearlyTable("cases", 1e5, sisCases), func() {
		Text(sisPeople).Population(1e5).Fit("data.csv")
	})
	if err != nil || !strings.Contains(text, "as counts among") || strings.Contains(text, "a rate per 100,000") {
		t.Errorf("%v: %s", err, text)
	}
}

func TestAnAmbiguousTableNamesTheCallThatSettlesIt(t *testing.T) {
	files := map[string]string{"data.csv": "year;cases\n2010;5,231\n2011;5,102"}
	_, err := shownAmong(t, files, func() { Text(sisPeople).Data("data.csv").PlotData() })
	modeltest.Says(t, err, `.Reading("Decimal", ".")`)
	showsAmong(t, files, func() { Text(sisPeople).Data("data.csv").Reading("Decimal", ".").PlotData() }, "5231")
}

func TestMistakesWithDataStopTheCell(t *testing.T) {
	m := Text(sisPeople).Data("data.csv").Population(1e6)
	for want, run := range map[string]func(){
		`no file "dat.csv"`:             func() { m.Fit("dat.csv") },
		`no file "absent.csv"`:          func() { m.Data("absent.csv").Diagram() },
		`no file "draws.csv"`:           func() { m.Draws("draws.csv").Project() },
		"no data are named":             func() { Text(sisPeople).Fit() },
		"a positive number of people":   func() { m.Population(0).Fit() },
		"no values from 1990 to 1995":   func() { m.Within(1990, 1995).Fit() },
		`no setting "Comma"`:            func() { m.Reading("Comma", ",").Fit() },
		`no likelihood "gamma"`:         func() { m.Likelihood("gamma").Fit() },
		"cannot be rescaled":            func() { m.Counts("I/N").Fit() },
		`unknown name "gama"`:           func() { m.Counts("gama*I").Fit() },
		`unknown name "J"`:              func() { m.Project("J") },
		"write the draws to another":    func() { m.SaveDraws("./data.csv") },
		"give two formulas, a cost and": func() { m.Appraise("I") },
	} {
		_, err := shownAmong(t, yearlyTable("cases", 1e6, sisCases), run)
		modeltest.Says(t, err, want)
	}
}

func TestAnswersOnAFitCarryItsValuesAndWarnings(t *testing.T) {
	m := Text(sisPeople).Set("S", 995000).Set("I", 5000).Data("data.csv")
	showsAmong(t, yearlyTable("cases", 1e6, sisCases), func() {
		modeltest.Near(t, "R0", m.Fitted().Value("R0")[0], 1.5, 1e-3)
		modeltest.Near(t, "I in 2022", m.AfterFit().Value("I")[0], 1e6*sisShare(12), 1e-3)
	}, "Fitted: beta = 1.5", "About the fit:", "counted among the model's own 1000000 people", "2022, which is now t = 0")
}

func TestARestartKeepsTheLengthOfARunOrMovesTheLastDate(t *testing.T) {
	for horizon, want := range map[string][2]float64{"5": {0, 5}, "0 to 5": {12, 22}, "2010 to 2022": {2022, 2032}} {
		m := Text(strings.Replace(sisPeople, "20", horizon, 1)).Data("data.csv").Population(1e6).Samples(100)
		showsAmong(t, yearlyTable("cases", 1e6, sisCases), func() {
			for _, after := range []*tbmodels.Model{m.AfterFit().Model(), m.AfterPosterior().Model()} {
				if got := [2]float64{after.Start(), after.Horizon()}; got != want {
					t.Errorf("with the horizon %s the run is %v, want %v", horizon, got, want)
				}
			}
		})
	}
}

func TestOneColumnCanStandForAnObserveLine(t *testing.T) {
	m := Text(sisPeople+"observe cured ~ poisson(1000*gamma*I) over 1").Range("beta", 1, 3).Column("notified")
	showsAmong(t, yearlyTable("notified", 1e6, sisIll), func() {
		modeltest.Near(t, "beta", m.Population(5).Fit("data.csv").Estimates[0].Value, 1.5, 1e-3)
	}, "“notified” stands for “cured”", "The population of 5 plays no part")
}
