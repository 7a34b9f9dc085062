package ode

import (
	"math"
	"testing"
)

func TestReleasedMemoryLeavesNoTraceInLaterRuns(t *testing.T) {
	for run := range 20 {
		rate, settings := float64(1+run), &Settings{}
		if run%3 == 0 {
			settings.Times = []float64{0, 0.25, 1}
		}
		decay := Problem{
			Initial: []float64{1},
			End:     1,
			Rates:   func(_ float64, y, dydt []float64) { dydt[0] = -y[0] / rate },
		}
		s, err := Solve(t.Context(), decay, settings)
		if err != nil {
			t.Fatal(err)
		}
		for k, time := range s.T {
			if math.Abs(s.Y[0][k]-math.Exp(-time/rate)) > 1e-7 || len(s.Y[0]) != len(s.T) {
				t.Fatalf("run %d has %v at the times %v", run, s.Y[0], s.T)
			}
		}
		between := s.At(0.4, []float64{0})[0]
		if chosen := settings.Times != nil; chosen != math.IsNaN(between) ||
			math.Abs(between-math.Exp(-0.4/rate)) > 1e-7 {
			t.Errorf("run %d has %v between its times", run, between)
		}
		s.Release()
	}
}
