package question

import (
	"context"
	"errors"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/tblab-go/tblab/charts"
	"github.com/tblab-go/tblab/internal/defaults"
	"github.com/tblab-go/tblab/solvers/stochastic"
	"github.com/tblab-go/tblab/tbmodels"
)

// Stochastic asks for exact runs in whole people, and draws compartments, by default the infected ones.
func Stochastic(compartments ...string) Question[*tbmodels.Ensemble] {
	return Question[*tbmodels.Ensemble]{
		Analyse: func(ctx context.Context, s *Subject) (*tbmodels.Ensemble, error) {
			if err := s.checkCurves(compartments); err != nil {
				return nil, err
			}
			settings := s.runs(ctx, s.Model, 500)
			settings.Times = fewerTimes(s.Model)
			ensemble, err := s.Model.Stochastic(ctx, settings)
			return ensemble, tooManyEvents(err)
		},
		View: func(s *Subject, e *tbmodels.Ensemble) charts.View {
			return charts.Ensemble(e, orElse(compartments, defaults.Infected(s.Model))...)
		},
	}
}

// fewerTimes keeps the record of a large model's runs within the limit on stored values. Others get the usual times.
func fewerTimes(m *tbmodels.Model) []float64 {
	const values, usual = 50_000, 201
	count := values / (len(m.States()) + len(m.Arrays()))
	if count >= 2*usual || count < 2 {
		return nil
	}
	return floats.Span(make([]float64, min(count, usual)), m.Start(), m.Horizon())
}

// runs takes fewer than the usual number of runs where each has many events, unless the user has chosen a number.
func (s *Subject) runs(ctx context.Context, m *tbmodels.Model, usual int) *tbmodels.StochasticSettings {
	const eventsInAll, fewest = 4e7, 20
	settings := &tbmodels.StochasticSettings{Runs: s.Samples, Seed: s.Seed, Progress: Progress("Simulating")}
	if s.Samples > 0 {
		return settings
	}
	var rates []string
	for _, flow := range m.Flows() {
		rates = append(rates, "("+flow.Rate.Text+")")
	}
	settings.Runs = usual
	if events, err := tbmodels.OutputIntegral(strings.Join(rates, " + ")).Of(ctx, m); err == nil && events > 0 {
		settings.Runs = max(fewest, int(min(float64(usual), eventsInAll/events))/10*10)
	}
	return settings
}

func tooManyEvents(err error) error {
	if errors.Is(err, stochastic.ErrTooManyJumps) {
		return noAnswer("stochastic simulation", "every birth, infection and death is an event, and one run would have "+
			"more than ten million; take a smaller population or a shorter horizon")
	}
	return err
}

// Extinction asks for the chance that the infection dies out before it causes an outbreak. Several cases give a curve
// over R0, or over the number infected at first.
func Extinction() Question[*tbmodels.Extinction] {
	return Question[*tbmodels.Extinction]{
		Analyse: func(ctx context.Context, s *Subject) (*tbmodels.Extinction, error) {
			m := longEnough(ctx, s.Model)
			e, err := m.Extinction(ctx, s.runs(ctx, m, 2000))
			return e, tooManyEvents(err)
		},
		View: func(s *Subject, e *tbmodels.Extinction) charts.View {
			return charts.Group(charts.Extinction(e), lengthened([]*Subject{s}, []*tbmodels.Extinction{e}))
		},
		Compare: func(cases []*Subject, results []*tbmodels.Extinction) charts.View {
			return charts.Group(extinctionCurve(cases, results), lengthened(cases, results))
		},
	}
}

// longEnough lengthens the horizon while trial runs end undecided, as they do where latency outlasts it.
// Rates that change with time are known only up to the horizon, so such a model keeps its own.
func longEnough(ctx context.Context, m *tbmodels.Model) *tbmodels.Model {
	const lengthenings, factor, trials = 2, 4, 20
	if m.ChangesWithTime() {
		return m
	}
	trial := &tbmodels.StochasticSettings{Runs: trials, Progress: Progress("Trying the horizon")}
	e, err := m.Extinction(ctx, trial)
	for k := 0; k < lengthenings && err == nil && e.Undecided > 0; k++ {
		var longer *tbmodels.Model
		if longer, err = m.With(tbmodels.Values{"horizon": m.Start() + factor*(m.Horizon()-m.Start())}); err != nil {
			break
		}
		if e, err = longer.Extinction(ctx, trial); err == nil {
			m = longer
		}
	}
	return m // the full runs report any error
}

func lengthened(cases []*Subject, results []*tbmodels.Extinction) charts.View {
	notes := make([][]string, len(cases))
	for i, s := range cases {
		if end := results[i].Model.Horizon(); end != s.Model.Horizon() {
			notes[i] = []string{"The horizon is moved to " + number(end) + ", so that more runs are decided."}
		}
	}
	return notesByCase(cases, notes)
}

func extinctionCurve(cases []*Subject, results []*tbmodels.Extinction) charts.View {
	var r0s, infected []float64
	for _, s := range cases {
		if r0, err := s.Model.R0(); err == nil {
			r0s = append(r0s, r0.Value)
		}
		if count, err := s.Evaluate(defaults.Total(s.Model, defaults.Infected(s.Model)...)); err == nil {
			infected = append(infected, count)
		}
	}
	// A curve needs one thing to rise from case to case, and the other to stay.
	distinct := func(values []float64) int {
		return len(slices.CompactFunc(slices.Clone(values), func(a, b float64) bool { return number(a) == number(b) }))
	}
	rises := func(values []float64) bool { return slices.IsSorted(values) && distinct(values) == len(cases) }
	switch {
	case rises(r0s) && distinct(infected) == 1:
		return charts.ExtinctionCurve("R₀", r0s, results)
	case rises(infected) && distinct(r0s) <= 1:
		return charts.ExtinctionCurve("first cases", infected, results)
	}
	var views []charts.View
	for i, s := range cases {
		views = append(views, charts.Subheading(s.Label), charts.Extinction(results[i]))
	}
	return charts.Group(views...)
}
