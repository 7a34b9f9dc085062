package table

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/tblab-go/tblab/internal/calendar"
)

// groupFromBelow reads a second row of headings that divides each time, as "Cases, Rate" does.
func (l *layout) groupFromBelow() bool {
	below := l.body[0]
	first := l.across[0].column
	divided := l.header.cell(first+1) == "" || l.header.cell(first+1) == l.header.cell(first)
	unit := countedUnit(row{cells: below.cells[min(first, len(below.cells)):min(l.nextTimeColumn(), len(below.cells))]})
	if !divided || unit == "" && slices.ContainsFunc(below.cells, isNumber) ||
		isMissing(below.cell(first)) || isMissing(below.cell(first+1)) {
		return false
	}

	times := l.across
	l.across, l.body = nil, l.body[1:]
	headings := make([]string, max(len(l.header.cells), len(below.cells)))
	var current *timeHeading
	for i := range headings {
		if len(times) > 0 && times[0].column == i {
			current, times = &times[0], times[1:]
		} else if l.header.cell(i) != "" {
			current = nil
		}
		headings[i] = cmp.Or(below.cell(i), l.header.cell(i))
		if current != nil && below.cell(i) != "" {
			l.across = append(l.across, timeHeading{column: i, time: current.time, date: current.date,
				group: below.cell(i)})
			headings[i] = l.header.cell(current.column) + " " + below.cell(i)
		}
	}
	l.header = row{number: l.header.number, cells: headings}
	l.dateParts(unit)
	return true
}

// nextTimeColumn gives the first column whose time is not that of the first.
func (l *layout) nextTimeColumn() int {
	first := l.across[0]
	for _, h := range l.across {
		if h.time != first.time || h.date != first.date {
			return h.column
		}
	}
	return len(l.header.cells)
}

// dateParts turns years divided into months, quarters or weeks into one run of dates, without the years' totals.
func (l *layout) dateParts(unit string) {
	var dated []timeHeading
	for _, h := range l.across {
		part, isPart := calendar.ParsePart(h.group, unit)
		switch {
		case isPart && calendar.AreYears(h.time):
			date := fmt.Sprintf("%v %s %d", h.time, part.Unit, part.Number)
			dated = append(dated, timeHeading{column: h.column, date: date})
		case !slices.Contains(summaryLabels, key(h.group)):
			return
		}
	}
	if len(dated) > 1 {
		l.across = dated
	}
}

// groupFromAbove names each run of times by the heading over it, wherever over the run that stands.
func (l *layout) groupFromAbove(above row) {
	for run := l.across; len(run) > 0 && run[0].group == ""; {
		length := 1
		for length < len(run) && !startsRun(run, length, above) {
			length++
		}
		var names []string
		for _, h := range run[:length] {
			if name := above.cell(h.column); name != "" && !slices.Contains(names, name) {
				names = append(names, name)
			}
		}
		for i := range run[:length] {
			run[i].group = strings.Join(names, " ")
		}
		run = run[length:]
	}

	// A label's heading may be merged over both rows.
	l.header.cells = slices.Clone(l.header.cells)
	for i := range l.across[0].column {
		if above.filled() > 1 {
			l.header.cells[i] = cmp.Or(l.header.cells[i], above.cell(i))
		}
	}
}

// startsRun tells whether the times begin again at run[i], or a new heading stands over it.
func startsRun(run []timeHeading, i int, above row) bool {
	first, name := above.cell(run[0].column), above.cell(run[i].column)
	if first != "" {
		return name != "" && name != first
	}
	return run[i].time == run[0].time && run[i].date == run[0].date
}

// chooseGroup keeps the columns of the group named, or the only one. It gives each with the columns of its bounds,
// and tells whether the name was a group's.
func (s *selection) chooseGroup(name string) (chosen []timeHeading, bounds map[int][]int, named bool, err error) {
	var groups []string
	place := map[timeHeading]int{}
	times := map[timeHeading]bool{}
	for _, h := range s.across {
		if !slices.Contains(groups, h.group) {
			groups = append(groups, h.group)
		}
		place[timeHeading{time: h.time, date: h.date, group: h.group}] = h.column
		times[timeHeading{time: h.time, date: h.date}] = true
	}
	pairs := findBounds(groups)
	found := findAll(groups, name)
	if named = name != "" && len(found) == 1; !named {
		found = nil
		for i := range groups {
			if !pairs.isBound(i) {
				found = append(found, i)
			}
		}
		switch {
		case len(groups) == 1, len(times) == len(s.across) && !s.namesItsGroups():
			return s.across, nil, false, nil
		case len(found) != 1:
			return nil, nil, false, s.table.errorf("the times on %s come under several headings: name one (Column, "+
				"or --observe) of %s", s.table.at(s.header), list(groups))
		}
	}

	bounds = map[int][]int{}
	for _, h := range s.across {
		if h.group != groups[found[0]] {
			continue
		}
		chosen = append(chosen, h)
		if pair, ok := pairs[found[0]]; ok {
			low, hasLow := place[timeHeading{time: h.time, date: h.date, group: groups[pair[0]]}]
			high, hasHigh := place[timeHeading{time: h.time, date: h.date, group: groups[pair[1]]}]
			if hasLow && hasHigh {
				bounds[h.column] = []int{low, high}
			}
		}
	}
	return chosen, bounds, named, nil
}

// namesItsGroups tells "cases 2019, rate 2020", which are not one series, from "Reported, Projected" over one.
func (s *selection) namesItsGroups() bool {
	return namedYear().MatchString(s.header.cell(s.across[0].column))
}
