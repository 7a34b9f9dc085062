package rational_test

import (
	"slices"
	"testing"

	"github.com/tblab-go/tblab/internal/analysis/modeltest"
	"github.com/tblab-go/tblab/internal/analysis/rational"
	"github.com/tblab-go/tblab/internal/analysis/rational/rationaltest"
)

func TestDiseaseFreeStateWithVaccination(t *testing.T) {
	m := modeltest.New(t, rationaltest.SEIR, "param v = 0.03; state V = 0; S -> V : v*S; V -> : mu*V")
	rationaltest.General(t, m, func(s *rational.System) {
		sheet := rational.NewSheet(s)
		state := modeltest.Must(s.DiseaseFree(sheet.Balance(sheet.Rates()), []float64{200, 0, 0, 300}))
		rationaltest.Same(t, m, s.Node(state[s.States[0]]), "Lambda/(mu + v)")
		rationaltest.Same(t, m, s.Node(state[s.States[3]]), "Lambda*v/(mu*(mu + v))")
	})
}

func TestOnlyAClosedPopulationIsConserved(t *testing.T) {
	for text, want := range map[string]bool{modeltest.SIS: true, rationaltest.SEIR: false} {
		rationaltest.General(t, modeltest.New(t, text), func(s *rational.System) {
			if len(s.Groups) != 1 || s.Groups[0].Conserved != want {
				t.Errorf("%s has the groups %v, want one with Conserved = %v", text, s.Groups, want)
			}
		})
	}
}

func TestCyclesLeaveOutWhatOnlyFeedsThem(t *testing.T) {
	next := []int{1, 2, 1, 3}
	cycles := rational.Cycles(rational.Reach(len(next), func(from, to int) bool { return next[from] == to }))
	if want := [][]int{{1, 2}, {3}}; !slices.EqualFunc(cycles, want, slices.Equal) {
		t.Errorf("the cycles are %v, want %v", cycles, want)
	}
}
