package question

import (
	"cmp"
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

// usualPanels is how many unknowns a diagnostic shows, of a posterior that has more.
const usualPanels = 6

// Marginals asks for the prior beside the posterior of the named unknowns. By default they are those that the data
// narrow most, and least.
func Marginals(names ...string) Question[Assuming[*tbmodels.Posterior]] {
	return diagnostic(names, func(p *tbmodels.Posterior) charts.View {
		if len(names) > 0 || len(p.Unknowns) <= usualPanels {
			return charts.Marginals(p, names...)
		}
		sorted := sortedBy(p.Unknowns, priorWeightWithin)
		chosen := slices.Concat(sorted[:usualPanels/2], sorted[len(sorted)-usualPanels/2:])
		return charts.Group(charts.Note("Of %d unknowns, the %d that the data narrow most, and the %[2]d that they "+
			"narrow least:", len(sorted), usualPanels/2), charts.Marginals(p, chosen...))
	})
}

// priorWeightWithin is the prior's chance of the posterior's 95% interval, which no change of scale alters.
func priorWeightWithin(u tbmodels.Unknown) (weight float64) {
	for _, x := range u.PriorDraws {
		if u.Low <= x && x <= u.High {
			weight += 1 / float64(len(u.PriorDraws))
		}
	}
	return weight
}

// Pairs asks for the draws of unknowns against each other, by default the pairs that correlate most.
func Pairs(names ...string) Question[Assuming[*tbmodels.Posterior]] {
	return diagnostic(names, func(p *tbmodels.Posterior) charts.View { return charts.Pairs(p, names...) })
}

// Traces asks for each chain's draws of the named unknowns, by default those that mix worst.
func Traces(names ...string) Question[Assuming[*tbmodels.Posterior]] {
	return diagnostic(names, func(p *tbmodels.Posterior) charts.View {
		if len(names) > 0 || len(p.Unknowns) <= usualPanels {
			return charts.Traces(p, names...)
		}
		sorted := sortedBy(p.Unknowns, func(u tbmodels.Unknown) float64 { return min(u.ESS, u.TailESS) })
		return charts.Group(charts.Note("Of %d unknowns, the %d that have the fewest effective draws:", len(sorted),
			usualPanels), charts.Traces(p, sorted[:usualPanels]...))
	})
}

func sortedBy(unknowns []tbmodels.Unknown, measure func(tbmodels.Unknown) float64) []string {
	return unknownNames(slices.SortedStableFunc(slices.Values(unknowns), func(a, b tbmodels.Unknown) int {
		return cmp.Compare(measure(a), measure(b))
	}))
}

func unknownNames(unknowns []tbmodels.Unknown) (names []string) {
	for _, u := range unknowns {
		names = append(names, u.Name)
	}
	return names
}

func diagnostic(names []string, view func(*tbmodels.Posterior) charts.View) Question[Assuming[*tbmodels.Posterior]] {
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
	}, func(p *tbmodels.Posterior) charts.View { return charts.Group(cautions(p.Warnings), view(p)) })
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
	return c.restarted(restarted, ahead)
}
