package lower

import (
	"cmp"
	"slices"

	"github.com/tblab-go/tblab/internal/lang/expr"
	"github.com/tblab-go/tblab/internal/lang/syntax"
	"github.com/tblab-go/tblab/internal/pattern"
)

var (
	timeHeading = pattern.Lazy(`(?i)^(t|time|years?|a[nñ]o|année|jahr|tahun)$`)
	dateHeading = pattern.Lazy(`(?i)date|year|month|week|period`)
)

// knotsFromTable reads the knots of a curve in x.
func (c *compiler) knotsFromTable(e *syntax.Table, x term) []*syntax.Pair {
	s := c.open(e)
	var knots Series
	if s.series != nil && !s.isPlainCurve() && x.free == 0 && x.formula().Uses(expr.Of(expr.Time)) {
		knots = c.datedKnots(s, x.formula())
	} else {
		knots = s.plainKnots()
	}
	if knots.Times == nil {
		s.fail("add rows of a time and a value", "it has no values")
	}
	if knots.Missing != nil {
		var gaps []string
		for _, gap := range knots.Missing {
			gaps = append(gaps, numeral(gap).Text)
		}
		c.note("%s has no value at %s, so the curve has no knot there.", s.name, listed(gaps))
	}

	var pairs []*syntax.Pair
	for k, time := range knots.Times {
		place, value := numeral(time), numeral(knots.Values[k])
		place.Position, value.Position = e.Position, e.Position
		pairs = append(pairs, &syntax.Pair{Position: e.Position, Key: place, Value: value})
	}
	key := func(p *syntax.Pair) float64 { return p.Key.(*syntax.Number).Value }
	slices.SortFunc(pairs, func(a, b *syntax.Pair) int { return cmp.Compare(key(a), key(b)) })
	written := make([]syntax.Expr, len(pairs))
	for k, pair := range pairs {
		if written[k] = pair; k > 0 && key(pair) == key(pairs[k-1]) {
			s.fail("keep one row for each time, and one place or group in the file",
				"it has several rows for %v", key(pair))
		}
	}
	c.model.Contents[e] = written
	return pairs
}

// placesOfKnots returns the column of a curve's places, and the row in which they start.
func (s *sheet) placesOfKnots() (column, first int) {
	if !s.hasHeadings() {
		return 0, 0
	}
	return max(0, slices.IndexFunc(texts(s.rows[0].Cells), timeHeading().MatchString)), 1
}

// isPlainCurve reports whether the table is no more than distinct numbers beside their values.
func (s *sheet) isPlainCurve() bool {
	const lastYear = 9999 // beyond it, a number is a packed date or a spreadsheet's count of days
	column, first := s.placesOfKnots()
	heading := s.rows[0].Cells[column].Text
	if first == 0 && s.width <= 2 && s.rows[0].Cells[0].isNumber() {
		return true // without headings it can be nothing else
	}
	if first == 1 && slices.ContainsFunc(s.rows[len(s.rows)-1].Cells, Cell.isDate) && s.width == 2 {
		return false
	}
	isDated := first == 1 && dateHeading().MatchString(heading)
	seen := map[float64]bool{}
	for _, place := range s.column(column, first) {
		if !place.isNumber() || seen[place.Value] || isDated && place.Value > lastYear {
			return false
		}
		seen[place.Value] = true
	}
	return s.width <= 2 || s.Column != ""
}

// plainKnots reads a column of places and a column of values, in any order of rows.
func (s *sheet) plainKnots() (knots Series) {
	values := s.valueColumn(1)
	places, first := s.placesOfKnots()
	if places == values && s.Column == "" {
		values = 0
	}
	if places == values {
		s.fail("put the times in the first column, or head them year or time",
			"the values and the times are one column")
	}

	for row := first; row < len(s.rows); row++ {
		if place := s.number(row, places); s.rows[row].Cells[values].IsMissing {
			knots.Missing = append(knots.Missing, place)
		} else {
			knots.Times, knots.Values = append(knots.Times, place), append(knots.Values, s.number(row, values))
		}
	}
	return knots
}

// datedKnots reads the table as data are read, so that it may have dates, years across, totals and footnotes.
func (c *compiler) datedKnots(s *sheet, x *expr.Node) Series {
	knots, err := s.series(s.Column)
	if err != nil {
		fail(s, `give it headings and a row for each time, and add column "heading" if it has several series`, "%v", err)
	}
	for _, note := range knots.Notes {
		c.note("%s: %s.", s.name, note)
	}
	if knots.IsCalendar && isTime(x) {
		c.dates = append(c.dates, date{Position: s.Position, value: knots.Times[0], isCertain: true, table: s.name})
	}
	return knots
}
