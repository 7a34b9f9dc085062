package fit

import (
	"fmt"
	"math"
	"testing"
)

// With x[0] in a tiny unit the line is the same, so its estimate and interval must be the plain ones in that unit.
func TestTinyParameterInAWideRange(t *testing.T) {
	plain := solve(t, curve(rising, line, wide, wide), nil)
	for _, unit := range []float64{1e-7, 1e-10, 1e-14, 1e-19} {
		tiny := func(x []float64, t float64) float64 { return line([]float64{x[0] / unit, x[1]}, t) }
		for _, bounds := range []Parameter{{High: 1, Start: 0.5}, {High: 1}, {Low: -1, High: 1, Start: 3 * unit}} {
			problem, name := curve(rising, tiny, bounds, wide), fmt.Sprint(unit, bounds)
			quick, full := solve(t, problem, &Settings{NoIntervals: true}), solve(t, problem, nil)
			for _, result := range []*Result{quick, full} {
				near(t, name+" estimate", result.X[0]/unit, plain.X[0], 1e-4)
				near(t, name+" slope", result.X[1], plain.X[1], 1e-4)
			}
			near(t, name+" low", full.Profiles[0].Low/unit, plain.Profiles[0].Low, 2e-3)
			near(t, name+" high", full.Profiles[0].High/unit, plain.Profiles[0].High, 2e-3)
		}
	}
}

// Over nearly all of the range the curve has saturated, so no slope leads to the answer.
func TestTinyParameterBeyondAPlateau(t *testing.T) {
	const rate = 3e-11
	saturating := func(x []float64, t float64) float64 { return -100 * math.Expm1(-1e10*x[0]*t) }
	var series Series
	for i := range 10 {
		series.Values = append(series.Values, saturating([]float64{rate}, float64(i)))
	}
	series.Values[0] = 1 // no rate fits this, so the noise is not zero
	result := solve(t, curve(series, saturating, Parameter{High: 1, Start: 0.5}), &Settings{NoIntervals: true})
	near(t, "rate", result.X[0]/rate, 1, 1e-5)
}

func TestTinyIntervalAboveAnEstimateOfZero(t *testing.T) {
	series := Series{Values: []float64{-1, 0.5, -0.7, 0.9, -0.2}}
	plain := solve(t, curve(series, constant, Parameter{High: 10}), nil)
	magnified := func(x []float64, _ float64) float64 { return 1e12 * x[0] }
	tiny := solve(t, curve(series, magnified, Parameter{High: 1}), nil)
	near(t, "estimate", 1e12*tiny.X[0], 0, 1e-6)
	near(t, "high", 1e12*tiny.Profiles[0].High, plain.Profiles[0].High, 2e-3)
}
