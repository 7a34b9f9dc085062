package study_test

import (
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/tblab-go/tblab/internal/cell"
	"github.com/tblab-go/tblab/study"
	"github.com/tblab-go/tblab/tbmodels"
)

// shown returns what a cell shows, with single spaces between the words.
func shown(t *testing.T, run func()) string {
	t.Helper()
	var text strings.Builder
	if err := cell.Run(t.Context(), &text, run); err != nil {
		t.Errorf("the cell failed: %v", err)
	}
	return strings.Join(strings.Fields(text.String()), " ")
}

func has(t *testing.T, text string, wanted ...string) {
	t.Helper()
	for _, want := range wanted {
		if !strings.Contains(text, want) {
			t.Errorf("%q is missing from %s", want, text)
		}
	}
}

func lacks(t *testing.T, text, unwanted string) {
	t.Helper()
	if strings.Contains(text, unwanted) {
		t.Errorf("%q should not be in %s", unwanted, text)
	}
}

func near(t *testing.T, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance*math.Abs(want)) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestAChangeReachesEverySystemOfAPaper(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for _, author := range []string{"kamalia", "viriyapong", "sangotola", "ogunyale", "otoo"} {
		paper := study.Paper(author)
		for _, system := range []study.Study{paper, paper.Controlled()} {
			for _, p := range system.Model().Parameters() {
				want := p.Value * (0.9 + 0.1*random.Float64())
				m := paper.Set(p.Name, want)
				for _, changed := range []study.Study{m, m.Controlled()} {
					if got, err := changed.Model().Value(p.Name); err == nil && got != want {
						t.Errorf("%s: %s is %v, want %v", author, p.Name, got, want)
					}
				}
				if kept, _ := system.Model().Value(p.Name); kept != p.Value {
					t.Errorf("%s: the study that was changed has lost its %s", author, p.Name)
				}
			}
		}
	}
}

func TestQuestionsOnControlUseAChangedValue(t *testing.T) {
	m := study.Paper("otoo").Set("beta", 0.01).Quietly()
	near(t, tbmodels.Must(m.Strategy("Strategy 2").Model.Value("beta")), 0.01, 0)
	near(t, tbmodels.Must(m.Compare().Model.Value("beta")), 0.01, 0)
}

func TestChangedValuesAreMarkedAndTheAuditIsNot(t *testing.T) {
	paper := study.Paper("kamalia")
	m := paper.Set("beta", 0.08)
	// R0 is 2.4237 at the paper's 0.2568, and proportional to beta.
	has(t, shown(t, func() { m.R0() }), "Your values: beta = 0.08 in place of 0.2568.", "R0 = 0.755")
	has(t, shown(t, func() { m.Parameters() }), "yours in place of 0.2568")
	has(t, shown(t, func() { m.Changes() }), "The prose still describes the paper's values")
	has(t, shown(t, func() { m.Scenario("low risk").R0() }), "0.1284 in place of your 0.08")
	lacks(t, shown(t, func() { paper.R0() }), "Your values")

	printed := shown(t, func() { paper.Printed("(6)") })
	has(t, shown(t, func() { m.Printed("(6)") }), "Yours play no part here.", printed)
	near(t, tbmodels.Must(m.Quietly().Audit().Paper.Value("beta")), 0.2568, 0)
}

func TestSetTakesNumbersAndFormulas(t *testing.T) {
	m := study.Open("testdata/shares.model").Quietly()
	near(t, m.Set("g", "1/876").Value("g")[0], 1.0/876, 1e-15)
	near(t, m.Set("b", 2).Set("g", "b/4").R0().Value, 4, 1e-12)
	near(t, m.Set("b", 2).Set("b", 0.1).R0().Value, 0.5, 1e-12)
}

func TestOnlyTheCellThatAsksGetsAMistake(t *testing.T) {
	m := study.Open("testdata/shares.model")
	for want, slip := range map[string]study.Study{
		`did you mean "beta"`:                study.Paper("kamalia").Set("bta", 1),
		"choose kamalia":                     study.Paper("kamala"),
		`there is no file "share.model"`:     study.Open("testdata/share.model"),
		"your model:2:8":                     study.Text("state S = 1\nS -> : k*S"),
		"single quotes":                      m.Set("b", 'g'),
		"no values are given":                m.Vary("b"),
		"put the lower value first":          m.Range("b", 2, 1),
		"there is a slider for b already":    m.Slide("b", 1, 2).Slide("g", 1, 2),
		"begin with study.Paper":             {},
		`did you mean "between thresholds"?`: study.Paper("ogunyale").Scenario("between threshold"),
	} {
		if err := cell.Catch(func() { slip.R0() }); err == nil {
			t.Errorf("there is no mistake, want %q", want)
		} else {
			has(t, cell.Message(err), want)
		}
	}
}

func TestAQuestionWithoutAnAnswerGivesTheReason(t *testing.T) {
	m := study.Open("testdata/arrivals.model")
	has(t, shown(t, func() {
		if r0 := m.R0(); r0 != nil {
			t.Errorf("R0 is %v", r0.Value)
		}
	}), "no disease-free equilibrium")
	// One case without an answer hides no other: R0 = b*100/0.5.
	has(t, shown(t, func() { m.Vary("imported", 0, 1).R0() }), "imported = 0 0.2", "imported = 1: no R0")
	if cell.Catch(func() { m.Quietly().R0() }) == nil {
		t.Error("a program is given no R0 and no error")
	}
}

func TestCasesOfOneModelShareTheirBaseline(t *testing.T) {
	text := shown(t, func() { study.Paper("kamalia").Guess("u", 0, 1).Control("i") })
	has(t, text, "from u = 0 from u = 1 no control")
	lacks(t, text, ", no control")
}

func TestSaveAsWritesTheAnswerWithItsChanges(t *testing.T) {
	path := filepath.Join(t.TempDir(), "r0.html")
	has(t, shown(t, func() { study.Open("testdata/shares.model").Set("b", 0.7).SaveAs(path).R0() }), "Wrote")
	has(t, string(tbmodels.Must(os.ReadFile(path))), "Your values", "3.5")
}
