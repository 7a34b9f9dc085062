package study

import (
	"context"
	"fmt"
	"slices"

	"github.com/tblab-go/tblab/charts"
	"github.com/tblab-go/tblab/internal/defaults"
	"github.com/tblab-go/tblab/internal/question"
	"github.com/tblab-go/tblab/tbmodels"
)

// Range lets a value lie anywhere from low to high in samples, maps, fits and live sliders.
func (m Study) Range(name string, low, high float64) Study {
	return m.withRange(tbmodels.Between(name, low, high))
}

// LogRange is [Study.Range] for a value whose order of magnitude is unknown: equal ratios count equally.
func (m Study) LogRange(name string, low, high float64) Study {
	return m.withRange(tbmodels.Range{Name: name, Low: low, High: high, Log: true})
}

func (m Study) withRange(r tbmodels.Range) Study {
	return m.adjust(func(s *question.Subject) error { return s.AddRanges(r) })
}

// Around gives each name a [Study.Range] that reaches a share, such as 0.25, to either side of its value.
// Without names it takes every parameter on which a run depends, but for zeros and dates.
func (m Study) Around(share float64, names ...string) Study {
	names = slices.Clone(names)
	return m.adjust(func(s *question.Subject) error {
		ranges, err := s.Model.Around(share, names...)
		if len(names) == 0 {
			ranges, err = defaults.Ranges(s.Model, share)
		}
		if err != nil {
			return err
		}
		return s.AddRanges(ranges...)
	})
}

// Samples sets the number of samples, runs or draws.
func (m Study) Samples(count int) Study {
	return m.adjust(func(s *question.Subject) error {
		if s.Samples = count; count < 1 {
			return fmt.Errorf("the number of samples must be positive, and not %d", count)
		}
		return nil
	})
}

// Seed chooses other random numbers. A seed gives the same result on any number of cores.
func (m Study) Seed(seed uint64) Study {
	return m.adjust(func(s *question.Subject) error {
		s.Seed = seed
		return nil
	})
}

// KeepControls leaves the controls in formulas as symbols. Otherwise their resting values are put in.
func (m Study) KeepControls() Study {
	return m.adjust(func(s *question.Subject) error {
		s.KeepControls = true
		return nil
	})
}

// Region bounds the total population, by a number or a formula, where evidence on global stability is sought.
// By default the bound is the population's long-run limit.
func (m Study) Region(total any) Study {
	return m.adjust(func(s *question.Subject) (err error) {
		s.Region, err = numberOf(s, total)
		return err
	})
}

// Mark draws a labelled line, at a number or a formula, on the parameter's axis of a bifurcation diagram.
func (m Study) Mark(label string, at any) Study {
	return m.adjust(func(s *question.Subject) error {
		value, err := numberOf(s, at)
		s.Marks = append(s.Marks, charts.Mark{Label: label, Value: value})
		return err
	})
}

// Only optimises just these controls, and leaves the others at rest.
func (m Study) Only(controls ...string) Study {
	controls = slices.Clone(controls)
	return m.change(func(_ context.Context, s *question.Subject) (*question.Subject, error) {
		return s.Only(controls), nil
	})
}

// Sweep optimises by the papers' forward-backward sweep from one start, which may end far from the best optimum.
func (m Study) Sweep() Study {
	return m.change(func(_ context.Context, s *question.Subject) (*question.Subject, error) { return s.Sweep(), nil })
}

// Guess starts the optimiser from one constant value of a control, and not from several starts.
// Several values make several cases.
func (m Study) Guess(control string, value float64, more ...float64) Study {
	return forEach(m, append([]float64{value}, more...),
		func(_ context.Context, s *question.Subject, value float64) (*question.Subject, error) {
			return s.Guess(control, value), nil
		})
}
