package question

import (
	"context"
	"errors"
	"slices"
	"strings"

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
			ensemble, err := s.Model.Stochastic(ctx, s.runs(ctx, s.Model, 1000))
			return ensemble, tooManyEvents(err)
		},
		View: func(s *Subject, e *tbmodels.Ensemble) charts.View {
			return charts.Ensemble(e, orElse(compartments, defaults.Infected(s.Model))...)
		},
	}
}

// runs takes fewer than the usual number of runs where each has many events, unless the user has chosen a number.
func (s *Subject) runs(ctx context.Context, m *tbmodels.Model, usual int) *tbmodels.StochasticSettings {
	const eventsInAll, fewest = 1e8, 20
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
			e, err := extinction(ctx, s)
			return e, tooManyEvents(err)
		},
		View:    ofResult(charts.Extinction),
		Compare: extinctionCurve,
	}
}

// extinction lengthens the runs while many end undecided, as they do where latency outlasts the horizon.
func extinction(ctx context.Context, s *Subject) (*tbmodels.Extinction, error) {
	const lengthenings, factor, decidedEnough = 2, 4, 0.02
	m := s.Model
	e, err := m.Extinction(ctx, s.runs(ctx, m, 2000))
	for range lengthenings {
		if err != nil || m.ChangesWithTime() || float64(e.Undecided) <= decidedEnough*float64(e.Runs) {
			break
		}
		if m, err = m.With(tbmodels.Values{"horizon": m.Start() + factor*(m.Horizon()-m.Start())}); err != nil {
			break
		}
		longer, err := m.Extinction(ctx, s.runs(ctx, m, 2000))
		if err != nil {
			return e, ctx.Err() // the shorter runs stand, and say what they leave open
		}
		e = longer
		e.Notes = append(e.Notes, "The runs go on to t = "+number(m.Horizon())+", as many were undecided at the horizon.")
	}
	return e, err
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
		return charts.ExtinctionCurve("people infected at first", infected, results)
	}
	var views []charts.View
	for i, s := range cases {
		views = append(views, charts.Subheading(s.Label), charts.Extinction(results[i]))
	}
	return charts.Group(views...)
}
