package table

import (
	"cmp"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/tblab-go/tblab/internal/calendar"
	"github.com/tblab-go/tblab/internal/pattern"
)

// timeHeading is a column whose heading is a time or a part of a year.
type timeHeading struct {
	column int
	time   float64       // if it is a number
	date   string        // if it is a date, week, month or quarter with its year
	part   calendar.Part // in a grid
	group  string        // what the column holds, where several have the same time
}

var (
	// yearHeading matches 2000 and the forms that R, Stata and the World Bank's DataBank give it.
	yearHeading = pattern.Lazy(`(?i)^(?:x|y|yr|year ?)?((?:1[89]|2[01])\d\d)(?:[.,]0+|年|년| ?[a-z])?$`)
	// namedYear matches "cases_2019" and "2019 rate".
	namedYear = pattern.Lazy(`^(?:(\pL\D*?)[ _.]*((?:19|20)\d\d)|((?:19|20)\d\d)[ _.]+(\pL\D*))$`)
)

func yearIn(cell string) (int, bool) {
	m := yearHeading().FindStringSubmatch(calendar.WithoutFootnote(cell))
	if m == nil {
		return 0, false
	}
	year, err := strconv.Atoi(m[1])
	return year, err == nil
}

// wideLayout reads a row as a header of years or dates, or of any times after a label such as "week".
// It needs at least so many.
func (t *Table) wideLayout(at int, heading string, least int) *layout {
	if at+1 == len(t.rows) {
		return nil
	}
	header, below := t.rows[at], t.rows[at+1]
	named := timeColumns(header, heading)
	labelled := slices.Equal(named, []int{0})
	wide := &layout{header: header, body: t.rows[at+1:], timeColumn: -1, unit: calendar.Year}

	years, dates, others := 0, 0, 0
	arePacked := !slices.ContainsFunc(header.cells, func(cell string) bool { return isNumber(cell) && !isPackedPart(cell) })
	for i, cell := range header.cells {
		number, isPlain := parseWith(cell, '.')
		year, isYear := yearIn(cell)
		switch {
		case isYear:
			years++
			wide.across = append(wide.across, timeHeading{column: i, time: float64(year)})
		case arePacked && isPackedPart(cell):
			dates++
			wide.across = append(wide.across, timeHeading{column: i, date: cell[:4] + "-" + cell[4:]})
		case isWrittenDate(cell):
			dates++
			wide.across = append(wide.across, timeHeading{column: i, date: cell})
		case isNumber(cell) && !labelled:
			return nil
		case isPlain && !strings.Contains(cell, ","):
			wide.across = append(wide.across, timeHeading{column: i, time: number})
		case i > 0 && cell != "" && !slices.Contains(summaryLabels, key(cell)):
			others++
		}
	}
	if len(wide.across) == 0 && len(named) == 0 {
		wide.across = namedYears(header)
		years = len(wide.across)
	}

	// Under "Month", two years are enough, and the months are the rows.
	_, partsBelow := calendar.ParsePart(below.cell(0), unitOf(header.cell(0)))
	partsBelow = partsBelow && years == len(wide.across) && years > 1
	_, yearBelow := yearIn(below.cell(0))
	switch {
	case partsBelow:
	case labelled && years+dates == 0 && (yearBelow || isWrittenDate(below.cell(0)) || isPackedPart(below.cell(0))):
		return nil // the times run down, and the numbers across are ages or the like
	case labelled && others > 0, len(wide.across) < least:
		return nil
	case labelled:
		wide.unit = unitOf(header.cell(0))
	case years > 0:
		// A data row can look like years by chance, but then the next row has the next year.
		first, second := wide.across[0], wide.across[1]
		next, _ := parseWith(below.cell(first.column), '.')
		if math.Abs(next-first.time) == 1 && math.Abs(second.time-first.time) != 1 {
			return nil
		}
	}
	if !wide.groupFromBelow() {
		wide.groupFromAbove(t.above(at))
	}
	return wide
}

