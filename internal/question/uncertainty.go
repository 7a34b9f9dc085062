package question

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/tblab-go/tblab/charts"
	"github.com/tblab-go/tblab/internal/defaults"
	"github.com/tblab-go/tblab/internal/lang/syntax"
	"github.com/tblab-go/tblab/tbmodels"
)

// sampledRanges returns the user's ranges, or else the model's priors, or else ranges around its values.
// The remark says which, unless they are the user's.
func (s *Subject) sampledRanges() (ranges []tbmodels.Range, remark charts.View, err error) {
	if len(s.Ranges) > 0 {
		return s.Ranges, nil, nil
	}
	if priors, err := s.Model.Priors(); len(priors) > 0 {
		return priors, charts.Note("The parameters follow the priors in the model's text; the others are fixed."), err
	}
	if ranges, err = defaults.Ranges(s.Model, 0.25); err == nil && len(ranges) == 0 {
		err = noAnswer("sample", "the model has no parameter to vary; write its rates as lines such as  param beta = 0.3")
	}
	return ranges, charts.Note("The ranges are an assumption: a quarter of each parameter's value either way, with " +
		"proportions kept at or below 1. Zeros and dates are fixed."), err
}

func (s *Subject) sampling(label string) *tbmodels.SampleSettings {
	return &tbmodels.SampleSettings{Samples: s.Samples, Seed: s.Seed, Progress: Progress(label)}
}

// sampled makes a question of an analysis over the subject's ranges.
func sampled[T any](analyse func(context.Context, *Subject, []tbmodels.Range) (T, error), view func(T) charts.View,
) Question[T] {
	return Question[T]{
		Analyse: func(ctx context.Context, s *Subject) (result T, err error) {
			ranges, _, err := s.sampledRanges()
			if err != nil {
				return result, err
			}
			return analyse(ctx, s, ranges)
		},
		View: func(s *Subject, result T) charts.View {
			_, remark, _ := s.sampledRanges() // they have just been used
			return charts.Group(remark, view(result))
		},
	}
}

// Ranges asks which values a sample varies, and how far.
func Ranges() Question[[]tbmodels.Range] {
	q := sampled(func(_ context.Context, _ *Subject, ranges []tbmodels.Range) ([]tbmodels.Range, error) {
		return ranges, nil
	}, func([]tbmodels.Range) charts.View { return nil })
	remark := q.View
	q.View = func(s *Subject, ranges []tbmodels.Range) charts.View {
		return charts.Group(remark(s, ranges), charts.Ranges(s.Model, ranges))
	}
	return q
}

// Bands asks how far formulas spread over a sample, by default the model's outputs or its infected compartments.
func Bands(formulas ...string) Question[*tbmodels.Bands] {
	return sampled(func(ctx context.Context, s *Subject, ranges []tbmodels.Range) (*tbmodels.Bands, error) {
		var shown []string
		for _, formula := range orElse(formulas, reported(s.Model)) {
			shown = append(shown, s.bandsOf(formula)...)
		}
		return s.Model.Bands(ctx, ranges, shown, s.sampling("Simulating"))
	}, charts.Bands)
}

// bandsOf adds up people over their strata, but not an output, which may be a rate.
func (s *Subject) bandsOf(formula string) []string {
	for _, array := range s.Model.Arrays() {
		if array.Name == formula && !array.Additive {
			return array.Entries
		}
	}
	return []string{defaults.Total(s.Model, formula)}
}

func orElse(chosen, otherwise []string) []string {
	if len(chosen) > 0 {
		return chosen
	}
	return otherwise
}

// infectious is the formula that counts the people who transmit.
func (s *Subject) infectious() string {
	return defaults.Total(s.Model, defaults.Infectious(s.Model)...)
}

// output reads the number whose uncertainty is asked for. Where that is R0, the model must have one.
func (s *Subject) output(ctx context.Context, text string) (tbmodels.Output, error) {
	output, found := outputOf(s.Model, text)
	if !found {
		return output, fmt.Errorf(`%q is not one number of a run: write "R0", "peak(%[2]s)", "final(%[2]s)" or `+
			`"total(%[2]s)"`, text, text)
	}
	if output.Name == tbmodels.OutputR0().Name {
		_, err := s.Model.R0Context(ctx)
		return output, err
	}
	return output, nil
}

