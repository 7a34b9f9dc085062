package table

import (
	"math"
	"regexp"
	"slices"
	"strings"
	"time"
)

// timeUnits maps the keys of the usual headings of a time column to its unit.
var timeUnits = map[string]string{
	"year": "year", "years": "year", "yr": "year", "jahr": "year", "annee": "year", "ano": "year", "anno": "year", "tahun": "year", "год": "year",
	"quarter": "quarter", "month": "month", "months": "month", "week": "week", "weeks": "week", "day": "day", "days": "day",
	"time": "", "t": "", "date": "", "period": "", "timeperiod": "",
}

// layout says where a table's times are: down one column, or across its header.
type layout struct {
	header row
	body   []row
	unit   string

	timeColumn int // -1 in a wide table

	wideColumns []int
	wideTimes   []float64
}

// findLayout looks for the header under any title rows. It is the last row
// that names a time column before a time appears in that column, or the first
// that is a run of years.
func (t *Table) findLayout(timeHeading string) (*layout, error) {
	var header row
	var columns []int
	for i, r := range t.rows[:min(len(t.rows), maxTitleRows)] {
		if slices.ContainsFunc(r.pick(columns), startsWithDigit) {
			return t.longLayout(header, columns, t.rows[i:])
		}
		if wide := wideLayout(t.rows[i:], timeHeading); wide != nil {
			return wide, nil
		}
		// "Year, 2024" above a table is a note, not a header.
		if found := timeColumns(r, timeHeading); found != nil && r.filled() > 1 && !startsWithDigit(r.cell(found[0]+1)) || found != nil && r.filled() > 2 {
			header, columns = r, found
		}
	}
	switch {
	case columns != nil:
		return nil, t.errorf("there are no times under the heading %q on %s", header.cell(columns[0]), t.at(header))
	case timeHeading != "":
		return nil, t.errorf("no header row has a time column %q; the widest row has %s", timeHeading, list(t.widestRow().cells))
	}
	return nil, t.errorf(`found no header row with a column such as "year" or "time", or with three or more years across it: add one, or name the time column (Time, or --time); the widest row has %s`,
		list(t.widestRow().cells))
}

func startsWithDigit(cell string) bool {
	return isNumber(cell) || cell != "" && '0' <= cell[0] && cell[0] <= '9'
}

func (t *Table) widestRow() row {
	return slices.MaxFunc(t.rows[:min(len(t.rows), maxTitleRows)], func(a, b row) int { return a.filled() - b.filled() })
}

func timeColumns(r row, heading string) []int {
	if heading != "" {
		return findAll(r.cells, heading)
	}
	var columns, capitalT []int
	for i, cell := range r.cells {
		if _, ok := timeUnits[key(withoutUnit(cell))]; cell == "T" {
			// Beside another time column this is the treated compartment.
			capitalT = append(capitalT, i)
		} else if ok {
			columns = append(columns, i)
		}
	}
	if columns == nil {
		return capitalT
	}
	return columns
}

// unitOf reads "month" from the headings "Month" and "time (months)".
func unitOf(heading string) string {
	name := withoutUnit(heading)
	if unit := timeUnits[key(heading[len(name):])]; unit != "" {
		return unit
	}
	return timeUnits[key(name)]
}

func (t *Table) longLayout(header row, columns []int, body []row) (*layout, error) {
	if len(columns) > 1 {
		return nil, t.errorf("%s has %d columns that could be the time, %s: name one (Time, or --time)", t.at(header), len(columns), list(header.pick(columns)))
	}
	// Rows between the header and the first time may be data with a fault, so they stay.
	start := len(t.rows) - len(body)
	for t.rows[start-1].number != header.number {
		start--
	}
	return &layout{header: header, body: t.rows[start:], timeColumn: columns[0], unit: unitOf(header.cell(columns[0]))}, nil
}

// yearHeading matches 2000 and the forms that R, Stata and the World Bank's DataBank give it.
var yearHeading = regexp.MustCompile(`(?i)^(?:x|y|yr|year ?)?((?:1[89]|2[01])\d\d)(?:[.,]0+| \[yr\d{4}\])?$`)

// wideLayout reads the first of rows as a header of years, or of any times after a label such as "week".
func wideLayout(rows []row, timeHeading string) *layout {
	header := rows[0]
	wide := &layout{header: header, body: rows[1:], timeColumn: -1, unit: "year"}
	labelled := slices.Equal(timeColumns(header, timeHeading), []int{0})
	if labelled {
		wide.unit = unitOf(header.cell(0))
	}
	for i, cell := range header.cells {
		if m := yearHeading.FindStringSubmatch(cell); m != nil {
			cell = m[1]
		} else if isNumber(cell) && !labelled {
			return nil
		}
		if when, ok := parseWith(cell, '.'); ok && !strings.Contains(cell, ",") {
			wide.wideColumns, wide.wideTimes = append(wide.wideColumns, i), append(wide.wideTimes, when)
		} else if labelled && i > 0 && cell != "" {
			return nil
		}
	}
	if len(wide.wideTimes) < 3 || len(rows) < 2 {
		return nil
	}
	// A data row can look like years by chance, but then the next row has the next year.
	below, _ := parseWith(rows[1].cell(wide.wideColumns[0]), '.')
	if !labelled && math.Abs(below-wide.wideTimes[0]) == 1 && math.Abs(wide.wideTimes[1]-wide.wideTimes[0]) != 1 {
		return nil
	}
	return wide
}

// parseDate reads an ISO date as a year with a fraction.
func parseDate(cell string) (float64, bool) {
	for _, format := range []string{time.DateOnly, time.DateTime, "2006-01", "2006/01/02", "2006-01-02T15:04:05", time.RFC3339} {
		date, err := time.Parse(format, cell)
		if err != nil {
			continue
		}
		days := time.Date(date.Year(), time.December, 31, 0, 0, 0, 0, time.UTC).YearDay()
		return float64(date.Year()) + float64(date.YearDay()-1)/float64(days), true
	}
	return 0, false
}
