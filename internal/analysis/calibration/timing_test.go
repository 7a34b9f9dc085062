package calibration

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/tblab-go/tblab/data"
	"github.com/tblab-go/tblab/internal/analysis/modeltest"
	"github.com/tblab-go/tblab/internal/analysis/uncertainty"
	"github.com/tblab-go/tblab/internal/system"
)

const dip = "param dip = 0.3; state X = 1; X -> : 0.02*X; let seen = 1e5*X*(1 - dip*if(5.25 <= t < 5.5, 1, 0))"

// cases is the integral of seen over a year, with a dip of 0.6.
func cases(year float64) float64 {
	between := func(from, to float64) float64 { return 1e5 * (math.Exp(-0.02*from) - math.Exp(-0.02*to)) / 0.02 }
	if year == 5 {
		return between(5, 6) - 0.6*between(5.25, 5.5)
	}
	return between(year, year+1)
}

func TestTimeOnlyInTheObservedFormula(t *testing.T) {
	series := data.Series{TimeUnit: "year"}
	for year := range 9 {
		series.Times = append(series.Times, float64(2015+year))
		series.Values = append(series.Values, cases(float64(year)))
	}
	onCalendar := strings.NewReplacer("5.25", "2020.25", "5.5", "2020.5").Replace(dip)
	for _, model := range []string{"horizon 10; " + dip, "horizon 2015 to 2030; " + onCalendar} {
		f := modeltest.Must(Fit(t.Context(), modeltest.New(t, model), []uncertainty.Range{{Name: "dip", High: 1}},
			[]Observation{{Formula: "seen", Data: series, Period: 1}}, &Settings{Starts: 2, NoIntervals: true}))
		modeltest.Near(t, "the dip", f.Estimates[0].Value, 0.6, 1e-6)

		// A restart within the dip has the rest of it, and no second one.
		later := modeltest.Must(Restart(t.Context(), f.System, f.Clock, 2020.4))
		reading := modeltest.Must(modeltest.Must(later.Simulate(t.Context(),
			system.Settings{})).Read(modeltest.Formula(later, "seen/X")))
		sum := []float64{0}
		if err := reading.Integrate(later.Start, later.Start+9, sum); err != nil {
			t.Fatal(err)
		}
		modeltest.Near(t, "what is seen after the restart", sum[0], 1e5*(9-0.6*0.1), 1e-7)
		modeltest.Near(t, "X at the restart", later.Initial[0], math.Exp(-0.02*5.4), 1e-8)
	}
}

func TestRestartMakesOnlyLaterMoves(t *testing.T) {
	for _, first := range []float64{0, 2000} {
		horizon := "horizon 10"
		if first != 0 {
			horizon = "horizon 2000 to 2010"
		}
		moves := fmt.Sprintf("every 2 from %v to %v : X -> : X/2; at %[1]v, %[2]v : X -> : X/2", first+1, first+9)
		m := modeltest.New(t, horizon, "state X = 128; X -> : 0*X", moves)
		later := modeltest.Must(Restart(t.Context(), m, Clock{origin: first, start: first, scale: 1}, first+5))
		tr := modeltest.Must(later.Simulate(t.Context(), system.Settings{
			Times: []float64{later.Start, later.Start + 2, later.End},
		}))
		if !slices.Equal(tr.Y[0], []float64{8, 4, 1}) {
			t.Errorf("from %v: got %v", first, tr.Y[0])
		}
	}
}
