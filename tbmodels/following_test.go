package tbmodels

import (
	"strings"
	"testing"

	"github.com/tblab-go/tblab/data"
	"github.com/tblab-go/tblab/internal/analysis/modeltest"
)

func fromStatements(statements ...string) *Model {
	return &Model{system: modeltest.Must(modeltest.Try(statements...))}
}

// From t = 8 the cap runs from 0.8 to 1.8, and the best control sits on it, so its integral is 13.
func TestRestartShiftsTheTimeInConstraints(t *testing.T) {
	for _, limit := range []string{"let cap = 0.1*t; subject to u <= cap", "subject to u <= 0.1*t"} {
		m := fromStatements("horizon 10; param k = 1; state x = 0; dx/dt = k; control u = 0 in [0, 5]",
			"minimize -u", limit)
		line := syntheticSeries(9, func(t float64) float64 { return t + 0.01*float64(int(t)%2) })
		fit := Must(m.Fit(t.Context(), []Range{Between("k", 0.5, 2)}, []Observation{{Data: line, Formula: "x"}},
			&FitSettings{NoIntervals: true}))
		solution := Must(Must(fit.From(t.Context(), 8)).Optimize(t.Context(), nil))
		modeltest.Near(t, limit, solution.Objective.Total, -13, 1e-4)
	}
}

// The counts average 50, which is 3c in the scenario.
func TestScenarioFormulaFollowsAnUnknown(t *testing.T) {
	const text = `horizon 5; param b = 1; param c = 1 ~ lognormal(0, 2); state S = 1; dS/dt = 0; ` +
		`observe y ~ poisson(b*S + c); scenario "x" : b = 2*c`
	counts := []data.Series{{Name: "y", Times: []float64{0, 1, 2}, Values: []float64{50, 55, 45}}}
	for _, text := range []string{text, strings.Replace(text, "b = 2*c", "S = 2*c", 1)} {
		m := Must(fromStatements(text).WithScenario("x"))
		fit := Must(m.FitObserved(t.Context(), counts, nil, &FitSettings{NoIntervals: true}))
		modeltest.Near(t, "c", Must(fit.Model.Value("c")), 50.0/3, 1e-5)
	}
}

// R0 = 2c(1 - c/4), so the index of c at 1 is 2/3.
func TestSensitivityPassesThroughARestingControl(t *testing.T) {
	const sis = "state S = 99; state I = 1; infected I; S => I : (1 - u)*2*c*S*I/100; I -> S : I"
	written := fromStatements("param c = 1; control u = c/4 in [0, 1]", sis)
	scenario := fromStatements(`param c = 1; control u = 0 in [0, 1]; scenario "x" : u = c/4`, sis)
	for _, m := range []*Model{written, Must(scenario.WithScenario("x"))} {
		modeltest.Near(t, "the index of c", Must(Must(m.R0()).Sensitivity()).Indices[0].Value, 2.0/3, 1e-9)
	}
}
