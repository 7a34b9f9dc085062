package table

import (
	"slices"
	"strings"

	"github.com/tblab-go/tblab/internal/calendar"
)

// layout says where a table's times are: down its columns (long), across its header (wide), or both (a grid).
type layout struct {
	header       row
	upper, lower []string // the parts of the headings, if they take two rows
	body         []row
	unit         string

	timeColumns []int // all that may hold a time or a part of one
	timeColumn  int   // the chief of them; -1 in a wide table

	across []timeHeading // in order of column
}

// findLayout looks for the header under any title rows. It is the last row that names a time column before a time
// appears in that column, or the first that is a run of times.
func (t *Table) findLayout(timeHeading string) (*layout, error) {
	var headerAt int
	var columns []int
	top := t.rows[:min(len(t.rows), maxTitleRows)]
	for i, r := range top {
		if slices.ContainsFunc(r.pick(columns), isTime) {
			return t.longLayout(headerAt, columns, r), nil
		}
		if grid := gridLayout(t.rows[i:], timeHeading); grid != nil {
			return grid, nil
		}
		if wide := t.wideLayout(i, timeHeading, 3); wide != nil {
			return wide, nil
		}

		// "Year, 2024" above a table is a note, and "(year)" under a header is a unit.
		found := timeColumns(r, timeHeading)
		if len(found) == 0 || columns != nil && strings.HasPrefix(r.cell(found[0]), "(") {
			continue
		}
		next := r.cell(found[0] + 1)
		if r.filled() > 2 || r.filled() > 1 && !startsWithDigit(next) && !calendar.IsDate(next) {
			headerAt, columns = i, found
		}
	}

	switch header := t.rows[headerAt]; {
	case columns != nil:
		return nil, t.errorf("there are no times under the heading %q on %s", header.cell(columns[0]), t.at(header))
	case timeHeading != "":
		return nil, t.errorf("no header row has a time column %q; the widest row has %s",
			timeHeading, list(t.widestRow().cells))
	}
	if dated := t.datedLayout(top); dated != nil {
		return dated, nil
	}
	for i := range top {
		// Two years could be data, so they are a header only after a label and where nothing else is.
		wide := t.wideLayout(i, "", 2)
		if wide == nil {
			continue
		}
		if first := wide.across[0]; first.column > 0 && (first.date != "" || calendar.AreYears(first.time)) {
			return wide, nil
		}
	}
	return nil, t.errorf(`found no header row with a column such as "year" or "time", or with years across it: `+
		"add one, or name the time column (Time, or --time); the widest row has %s", list(t.widestRow().cells))
}

func startsWithDigit(cell string) bool {
	return isNumber(cell) || cell != "" && '0' <= cell[0] && cell[0] <= '9'
}

func isTime(cell string) bool {
	_, isPart := calendar.ParsePart(cell, "")
	m := counted().FindStringSubmatch(cell)
	return isPart || startsWithDigit(cell) || calendar.IsDate(cell) || m != nil && unitOf(m[1]) != ""
}

func isWrittenDate(cell string) bool { return !isNumber(cell) && calendar.IsDate(cell) }

func (t *Table) widestRow() row {
	return slices.MaxFunc(t.rows[:min(len(t.rows), maxTitleRows)], func(a, b row) int {
		return a.filled() - b.filled()
	})
}

func (t *Table) above(i int) row {
	if i == 0 {
		return row{}
	}
	return t.rows[i-1]
}

// longLayout keeps the rows between the header and the first with a time, which may be data with a fault.
func (t *Table) longLayout(headerAt int, columns []int, first row) *layout {
	l := &layout{header: t.rows[headerAt], body: t.rows[headerAt+1:], timeColumns: columns}
	l.timeColumn = columns[slices.IndexFunc(first.pick(columns), isTime)]
	l.unit = unitOf(l.header.cell(l.timeColumn))
	l.joinHeadings(t.above(headerAt))
	return l
}

// datedLayout finds a column of dates under any heading, or none.
func (t *Table) datedLayout(top []row) *layout {
	for i := 1; i+1 < len(top); i++ {
		var columns []int
		for column, cell := range top[i].cells {
			if isWrittenDate(cell) && isWrittenDate(top[i+1].cell(column)) && !isTime(top[i-1].cell(column)) {
				columns = append(columns, column)
			}
		}
		if columns != nil && top[i-1].cell(len(top[i].cells)-1) != "" &&
			!slices.ContainsFunc(top[i-1].cells, isNumber) {
			return t.longLayout(i-1, columns, top[i])
		}
	}
	return nil
}
