package table

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/tblab-go/tblab/internal/calendar"
)

// gridLayout reads the first of rows as a header of months, quarters or weeks, over a row for each year.
func gridLayout(rows []row, heading string) *layout {
	if len(rows) < 2 {
		return nil
	}
	header := rows[0]
	grid := &layout{header: header, body: rows[1:], unit: calendar.Year, timeColumn: -1}
	named := timeColumns(header, heading)
	counted := countedUnit(header)
	for i, cell := range header.cells {
		yearBelow := slices.ContainsFunc(rows[1:min(3, len(rows))], func(r row) bool {
			_, isYear := yearIn(r.cell(i))
			return isYear
		})
		part, isPart := calendar.ParsePart(cell, counted)
		switch {
		case isPart && part.Unit != calendar.Day:
			grid.across = append(grid.across, timeHeading{column: i, part: part})
		case yearBelow && grid.timeColumn < 0 && (slices.Contains(named, i) || len(named) == 0 && grid.across == nil):
			grid.timeColumn = i
		}
	}
	if len(grid.across) < 3 || grid.timeColumn < 0 {
		return nil
	}

	// T1, T2 and T3 may be compartments, and Q1 to Q5 quintiles. Only a whole year of such marks is a calendar.
	units := map[string]int{}
	spelled := false
	for _, h := range grid.across {
		units[h.part.Unit]++
		first := calendar.Words(header.cell(h.column))[0]
		spelled = spelled || len(first) > 1 && !isNumber(first)
	}
	if findAll(header.cells, "Q5") != nil || findAll(header.cells, "T5") != nil {
		return nil
	}
	if !spelled && units[calendar.Month] != 12 && units[calendar.Quarter] != 4 && units[calendar.Week] < 52 {
		return nil
	}
	grid.timeColumns = []int{grid.timeColumn}
	return grid
}

// countedUnit gives the unit of headings that count 1, 2, 3 and so on through a year, or "".
func countedUnit(header row) string {
	count := 0
	for _, cell := range header.cells {
		if number, ok := parseWith(cell, '.'); ok {
			if count++; number != float64(count) {
				return ""
			}
		}
	}
	return map[int]string{4: calendar.Quarter, 12: calendar.Month, 52: calendar.Week, 53: calendar.Week}[count]
}

func (s *selection) readGrid(name string) (string, []observation, error) {
	if name != "" && s.columnsNamed(name) != nil || name == "" && s.usualValueColumn() >= 0 {
		// One column, such as the total, is a yearly series.
		s.across = nil
		return s.readLong(name)
	}
	if name != "" && len(labels(s.rows, s.labelColumns())) > 0 {
		if err := s.keepLabel(s.labelColumns(), name); err != nil {
			return "", nil, err
		}
	} else if name != "" {
		return "", nil, s.table.errorf("the header on %s has no column %q: to read all the %ss as one series, name "+
			"no column",
			s.table.at(s.header), name, s.across[0].part.Unit)
	}
	if err := s.table.checkAlignment(s.header, s.rows); err != nil {
		return "", nil, err
	}
	s.dropTimeless(s.timeColumn)

	across := s.shortestFilled()
	numbers := s.numbersIn(across)
	s.note("the columns %q to %q were read as the %ss of each year",
		s.header.cell(across[0].column), s.header.cell(across[len(across)-1].column), across[0].part.Unit)
	var observations []observation
	for _, r := range s.rows {
		year, ok := yearIn(r.cell(s.timeColumn))
		if !ok {
			return "", nil, s.cellError(r, s.timeColumn, fmt.Errorf("%.60q is not a year", r.cell(s.timeColumn)))
		}
		for _, h := range across {
			var err error
			if observations, err = s.appendGridCell(observations, numbers, r, h.column, year, h.part); err != nil {
				return "", nil, err
			}
		}
	}
	return cmp.Or(name, "value"), observations, nil
}

// shortestFilled chooses between the months and the quarters of a grid that has columns for both.
func (s *selection) shortestFilled() []timeHeading {
	filled := map[string]bool{}
	unit := ""
	for _, h := range s.across {
		if slices.ContainsFunc(s.rows, func(r row) bool { return !isMissing(r.cell(h.column)) }) {
			filled[h.part.Unit] = true
			if unit == "" || calendar.Days(h.part.Unit) < calendar.Days(unit) {
				unit = h.part.Unit
			}
		}
	}
	if unit = cmp.Or(unit, s.across[0].part.Unit); len(filled) > 1 {
		s.note("only the %ss were read, and the columns for longer periods were left out", unit)
	}
	return slices.DeleteFunc(slices.Clone(s.across), func(h timeHeading) bool { return h.part.Unit != unit })
}

func (s *selection) appendGridCell(observations []observation, numbers *numberReader, r row, column, year int,
	part calendar.Part,
) ([]observation, error) {
	o, err := s.readValue(numbers, r, column)
	if err != nil {
		return nil, err
	}
	var exists bool
	name, _ := parseTimeName(s.header.cell(0))
	o.span, exists = part.In(year, calendar.Style{SundayWeeks: name.sundayWeeks})
	switch {
	case exists:
		return append(observations, o), nil
	case isMissing(r.cell(column)) || o.value == 0:
		return observations, nil
	}
	return nil, s.cellError(r, column, fmt.Errorf("%d has no %s %d", year, part.Unit, part.Number))
}

// partColumn finds the labels of a table with years across that are months, quarters or weeks, or gives -1.
func (s *selection) partColumn(across []timeHeading) int {
	if len(s.rows) < 2 || slices.ContainsFunc(across, func(h timeHeading) bool { return !calendar.AreYears(h.time) }) {
		return -1
	}
	for _, column := range s.labelColumns() {
		parts := map[calendar.Part]bool{}
		for _, r := range s.rows {
			if part, ok := calendar.ParsePart(r.cell(column), unitOf(s.header.cell(column))); ok {
				parts[part] = true
			}
		}
		if len(parts) > 1 {
			return column
		}
	}
	return -1
}

func (s *selection) readTurnedGrid(numbers *numberReader, across []timeHeading, column int) ([]observation, error) {
	s.dropTimeless(column)
	var observations []observation
	for _, r := range s.rows {
		part, ok := calendar.ParsePart(r.cell(column), unitOf(s.header.cell(column)))
		if !ok {
			return nil, s.cellError(r, column, fmt.Errorf("%.60q is not a month, quarter or week", r.cell(column)))
		}
		for _, h := range across {
			var err error
			if observations, err = s.appendGridCell(observations, numbers, r, h.column, int(h.time), part); err != nil {
				return nil, err
			}
		}
	}
	return observations, nil
}
