package checks

import (
	"math"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/tblab-go/tblab/tbmodels"
)

type rates struct{ beta, gamma float64 }

func sis() *tbmodels.Model {
	return tbmodels.Must(tbmodels.Parse("sis", "state S = 99\nstate I = 1\ninfected I\nparam beta = 0.3\nparam "+
		"gamma = 0.1\n"+
		"S => I : beta*S*I/(S + I)\nI -> S : gamma*I"))
}

func wantError(t *testing.T, err error, text string) {
	t.Helper()
	if text == "" && err != nil || text != "" && (err == nil || !strings.Contains(err.Error(), text)) {
		t.Errorf("got %v, want %q", err, text)
	}
}

func TestCompare(t *testing.T) {
	var none func(rates) float64
	for want, answer := range map[string]any{
		"":                                func(p rates) float64 { return p.beta / p.gamma },
		"the same number":                 func(rates) float64 { return 3 },
		"has the wrong sign":              func(p rates) float64 { return -p.beta / p.gamma },
		"ignores gamma":                   func(p rates) float64 { return p.beta / 0.1 },
		"is NaN":                          func(rates) float64 { return math.NaN() },
		"is +Inf":                         func(rates) float64 { return math.Inf(1) },
		"panicked: oh":                    func(rates) float64 { panic("oh") },
		"ended its goroutine":             func(rates) float64 { runtime.Goexit(); return 0 },
		"no result where one exists":      func(rates) (float64, bool) { return 0, false },
		"must be a function, not int":     3,
		"must be a function, not func":    none,
		"must return a float64":           func(rates) string { return "" },
		"and the check expects result":    func(p rates) rates { return p },
		"state or control called delta":   func(struct{ delta float64 }) float64 { return 0 },
		"must be a float64":               func(struct{ beta int }) float64 { return 0 },
		"string is not a struct":          func(string) float64 { return 0 },
		"a number that has no name":       func(_, _ float64) float64 { return 0 },
		"take a fixed number of argument": func(...float64) float64 { return 0 },
	} {
		wantError(t, Compare(sis(), answer, reproductionNumber, nil), want)
	}
}

func TestCasesAreSeededAndSet(t *testing.T) {
	drawn := func(cases *Cases) (seen []rates) {
		wantError(t, Compare(sis(), func(p rates) float64 {
			seen = append(seen, p)
			return p.beta / p.gamma
		}, reproductionNumber, cases), "")
		return seen
	}
	if !slices.Equal(drawn(nil), drawn(&Cases{})) || slices.Equal(drawn(nil), drawn(&Cases{Seed: 1})) {
		t.Error("the cases must follow from the seed")
	}
	for _, p := range drawn(&Cases{Set: tbmodels.Values{"gamma": 2}}) {
		if p.gamma != 2 || p.beta < 0.15 || p.beta > 0.6 {
			t.Errorf("drew %+v", p)
		}
	}
	misspelt := &Cases{Set: tbmodels.Values{"gama": 2}}
	wantError(t, Compare(sis(), func(rates) float64 { return 0 }, reproductionNumber, misspelt), "set gama")
}

func TestTaskRefusesMistakes(t *testing.T) {
	wantError(t, Task("nobody/nothing", func() {}, nil), "there is no task")
	wantError(t, Task("viriyapong/stable", nil, nil), "asks for a func([]float64) bool")
	wantError(t, Task("viriyapong/stable", func([]int) bool { return true }, nil), "asks for a func([]float64) bool")
}

func TestAnAnswerThatNeverReturns(t *testing.T) {
	defer func(before time.Duration) { patience = before }(patience)
	patience = 20 * time.Millisecond
	wantError(t, Task("viriyapong/stable", func([]float64) bool { select {} }, nil), "a loop that never ends")
}

func TestBorrowingIsFound(t *testing.T) {
	const head = "package main\nimport (\"math\"; \"os/exec\"; lib \"" + module + "tbmodels\")\nfunc explore() { " +
		"lib.Otoo() }\nfunc main() { explore() }\n"
	for source, want := range map[string]string{
		"func answer() float64 { return math.Pi }":                                  "",
		"func answer() int { explore, lib := 1, 2; return explore + lib }":          "",
		"type T struct{ explore int }\nfunc answer() T { return T{explore: 1} }":    "",
		"func answer() { lib.Otoo() }":                                              "answer uses",
		"func answer() { math.Abs(func() float64 { explore(); return 0 }()) }":      "explore uses",
		"func answer() { for range math.Unknown { explore() } }":                    "explore uses",
		"var m = lib.Otoo()\nfunc answer() { _ = m.R0 }":                            "m uses",
		"var r float64\nfunc init() { explore() }\nfunc answer() { _ = r }":         "explore uses",
		"type T int\nfunc (*T) f() { explore() }\nfunc answer() { new(T).f() }":     "explore uses",
		"func answer() { exec.Command(\"tblab\") }":                                 "os/exec",
		"func make1() func() { return explore }\nvar unnamed = make1()":             "uses",
		"type Ask interface{ f() }\nvar asker Ask\nfunc answer() { _ = asker.f() }": "",
	} {
		t.Run(source, func(t *testing.T) { wantError(t, findBorrowing([]byte(head+source), "answer"), want) })
	}
	wantError(t, findBorrowing([]byte("package main\nimport . \""+module+"tbmodels\"\nfunc answer() {}"), "answer"),
		"not with a dot")
}
