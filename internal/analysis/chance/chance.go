// Package chance reads a model in flow form as a Markov chain in whole people, and runs it exactly by Gillespie's
// direct method. It gives the spread of the runs, and the chance of extinction beside that of the branching process
// (Allen and van den Driessche, 2013).
package chance

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/tblab-go/tblab/internal/analysis/uncertainty"
	"github.com/tblab-go/tblab/internal/lang/expr"
	"github.com/tblab-go/tblab/internal/lang/flat"
	"github.com/tblab-go/tblab/internal/system"
	"github.com/tblab-go/tblab/solvers/sampling"
	"github.com/tblab-go/tblab/solvers/stochastic"
)

// Settings adjusts the runs. The fields are those of tbmodels.StochasticSettings.
type Settings struct {
	Runs      int
	Seed      uint64
	Times     []float64
	Outbreak  int
	MaxEvents int
	Workers   int
	Progress  func(done, total int)
}

// Ensemble is many exact stochastic runs of a model.
type Ensemble struct {
	Runs int
	T    []float64
	// Paths holds each state of the first runs at the times T.
	Paths         [][][]float64
	Bands         []uncertainty.Band
	Deterministic *system.Trajectory
	Notes         []string
}

// chain is a model read as a Markov chain, in which each flow moves one person at a time.
type chain struct {
	Settings
	model   *system.System
	program *expr.Program
	problem stochastic.Problem
	notes   []string
}

func newChain(ctx context.Context, m *system.System, settings *Settings, defaultRuns int) (*chain, error) {
	c := &chain{model: m, problem: stochastic.Problem{Start: m.Start, Horizon: m.End}}
	if settings != nil {
		c.Settings = *settings
	}
	c.Runs, c.MaxEvents = cmp.Or(c.Runs, defaultRuns), cmp.Or(c.MaxEvents, 10_000_000)
	if c.MaxEvents < 0 || c.Outbreak < 0 {
		return nil, errors.New("MaxEvents and Outbreak cannot be negative")
	}
	if err := c.countPeople(ctx); err != nil {
		return nil, err
	}
	if err := m.NeedHorizon(); err != nil {
		return nil, err
	}

	for _, flow := range m.Def.Flows {
		c.problem.Jumps = append(c.problem.Jumps, stochastic.Jump{From: flow.From, To: flow.To})
		c.problem.TimeDependent = c.problem.TimeDependent || flow.Rate.Uses(system.ByTime)
	}
	c.notes = append(m.Warnings(), c.notes...)
	rates := system.FlowRates(m.Def.Flows)
	c.program = expr.Compile(rates, system.WithResting)
	if c.problem.TimeDependent {
		changes := m.Def.NewTiming(rates...).Changes(m, c.problem.Initial, m.End)
		c.problem.Breaks, c.problem.MaxStep = changes.Breaks, changes.MaxStep
		c.notes = append(c.notes, changes.Notes...)
	}
	if c.problem.Moves = system.Times(m.OccasionsUntil(m.End)); len(c.problem.Moves) > 0 {
		c.notes = append(c.notes, "In an instant move each person goes with the chance that the amount is of the "+
			"compartment.")
	}
	return c, nil
}

// countPeople sets the state at which each run starts.
func (c *chain) countPeople(ctx context.Context) error {
	m := c.model
	const supported = system.Common | system.NonAutonomous | system.VeryLarge
	if err := m.Def.Supported("stochastic simulation", supported); err != nil {
		return err
	}
	start, err := m.StartState(ctx)
	if err != nil {
		return err
	}
	for i, name := range m.Def.StateNames {
		count := math.Round(m.Initial[i])
		if count < 0 || math.Abs(m.Initial[i]-count) > 1e-12*count {
			return system.NoAnswer("stochastic simulation", "it counts people, but %s starts at %v; give whole "+
				"numbers, and rates that suit counts and not fractions", name, m.Initial[i])
		}
		c.problem.Initial = append(c.problem.Initial, math.Round(start[i]))
	}
	if m.Def.BurnIn != nil {
		c.notes = append(c.notes, "Every run starts at the equilibrium, rounded to whole people.")
	}
	return nil
}

// newMoves returns the instant moves in whole people, for one goroutine.
func (c *chain) newMoves() func(k int, x []float64, random *rand.Rand) error {
	mover := c.model.NewMover()
	return func(k int, x []float64, random *rand.Rand) error {
		mover.Draw = func(share, available float64) float64 {
			switch {
			case available == 0: // an inflow, whose fraction of a person comes by chance
				return math.Floor(share + random.Float64())
			case share >= 1:
				return available
			}
			return distuv.Binomial{N: available, P: share, Src: random}.Rand()
		}
		return mover.Move(c.model.Occasions[k], x, c.model.Resting)
	}
}

