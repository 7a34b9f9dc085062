package question

import (
	"math"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/tblab-go/tblab/data"
	"github.com/tblab-go/tblab/internal/calendar"
)

func TestAValueSpansTheTimeToTheNextWhereverTheDataBegin(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 50 {
		first := time.Date(1990+random.IntN(40), time.Month(1+random.IntN(12)), 1+random.IntN(28), 0, 0, 0, 0, time.UTC)
		for _, step := range []struct {
			months, days int
			want         float64
		}{
			{days: 1, want: 1 / 365.25}, {days: 7, want: 7 / 365.25}, {days: 28, want: 28 / 365.25},
			{months: 1, want: 1.0 / 12}, {months: 3, want: 0.25}, {months: 12, want: 1}, {months: 60, want: 1},
		} {
			series := data.Series{TimeUnit: calendar.Year}
			for _, k := range []int{0, 1, 2, 4, 5} {
				series.Times = append(series.Times, calendar.ByDays(first.AddDate(0, k*step.months, k*step.days)))
			}
			if got := spanOfValue(series); math.Abs(got-step.want) > 1e-12 {
				t.Fatalf("from %v by %+v the span is %v", first, step, got)
			}
		}
	}
	if got := spanOfValue(data.Series{Times: []float64{0, 14}, Missing: []float64{7}}); got != 7 {
		t.Errorf("off the calendar the span is %v", got)
	}
}
