package tbmodels_test

import (
	"math"
	"strings"
	"testing"

	"github.com/tblab-go/tblab/internal/numeric/linear"
	"github.com/tblab-go/tblab/tbmodels"
)

// Each rate has another form: a sum, another state's rate, a bare state, a constant, a product and a quotient.
const closedForms = `horizon 3
param k = 1
state x = 0.01
state twin = 1.01
state clock = 0
state area = 0
state square = 1
state root = 1
dx/dt = k*x - k*x*x
dtwin/dt = k*x - k*x*x
dclock/dt = 1
darea/dt = clock
dsquare/dt = clock*square
droot/dt = 1/root`

func checkClosedForms(t *testing.T, tr *tbmodels.Trajectory, k float64) {
	t.Helper()
	for i, at := range tr.T {
		logistic := 1 / (1 + 99*math.Exp(-k*at))
		for name, want := range (tbmodels.Values{
			"x": logistic, "twin": 1 + logistic, "clock": at, "area": at * at / 2, "square": math.Exp(at * at / 2),
			"root": math.Sqrt(1 + 2*at),
		}) {
			if got := tr.States[name][i]; !(math.Abs(got-want) <= 1e-7*want) {
				t.Fatalf("with k = %v and %d times, %s(%v) = %v, want %v", k, len(tr.T), name, at, got, want)
			}
		}
	}
}

func TestFewAndManyOutputTimesFollowClosedForms(t *testing.T) {
	m := tbmodels.Must(tbmodels.Parse("forms", closedForms))
	for _, count := range []int{2, 7, 100, 701, 5003} {
		for _, tolerance := range []float64{1e-8, 1e-10} { // an odd and an even number of terms
			settings := &tbmodels.SimulateSettings{Times: linear.Grid(0, 3, count), RelTol: tolerance}
			checkClosedForms(t, tbmodels.Must(m.Simulate(t.Context(), settings)), 1)
		}
	}
}

func TestReleaseLeavesOtherTrajectoriesAlone(t *testing.T) {
	m := tbmodels.Must(tbmodels.Parse("forms", closedForms))
	kept := map[float64]*tbmodels.Trajectory{}
	for run := range 30 {
		k, settings := 0.1*float64(1+run), &tbmodels.SimulateSettings{RelTol: 1e-10}
		if run%4 > 0 {
			settings.Times = linear.Grid(0, 3, 50-run)
		}
		tr := tbmodels.Must(tbmodels.Must(m.With(tbmodels.Values{"k": k})).Simulate(t.Context(), settings))
		checkClosedForms(t, tr, k)
		if run%3 == 0 {
			kept[k] = tr
			continue
		}
		twin := *tr
		tr.Release()
		tr.Release()
		twin.Release()
	}
	for k, tr := range kept {
		checkClosedForms(t, tr, k)
	}
}

func TestReleasedTrajectorySaysSo(t *testing.T) {
	m := tbmodels.Must(tbmodels.Parse("m", "horizon 1\nstate I = 1\ninfected I\ncontrol u = 0 in [0, 1]\n"+
		"=> I : I\nI -> : (2 + u)*I\nminimize I + u^2"))
	tr := tbmodels.Must(m.Simulate(t.Context(), nil))
	copied := *tr
	tr.Release()
	if tr.T != nil || tr.States != nil {
		t.Errorf("it still has the times %v and the states %v", tr.T, tr.States)
	}
	for which, tr := range map[string]*tbmodels.Trajectory{"the trajectory": tr, "its copy": &copied} {
		errs := map[string]error{}
		_, errs["At"] = tr.At(0.5)
		_, errs["Series"] = tr.Series("I")
		_, errs["Integral"] = tr.Integral("I")
		_, errs["Rt"] = tr.Rt()
		_, errs["Cost"] = tr.Cost()
		for method, err := range errs {
			if err == nil || !strings.Contains(err.Error(), "has been released") {
				t.Errorf("%s of %s gives the error %v", method, which, err)
			}
		}
	}

	optimum := tbmodels.Must(m.Optimize(t.Context(), nil))
	optimum.Release()
	if _, err := optimum.At(0.5); err != nil || len(optimum.T) == 0 {
		t.Errorf("an optimal solution has lost its trajectory: %v", err)
	}
}
