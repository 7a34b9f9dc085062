package tbmodels

import (
	"context"

	"github.com/tblab-go/tblab/internal/analysis/chance"
)

// StochasticSettings adjusts [Model.Stochastic] and [Model.Extinction]. The zero value works.
// A seed gives the same result on any number of cores.
type StochasticSettings struct {
	// Runs is by default 200 for Stochastic and 10,000 for Extinction.
	Runs int
	Seed uint64
	// Times, ascending, are where Stochastic records the state. None means 201 even times, and both sides of each
	// instant move.
	Times []float64
	// Outbreak is the number of further infections at which Extinction counts a run as an outbreak. The default is a
	// tenth of the population, kept from 20 to 1000, or ten times those infected at first if that is more.
	Outbreak int
	// MaxEvents limits one run; 0 means 10 million.
	MaxEvents int
	// Workers is by default the number of cores.
	Workers int
	// Progress is called as runs finish, one call at a time. charts.Progress makes a bar.
	Progress func(done, total int)
}

// Ensemble is many exact stochastic runs of a model.
type Ensemble struct {
	Model *Model
	Runs  int
	T     []float64
	// Paths holds the states of the first 30 runs at the times T.
	Paths []map[string][]float64
	// Bands summarises all runs, for each state and then for the total of each that has strata, as "sum(S)".
	Bands []Band
	// Deterministic is the solution of the differential equations at the same times.
	Deterministic *Trajectory
	// Notes say how the model was read as whole people, and what the runs leave out.
	Notes []string
}

// Stochastic simulates a model in flow form exactly, by Gillespie's method, with the controls at rest.
// The states must be whole numbers of people. Rates may depend on t.
func (m *Model) Stochastic(ctx context.Context, settings *StochasticSettings) (*Ensemble, error) {
	e, err := chance.Simulate(ctx, m.system, (*chance.Settings)(settings))
	if err != nil {
		return nil, public(err)
	}
	return &Ensemble{
		Model: m,
		Runs:  e.Runs,
		T:     e.T,
		Paths: each(e.Paths, func(path [][]float64) map[string][]float64 {
			return byName(m.system.Def.StateNames, path)
		}),
		Bands:         bandsOf(e.Bands),
		Deterministic: m.trajectory(e.Deterministic),
		Notes:         e.Notes,
	}, nil
}

// Extinction is the chance that the infection dies out, by the horizon, before it causes an outbreak.
type Extinction struct {
	Model *Model
	// Probability is Extinct over Runs. Low and High are its 95% Clopper-Pearson interval, with High
	// also counting the undecided runs as extinct.
	Probability, Low, High float64
	// Each run ends extinct, as an outbreak, or at the horizon undecided.
	Runs, Extinct, Outbreaks, Undecided int
	// Outbreak is the number of further infections that counted as one.
	Outbreak int
	// Branching is the same probability in theory, were the uninfected to stay at their initial numbers and time
	// unlimited. It is 1/R0 for one case in the SIR model, and NaN where the theory does not apply.
	Branching float64
	Notes     []string
}

// Extinction estimates the chance of extinction from the initial state by exact stochastic runs; see
// [Model.Stochastic].
func (m *Model) Extinction(ctx context.Context, settings *StochasticSettings) (*Extinction, error) {
	e, err := chance.DieOut(ctx, m.system, (*chance.Settings)(settings))
	if err != nil {
		return nil, public(err)
	}
	return &Extinction{
		Model:       m,
		Probability: e.Probability,
		Low:         e.Low,
		High:        e.High,
		Runs:        e.Runs,
		Extinct:     e.Extinct,
		Outbreaks:   e.Outbreaks,
		Undecided:   e.Undecided,
		Outbreak:    e.Outbreak,
		Branching:   e.Branching,
		Notes:       e.Notes,
	}, nil
}
