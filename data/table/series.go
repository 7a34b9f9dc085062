package table

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"

	"github.com/tblab-go/tblab/data"
)

// Query picks one series from a table. Names match in any letter case, and
// with or without accents and punctuation.
type Query struct {
	// Place is a country or area, by name or code. It may be left out when the table has one.
	Place string
	// Column is the heading of the values, or in a wide table the label of their row.
	// The default is the WHO's e_inc_100k, a column "value", or the only column of numbers.
	Column string
	// Time is the heading of the times, needed only if it is not a usual one such as "year".
	Time string
	// Where keeps the rows that have these texts under these headings, such as {"sex": "female"}.
	Where map[string]string
}

type observation struct {
	time, value, low, high float64
	row                    row
}

// Series returns the observations that the query picks, in order of time.
// Columns named like the values' with _lo and _hi added give their bounds.
func (t *Table) Series(query Query) (data.Series, error) {
	found, err := t.findLayout(query.Time)
	if err != nil {
		return data.Series{}, err
	}
	s := &selection{layout: found, table: t}
	s.dropFurniture()
	if s.timeColumn >= 0 && query.Column == "" && query.Place != "" && findAll(s.header.cells, query.Place) != nil {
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
	}
	name, observations, err := read(query.Column)
	if err != nil {
		return data.Series{}, err
	}
	return s.assemble(name, observations)
}

func (s *selection) cellError(r row, column int, err error) error {
	return s.table.errorf("%s, column %q: %w", s.table.at(r), s.header.cell(column), err)
}

func (s *selection) readLong(name string) (string, []observation, error) {
	if err := s.table.checkAlignment(s.header, s.rows); err != nil {
		return "", nil, err
	}
	column, err := s.valueColumn(name)
	if err != nil {
		return "", nil, err
	}
	name = s.header.cell(column)
	columns := []int{column}
	low, high := findAll(s.header.cells, name+"_lo"), findAll(s.header.cells, name+"_hi")
	if len(low) == 1 && len(high) == 1 {
		columns = append(columns, low[0], high[0])
	}
	times := &numberReader{table: s.table, rows: s.body, columns: []int{s.timeColumn}}
	numbers := &numberReader{table: s.table, rows: s.body, columns: columns}
	var observations []observation
	for _, r := range s.rows {
		if !startsWithDigit(r.cell(s.timeColumn)) && !isNumber(r.cell(column)) {
			s.notes = append(s.notes, s.table.at(r)+" has no readable time or value and was left out")
			continue
		}
		when, err := s.readTime(times, r.cell(s.timeColumn))
		if err != nil {
			return "", nil, s.cellError(r, s.timeColumn, err)
		}
		values := [3]float64{math.NaN(), math.NaN(), math.NaN()}
		for i, c := range columns {
			if values[i], err = numbers.read(r.cell(c)); err != nil {
				return "", nil, s.cellError(r, c, err)
			}
		}
		observations = append(observations, observation{when, values[0], values[1], values[2], r})
	}
	return name, observations, nil
}

// packedDate matches 202401 and 20240131, whose differences are not spans of time.
var packedDate = regexp.MustCompile(`^(19|20)\d\d(0[1-9]|[1-4]\d|5[0-3])(\d\d)?$`)

func (s *selection) readTime(times *numberReader, cell string) (float64, error) {
	if isNumber(cell) {
		when, err := times.read(cell)
		if packedDate.MatchString(cell) || when > 3000 && key(s.header.cell(s.timeColumn)) == "date" {
			return 0, fmt.Errorf("%q looks like a date written as a number: write it as 2024-01-31, or count time from the start", cell)
		}
		return when, err
	}
	if year, ok := parseDate(cell); ok {
		s.unit = "year"
		return year, nil
	}
	if isMissing(cell) {
		return 0, errors.New("the row has a value but no time")
	}
	return 0, fmt.Errorf("%.60q is not a time that can be read in only one way: write a number, or a date as 2024-01-31", cell)
}

