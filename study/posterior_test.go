package study

import (
	"math"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"github.com/tblab-go/tblab/internal/analysis/modeltest"
	"github.com/tblab-go/tblab/tbmodels"
)

// With a normal prior and normal errors, the posterior mean of a is the sum of the data over n + sd²/4.
const levelText = `horizon 2000 to 2010 "year"
param a = 1 ~ normal(0, 2)
param sd = 1
param cut = 0
state x = 1
x' = 0
output deaths = a*x*(1 - if(t >= 2004, cut, 0))
let cost = 10*cut*x
observe y ~ normal(a, sd)
scenario "halved" : cut = 0.5
`

func TestDrawsAreReusedUntilAnythingChanges(t *testing.T) {
	kernel := t.TempDir()
	t.Setenv("GONB_TMP_DIR", kernel)
	files := map[string]string{"m.model": levelText, "y.csv": "year,y\n2001,1\n2002,3\n2003,9\n"}
	write := func(name, text string) {
		if err := os.WriteFile(name, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	kept := func() []string {
		paths, _ := filepath.Glob(filepath.Join(kernel, "*", "draws.csv"))
		return paths
	}

	showsAmong(t, files, func() {
		m, count := Open("m.model").Data("y.csv").Quietly(), 0
		sampledAfresh := func(what string, m Study, want float64) *tbmodels.Posterior {
			p := m.Posterior()
			if count++; len(kept()) != count {
				t.Fatalf("after %s, %d posteriors are kept, want %d", what, len(kept()), count)
			}
			modeltest.Near(t, "the mean after "+what, p.Unknowns[0].Mean, want, 0.04)
			return p
		}

		first := sampledAfresh("the start", m, 13/3.25)
		path := kept()[0]
		before, _ := os.Stat(path)
		again := m.Posterior()
		m.ProjectFrom(2005).Project()
		if after, _ := os.Stat(path); !os.SameFile(before, after) || len(kept()) != 1 {
			t.Error("the same question was sampled again")
		}
		if !reflect.DeepEqual(first.Unknowns[0].Draws, again.Unknowns[0].Draws) ||
			first.Evaluations != again.Evaluations || !reflect.DeepEqual(first.Warnings, again.Warnings) {
			t.Error("the kept posterior is not the first")
		}
		write(path, ".chain,lp__,a\n1,0,50")
		modeltest.Near(t, "the mean after damage", m.Posterior().Unknowns[0].Mean, first.Unknowns[0].Mean, 1e-12)

		sampledAfresh("a value", m.Set("sd", 2), 13.0/4)
		sampledAfresh("the years", m.Within(2002, 2003), 12/2.25)
		sampledAfresh("the seed", m.Seed(7), 13/3.25)
		sampledAfresh("the size", m.Samples(1500), 13/3.25)
		write("y.csv", "year,y\n2001,1\n2002,3\n2003,19\n")
		sampledAfresh("the data", m, 23/3.25)
		write("m.model", strings.Replace(levelText, "normal(0, 2)", "normal(0, 1)", 1))
		sampledAfresh("the prior", m, 23.0/4)
	})
}

func TestSavedDrawsServeOnlyTheirOwnModel(t *testing.T) {
	m := Text(levelText).Data("y.csv")
	_, err := shownAmong(t, map[string]string{"y.csv": "year,y\n2001,1\n2002,3\n"}, func() {
		m.SaveDraws("draws.csv")
		modeltest.Near(t, "the mean", m.Draws("draws.csv").Posterior().Unknowns[0].Mean, 4/2.25, 0.04)
		m.Draws("draws.csv").Set("sd", 2).Project()
	})
	modeltest.Says(t, err, "not from this model and these data")
}

func TestScenariosRunOnThePosterior(t *testing.T) {
	const mean, sd = 13 / 3.25, 0.5547 // 1/sqrt(3.25)
	m := Text(levelText).Data("y.csv")
	showsAmong(t, map[string]string{"y.csv": "year,y\n2001,4\n2002,4.5\n2003,4.5\n"}, func() {
		halved := m.Project().Scenarios[1].Totals[0]
		modeltest.Near(t, "deaths averted from 2004 to 2010", halved.Averted.Mean, 3*mean, 0.03)
		modeltest.Near(t, "the share averted", halved.ShareAverted.Median, 0.5, 1e-6)

		chance := m.Target("deaths", 2008, mean+sd).Targets().Scenarios[0].Targets[0].Chance
		modeltest.Near(t, "the chance of a value below the mean plus one sd", chance, 0.841, 0.06)
		modeltest.Near(t, "the ICER", m.Discount(0).Appraise().Options[1].ICER, 30/(3*mean), 0.03)
		m.Targets()
	}, "Totals from 2004 to 2010", "need a run in calendar years from 2015")
}

func TestAModelWithoutPriorsIsProjectedOnTheCalendar(t *testing.T) {
	t.Setenv("GONB_TMP_DIR", t.TempDir())
	m := Text(sisPeople).Set("horizon", 5).Data("data.csv").Population(1e6).Samples(200)
	showsAmong(t, yearlyTable("cases", 1e6, sisCases), func() {
		p := m.Project()
		if p.T[0] != 2010 || p.From != 2022 || p.Until != 2032 {
			t.Errorf("the bands begin at %v, and the totals run from %v to %v", p.T[0], p.From, p.Until)
		}
		modeltest.Near(t, "the cases", p.Scenarios[0].Totals[0].Value.Median, 1e6*sisCases(12, 22), 0.02)

		target := m.Targets().Scenarios[0].Targets[0]
		share := sisShare(5)
		modeltest.Near(t, "the milestone for 2020", target.Ceiling.Median, 0.8*1e5*1.5*share*(1-share), 0.02)
		if target.Time != 2020 || target.Since != 2015 {
			t.Errorf("the first milestone is for %v against %v", target.Time, target.Since)
		}
		if m.Appraise() != nil || m.AfterPosterior().Budget() != nil {
			t.Error("there is an answer without scenarios or controls")
		}
	}, "rest on no evidence", "moved to 2032", "new cases in I, among 1000000", "only the baseline")
}

func TestABudgetIsSpentFromTheMostProbableState(t *testing.T) {
	// Spending u² to a total of 6 over six years gives the most with u = 1 throughout.
	m := Text(levelText + "control u = 0 in [0, 5]\nmaximize a*u*x\nsubject to total(u^2) <= 6").Data("y.csv")
	showsAmong(t, map[string]string{"y.csv": "year,y\n2001,4\n2002,4.5\n2003,4.5\n"}, func() {
		curve := m.AfterPosterior().Budget(6, 24)
		modeltest.Near(t, "the best within 6", math.Abs(curve.Points[0].Solution.Objective.Total), 6*13/3.25, 0.01)
		modeltest.Near(t, "the best within 24", math.Abs(curve.Points[1].Solution.Objective.Total), 12*13/3.25, 0.01)
	}, "most probable draw", "from the fitted state at 2004")
}
