package table

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/tblab-go/tblab/data"
	"github.com/tblab-go/tblab/internal/calendar"
)

// Query picks one series from a table. Names match in any letter case, and
// with or without accents and punctuation.
type Query struct {
	// Place is a country or area, by name or code. It may be left out when the table has one.
	Place string
	// Column is the heading of the values, or in a wide table the label of their row or the heading over their times.
	// The default is the WHO's e_inc_100k, a column "value", or the only column of numbers.
	Column string
	// Time is the heading of the times, needed only if it is not a usual one such as "year".
	Time string
	// Where keeps the rows that have these texts under these headings, such as {"sex": "female"}.
	// An empty text keeps the blank cells, which often mark totals.
	Where map[string]string
}

// BlankError says that the table has the column and the rows asked for, but no value in them.
type BlankError struct {
	// Series has the name, the source and the missing times.
	Series data.Series

	cause error
}

func (e *BlankError) Error() string { return e.cause.Error() }

type observation struct {
	time, value, low, high float64
	span                   calendar.Span // in place of time, if the table gives a date
	row                    row
	column                 int
}

// Series returns the observations that the query picks, in order of time.
// Columns such as lo and hi or lower and upper, alone or added to the values' heading, give their bounds.
// Dates, weeks, months and quarters become years with a fraction, at their start.
func (t *Table) Series(query Query) (data.Series, error) {
	found, err := t.findLayout(query.Time)
	if err != nil {
		return data.Series{}, cmp.Or(t.checkCalculated(t.rows, nil), err)
	}
	// Without its heading or its time, a value would be passed over.
	if err := t.checkCalculated([]row{found.header}, nil); err != nil {
		return data.Series{}, err
	}
	if err := t.checkCalculated(found.body, append([]int{found.timeColumn}, found.timeColumns...)); err != nil {
		return data.Series{}, err
	}
	s := &selection{layout: found, table: t, timeNamed: query.Time != "", noted: map[string]int{}}
	if t.sheet != "" {
		s.note("the workbook's other sheets were not read")
	}
	s.dropFurniture(query)
	if s.timeColumn >= 0 && query.Column == "" && query.Place != "" && s.columnsNamed(query.Place) != nil {
		// A column for each place.
		query.Column, query.Place, s.place = query.Place, "", query.Place
	}
	if err := s.keepWhere(query.Where); err != nil {
		return data.Series{}, err
	}
	if err := s.keepPlace(query.Place); err != nil {
		return data.Series{}, err
	}
	read := s.readLong
	if s.timeColumn < 0 {
		read = s.readWide
	} else if s.across != nil {
		read = s.readGrid
	}
	name, observations, err := read(query.Column)
	if err != nil {
		return data.Series{}, err
	}
	if observations, err = s.placeOnCalendar(observations); err != nil {
		return data.Series{}, err
	}
	s.checkBounds(observations)
	s.noteReading(observations)
	return s.assemble(name, observations)
}

func (s *selection) cellError(r row, column int, err error) error {
	return s.table.errorf("%s, column %q: %w", s.table.at(r), s.header.cell(column), err)
}

func (s *selection) readLong(name string) (string, []observation, error) {
	if err := s.table.checkAlignment(s.header, s.rows); err != nil {
		return "", nil, err
	}
	times, err := s.findClock(s.timeNamed)
	if err != nil {
		return "", nil, err
	}
	s.dropTimeless(times.columns()...)
	column, err := s.valueColumn(name)
	if err != nil {
		return "", nil, err
	}
	columns := []int{column}
	if pair, ok := findBounds(s.header.cells)[column]; ok {
		columns = append(columns, pair[0], pair[1])
	}
	s.numbers = &numberReader{table: s.table, rows: s.body, columns: columns}

	var observations []observation
	for _, r := range s.rows {
		// A year alone on its row heads the months under it.
		if times.part >= 0 && r.cell(times.part) == "" && r.cell(column) == "" {
			continue
		}
		if !slices.ContainsFunc(r.pick(times.columns()), isTime) && !s.table.isValue(r.cell(column)) {
			s.note("%s has no readable time or value and was left out", s.table.at(r))
			continue
		}
		o, err := s.readValue(s.numbers, r, columns...)
		if err := cmp.Or(s.readTime(times, &o), err); err != nil {
			return "", nil, err
		}
		observations = append(observations, o)
	}
	return s.header.cell(column), observations, nil
}

