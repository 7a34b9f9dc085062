package study

import (
	"context"
	"fmt"
	"reflect"
	"slices"

	"github.com/tblab-go/tblab/internal/question"
)

// Set changes a parameter, an initial value, a control's resting value or "horizon". The value is a number,
// or a formula in quotes such as "1/876" or "2*beta". A later change replaces an earlier one.
func (m Study) Set(name string, value any) Study {
	return m.change(func(_ context.Context, s *question.Subject) (*question.Subject, error) {
		number, err := numberOf(s, value)
		if err != nil {
			return nil, fmt.Errorf("the value for %s: %w", name, err)
		}
		return s.Set(name, number)
	})
}

// numberOf reads a number of any type, or a formula in the model's names.
func numberOf(s *question.Subject, value any) (float64, error) {
	switch v := value.(type) {
	case string:
		return s.Evaluate(v)
	case rune:
		return 0, fmt.Errorf("%q is in single quotes: write a number, or a formula in double quotes", v)
	}
	if v := reflect.ValueOf(value); v.CanInt() || v.CanUint() || v.CanFloat() {
		return v.Convert(reflect.TypeFor[float64]()).Float(), nil
	}
	return 0, fmt.Errorf("%v is not a number, or a formula in double quotes; Vary takes several values", value)
}

// Scenario takes the values of a scenario of the paper, or of the model's text. Several names make several cases.
func (m Study) Scenario(name string, more ...string) Study {
	names := append([]string{name}, more...)
	return m.split(func(ctx context.Context, s *question.Subject) ([]*question.Subject, error) {
		return s.Scenarios(ctx, names)
	})
}

// Vary makes a case for each value of a name.
func (m Study) Vary(name string, values ...float64) Study {
	values = slices.Clone(values)
	return m.split(func(_ context.Context, s *question.Subject) ([]*question.Subject, error) {
		return s.Vary(name, values)
	})
}

// VaryR0 makes a case for each value of R0, by changing the transmission rate.
func (m Study) VaryR0(values ...float64) Study {
	values = slices.Clone(values)
	return m.split(func(ctx context.Context, s *question.Subject) ([]*question.Subject, error) {
		return s.VaryR0(ctx, values)
	})
}

// Slide puts a slider on the answer, over values of a name. It needs no kernel, so it works in an exported page.
func (m Study) Slide(name string, values ...float64) Study {
	values = slices.Clone(values)
	return m.then(func(_ context.Context, cases []*question.Subject) ([]*question.Subject, error) {
		return question.Slide(cases, name, values)
	})
}

// SlideR0 is [Study.Slide] over values of R0, which it reaches by changing the transmission rate.
func (m Study) SlideR0(values ...float64) Study {
	values = slices.Clone(values)
	return m.then(func(ctx context.Context, cases []*question.Subject) ([]*question.Subject, error) {
		return question.SlideR0(ctx, cases, values)
	})
}

// Beside adds the cases of other studies, so that a question compares them all.
func (m Study) Beside(others ...Study) Study {
	others = slices.Clone(others)
	return m.then(func(ctx context.Context, cases []*question.Subject) ([]*question.Subject, error) {
		for _, other := range others {
			more, err := other.cases(ctx)
			if err != nil {
				return nil, err
			}
			cases = append(cases, more...)
		}
		return cases, nil
	})
}

// Named gives the case the label that it has in a comparison.
func (m Study) Named(label string) Study {
	return m.adjust(func(s *question.Subject) error {
		s.Label = label
		return nil
	})
}

// AsOf holds the rates at a time, so that a model which changes with time has an R0 and equilibria.
// Several times make several cases.
func (m Study) AsOf(time float64, more ...float64) Study {
	return forEach(m, append([]float64{time}, more...),
		func(_ context.Context, s *question.Subject, time float64) (*question.Subject, error) {
			return s.AsOf(time)
		})
}

// AtStart is [Study.AsOf] the start. It does nothing if the model's rates are constant, or are held at a time already.
func (m Study) AtStart() Study {
	return m.change(func(_ context.Context, s *question.Subject) (*question.Subject, error) { return s.AtStart() })
}

// Introduce starts from the disease-free population, with this many people in the compartment that infects most.
// Several numbers make several cases.
func (m Study) Introduce(people float64, more ...float64) Study {
	return m.IntroduceIn("", people, more...)
}

// IntroduceIn is [Study.Introduce] for a compartment of your choice.
func (m Study) IntroduceIn(compartment string, people float64, more ...float64) Study {
	return forEach(m, append([]float64{people}, more...),
		func(ctx context.Context, s *question.Subject, people float64) (*question.Subject, error) {
			return s.Introduce(ctx, people, compartment)
		})
}

// Controlled turns to the model of a paper's control problem, where that is another. Questions on control do so
// by themselves.
func (m Study) Controlled() Study {
	return m.change(func(_ context.Context, s *question.Subject) (*question.Subject, error) { return s.Controlled() })
}

// Misprinted turns to a paper's equations as they are printed, where they have a misprint.
func (m Study) Misprinted() Study {
	return m.change(func(_ context.Context, s *question.Subject) (*question.Subject, error) { return s.Misprinted() })
}
