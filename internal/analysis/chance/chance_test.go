package chance

import (
	"math"
	"slices"
	"testing"

	"github.com/tblab-go/tblab/internal/analysis/modeltest"
)

// meanAtEnd holds the mean of a state at the horizon against a binomial count, within four standard errors.
func meanAtEnd(t *testing.T, e *Ensemble, state int, people, share float64) {
	t.Helper()
	got, want := e.Bands[state].Mean[len(e.T)-1], people*share
	if math.Abs(got-want) > 4*math.Sqrt(want*(1-share)/float64(e.Runs)) {
		t.Errorf("the mean is %v, want %v", got, want)
	}
}

func TestBriefCampaignsAreNotSteppedOver(t *testing.T) {
	for _, rate := range []string{"if(2017.3 <= t < 2017.301, 1000, 0)", "1000/sqrt(pi)*exp(-((t - 2017.3)/0.001)^2)"} {
		m := modeltest.New(t, "horizon 1500 to 2030; state I = 20; state F = 0; I -> F : I*"+rate)
		meanAtEnd(t, modeltest.Must(Simulate(t.Context(), m, &Settings{Runs: 100})), 1, 20, 1-1/math.E)
	}
}

func TestInstantMovesTakeWholePeopleByChance(t *testing.T) {
	m := modeltest.New(t, "horizon 2000 to 2004; state S = 50; state V = 0; S -> : 0.1*S; V -> : 0.1*V",
		"at 2001, 2004 : S -> V : 0.3*S")
	e := modeltest.Must(Simulate(t.Context(), m, &Settings{Runs: 2000}))
	meanAtEnd(t, e, 1, 50, 0.51*math.Exp(-0.4))
	if slices.ContainsFunc(e.Paths[0][1], func(v float64) bool { return v != math.Round(v) }) {
		t.Errorf("a path has parts of people: %v", e.Paths[0][1])
	}
}

// A case has a geometric number of offspring, however often it relapses, so its line ends with the chance 1/R0.
func TestExtinctionAllowsForRelapse(t *testing.T) {
	m := modeltest.New(t, "horizon 1000; state S = 100000; state I = 1; state R = 0; infected I",
		"S => I : S*I/1e5; I -> R : I; R -> I : R; R -> S : R")
	e := modeltest.Must(DieOut(t.Context(), m, &Settings{Runs: 2000, Outbreak: 40}))
	modeltest.Near(t, "the branching probability", e.Branching, 0.5, 1e-9)
	if math.Abs(e.Probability-0.5) > 4*math.Sqrt(0.25/2000) {
		t.Errorf("got %+v", e)
	}

	_, err := DieOut(t.Context(), modeltest.New(t, "horizon 9", modeltest.SIS, "at 5 : -> I : 1"), nil)
	modeltest.Says(t, err, "always returns")
}