// placeOnCalendar turns spans into years with a fraction. Where all begin a month, months are twelfths of a year.
func (s *selection) placeOnCalendar(observations []observation) ([]observation, error) {
	dated := slices.DeleteFunc(slices.Clone(observations), func(o observation) bool { return o.span.Unit == "" })
	if len(dated) == 0 {
		return observations, nil
	}
	s.unit = calendar.Year
	shortest := slices.MinFunc(dated, func(a, b observation) int {
		return cmp.Compare(calendar.Days(a.span.Unit), calendar.Days(b.span.Unit))
	}).span
	all := func(holds func(calendar.Span) bool) bool {
		return !slices.ContainsFunc(dated, func(o observation) bool { return !holds(o.span) })
	}
	position := calendar.ByDays
	switch {
	case shortest.Unit == calendar.Week:
		s.note("each week is placed at its first day, a %v; week 1 is the one that holds 4 January",
			shortest.Start.Weekday())
	case all(func(span calendar.Span) bool { return span.Start.Day() == 1 }):
		position = calendar.ByMonths
	case len(dated) > 1 && all(func(span calendar.Span) bool { return span.Start.AddDate(0, 0, 1).Day() == 1 }):
		s.note("the dates are the last days of months, and a period would run from each into the time after it")
	}

	divided := map[int]bool{}
	for _, o := range dated {
		if o.span.Unit == shortest.Unit {
			divided[o.span.Start.Year()] = true
		}
	}
	var kept []observation
	for _, o := range observations {
		if o.span.Unit != "" {
			o.time = position(o.span.Start)
		}
		// Among months, a year or a quarter is their sum or a different quantity. Among days, it may be a short date.
		switch unit := cmp.Or(o.span.Unit, calendar.Year); {
		case o.span.Unit == "" && !calendar.AreYears(o.time):
			return nil, s.table.errorf("%s has the time %v among dates: write all times in one way",
				s.table.at(o.row), o.time)
		case unit == shortest.Unit || shortest.Unit == calendar.Day:
			kept = append(kept, o)
		case divided[int(o.time)] || math.IsNaN(o.value):
			s.note("the value for the whole %s from %s was left out, since the others are for %ss",
				unit, calendar.Format(o.time), shortest.Unit)
		default:
			return nil, s.table.errorf("%s is for a %s, but other values are for a %s: keep one kind",
				s.table.at(o.row), unit, shortest.Unit)
		}
	}
	return kept, nil
}

// noteReading says where a mark was read in one of two ways.
func (s *selection) noteReading(observations []observation) {
	if s.numbers.guess != "" {
		s.note("%s, as the numbers around it suggest; if it is not, name the decimal mark (Decimal, or --decimal)",
			s.numbers.guess)
	}
	zeros, dashes := 0, 0
	for _, o := range observations {
		if flag := o.row.flags[o.column]; flag != "" {
			s.note("%s, column %q has the publisher's flag %q", s.table.at(o.row), s.header.cell(o.column), flag)
		}
		if cell := o.row.cell(o.column); s.table.isZero(cell) {
			zeros++
		} else if isDash(cell) {
			dashes++
		}
	}
	if zeros > 0 {
		s.note("%q was read as zero at %d of the times", s.table.zero, zeros)
	}
	if dashes > 0 {
		s.note("a dash was read as missing at %d of the times; if this publisher means zero by it, say so (Zero, or "+
			"--zero -)", dashes)
	}
}

// clash explains two rows that claim the same place in the series.
func (s *selection) clash(a, b row, how string) error {
	for _, column := range s.labelColumns() {
		if x, y := a.cell(column), b.cell(column); x != y && !isMissing(x) && !isMissing(y) && !isNumber(x) {
			return s.table.errorf("%s and %s %s, with %.60q and %.60q under %q: choose one (Where, or --where)",
				s.table.at(a), s.table.at(b), how, x, y, s.header.cell(column))
		}
	}
	for _, column := range s.labelColumns() {
		x, y := a.cell(column), b.cell(column)
		if (x == "") != (y == "") && !s.table.isValue(x+y) && !isMissing(x+y) {
			return s.table.errorf("%s and %s %s, with %.60q and a blank under %q: choose one, giving no text for "+
				"the blank (Where, or --where)", s.table.at(a), s.table.at(b), how, x+y, s.header.cell(column))
		}
	}
	return s.table.errorf("%s and %s %s but differ: remove one, or choose by a column that tells them apart (Where, "+
		"or --where)", s.table.at(a), s.table.at(b), how)
}

func (s *selection) assemble(name string, observations []observation) (data.Series, error) {
	series := data.Series{
		Name: oneLine(name), Place: oneLine(s.place), Source: s.table.name, TimeUnit: s.unit, Notes: s.notes,
	}
	slices.SortStableFunc(observations, func(a, b observation) int { return cmp.Compare(a.time, b.time) })
	bounded := slices.ContainsFunc(observations, func(o observation) bool { return !math.IsNaN(o.low + o.high) })
	for i, o := range observations {
		switch {
		case i > 0 && o.time == observations[i-1].time:
			before := observations[i-1].row
			if before.number == o.row.number {
				return data.Series{}, s.table.errorf("two columns on %s are headed %s: remove one",
					s.table.at(s.header), calendar.Format(o.time))
			}
			if !slices.Equal(before.cells, o.row.cells) {
				return data.Series{}, s.clash(before, o.row, fmt.Sprintf("are both for time %s",
					calendar.Format(o.time)))
			}
			series.Notes = append(series.Notes, fmt.Sprintf("%s repeats %s and was left out",
				s.table.at(o.row), s.table.at(before)))
		case math.IsNaN(o.value):
			series.Missing = append(series.Missing, o.time)
		case checkCode(o.value) != nil:
			return data.Series{}, s.cellError(o.row, o.column, checkCode(o.value))
		default:
			series.Times, series.Values = append(series.Times, o.time), append(series.Values, o.value)
			if bounded {
				series.Low, series.High = append(series.Low, o.low), append(series.High, o.high)
			}
		}
	}
	if len(series.Times) == 0 {
		advice := ""
		if slices.ContainsFunc(observations, func(o observation) bool { return isDash(o.row.cell(o.column)) }) {
			advice = "; if a dash means zero, say so (Zero, or --zero -)"
		}
		return data.Series{}, &BlankError{Series: series, cause: s.table.errorf(
			"%q has no values for %s: every one is missing%s", name, cmp.Or(s.place, "the rows chosen"), advice)}
	}
	return series, nil
}
