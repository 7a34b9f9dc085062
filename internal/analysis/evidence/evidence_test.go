package evidence

import (
	"testing"

	"github.com/tblab-go/tblab/internal/analysis/equilibria"
	"github.com/tblab-go/tblab/internal/analysis/modeltest"
	"github.com/tblab-go/tblab/internal/system"
)

func TestEvidenceIgnoresRunningTotalsAndCalendarTime(t *testing.T) {
	m := modeltest.New(t, "horizon 2000 to 2010; start at equilibrium; state C = 0", modeltest.SIS, "-> C : I")
	c := modeltest.Must(Converge(t.Context(), m, &Settings{Starts: 3}))
	for _, approach := range c.Approaches {
		if approach.Limit < 0 || c.Equilibria.Points[approach.Limit].Kind != equilibria.Endemic ||
			approach.Distance[0] < 1e-3 {
			t.Errorf("from %v, at the distance %v, it reached %d", approach.Start, approach.Distance[0], approach.Limit)
		}
	}

	// Along the logistic equation the first falls at the rate b(I - I*)²/1000, and the second rises below I*.
	for function, want := range map[string]bool{"I - I_star*log(I)": true, "I": false} {
		l := modeltest.Must(TryLyapunov(t.Context(), m, equilibria.Endemic, function,
			&Settings{Samples: 100, Starts: 1}))
		if l.Supported != want {
			t.Errorf("%s: got %+v and %+v", function, l.Minimum, l.Decrease)
		}
	}
}

func TestCastilloChavezNeedsR0BelowOne(t *testing.T) {
	for b, want := range map[float64]bool{0.3: true, 0.32: false} { // R0 = 1 at b = 0.314
		m := modeltest.Must(modeltest.New(t, modeltest.Relapse).With(system.Values{"b": b}))
		if c := modeltest.Must(TryCastilloChavez(t.Context(), m,
			&Settings{Samples: 100, Starts: 2})); c.Supported != want {
			t.Errorf("b = %v: got %+v", b, c)
		}
	}
}
