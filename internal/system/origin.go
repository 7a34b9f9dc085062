package system

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/tblab-go/tblab/internal/calendar"
	"github.com/tblab-go/tblab/internal/numeric/linear"
)

// Origin is what a system inherits from the fit that gave its values. Its copies keep it.
type Origin struct {
	// Warnings hold for every result of the system.
	Warnings []string
	// Observed is how much of a run, from its start, lies before the end of the data.
	Observed float64
}

// Fitted returns a copy whose values come from data that end at a time.
func (s *System) Fitted(end float64, warnings []string) *System {
	c := *s
	c.Origin = &Origin{Warnings: warnings, Observed: end - s.Start}
	return &c
}

// Warnings returns those that the system inherits.
func (s *System) Warnings() []string {
	if s.Origin == nil {
		return nil
	}
	return slices.Clone(s.Origin.Warnings)
}

// Warned returns a copy that inherits one more warning.
func (s *System) Warned(warning string) *System {
	c := s.Fitted(s.Start, AddNotes(s.Warnings(), warning))
	if s.Origin != nil {
		c.Origin.Observed = s.Origin.Observed
	}
	return c
}

// Present returns the time before which a scenario should change nothing: where the data of a fit end. Without data
// the past has no known end, so that only a change from the very start is taken for one. That is so in a model that
// begins in a year gone by, and in any other the past is at most a burn-in.
func (s *System) Present() float64 {
	if s.Origin != nil {
		return s.Start + max(s.Origin.Observed, 0)
	}
	inYears := s.Def.TimeUnit == "" || calendar.Days(s.Def.TimeUnit) == calendar.Days(calendar.Year)
	if inYears && calendar.AreYears(s.Start) && s.Start < float64(time.Now().Year()-1) {
		return s.Start + min(1, (s.End-s.Start)/20)
	}
	return s.Start
}

// LeftOut says why a comparison goes on without a scenario.
func LeftOut(name string, cause error) string {
	why := strings.TrimPrefix(cause.Error(), fmt.Sprintf("scenario %q: ", name))
	return fmt.Sprintf("The scenario %q has no answer and is left out: %s.", name, strings.TrimSuffix(why, "."))
}

// PastChanged returns a warning if a scenario's run has left the system's own before a time, as one does that changes
// a rate for all time. Otherwise it returns nothing.
func (s *System) PastChanged(ctx context.Context, name string, present float64) (string, error) {
	scenario, err := s.Scenario(name)
	if err != nil || present <= s.Start && s.Def.BurnIn == nil {
		return "", err
	}
	// A move that is made at the present belongs to the future.
	last := max(present-1e-9*(s.End-s.Start), s.Start)
	var paths [2]Path
	for k, m := range []*System{s, scenario} {
		if paths[k], err = m.IntegrateUntil(ctx, last, Settings{RelTol: 1e-9}); err != nil {
			return "", err
		}
	}

	same := func(a, b float64) bool { return math.Abs(a-b) <= 1e-5*math.Abs(a)+1e-12*s.TypicalSize() }
	state := func(k int, t float64) []float64 {
		return paths[k].At(t, make([]float64, len(paths[k].Y)))[:len(s.Initial)]
	}
	for k, t := range linear.Grid(s.Start, last, 101) {
		if scenario.Start == s.Start && slices.EqualFunc(state(0, t), state(1, t), same) {
			continue
		}
		when, date := "from the start of the run", "DATE"
		if k > 1 {
			when = fmt.Sprintf("by %.5g", t)
		}
		if present > s.Start && s.Origin != nil {
			date = fmt.Sprint(present)
		}
		return fmt.Sprintf("The scenario %q differs from the baseline %s, so it rewrites the past, and its effect "+
			"is not that of a change made now. Write the change into the model with a date, as in if(t >= %s, extra, "+
			"0).", name, when, date), nil
	}
	return "", nil
}
