package table

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/tblab-go/tblab/internal/calendar"
	"github.com/tblab-go/tblab/internal/pattern"
)

// clock reads the time of a row in a long table: from one column, or from a year, a part of it, and a day.
type clock struct {
	column    int // the whole time, or the year
	part, day int // -1 if there is none
	partUnit  string
	style     calendar.Style
	numbers   *numberReader
	years     map[int]int // by the number of the row, where the year is written once for several
}

func (c *clock) columns() []int {
	return slices.DeleteFunc([]int{c.column, c.part, c.day}, func(column int) bool { return column < 0 })
}

// findClock decides which of the time columns to read.
func (s *selection) findClock(named bool) (*clock, error) {
	c := &clock{column: s.timeColumn, part: -1, day: -1}
	all := allTimeColumns(s.header)
	if !slices.Contains(all, s.timeColumn) {
		all = append([]int{s.timeColumn}, all...)
	}
	wider := s.combine(all)
	switch {
	case len(s.timeColumns) > 1:
		if c = s.combine(s.timeColumns); c == nil {
			return nil, s.table.errorf("%s has %d columns that could be the time, %s: name one (Time, or --time)",
				s.table.at(s.header), len(s.timeColumns), list(s.header.pick(s.timeColumns)))
		}
	case len(all) > 1 && len(s.rows) > 0 && wider != nil && s.needsMoreColumns(wider, named):
		c, s.timeColumns = wider, all
	}
	if len(s.timeColumns) > 1 {
		s.note("the times are those under %s", list(s.header.pick(c.columns())))
	}
	s.timeColumn, s.unit = c.column, unitOf(s.header.cell(c.column))
	c.numbers = &numberReader{table: s.table, rows: s.body, columns: []int{c.column}, unrelated: true}
	if c.part >= 0 {
		s.findYearsAndWeeks(c)
		return c, nil
	}

	// The whole column shows the order of its dates, even where the rows chosen do not.
	var texts, numbers []string
	for _, r := range s.body {
		if cell := r.cell(c.column); !isNumber(cell) {
			texts = append(texts, cell)
		} else if s.unit == "" && (isPackedPart(cell) || !slices.Contains(summaryLabels, key(firstCell(r)))) {
			numbers = append(numbers, repacked(cell))
		}
	}
	var err error
	if c.style, err = s.inferStyle(texts, s.header.cell(c.column)); err != nil {
		return nil, s.table.errorf("column %q: %w", s.header.cell(c.column), err)
	}
	if arePackedMonths(numbers, s.header.cell(c.column)) {
		c.style.Unit = calendar.Month
		s.note(`times such as %s were read as a year and a month; if they are weeks, head the column "week"`, numbers[0])
	}
	return c, nil
}

// repacked undoes what programs do to a packed date that they take for a number: 202311.0, 2.02311E+05, 202 311.
func repacked(cell string) string {
	asPoint, point := parseWith(cell, '.')
	asComma, comma := parseWith(cell, ',')
	if point && comma && asPoint != asComma {
		return cell
	}
	if plain := strconv.FormatFloat(max(asPoint, asComma), 'f', -1, 64); packedDate().MatchString(plain) {
		return plain
	}
	return cell
}

// arePackedMonths tells whether numbers such as 202311 are months. They are under DHIS2's heading "Period", and
// wherever a twelfth is followed by the first of the next year. 201011, 201112 are years that run from mid-year.
func arePackedMonths(cells []string, heading string) bool {
	seen, spansYears := map[int]bool{}, true
	for _, cell := range cells {
		number, _ := strconv.Atoi(cell)
		if !isPackedPart(cell) || number%100 > 12 {
			return false
		}
		seen[number], spansYears = true, spansYears && (number/100+1)%100 == number%100
	}
	for number := range seen {
		if number%100 == 12 && seen[number-11+100] {
			return true
		}
	}
	return !spansYears && strings.HasPrefix(key(heading), "period")
}

// isPackedPart matches a year and a month or week, as in 202311.
func isPackedPart(cell string) bool {
	return len(cell) == len("202311") && packedDate().MatchString(cell)
}

// needsMoreColumns tells whether the one time column is only a part of the time that the wider clock reads.
func (s *selection) needsMoreColumns(wider *clock, named bool) bool {
	var cells []string
	for _, r := range s.rows {
		cells = append(cells, r.cell(s.timeColumn))
	}
	if wider.part != s.timeColumn {
		return hasRepeats(cells) && (wider.part >= 0 || wider.column != s.timeColumn) ||
			wider.part >= 0 && slices.Contains(cells, "")
	}
	countsOn := slices.ContainsFunc(cells, func(cell string) bool {
		_, ok := calendar.ParsePart(cell, wider.partUnit)
		return !ok && isNumber(cell)
	})
	return !countsOn && (!named || hasRepeats(cells) || !isNumber(cells[0]))
}

