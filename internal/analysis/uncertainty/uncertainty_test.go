package uncertainty

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/tblab-go/tblab/internal/analysis/modeltest"
)

// The pulse has the same area wherever it falls, so all samples end alike.
func TestBandsFindAMovingPulseOnCalendarTime(t *testing.T) {
	m := modeltest.New(t, "horizon 1500 to 2030; param when = 2000; state X = 1; X -> : 0.001*X",
		"count found : if(when <= t < when + 0.01, 100, 0)")
	ranges := []Range{{Name: "when", Low: 1600, High: 2020}}
	b := modeltest.Must(SampleBands(t.Context(), m, ranges, []string{"found"}, &Settings{Samples: 20}))
	last := len(b.T) - 1
	if b.T[0] != 1500 || b.T[last] != 2030 || b.Notes != nil {
		t.Fatalf("got the times %v to %v and the notes %q", b.T[0], b.T[last], b.Notes)
	}
	modeltest.Near(t, "the lowest", b.Bands[0].Low95[last], 1, 1e-8)
	modeltest.Near(t, "the highest", b.Bands[0].High95[last], 1, 1e-8)
}

func TestBandsShowBothSidesOfAMove(t *testing.T) {
	m := modeltest.New(t, "horizon 10; param share = 0.5; state X = 1; X -> : 100*(X - 1); at 3.333 : X -> : share*X")
	b := modeltest.Must(SampleBands(t.Context(), m, []Range{{Name: "share", Low: 0.4, High: 0.6}}, nil,
		&Settings{Samples: 50}))
	modeltest.Near(t, "the lowest mean", slices.Min(b.Bands[0].Mean), 0.5, 0.005)
}

func TestRangesThatNoLongerActAreNamed(t *testing.T) {
	m := modeltest.New(t, "horizon 10; param x0 = 5; param k = 0.1; param dip = 0.5; state X = x0",
		"X -> : k*X*(1 - dip*if(2 <= t < 3, 1, 0))")
	ranges := []Range{{Name: "x0", Low: 1, High: 9}, {Name: "k", Low: 0.05, High: 0.2}, {Name: "dip", Low: 0, High: 1}}
	if notes := modeltest.Must(SampleBands(t.Context(), m, ranges, nil, &Settings{Samples: 5})).Notes; notes != nil {
		t.Errorf("before the restart the notes are %q", notes)
	}

	later := modeltest.Must(m.Restart(t.Context(), 5))
	notes := modeltest.Must(SampleBands(t.Context(), later, ranges, nil, &Settings{Samples: 5})).Notes
	modeltest.Says(t, notes, "x0 has no effect on X")
	modeltest.Says(t, notes, "dip has no effect")
	if strings.Contains(fmt.Sprint(notes), "of k") {
		t.Errorf("k still acts, but the notes are %q", notes)
	}
}

func TestAroundLeavesFollowersToFollow(t *testing.T) {
	m := modeltest.New(t, "param life = 50; param m = 1/life; param unused = 1; state X = 1; X -> : m*X")
	if got := modeltest.Must(Around(m, 0.1)); !slices.Equal(got, []Range{{Name: "life", Low: 45, High: 55}}) {
		t.Errorf("got %v", got)
	}
}
