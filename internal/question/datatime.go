package question

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/tblab-go/tblab/data"
	"github.com/tblab-go/tblab/internal/calendar"
	"github.com/tblab-go/tblab/internal/lang/expr"
	"github.com/tblab-go/tblab/internal/lang/flat"
	"github.com/tblab-go/tblab/internal/lang/lower"
)

// Time is a time on the data's clock: a number, or a day, week, month or quarter of the calendar.
// The zero value is a time that was not given.
type Time struct {
	text   string
	number float64
	span   calendar.Span
}

func (f *Time) String() string { return f.text }

// Set reads a time.
func (f *Time) Set(text string) error {
	*f = Time{text: strings.TrimSpace(text)}
	var ok bool
	if number, err := strconv.ParseFloat(f.text, 64); err == nil && !math.IsNaN(number) {
		f.number = number
		return nil
	}
	if f.span, ok = calendar.Parse(f.text, calendar.Style{}); ok {
		return nil
	}
	f.span = calendar.Span{}

	// 2023/13 is a faulty date, and no fraction.
	if f.number, ok = readFraction(f.text); ok && !yearAndSlash.MatchString(f.text) {
		return nil
	}
	return errors.New("write a number, a fraction such as 2020+1/4, or a date such as 2024-01-31, 2024-01, 2024-Q1 " +
		"or 2024-W05")
}

var (
	fraction     = regexp.MustCompile(`^(?:([\d.]+) ?\+ ?)?[\d.]+ ?/ ?[\d.]+$`)
	yearAndSlash = regexp.MustCompile(`^(19|20)\d\d/|/(19|20)\d\d$`)
)

// readFraction takes no other formula, since 2023-02-30 would be one.
func readFraction(text string) (float64, bool) {
	if !fraction.MatchString(text) {
		return 0, false
	}
	formula, err := lower.Formula(new(flat.Model), text)
	if err != nil {
		return 0, false
	}
	value := expr.Eval(formula, &expr.Env{})
	return value, !math.IsInf(value, 0) && !math.IsNaN(value)
}

// on gives the first and last time that the flag covers on a series' clock.
func (f *Time) on(series data.Series) (first, last float64, err error) {
	if f.span.Unit == "" {
		return f.number, f.number, nil
	}
	if !dated(series) {
		return 0, 0, fmt.Errorf("%s is a date, but the times of %q are not on the calendar: give a number from "+
			"%v to %v",
			f.text, series.Name, series.Times[0], series.Times[len(series.Times)-1])
	}
	position := calendar.ByDays
	if calendar.OnMonths(series.Times...) {
		position = calendar.ByMonths
	}
	return position(f.span.Start), position(f.span.LastDay()), nil
}

// within keeps the part of a series from d.From to d.To.
func (d Data) within(series data.Series) (data.Series, error) {
	if len(series.Times) == 0 || d.From.text+d.To.text == "" {
		return series, nil
	}
	from, _, fromErr := d.From.on(series)
	_, to, toErr := d.To.on(series)
	if err := cmp.Or(fromErr, toErr); err != nil {
		return series, err
	}
	if d.From.text == "" {
		from = math.Inf(-1)
	}
	if d.To.text == "" {
		to = math.Inf(1)
	}

	const rounding = 1e-10 // 2020+1/12 and February need not agree in the last digit
	kept := series.Within(from-rounding, to+rounding)
	if len(kept.Times) == 0 {
		return kept, fmt.Errorf("%q has no values from %s to %s", series.Name,
			cmp.Or(d.From.text, "its start"), cmp.Or(d.To.text, "its end"))
	}
	laterThatYear := slices.ContainsFunc(series.Times, func(t float64) bool { return t > to && t < to+1 })
	if d.To.span.Unit == "" && calendar.AreYears(to) && to == math.Floor(to) && laterThatYear {
		kept.Notes = append(kept.Notes, fmt.Sprintf("as an end, %v is the start of that year; %[1]v-12 keeps all of it",
			to))
	}
	return kept, nil
}

// dated reports whether a series' times are calendar years or dates.
func dated(series data.Series) bool {
	return calendar.UnitOfTimes(series.TimeUnit, 0, series.Times) == calendar.Year && calendar.AreYears(series.Times...)
}

// spanOfValue returns the time that each value of a series covers, if it is a total: up to the next value, and on the
// calendar no more than a year.
func spanOfValue(series data.Series) float64 {
	times, step := slices.Sorted(slices.Values(slices.Concat(series.Times, series.Missing))), math.Inf(1)
	for k := 1; k < len(times); k++ {
		if times[k] > times[k-1] {
			step = min(step, times[k]-times[k-1])
		}
	}
	const year, shortestMonth, meanMonth = 365.25, 28, 30.4375
	switch days := math.Round(step * year); {
	case math.IsInf(step, 1):
		return 1
	case !dated(series):
		return step
	case days < shortestMonth || days == shortestMonth && !calendar.OnMonths(times...) && evenlySpaced(times):
		return days / year
	default:
		return min(math.Round(days/meanMonth), 12) / 12
	}
}

// evenlySpaced tells dates that are four weeks apart from those that are a month apart, February among them.
func evenlySpaced(times []float64) bool {
	for k := 1; k < len(times); k++ {
		if math.Mod(math.Round(calendar.DaysBetween(times[k-1], times[k])), 7) != 0 {
			return false
		}
	}
	return true
}

// endOfData returns when the last value's span ends, on the data's clock.
func endOfData(series []data.Series) float64 {
	end := math.Inf(-1)
	for _, s := range series {
		if len(s.Times) > 0 {
			end = max(end, s.Times[len(s.Times)-1]+spanOfValue(s))
		}
	}
	return end
}

// Period is a length of time: a number in the data's unit, or one with a unit of its own.
type Period struct {
	text   string
	amount float64
	unit   string
}

func (f *Period) String() string { return f.text }

var amountAndUnit = regexp.MustCompile(`(?i)^(.*?)[ -]*(year|quarter|month|week|day)s?$`)

// Set reads a length of time.
func (f *Period) Set(text string) error {
	*f = Period{text: strings.TrimSpace(text)}
	amount := f.text
	if m := amountAndUnit.FindStringSubmatch(amount); m != nil {
		amount, f.unit = cmp.Or(m[1], "1"), strings.ToLower(m[2])
	}
	var err error
	if f.amount, err = strconv.ParseFloat(amount, 64); err == nil {
		return nil
	}
	var ok bool
	if f.amount, ok = readFraction(amount); ok {
		return nil
	}
	return errors.New(`write year, quarter, month, week or day, a multiple such as "4 weeks", ` +
		"or a number or fraction in the data's unit of time")
}

// in gives the period in a unit of time.
func (f *Period) in(unit string) (float64, error) {
	if f.unit == "" {
		return f.amount, nil
	}
	if calendar.Days(unit) == 0 {
		return 0, fmt.Errorf(`a period of %s: neither the data nor the model says what a unit of time is: `+
			`give the period as a number, or name the unit on the model's horizon line`, f.text)
	}
	return f.amount * calendar.Days(f.unit) / calendar.Days(unit), nil
}
