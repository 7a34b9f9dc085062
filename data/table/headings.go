package table

import (
	"cmp"
	"slices"
	"strings"

	"github.com/tblab-go/tblab/internal/calendar"
	"github.com/tblab-go/tblab/internal/pattern"
)

var (
	// timeWords head a time column without giving its unit.
	timeWords = calendar.Words("time t date period timeperiod datetime yearmonth yearweek yearquarter fecha data " +
		"periodid periodname periodcode datum tanggal дата период período période zeit tiempo temps 日期")
	// qualifiers may stand beside the name of a unit, as in "Year of diagnosis" and "MMWR week".
	qualifiers = calendar.Words("of de do da del du d la dim id code name no nr num number calendar iso epi mmwr " +
		"epidemiological epidemiológica epidemiológico report reported reporting notification notificação " +
		"notificación notif diagnosis diagnóstico diagnostic diag onset start starting beginning end ending ref")
	plainHeadings = keys("year", "years", "yr", "jahr", "année", "ano", "anno", "tahun", "год", "quarter", "month",
		"months", "week", "weeks", "day", "days", "time", "t", "date", "period", "time period")
)

// timeName is what a heading says about the times under it.
type timeName struct {
	unit        string // the shortest that it names, or ""
	isDate      bool
	sundayWeeks bool
}

var camelHump = pattern.Lazy(`(\p{Ll})(\p{Lu})`)

func parseTimeName(heading string) (name timeName, ok bool) {
	words := calendar.Words(camelHump().ReplaceAllString(withoutUnit(heading), "$1 $2"))
	for _, word := range words {
		unit := calendar.UnitNamed(word)
		switch {
		case unit != "":
			if ok = true; name.unit == "" || calendar.Days(unit) < calendar.Days(name.unit) {
				name.unit = unit
			}
		case slices.Contains(timeWords, word):
			ok, name.isDate = true, name.isDate || word == "date"
			name.unit = cmp.Or(name.unit, calendar.UnitNamed(strings.TrimPrefix(word, "year")))
		case word == "current" && slices.Contains(words, "mmwr"):
		case !slices.Contains(qualifiers, word):
			return timeName{}, false
		}
		name.sundayWeeks = name.sundayWeeks || word == "mmwr" || strings.HasPrefix(word, "epi")
	}
	return name, ok
}

// unitOf reads "month" from the headings "Month" and "time (months)".
func unitOf(heading string) string {
	if inBrackets := calendar.Words(heading[len(withoutUnit(heading)):]); len(inBrackets) == 1 {
		if unit := calendar.UnitNamed(inBrackets[0]); unit != "" {
			return unit
		}
	}
	name, _ := parseTimeName(heading)
	return name.unit
}

// allTimeColumns gives every column whose heading could be that of a time.
func allTimeColumns(r row) []int {
	var columns []int
	for i, cell := range r.cells {
		// T beside another time column is the treated compartment.
		if _, ok := parseTimeName(cell); ok && cell != "T" {
			columns = append(columns, i)
		}
	}
	return columns
}

// timeColumns gives the columns under the heading asked for, or else the likeliest to hold times.
func timeColumns(r row, heading string) []int {
	if heading != "" {
		return findAll(r.cells, heading)
	}
	all := allTimeColumns(r)
	plain := slices.DeleteFunc(headed(r, plainHeadings...), func(i int) bool { return r.cells[i] == "T" })
	switch capitalT := slices.Index(r.cells, "T"); {
	case len(plain) > 0:
		return plain
	case capitalT >= 0 && !slices.ContainsFunc(r.pick(all), func(cell string) bool { return unitOf(cell) != "" }):
		return []int{capitalT}
	}
	return all
}

// spread repeats each of a row's cells over the empty ones after it, as a merged cell covers them.
func (r row) spread(width int) []string {
	cells := make([]string, width)
	for i := range cells {
		if cells[i] = r.cell(i); cells[i] == "" && i > 0 {
			cells[i] = cells[i-1]
		}
	}
	return cells
}

func hasRepeats(names []string) bool {
	seen := map[string]bool{}
	for _, name := range names {
		if seen[name] && name != "" {
			return true
		}
		seen[name] = true
	}
	return false
}

// joinHeadings makes one header of two rows, such as "Male, Female" over "Cases, Rate, Cases, Rate".
// The row above counts if the header repeats a name, and the row below if it divides a heading.
func (l *layout) joinHeadings(above row) {
	upper, lower := above, l.header
	switch {
	case len(l.body) > 1 && l.dividesHeadings(l.body[0]):
		upper, lower, l.body = l.header, l.body[0], l.body[1:]
	case above.filled() < 2:
		return
	case !hasRepeats(l.header.cells):
		// The header is enough, and the row above only gives its columns more names.
		if above.cell(l.timeColumn) == "" {
			l.upper, l.lower = above.spread(len(l.header.cells)), l.header.cells
		}
		return
	}
	width := max(len(upper.cells), len(lower.cells))
	l.upper, l.lower = upper.spread(width), make([]string, width)
	l.header = row{number: l.header.number, cells: make([]string, width)}
	for i := range width {
		l.lower[i] = lower.cell(i)
		switch {
		case lower.cell(i) == "" || strings.HasPrefix(lower.cell(i), "Unnamed:"):
			l.upper[i] = upper.cell(i)
			l.header.cells[i] = upper.cell(i)
		case slices.Contains(l.timeColumns, i) || l.upper[i] == l.lower[i]:
			l.upper[i], l.header.cells[i] = "", lower.cell(i)
		default:
			l.header.cells[i] = strings.TrimSpace(l.upper[i] + " " + l.lower[i])
		}
	}
}

func (l *layout) dividesHeadings(below row) bool {
	if slices.ContainsFunc(below.cells, isNumber) || isTime(below.cell(l.timeColumn)) {
		return false
	}
	for i := 1; i < len(below.cells); i++ {
		merged := l.header.cell(i) == "" || l.header.cell(i) == l.header.cell(i-1)
		if merged && below.cell(i) != "" && below.cell(i-1) != "" && i-1 != l.timeColumn {
			return true
		}
	}
	return false
}
