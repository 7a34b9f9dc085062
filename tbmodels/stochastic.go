package tbmodels

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/tblab-go/tblab/internal/lang/expr"
	"github.com/tblab-go/tblab/solvers/sampling"
	"github.com/tblab-go/tblab/solvers/stochastic"
)

// StochasticSettings adjusts [Model.Stochastic] and [Model.Extinction]. The zero value works.
// A seed gives the same result on any number of cores.
type StochasticSettings struct {
	// Runs is by default 200 for Stochastic and 10,000 for Extinction.
	Runs int
	Seed uint64
	// Times, ascending, are where Stochastic records the state. None means 201 even times.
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
	// Bands summarises all runs, for each state.
	Bands []Band
	// Deterministic is the solution of the differential equations at the same times.
	Deterministic *Trajectory
}

// chain is a model read as a Markov chain, in which each flow moves one person at a time.
type chain struct {
	StochasticSettings
	model   *Model
	program *expr.Program
	problem stochastic.Problem
}

func (m *Model) newChain(settings *StochasticSettings, defaultRuns int) (*chain, error) {
	c := &chain{model: m, problem: stochastic.Problem{Horizon: m.horizon}}
	if settings != nil {
		c.StochasticSettings = *settings
	}
	c.Runs, c.MaxEvents = cmp.Or(c.Runs, defaultRuns), cmp.Or(c.MaxEvents, 10_000_000)
	if c.MaxEvents < 0 || c.Outbreak < 0 {
		return nil, errors.New("MaxEvents and Outbreak cannot be negative")
	}
	for i, name := range m.def.stateNames {
		count := math.Round(m.initial[i])
		switch {
		case m.def.Equations[i] != nil:
			return nil, noAnswer("stochastic simulation", "%s is given by an equation, which does not say what the events are; write the model as flows, such as S => I : beta*S*I", name)
		case count < 0 || math.Abs(m.initial[i]-count) > 1e-12*count:
			return nil, noAnswer("stochastic simulation", "it counts people, but %s starts at %v; give whole numbers, and rates that suit counts and not fractions", name, m.initial[i])
		}
		c.problem.Initial = append(c.problem.Initial, count)
	}
	for _, flow := range m.def.Flows {
		c.problem.Jumps = append(c.problem.Jumps, stochastic.Jump{From: flow.From, To: flow.To})
		c.problem.TimeDependent = c.problem.TimeDependent || flow.Rate.Uses(byTime)
	}
	c.program = expr.Compile(c.rates(), withResting)
	return c, m.needHorizon()
}

func (c *chain) rates() []*expr.Node {
	var rates []*expr.Node
	for _, flow := range c.model.def.Flows {
		rates = append(rates, flow.Rate)
	}
	return rates
}

// sweep ends at the first run that fails. The runs that fail are the unusual ones, so to leave them out would bias the rest.
func (c *chain) sweep(ctx context.Context, values int, run func(context.Context, stochastic.Problem, stochastic.Settings, []float64) error, collect func(int, []float64)) error {
	runs, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	_, err := sampling.Sweep(runs, sampling.Problem{
		Runs: c.Runs, Outputs: values, Collect: collect,
		NewWorker: func() sampling.Run {
			problem := c.problem
			problem.Rates = c.program.Bind(c.model.env(nil)).At
			return func(i int, out []float64) error {
				err := run(runs, problem, stochastic.Settings{Seed: c.Seed, Run: i, MaxJumps: c.MaxEvents}, out)
				if err != nil {
					cancel(err)
				}
				return err
			}
		},
	}, &sampling.Settings{Workers: c.Workers, Progress: c.Progress})
	err = cmp.Or(ctx.Err(), context.Cause(runs), err)
	if rate, ok := errors.AsType[*stochastic.RateError](err); ok {
		return noAnswer("stochastic simulation", "the flow %s %s", c.model.def.flowName(c.model.def.Flows[rate.Jump]), rate.Cause())
	}
	if errors.Is(err, stochastic.ErrTooManyJumps) {
		return fmt.Errorf("%w; %s", err, fewerEvents)
	}
	return err
}

const fewerEvents = "take a smaller population or a shorter horizon, or raise MaxEvents"

// Stochastic simulates a model in flow form exactly, by Gillespie's method, with the controls at rest.
// The states must be whole numbers of people. Rates may depend on t.
func (m *Model) Stochastic(ctx context.Context, settings *StochasticSettings) (*Ensemble, error) {
	const keptPaths = 30
	c, err := m.newChain(settings, 200)
	if err != nil {
		return nil, err
	}
	states := m.def.stateNames
	times, err := m.outputTimes(c.Times, 201, len(states))
	if err != nil {
		return nil, err
	}
	result := &Ensemble{Model: m, Runs: c.Runs, T: times}
	if result.Deterministic, err = m.Simulate(ctx, &SimulateSettings{Times: times}); err != nil {
		return nil, err
	}
	if events, err := result.Deterministic.integrals([]*expr.Node{expr.Sum(c.rates()...)}); err == nil && events[0] > float64(c.MaxEvents) {
		return nil, fmt.Errorf("%w: about %.2g in a run, and the limit is %d; %s", stochastic.ErrTooManyJumps, events[0], c.MaxEvents, fewerEvents)
	}
	all := make(summaries, len(states)*len(times))
	run := func(ctx context.Context, problem stochastic.Problem, s stochastic.Settings, out []float64) error {
		s.Times, s.Record = times, func(k int, x []float64) {
			for i, count := range x {
				out[i*len(times)+k] = count
			}
		}
		_, err := stochastic.Simulate(ctx, problem, &s)
		return err
	}
	if err := c.sweep(ctx, len(all), run, func(i int, out []float64) {
		if all.add(i, out); i < keptPaths {
			result.Paths = append(result.Paths, byName(states, slices.Collect(slices.Chunk(slices.Clone(out), len(times)))))
		}
	}); err != nil {
		return nil, err
	}
	result.Bands = all.bands(states)
	return result, nil
}
