package tbmodels

import (
	"testing"

	"github.com/tblab-go/tblab/data"
)

func TestModelTimeOfAYear(t *testing.T) {
	series := []data.Series{{Name: "blank"}, {TimeUnit: "year", Times: []float64{2010, 2011}, Values: []float64{1, 2}}}
	for horizon, want := range map[string]float64{`30 "year"`: 5, `100 "month"`: 60, `1990 to 2035 "year"`: 2015} {
		m := Must(Parse("m", "horizon "+horizon+"\nstate x = 1\nx' = 0"))
		if got, err := m.ModelTime(series, 0, 2015); err != nil || got != want {
			t.Errorf("with the horizon %s, 2015 is %v (%v), want %v", horizon, got, err, want)
		}
	}
}
