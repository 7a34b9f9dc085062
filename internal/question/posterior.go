package question

import (
	"context"
	"slices"

	"github.com/tblab-go/tblab/charts"
	"github.com/tblab-go/tblab/internal/lang/flat"
	"github.com/tblab-go/tblab/tbmodels"
)

// Posterior asks for draws of the unknowns, and how well the model then follows each series.
func Posterior() Question[Assuming[*tbmodels.Posterior]] {
	return assuming(func(ctx context.Context, s *Subject) (a Assuming[*tbmodels.Posterior], err error) {
		p, e, err := s.posterior(ctx)
		if err != nil {
			return a, err
		}
		return Assuming[*tbmodels.Posterior]{Result: p, Assumed: e.explained()}, nil
	}, func(p *tbmodels.Posterior) charts.View {
		return charts.Group(charts.Posterior(p), charts.Predictive(p))
	})
}

// Marginals asks for the prior beside the posterior of the named unknowns, by default all.
func Marginals(names ...string) Question[Assuming[*tbmodels.Posterior]] {
	return diagnostic(charts.Marginals, names)
}

// Pairs asks for the draws of unknowns against each other, by default the pairs that correlate most.
func Pairs(names ...string) Question[Assuming[*tbmodels.Posterior]] {
	return diagnostic(charts.Pairs, names)
}

// Traces asks for each chain's draws of the named unknowns, by default the six that mix worst.
func Traces(names ...string) Question[Assuming[*tbmodels.Posterior]] {
	return diagnostic(func(p *tbmodels.Posterior, names ...string) charts.View {
		const usual = 6
		if len(names) > 0 || len(p.Unknowns) <= usual {
			return charts.Traces(p, names...)
		}
		slowest := slices.SortedStableFunc(slices.Values(p.Unknowns), func(a, b tbmodels.Unknown) int {
			return int(min(a.ESS, a.TailESS) - min(b.ESS, b.TailESS))
		})
		return charts.Group(charts.Note("The %d of %d unknowns that have the fewest effective draws:", usual,
			len(slowest)), charts.Traces(p, unknownNames(slowest[:usual])...))
	}, names)
}

func unknownNames(unknowns []tbmodels.Unknown) (names []string) {
	for _, u := range unknowns {
		names = append(names, u.Name)
	}
	return names
}

func diagnostic(view func(*tbmodels.Posterior, ...string) charts.View,
	names []string,
) Question[Assuming[*tbmodels.Posterior]] {
	return assuming(func(ctx context.Context, s *Subject) (a Assuming[*tbmodels.Posterior], err error) {
		p, e, err := s.posterior(ctx)
		if err != nil {
			return a, err
		}
		for _, name := range names {
			if known := unknownNames(p.Unknowns); !slices.Contains(known, name) {
				return a, flat.UnknownName("parameter with a prior", name, known)
			}
		}
		return Assuming[*tbmodels.Posterior]{Result: p, Assumed: e.recalled()}, nil
	}, func(p *tbmodels.Posterior) charts.View { return charts.Group(cautions(p.Warnings), view(p, names...)) })
}

func (s *Subject) posterior(ctx context.Context) (*tbmodels.Posterior, *evidence, error) {
	m, e, err := s.posed()
	if err != nil {
		return nil, nil, err
	}
	p, err := s.draw(ctx, m, m, e)
	return p, e, err
}

// posed returns the model with all that a posterior needs, and its data. Without data, the draws are from the priors.
func (s *Subject) posed() (m *tbmodels.Model, e *evidence, err error) {
	if len(s.Data.Files) == 0 && s.Model.Observed() == nil && s.Data.Observed == nil {
		if len(s.Ranges) == 0 && !hasPriors(s.Model) {
			return nil, nil, noAnswer("posterior", "there are no data, and no parameter has a prior or a range")
		}
		e = &evidence{}
	} else if e, err = s.readData(); err != nil {
		return nil, nil, err
	}
	ranges, err := s.unknowns(e)
	if err != nil {
		return nil, nil, err
	}
	m, err = completed(s.Model, e, ranges)
	return m, e, err
}

// AfterPosterior takes the most probable draw, restarted from its state when the future begins. Every answer about
// the result carries what the posterior assumed, and its warnings.
func (s *Subject) AfterPosterior(ctx context.Context) (*Subject, error) {
	p, e, ahead, err := s.drawAhead(ctx)
	if err != nil {
		return nil, err
	}
	restarted, err := p.From(ctx, ahead.begins)
	if err != nil {
		return nil, err
	}
	// The values are too many to list in every answer.
	c := s.restingOn("", s.Model, e, p.Warnings)
	c.changes = slices.DeleteFunc(c.changes, func(change change) bool {
		return slices.Contains(unknownNames(p.Unknowns), change.name)
	})
	c.Notes = append(c.Notes, "The unknowns have the values of the most probable draw, so there are no intervals.")
	return c.restarted(restarted, ahead), nil
}