// PRCC asks how steadily a number, by default R0, rises or falls with each range.
func PRCC(of string) Question[*tbmodels.PRCC] {
	return sampled(func(ctx context.Context, s *Subject, ranges []tbmodels.Range) (*tbmodels.PRCC, error) {
		output, err := s.output(ctx, cmp.Or(of, "R₀"))
		if err != nil {
			return nil, err
		}
		return s.Model.PRCC(ctx, ranges, output, s.sampling("Sampling"))
	}, func(p *tbmodels.PRCC) charts.View { return charts.Group(charts.PRCC(p), charts.Scatter(p)) })
}

// PRCCOverTime asks when each range matters to a formula, by default the number of infectious people.
func PRCCOverTime(formula string) Question[*tbmodels.PRCCOverTime] {
	return sampled(func(ctx context.Context, s *Subject, ranges []tbmodels.Range) (*tbmodels.PRCCOverTime, error) {
		of := cmp.Or(defaults.Total(s.Model, formula), s.infectious())
		return s.Model.PRCCOverTime(ctx, ranges, of, s.sampling("Simulating"))
	}, func(p *tbmodels.PRCCOverTime) charts.View { return charts.PRCCOverTime(p) })
}

// Sobol asks what share of a number's variance each range causes. By default the number is all the time that people
// spend infectious.
func Sobol(of string) Question[*tbmodels.Sobol] {
	return sampled(func(ctx context.Context, s *Subject, ranges []tbmodels.Range) (*tbmodels.Sobol, error) {
		output, err := s.output(ctx, cmp.Or(of, "total("+s.infectious()+")"))
		if err != nil {
			return nil, err
		}
		return s.Model.Sobol(ctx, ranges, output, s.sampling("Sampling"))
	}, charts.Sobol)
}

// R0Map asks for R0 over two values, by default the transmission rate and the rate that lowers R0 most.
// Each runs over its range if it has one.
func R0Map(names ...string) Question[*tbmodels.R0Map] {
	return Question[*tbmodels.R0Map]{
		Analyse: func(ctx context.Context, s *Subject) (*tbmodels.R0Map, error) {
			if len(names) != 0 && len(names) != 2 {
				return nil, fmt.Errorf("a map takes two names or none, and not %d", len(names))
			}
			if _, err := s.Model.R0Context(ctx); err != nil {
				return nil, err
			}
			sides, err := s.mapSides(ctx, names)
			if err != nil {
				return nil, err
			}
			return s.Model.R0Map(ctx, sides[0], sides[1], &tbmodels.SampleSettings{Progress: Progress("Mapping")})
		},
		View: func(_ *Subject, r *tbmodels.R0Map) charts.View { return charts.R0Map(r) },
	}
}

// mapSides keeps to the user's ranges only for names that were asked for: a sample's seldom reach the threshold.
func (s *Subject) mapSides(ctx context.Context, names []string) (sides []tbmodels.Range, err error) {
	own := s.Ranges
	if len(names) == 0 {
		for _, lever := range defaults.Levers(s.Model, 2) {
			names, own = append(names, lever.Name), nil
		}
		if len(names) < 2 {
			return nil, noAnswer("map of R0", "it needs two parameters")
		}
	}
	sides = make([]tbmodels.Range, len(names))
	for i, name := range names {
		k := slices.IndexFunc(own, func(r tbmodels.Range) bool { return syntax.Normalize(r.Name) == syntax.Normalize(name) })
		if k >= 0 {
			sides[i] = own[k]
		} else if sides[i], err = mapSide(ctx, s.Model, name); err != nil {
			return nil, err
		}
	}
	return sides, nil
}

// mapSide holds a value and that at which R0 = 1, but reaches no further than a factor of ten, to keep both in sight.
func mapSide(ctx context.Context, m *tbmodels.Model, name string) (tbmodels.Range, error) {
	side, err := defaults.AcrossThreshold(m, name)
	r0, indices, _ := defaults.Indices(m) // without them the first range stands
	if k := slices.IndexFunc(indices, func(i tbmodels.Index) bool { return i.Parameter == name }); k >= 0 && err == nil {
		value, _ := m.Value(name) // the model gave the name
		if threshold, err := valueForR0(ctx, m, indices[k], r0, 1); err == nil {
			side.Low, side.High = 0.5*min(value, threshold), 1.25*max(value, threshold)
		}
		side.High = min(side.High, 10*value)
	}
	return defaults.Possible(m, side), err
}
