package main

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
)

// timeFlag is a time on the data's clock: a number, or a day, week, month or quarter of the calendar.
type timeFlag struct {
	text   string
	number float64
	span   calendar.Span
}

func (f *timeFlag) String() string { return f.text }

func (f *timeFlag) Set(text string) error {
	*f = timeFlag{text: strings.TrimSpace(text)}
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
	value, err := readNumber(text)
	return value, err == nil && !math.IsInf(value, 0) && !math.IsNaN(value)
}

// on gives the first and last time that the flag covers on a series' clock.
func (f *timeFlag) on(series data.Series) (first, last float64, err error) {
	if f.span.Unit == "" {
		return f.number, f.number, nil
	}
	if calendar.UnitOfTimes(series.TimeUnit, 0, series.Times) != calendar.Year || !calendar.AreYears(series.Times...) {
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

// within keeps the part of a series from --from to --to.
func (f *fitFlags) within(series data.Series) (data.Series, error) {
	from, _, fromErr := f.from.on(series)
	_, to, toErr := f.to.on(series)
	if err := cmp.Or(fromErr, toErr); err != nil {
		return series, err
	}

	const rounding = 1e-10 // 2020+1/12 and February need not agree in the last digit
	kept := series.Within(from-rounding, to+rounding)
	if len(kept.Times) == 0 {
		return kept, fmt.Errorf("%q has no values from %s to %s", series.Name,
			cmp.Or(f.from.text, "its start"), cmp.Or(f.to.text, "its end"))
	}
	laterThatYear := slices.ContainsFunc(series.Times, func(t float64) bool { return t > to && t < to+1 })
	if f.to.span.Unit == "" && calendar.AreYears(to) && to == math.Floor(to) && laterThatYear {
		kept.Notes = append(kept.Notes, fmt.Sprintf("--to %v is the start of that year; --to %[1]v-12 keeps all of it",
			to))
	}
	return kept, nil
}

// periodFlag is a length of time: a number in the data's unit, or one with a unit of its own.
type periodFlag struct {
	text   string
	amount float64
	unit   string
}

func (f *periodFlag) String() string { return f.text }

var amountAndUnit = regexp.MustCompile(`(?i)^(.*?)[ -]*(year|quarter|month|week|day)s?$`)

func (f *periodFlag) Set(text string) error {
	*f = periodFlag{text: strings.TrimSpace(text)}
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
func (f *periodFlag) in(unit string) (float64, error) {
	if f.unit == "" {
		return f.amount, nil
	}
	if calendar.Days(unit) == 0 {
		return 0, fmt.Errorf(`--period %s: neither the data nor the model says what a unit of time is: `+
			`give the period as a number, or name the unit on the model's horizon line`, f.text)
	}
	return f.amount * calendar.Days(f.unit) / calendar.Days(unit), nil
}