func (s *selection) readWide(name string) (string, []observation, error) {
	if name != "" {
		if err := s.keepLabel(s.labelColumns(), name); err != nil {
			return "", nil, err
		}
	}
	if len(s.rows) > 1 {
		// Footnotes and units are not a second series.
		s.rows = slices.DeleteFunc(s.rows, func(r row) bool { return !slices.ContainsFunc(r.cells, isNumber) })
	}
	if err := s.table.checkAlignment(s.header, s.rows); err != nil {
		return "", nil, err
	}
	numbers := &numberReader{table: s.table, rows: s.body, columns: s.wideColumns}
	var observations []observation
	for _, r := range s.rows {
		if !slices.Equal(r.cells, s.rows[0].cells) {
			return "", nil, s.clash(s.rows[0], r, "both match")
		}
	}
	for _, r := range s.rows[:min(1, len(s.rows))] {
		for i, column := range s.wideColumns {
			value, err := numbers.read(r.cell(column))
			if err != nil {
				return "", nil, s.cellError(r, column, err)
			}
			observations = append(observations, observation{s.wideTimes[i], value, math.NaN(), math.NaN(), r})
		}
		if titles := headed(s.header, "indicatorname", "seriesname", "indicator", "variable"); titles != nil {
			name = r.cell(titles[0])
		}
	}
	return cmp.Or(name, "value"), observations, nil
}

// clash explains two rows that claim the same place in the series.
func (s *selection) clash(a, b row, how string) error {
	for _, column := range s.labelColumns() {
		if x, y := a.cell(column), b.cell(column); x != y && !isMissing(x) && !isMissing(y) && !isNumber(x) {
			return s.table.errorf("%s and %s %s, with %.60q and %.60q under %q: choose one (Where, or --where)",
				s.table.at(a), s.table.at(b), how, x, y, s.header.cell(column))
		}
	}
	return s.table.errorf("%s and %s %s but differ: remove one, or choose by a column that tells them apart (Where, or --where)", s.table.at(a), s.table.at(b), how)
}

func (s *selection) assemble(name string, observations []observation) (data.Series, error) {
	series := data.Series{Name: oneLine(name), Place: oneLine(s.place), Source: s.table.name, TimeUnit: s.unit, Notes: s.notes}
	slices.SortStableFunc(observations, func(a, b observation) int { return cmp.Compare(a.time, b.time) })
	bounded := slices.ContainsFunc(observations, func(o observation) bool { return !math.IsNaN(o.low + o.high) })
	for i, o := range observations {
		switch {
		case i > 0 && o.time == observations[i-1].time:
			before := observations[i-1].row
			if before.number == o.row.number {
				return data.Series{}, s.table.errorf("two columns on %s are headed %v: remove one", s.table.at(s.header), o.time)
			}
			if !slices.Equal(before.cells, o.row.cells) {
				return data.Series{}, s.clash(before, o.row, fmt.Sprintf("are both for time %v", o.time))
			}
			series.Notes = append(series.Notes, fmt.Sprintf("%s repeats %s and was left out", s.table.at(o.row), s.table.at(before)))
		case math.IsNaN(o.value):
			series.Missing = append(series.Missing, o.time)
		case o.value == -99 || o.value == -999 || o.value == -9999:
			return data.Series{}, s.table.errorf("%s has %v, a usual code for a missing value: empty the cell if it is one", s.table.at(o.row), o.value)
		default:
			series.Times, series.Values = append(series.Times, o.time), append(series.Values, o.value)
			if bounded {
				series.Low, series.High = append(series.Low, o.low), append(series.High, o.high)
			}
		}
	}
	if len(series.Times) == 0 {
		return data.Series{}, s.table.errorf("%q has no values for %s: every one is missing", name, cmp.Or(s.place, "the rows chosen"))
	}
	return series, nil
}
