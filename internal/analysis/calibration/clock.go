package calibration

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/tblab-go/tblab/data"
	"github.com/tblab-go/tblab/internal/calendar"
	"github.com/tblab-go/tblab/internal/system"
)

// Clock turns the data's times into the model's.
type Clock struct {
	// The model starts at origin on its own clock, which is start on the data's.
	origin, start float64
	scale         float64 // model time units in one of the data's
	// countsDays is set for dates in a model of days or weeks, where a year is not always as long.
	countsDays bool
}

func newClock(m *system.System, series data.Series, start float64) Clock {
	c := Clock{origin: m.Start, start: start, scale: timeScale(m, series.TimeUnit)}
	length := calendar.Days(m.Def.TimeUnit)
	c.countsDays = inCalendarYears(series) && !calendar.OnMonths(series.Times...) && calendar.AreYears(start) &&
		length > 0 && length <= calendar.Days(calendar.Week)
	return c
}

func (c Clock) modelTime(t float64) float64 {
	elapsed := (t - c.start) * c.scale
	if c.countsDays {
		elapsed = calendar.DaysBetween(c.start, t) * c.scale / calendar.Days(calendar.Year)
	}

	// February must be month 1 exactly, or it may fall on the wrong side of an event.
	if whole := math.Round(elapsed); c.scale != 1 && math.Abs(elapsed-whole) < 1e-9 {
		elapsed = whole
	}
	return c.origin + elapsed
}

// timeScale returns the number of the model's time units in one of the data's. It is 1 unless both are known.
func timeScale(m *system.System, unit string) float64 {
	if ours, theirs := calendar.Days(m.Def.TimeUnit), calendar.Days(unit); ours > 0 && theirs > 0 {
		return theirs / ours
	}
	return 1
}

func inCalendarYears(series data.Series) bool {
	unit := calendar.UnitOfTimes(series.TimeUnit, 0, series.Times)
	return calendar.Days(unit) == calendar.Days(calendar.Year) && calendar.AreYears(series.Times...)
}

// onCalendar tells a horizon such as 1990 to 2035, or 1000 to 2035 with a long run-in, from one such as 0 to 50.
func onCalendar(m *system.System) bool {
	return m.Def.Start != nil && (calendar.AreYears(m.Start/timeScale(m, calendar.Year)) ||
		calendar.AreYears(m.End/timeScale(m, calendar.Year)))
}

// withUnits gives the year as their unit to series that name none and look like calendar years, if the model counts
// in another.
func withUnits(m *system.System, observations []Observation, start float64) ([]Observation, error) {
	observations = slices.Clone(observations)
	for i := range observations {
		series := &observations[i].Data
		unit := calendar.UnitOfTimes(series.TimeUnit, start, series.Times)
		if unit == series.TimeUnit || timeScale(m, unit) == 1 {
			continue
		}
		first, last := slices.Min(series.Times), slices.Max(series.Times)
		if m.Start <= first && last <= m.End {
			return nil, fmt.Errorf(`series %q: its times, %v to %v, could be calendar years or the model's own: `+
				`give their unit, with the heading "year" or "time (%s)" (TimeUnit)`,
				observations[i].label(), first, last, m.Def.TimeUnit)
		}
		series.TimeUnit = unit
		series.Notes = append(slices.Clone(series.Notes), fmt.Sprintf(
			`the times name no unit and were taken for calendar years; if they are not, head them "time (%s)"`,
			m.Def.TimeUnit))
	}
	return observations, nil
}

