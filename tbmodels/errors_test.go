package tbmodels_test

import (
	"context"
	"errors"
	"strings"
	"testing"

	"github.com/tblab-go/tblab/data"
	"github.com/tblab-go/tblab/tbmodels"
)

// The analyses have error types of their own, none of which may reach a caller.
func TestErrorsHaveTheirPublicTypes(t *testing.T) {
	ctx := t.Context()
	// This model's burn-in fails, it changes with time, and it has no objective.
	m := modelOf("horizon 9; start at equilibrium; param b = 0.1; param g = 1; state S = 9; state I = 1; infected "+
		"I; S => I : b*S*I/10; I -> S : (g + t)*I", nil)
	ranges := []tbmodels.Range{tbmodels.Between("b", 0.1, 0.2), tbmodels.Between("g", 1, 2)}
	few := &tbmodels.SampleSettings{Samples: 8}
	seen := []tbmodels.Observation{
		{Formula: "I", Data: data.Series{Times: []float64{1, 2, 3, 4}, Values: []float64{1, 2, 3, 4}}},
	}
	failure := func(_ any, err error) error { return err }
	for name, err := range map[string]error{
		"Simulate":         failure(m.Simulate(ctx, nil)),
		"R0":               failure(m.R0()),
		"Equilibria":       failure(m.Equilibria(ctx)),
		"Stability":        failure(m.Stability(m.Initial())),
		"Bifurcation":      failure(m.Bifurcation(ctx, "b", 0, 1)),
		"Convergence":      failure(m.Convergence(ctx, nil)),
		"Lyapunov":         failure(m.Lyapunov(ctx, tbmodels.Endemic, "I", nil)),
		"CastilloChavez":   failure(m.CastilloChavez(ctx, nil)),
		"Compound":         failure(m.Compound(ctx, nil)),
		"Optimize":         failure(m.Optimize(ctx, nil)),
		"OptimalitySystem": failure(m.OptimalitySystem()),
		"Compare":          failure(m.Compare(ctx, nil)),
		"Synthetic":        failure(m.Synthetic(ctx, "I", nil)),
		"Fit":              failure(m.Fit(ctx, ranges[:1], seen, nil)),
		"Bands":            failure(m.Bands(ctx, ranges, nil, few)),
		"R0Map":            failure(m.R0Map(ctx, ranges[0], ranges[1], few)),
		"PRCC":             failure(m.PRCC(ctx, ranges, tbmodels.OutputR0(), few)),
		"PRCCOverTime":     failure(m.PRCCOverTime(ctx, ranges, "I", few)),
		"Sobol":            failure(m.Sobol(ctx, ranges, tbmodels.OutputPeak("I"), nil)),
		"Stochastic":       failure(m.Stochastic(ctx, nil)),
		"Extinction":       failure(m.Extinction(ctx, nil)),
	} {
		if _, ok := errors.AsType[*tbmodels.NoAnswerError](err); !ok {
			t.Errorf("%s: got %T: %v", name, err, err)
		}
	}
	_, err := m.Bands(ctx, ranges, []string{"J"}, few)
	if _, ok := errors.AsType[*tbmodels.ParseError](err); !ok {
		t.Errorf("got %T: %v", err, err)
	}
}

func TestPanicInAnOutputIsAnError(t *testing.T) {
	output := tbmodels.Output{
		Name: "broken",
		Of:   func(context.Context, *tbmodels.Model) (float64, error) { panic("slip") },
	}
	m, ranges := tbmodels.Feng(), []tbmodels.Range{tbmodels.Between("k", 0.001, 0.01)}
	_, byRanks := m.PRCC(t.Context(), ranges, output, nil)
	_, byVariance := m.Sobol(t.Context(), ranges, output, nil)
	for _, err := range []error{byRanks, byVariance} {
		if err == nil || !strings.Contains(err.Error(), "errors_test.go") || !strings.Contains(err.Error(), "slip") {
			t.Errorf("got %v", err)
		}
	}
}

// Only the first call after a run with chosen times integrates; the others allocate just their answer.
func TestAtIntegratesOnce(t *testing.T) {
	tr := tbmodels.Must(tbmodels.Kamalia().Simulate(t.Context(), &tbmodels.SimulateSettings{Times: []float64{1}}))
	tbmodels.Must(tr.At(2))
	if allocations := testing.AllocsPerRun(5, func() { tbmodels.Must(tr.At(3)) }); allocations > 6 {
		t.Errorf("At allocates %v times", allocations)
	}
}