// totalNotes says what becomes of running totals and outputs, which are not people.
func (c *chain) totalNotes() []string {
	def := c.model.Def
	var notes []string
	if names := system.Names(def.Counters, flat.Pick(def.Lets, def.Outputs)); len(names) > 0 {
		notes = append(notes, fmt.Sprintf("The runs follow the compartments only, not %s: a rate does not say which "+
			"events it counts.", system.List(names)))
	}
	for _, i := range system.Accumulators(def) {
		if slices.ContainsFunc(def.Flows, func(f flat.Flow) bool { return f.To == i && f.From == flat.Outside }) {
			notes = append(notes, fmt.Sprintf("%s has events of its own, so in any one run it differs from the "+
				"number of the events that it is meant to count; its mean is right.", def.StateNames[i]))
		}
	}
	return notes
}

// sweep ends at the first run that fails. The runs that fail are the unusual ones, so to leave them out would bias the
// rest.
func (c *chain) sweep(ctx context.Context, values int, run func(context.Context, stochastic.Problem,
	stochastic.Settings, []float64) error, collect func(int, []float64)) error {
	runs, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	_, err := sampling.Sweep(runs, sampling.Problem{
		Runs: c.Runs, Outputs: values, Collect: collect,
		NewWorker: func() sampling.Run {
			problem := c.problem
			problem.Rates = c.program.Bind(c.model.Env(nil)).At
			problem.Move = c.newMoves()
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
		return system.NoAnswer("stochastic simulation", "the flow %s %s",
			c.model.Def.FlowName(c.model.Def.Flows[rate.Jump]), rate.Cause())
	}
	if errors.Is(err, stochastic.ErrTooManyJumps) {
		return fmt.Errorf("%w; %s", err, fewerEvents)
	}
	return err
}

const fewerEvents = "take a smaller population or a shorter horizon, or allow more events (MaxEvents)"

// Simulate simulates a model in flow form exactly, by Gillespie's method, with the controls at rest.
// The states must be whole numbers of people. Rates may depend on t.
func Simulate(ctx context.Context, m *system.System, settings *Settings) (*Ensemble, error) {
	const keptPaths = 30
	c, err := newChain(ctx, m, settings, 200)
	if err != nil {
		return nil, err
	}
	// What is summarised is each state, and then the total of each array.
	states := m.Def.StateNames
	arrays := slices.DeleteFunc(m.Def.Compartments(), func(c flat.Compartment) bool { return c.Array == nil })
	formulas := slices.Clone(states)
	for _, array := range arrays {
		formulas = append(formulas, array.Total())
	}
	times, err := uncertainty.OutputTimes(m, c.Times, 201, len(formulas))
	if err != nil {
		return nil, err
	}
	result := &Ensemble{Runs: c.Runs, T: times, Notes: slices.Concat(c.notes, c.totalNotes())}
	if result.Deterministic, err = m.Simulate(ctx, system.Settings{Times: times}); err != nil {
		return nil, err
	}
	events, err := result.Deterministic.Integrals(expr.Sum(system.FlowRates(m.Def.Flows)...))
	if err == nil && events[0] > float64(c.MaxEvents) {
		return nil, fmt.Errorf("%w: about %.2g in a run, and the limit is %d; %s", stochastic.ErrTooManyJumps,
			events[0], c.MaxEvents, fewerEvents)
	}
	all := make(uncertainty.Summaries, len(formulas)*len(times))
	run := func(ctx context.Context, problem stochastic.Problem, s stochastic.Settings, out []float64) error {
		s.Times, s.Record = times, func(k int, x []float64) {
			for i, count := range x {
				out[i*len(times)+k] = count
			}
			for a, array := range arrays {
				out[(len(x)+a)*len(times)+k] = floats.Sum(x[array.First:][:array.Count])
			}
		}
		_, err := stochastic.Simulate(ctx, problem, &s)
		return err
	}
	if err := c.sweep(ctx, len(all), run, func(i int, out []float64) {
		all.Add(i, out)
		if i < keptPaths {
			result.Paths = append(result.Paths,
				slices.Collect(slices.Chunk(slices.Clone(out[:len(states)*len(times)]), len(times))))
		}
	}); err != nil {
		return nil, err
	}
	result.Bands = all.Bands(formulas)
	return result, nil
}
