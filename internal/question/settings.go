package question

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/tblab-go/tblab/charts"
	"github.com/tblab-go/tblab/internal/lang/syntax"
	"github.com/tblab-go/tblab/tbmodels"
)

// Settings adjust the questions that have a use for them. The zero value works.
type Settings struct {
	// Ranges are those of a sample, a map, a fit or live sliders.
	Ranges []tbmodels.Range
	// Samples is the number of samples, runs or draws.
	Samples int
	Seed    uint64
	// KeepControls leaves the controls in formulas as symbols, and not at their resting values.
	KeepControls bool
	// Region bounds the total population in numerical evidence on global stability.
	Region   float64
	Simulate tbmodels.SimulateSettings
	Optimize tbmodels.OptimizeSettings
	// Marks are drawn on the parameter's axis of a bifurcation diagram.
	Marks []charts.Mark
	Data  Data
}

// AddRanges changes the subject itself, so call it on a copy. A range replaces an earlier one of the same name.
func (s *Subject) AddRanges(ranges ...tbmodels.Range) error {
	for _, r := range ranges {
		if _, err := s.Model.Value(r.Name); err != nil && (s.Paper == nil || !has(s.Paper.Controlled, r.Name)) {
			return err
		}
		if !(r.Low < r.High) {
			return fmt.Errorf("the range of %s runs from %s to %s: put the lower value first",
				r.Name, exact(r.Low), exact(r.High))
		}
		s.Ranges = append(slices.DeleteFunc(s.Ranges, func(old tbmodels.Range) bool {
			return syntax.Normalize(old.Name) == syntax.Normalize(r.Name)
		}), r)
	}
	return nil
}

// Only optimises just some controls.
func (s *Subject) Only(controls []string) *Subject {
	c := s.Tagged("%s", strings.Join(controls, " + "))
	c.Optimize.Only = controls
	return c
}

// Sweep optimises by the forward-backward sweep.
func (s *Subject) Sweep() *Subject {
	c := s.Tagged("sweep")
	c.Optimize.Sweep = true
	c.Notes = append(c.Notes, "The sweep tries one start, so a better optimum may exist.")
	return c
}

// Guess starts the optimiser from a constant value of a control.
func (s *Subject) Guess(control string, value float64) *Subject {
	start := tbmodels.Values{}
	for _, earlier := range s.Optimize.Starts {
		maps.Copy(start, earlier)
	}
	start[control] = value
	c := s.Tagged("from %s = %s", control, number(value))
	c.Optimize.Starts = []tbmodels.Values{start}
	c.Notes = append(c.Notes, fmt.Sprintf("The optimiser starts only from %s = %s.", control, number(value)))
	return c
}
