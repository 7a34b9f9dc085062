// Package calendar reads dates, weeks, months and quarters as publishers write them, and places them on a clock of
// years with a fraction.
//
// Weeks follow ISO 8601 (from Monday) or the epidemiological rule of the CDC's MMWR (from Sunday). In both, week 1
// is the one that holds 4 January.
package calendar

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"
)

// The units of time, by the names that models and series use.
const (
	Year    = "year"
	Quarter = "quarter"
	Month   = "month"
	Week    = "week"
	Day     = "day"
)

// Units lists the units from the longest to the shortest.
var Units = []string{Year, Quarter, Month, Week, Day}

var daysIn = map[string]float64{Year: 365.25, Quarter: 365.25 / 4, Month: 365.25 / 12, Week: 7, Day: 1}

// Days gives the mean length of a unit such as "month" or "Months", or 0 for any other word.
func Days(unit string) float64 { return daysIn[strings.TrimSuffix(strings.ToLower(unit), "s")] }

// Span is one year, quarter, month, week or day of the calendar.
type Span struct {
	Start time.Time
	Unit  string
}

// LastDay gives the start of the span's last day.
func (s Span) LastDay() time.Time {
	switch s.Unit {
	case Year:
		return s.Start.AddDate(1, 0, -1)
	case Quarter:
		return s.Start.AddDate(0, 3, -1)
	case Month:
		return s.Start.AddDate(0, 1, -1)
	case Week:
		return s.Start.AddDate(0, 0, 6)
	}
	return s.Start
}

// Part is a quarter, month, week or day of some year, counted from 1.
type Part struct {
	Unit   string
	Number int
}

// In places the part in a year, if that year has it.
func (p Part) In(year int, style Style) (Span, bool) {
	start := date(year, 1, 1)
	switch p.Unit {
	case Quarter:
		start = date(year, 3*p.Number-2, 1)
	case Month:
		start = date(year, p.Number, 1)
	case Day:
		start = date(year, 1, p.Number)
	case Week:
		fourth := date(year, 1, 4)
		intoWeek := int(fourth.Weekday())
		if !style.SundayWeeks {
			intoWeek = (intoWeek + 6) % 7
		}
		start = fourth.AddDate(0, 0, 7*(p.Number-1)-intoWeek)

		// A week belongs to the year of its middle day.
		return Span{Start: start, Unit: Week}, start.AddDate(0, 0, 3).Year() == year
	}
	return Span{Start: start, Unit: p.Unit}, start.Year() == year
}

// Date gives a day, if the calendar has it.
func Date(year, month, day int) (Span, bool) {
	start := date(year, month, day)
	return Span{Start: start, Unit: Day}, start.Day() == day && int(start.Month()) == month
}

func date(year, month, day int) time.Time {
	return time.Date(year, time.Month(month), day, 0, 0, 0, 0, time.UTC)
}

// ByDays gives a date as a year with a fraction, with days of equal length within each year.
func ByDays(day time.Time) float64 {
	return float64(day.Year()) + float64(day.YearDay()-1)/float64(date(day.Year(), 12, 31).YearDay())
}

// ByMonths gives a date as a year with a fraction, with every month a twelfth of the year, as in a monthly model.
func ByMonths(day time.Time) float64 {
	length := date(day.Year(), int(day.Month())+1, 0).Day()
	return float64(day.Year()) + (float64(day.Month()-1)+float64(day.Day()-1)/float64(length))/12
}

// DaysBetween counts the days from one time of [ByDays] to another.
func DaysBetween(from, to float64) float64 {
	dayNumber := func(t float64) (newYear int64, since float64) {
		year, fraction := math.Modf(t)
		return date(int(year), 1, 1).Unix() / (24 * 60 * 60), fraction * float64(date(int(year), 12, 31).YearDay())
	}
	fromYear, fromDay := dayNumber(from)
	toYear, toDay := dayNumber(to)
	return float64(toYear-fromYear) + toDay - fromDay
}

// AreYears tells whether there are times and all could be calendar years.
func AreYears(times ...float64) bool {
	return len(times) > 0 && slices.Min(times) >= 1500 && slices.Max(times) <= 2500
}

// OnMonths tells whether all the times, in years, are whole twelfths.
func OnMonths(times ...float64) bool {
	return !slices.ContainsFunc(times, func(t float64) bool { return !isWhole(12 * t) })
}

func isWhole(x float64) bool { return math.Abs(x-math.Round(x)) < 1e-8 }

// Format writes a time in years as the year, month or day that it starts, or else as a number.
func Format(t float64) string {
	if AreYears(t) && !isWhole(t) {
		year, fraction := math.Modf(t)
		days := fraction * float64(date(int(year), 12, 31).YearDay())
		switch {
		case OnMonths(t):
			return fmt.Sprintf("%.0f-%02.0f", year, 12*fraction+1)
		case isWhole(days):
			return date(int(year), 1, 1+int(math.Round(days))).Format(time.DateOnly)
		}
	}
	return strconv.FormatFloat(t, 'g', 10, 64)
}

// Length writes a length of time in the longest unit of which it is a whole number: 1/12 of a year is "1 month".
func Length(amount float64, unit string) string {
	if Days(unit) == 0 {
		return fmt.Sprintf("%.6g in the model's unit of time", amount)
	}
	name := strings.TrimSuffix(strings.ToLower(unit), "s")
	for _, other := range Units {
		count := amount * Days(unit) / Days(other)
		if count > 0.5 && isWhole(count) && (other != Quarter || count < 1.5) {
			amount, name = math.Round(count), other
			break
		}
	}
	days := amount * Days(name)
	if !isWhole(amount) && days > 0.5 && days < 100 && math.Abs(days/math.Round(days)-1) < 0.003 {
		amount, name = math.Round(days), Day // a day of the calendar is 1/365 or 1/366 of a year
	}
	if amount != 1 {
		name += "s"
	}
	return fmt.Sprintf("%.6g %s", amount, name)
}

// UnitOfTimes gives the unit of a series' times. Where none is stated it is Year if they look like calendar years,
// and so does the start, unless that is 0 for none.
func UnitOfTimes(stated string, start float64, times []float64) string {
	if stated == "" && AreYears(times...) && (start == 0 || AreYears(start)) {
		return Year
	}
	return stated
}