// namedYears reads headings that hold both a year and what is counted, if some name has three years.
func namedYears(header row) []timeHeading {
	var across []timeHeading
	counts, most := map[string]int{}, 0
	for i, cell := range header.cells {
		if m := namedYear().FindStringSubmatch(cell); m != nil {
			year, _ := parseWith(m[2]+m[3], '.')
			across = append(across, timeHeading{column: i, time: year, group: m[1] + m[4]})
			counts[m[1]+m[4]]++
			most = max(most, counts[m[1]+m[4]])
		}
	}
	if most < 3 || slices.ContainsFunc(header.cells, isNumber) {
		return nil
	}
	return across
}

func (s *selection) readWide(name string) (string, []observation, error) {
	across, bounds, isGroup, err := s.chooseGroup(name)
	if err != nil {
		return "", nil, err
	}
	if isGroup {
		name = across[0].group
	} else if name != "" {
		if err := s.keepLabel(s.labelColumns(), name); err != nil {
			return "", nil, err
		}
	}
	if len(s.rows) > 1 {
		// Footnotes and units are not a second series.
		s.rows = slices.DeleteFunc(s.rows, func(r row) bool { return !slices.ContainsFunc(r.cells, s.table.isValue) })
	}
	if err := s.table.checkAlignment(s.header, s.rows); err != nil {
		return "", nil, err
	}
	numbers := s.numbersIn(across)
	if column := s.partColumn(across); column >= 0 {
		observations, err := s.readTurnedGrid(numbers, across, column)
		return cmp.Or(name, "value"), observations, err
	}

	for _, r := range s.rows {
		if !slices.Equal(r.cells, s.rows[0].cells) {
			return "", nil, s.clash(s.rows[0], r, "both match")
		}
	}
	spans, err := s.headingSpans(across)
	if err != nil {
		return "", nil, err
	}
	var observations []observation
	for _, r := range s.rows[:min(1, len(s.rows))] {
		for i, h := range across {
			o, err := s.readValue(numbers, r, append([]int{h.column}, bounds[h.column]...)...)
			if err != nil {
				return "", nil, err
			}
			o.time, o.span = h.time, spans[i]
			observations = append(observations, o)
		}
		titles := headed(s.header, "indicatorname", "seriesname", "indicator", "variable")
		if titles != nil && !isGroup {
			name = r.cell(titles[0])
		}
	}
	return cmp.Or(name, "value"), observations, nil
}

func (s *selection) numbersIn(across []timeHeading) *numberReader {
	s.numbers = &numberReader{table: s.table, rows: s.body}
	for _, h := range across {
		s.numbers.columns = append(s.numbers.columns, h.column)
	}
	return s.numbers
}

// headingSpans reads the headings that are dates.
func (s *selection) headingSpans(across []timeHeading) ([]calendar.Span, error) {
	dates := make([]string, len(across))
	for i, h := range across {
		dates[i] = h.date
	}
	style, err := s.inferStyle(dates, s.header.cell(0))
	if err != nil {
		return nil, s.table.errorf("%s: %w", s.table.at(s.header), err)
	}
	spans := make([]calendar.Span, len(across))
	for i, date := range dates {
		var ok bool
		if spans[i], ok = calendar.Parse(date, style); !ok && date != "" {
			return nil, s.table.errorf("%s: %w", s.table.at(s.header), notATime(date, style))
		}
	}

	if first := s.header.cell(across[0].column); isPackedPart(first) {
		s.note("headings such as %s were read as a year and a %s", first, spans[0].Unit)
	}

	// A heading such as 2019-2021 must not go unseen.
	for _, column := range s.labelColumns() {
		heading := s.header.cell(column)
		if column > across[0].column && startsWithDigit(heading) {
			s.note("the column %.60q is not headed by one time and was left out", heading)
		}
		between := across[0].column < column && column < across[len(across)-1].column
		if between && heading == "" && len(s.rows) > 0 && isNumber(s.rows[0].cell(column)) {
			s.note("column %d has numbers but no heading and was left out", column+1)
		}
	}
	return spans, nil
}