// combine makes one clock of several columns, by what the first full row holds. It gives nil if they are rivals.
func (s *selection) combine(columns []int) *clock {
	if s.areCopies(columns) {
		return &clock{column: columns[0], part: -1, day: -1}
	}

	sample := s.sampleTimes(columns)
	year, dated := -1, -1
	var yearNumber int
	var span calendar.Span
	parts := map[string]int{}
	for _, column := range columns {
		cell, unit := sample.cell(column), unitOf(s.header.cell(column))
		if name, _ := parseTimeName(s.header.cell(column)); name.isDate && unit == "" {
			unit = calendar.Day
		}
		number, isYear := yearIn(cell)
		part, isPart := calendar.ParsePart(cell, unit)
		if unit == "" && arePackedMonths([]string{cell}, s.header.cell(column)) {
			unit = calendar.Month
		}
		found, isDate := roughSpan(cell, unit)
		switch {
		case isYear && (unit == calendar.Year || unit == "") && (year < 0 || number == yearNumber):
			if year < 0 {
				year, yearNumber = column, number
			}
		case isDate && (dated < 0 || calendar.Days(found.Unit) < calendar.Days(span.Unit)):
			dated, span = column, found
		case isDate && (found.Unit != span.Unit || found.Start.Equal(span.Start)):
		case isPart:
			if _, seen := parts[part.Unit]; !seen {
				parts[part.Unit] = column
			}
		case isTime(cell):
			return nil
		}
	}

	day, hasDay := parts[calendar.Day]
	switch apart := span.Start.Year() - yearNumber; {
	case dated >= 0 && (year < 0 || -1 <= apart && apart <= 1) && (span.Unit == calendar.Day || !hasDay):
		return &clock{column: dated, part: -1, day: -1}
	case dated >= 0 || year < 0:
		return nil
	}
	if month, ok := parts[calendar.Month]; ok && hasDay {
		return &clock{column: year, part: month, partUnit: calendar.Month, day: day}
	}
	if hasDay {
		return nil // it may count the days of the year, or from the start
	}
	for _, unit := range []string{calendar.Week, calendar.Month, calendar.Quarter} {
		if part, ok := parts[unit]; ok {
			return &clock{column: year, part: part, partUnit: unit, day: -1}
		}
	}
	return &clock{column: year, part: -1, day: -1}
}

// sampleTimes gives the first row with a time in each of columns, or else makes one of each column's first time.
func (s *selection) sampleTimes(columns []int) row {
	sample := row{cells: make([]string, len(s.header.cells))}
	for _, r := range s.body[:min(len(s.body), maxTitleRows)] {
		if !slices.ContainsFunc(r.pick(columns), func(cell string) bool { return !isTime(cell) }) {
			return r
		}
		for _, column := range columns {
			if sample.cells[column] == "" && isTime(r.cell(column)) {
				sample.cells[column] = r.cell(column)
			}
		}
	}
	return sample
}

// areCopies tells whether columns say the same, as a publisher's code and label for a time do.
func (s *selection) areCopies(columns []int) bool {
	return !slices.ContainsFunc(columns, func(column int) bool {
		return unitOf(s.header.cell(column)) != unitOf(s.header.cell(columns[0])) ||
			slices.ContainsFunc(s.rows, func(r row) bool { return r.cell(column) != r.cell(columns[0]) })
	})
}

// roughSpan reads a date in any order that will do.
func roughSpan(cell, unit string) (calendar.Span, bool) {
	for _, order := range calendar.Orders {
		style := calendar.Style{Order: order, Unit: partOfYear(unit), ShortYears: true}
		if span, ok := calendar.Parse(cell, style); ok {
			return span, true
		}
	}
	return calendar.Span{}, false
}

func partOfYear(unit string) string {
	if unit == calendar.Year || unit == calendar.Day {
		return ""
	}
	return unit
}

// findYearsAndWeeks carries a year down to the rows after it while their months ascend, and finds the rule for weeks.
func (s *selection) findYearsAndWeeks(c *clock) {
	name, _ := parseTimeName(s.header.cell(c.part))
	c.style.SundayWeeks = name.sundayWeeks
	c.years = map[int]int{}
	year, previous := 0, 0
	for _, r := range s.body {
		part, isPart := calendar.ParsePart(r.cell(c.part), c.partUnit)
		if cell := r.cell(c.column); cell != "" {
			year, _ = yearIn(cell)
			if span, ok := calendar.Parse(cell, calendar.Style{}); ok {
				year = span.Start.Year()
			}
		} else if isPart && part.Number < previous {
			year = 0
		}
		c.years[r.number], previous = year, part.Number

		if part.Number == 53 && year != 0 {
			_, isISO := part.In(year, calendar.Style{})
			c.style.SundayWeeks = c.style.SundayWeeks || !isISO
		}
	}
}