// findStart returns the time on the data's clock at which the model starts. Unless one is given, the two clocks are
// the same, except that a model which is not on the calendar starts at the first observation in calendar years.
func findStart(m *system.System, observations []Observation, given float64) (float64, error) {
	if len(observations) == 0 {
		return 0, errors.New("there is nothing to fit to: give at least one observation")
	}
	own := m.Start / timeScale(m, observations[0].Data.TimeUnit)
	undated := slices.IndexFunc(observations, func(o Observation) bool { return !inCalendarYears(o.Data) })
	first := math.Inf(1)
	for _, o := range observations {
		if len(o.Data.Times) > 0 {
			first = min(first, o.Data.Times[0])
		}
	}

	switch {
	case onCalendar(m) && undated < 0 && given != 0 && math.Abs(given-own) > 1e-9:
		return 0, fmt.Errorf("the model and the data are both on the calendar, so a start of %s would shift every "+
			"date in the model, which starts in %s: leave the start out, or change the horizon",
			calendar.Format(given), calendar.Format(own))
	case onCalendar(m) && undated < 0 && first < own:
		return 0, fmt.Errorf("the data begin in %s, before the model does in %s: begin its horizon earlier, or "+
			"leave out the earlier data (Within, or --from)", calendar.Format(first), calendar.Format(own))
	case onCalendar(m) && undated >= 0 && given == 0 && first < own:
		return 0, fmt.Errorf("the model is on the calendar from %v, but the times of %q are not: write them as "+
			"years or dates", m.Start, observations[undated].label())
	case given != 0:
		return given, nil
	case undated < 0 && !onCalendar(m):
		return first, nil
	}
	return own, nil
}

// shortestStep gives the least distance between two different times, or +Inf if there is only one.
func shortestStep(times []float64) float64 {
	step := math.Inf(1)
	for i := 1; i < len(times); i++ {
		if times[i] > times[i-1] {
			step = min(step, times[i]-times[i-1])
		}
	}
	return step
}

// monthSlack allows for February, which the mean month exceeds by 9%.
const monthSlack = 1.1

// noteTimes says over what time each value was taken, and how the clocks were matched.
func (c *calibration) noteTimes(f *Result, o *observer) {
	ours, theirs := c.model.Def.TimeUnit, o.Data.TimeUnit
	unit := calendar.UnitOfTimes(theirs, o.start, o.Data.Times)
	if unit == "" {
		unit = ours
	}
	step := shortestStep(o.Data.Times)

	switch {
	case o.Period > 0:
		f.note("Each value of %s is the formula's total over a period of %s from its time.",
			o.label(), calendar.Length(o.Period, unit))
	case inCalendarYears(o.Data):
		f.note("No period is set, so each value of %s is the formula at the instant its year or date begins.",
			o.label())
	}
	if o.Period > monthSlack*step {
		f.warn("The period of %s, %s, overlaps the next value, which is only %s later. Unless these are rolling "+
			"totals, the estimates are wrong: give the period that each value covers, such as --period month (1/12 "+
			"of a year).",
			o.label(), calendar.Length(o.Period, unit), calendar.Length(step, unit))
	}

	near := func(a, b float64) bool { return a < monthSlack*b && b < monthSlack*a }
	switch {
	case o.scale != 1 && (o.Period > 0 || near(step*o.scale, 1)):
		f.note("The times of %s were converted from %s to %s.", o.label(), theirs, ours)
	case o.scale != 1 && step < 1/monthSlack:
		f.warn("The times of %s were converted from %s to %s, but not its values: the formula is per %[3]s, so "+
			"counts over any other length of time need a period.", o.label(), theirs, ours)
	case o.scale != 1:
		f.warn("The times of %s were converted from %s to %s, but not its values: if they are rates per %[2]s, the "+
			"formula needs a factor of %.6[4]g.", o.label(), theirs, ours, o.scale)
	case o.Period == 0 && inCalendarYears(o.Data) && step < 1/monthSlack:
		f.note("The values of %s are less than a year apart, and the model's rates are per year: counts need a period.",
			o.label())
	}
	if theirs != "" && calendar.Days(ours) == 0 {
		f.note("The model's unit of time is taken to be the data's, the %s.", theirs)
	}
}

// ModelTime returns the model's time for one on the clock of some series, matched as a fit matches them.
func ModelTime(m *system.System, series []data.Series, start, when float64) (float64, error) {
	var observations []Observation
	for _, s := range series {
		if len(s.Times) > 0 {
			observations = append(observations, Observation{Data: s})
		}
	}
	observations, err := withUnits(m, observations, start)
	if err == nil {
		start, err = findStart(m, observations, start)
	}
	if err != nil {
		return 0, err
	}
	return newClock(m, observations[0].Data, start).modelTime(when), nil
}