func (s *selection) inferStyle(texts []string, heading string) (calendar.Style, error) {
	name, _ := parseTimeName(heading)
	given := calendar.Style{Order: s.table.dateOrder, Unit: partOfYear(name.unit), SundayWeeks: name.sundayWeeks}
	style, notes, err := calendar.Infer(texts, given)
	if _, open := errors.AsType[*calendar.OrderError](err); open {
		err = fmt.Errorf("%w; name the order (Dates, or --dates), or write dates as 2024-01-31", err)
	}
	s.notes = append(s.notes, notes...)
	return style, err
}

// readTime sets the observation's time or span.
func (s *selection) readTime(c *clock, o *observation) (err error) {
	r := o.row
	if c.part < 0 {
		if o.time, o.span, err = s.readWholeTime(c, r); err != nil {
			return s.cellError(r, c.column, err)
		}
		return nil
	}

	year := c.years[r.number]
	part, isPart := calendar.ParsePart(r.cell(c.part), c.partUnit)
	switch {
	case year == 0 && r.cell(c.column) == "":
		return s.cellError(r, c.column, errNoTime)
	case year == 0:
		return s.cellError(r, c.column, fmt.Errorf("%.60q is not a year", r.cell(c.column)))
	case r.cell(c.part) == "":
		return s.cellError(r, c.part, errNoTime)
	case !isPart:
		return s.cellError(r, c.part, fmt.Errorf("%.60q is not a %s of a year; if the column counts on from the "+
			"start, name it as the time (Time, or --time)", r.cell(c.part),
			c.partUnit))
	}
	var exists bool
	if o.span, exists = part.In(year, c.style); !exists {
		return s.cellError(r, c.part, fmt.Errorf("%d has no %s %d", year, part.Unit, part.Number))
	}
	if c.day >= 0 {
		day, _ := calendar.ParsePart(r.cell(c.day), calendar.Day)
		if o.span, exists = calendar.Date(year, part.Number, day.Number); !exists {
			return s.cellError(r, c.day, fmt.Errorf("%.60q is not a day of %d-%02d", r.cell(c.day), year, part.Number))
		}
	}
	return nil
}

var errNoTime = errors.New("the row has a value but no time")

var (
	// packedDate matches 202401 and 20240131, whose differences are not spans of time.
	packedDate = pattern.Lazy(`^(19|20)\d\d(0[1-9]|[1-4]\d|5[0-3])(\d\d)?$`)
	// counted matches "Week 12" and "day 0".
	counted = pattern.Lazy(`^(\pL+) ?(\d{1,3})$`)
	// yearDotPart matches 2024.1, which under "month" or "quarter" is not a count of either.
	yearDotPart = pattern.Lazy(`^(19|20)\d\d[.,]\d\d?$`)
)

func (s *selection) readWholeTime(c *clock, r row) (float64, calendar.Span, error) {
	cell := repacked(r.cell(c.column))
	span, isDate := calendar.Parse(cell, c.style)
	if isDate && (!isNumber(cell) || packedDate().MatchString(cell) || !r.isStored(c.column)) {
		return 0, span, nil
	}
	if year, ok := yearIn(cell); ok && !isNumber(cell) {
		return float64(year), calendar.Span{}, nil
	}
	if m := counted().FindStringSubmatch(cell); m != nil && s.unit != "" && unitOf(m[1]) == s.unit {
		when, _ := parseWith(m[2], '.')
		return when, calendar.Span{}, nil
	}
	switch {
	case isMissing(cell):
		return 0, calendar.Span{}, errNoTime
	case !isNumber(cell):
		return 0, calendar.Span{}, notATime(cell, c.style)
	}

	when, err := c.numbers.read(r, c.column)
	name, _ := parseTimeName(s.header.cell(c.column))
	dayCount := when > 3000 && (name.isDate || name.unit == calendar.Year) ||
		c.style.Unit != "" && when > 25_000 && when < 60_000 && key(s.header.cell(c.column)) == name.unit
	if packedDate().MatchString(cell) || dayCount || c.style.Unit != "" && yearDotPart().MatchString(cell) {
		err = fmt.Errorf("%q looks like a date written as a number: write it as 2024-01-31, or count time from "+
			"the start", cell)
	}
	return when, calendar.Span{}, err
}

func notATime(cell string, style calendar.Style) error {
	if _, isPart := calendar.ParsePart(cell, ""); isPart {
		return fmt.Errorf(`%.60q has no year: add a column "year"`, cell)
	}
	if style.Order != "" && calendar.IsDate(cell) {
		return fmt.Errorf("%.60q is not a %s date", cell, style.Order)
	}
	return fmt.Errorf("%.60q is not a time that can be read in only one way: write a number, or a date as "+
		"2024-01-31, 2024-01, 2024-Q1 or 2024-W05", cell)
}
