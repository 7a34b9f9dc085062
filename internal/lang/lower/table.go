package lower

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/tblab-go/tblab/internal/lang/flat"
	"github.com/tblab-go/tblab/internal/lang/syntax"
	"github.com/tblab-go/tblab/internal/pattern"
)

// Tables returns the rows of the file that a model names. None of them is empty.
type Tables func(path string) ([]Row, error)

// Row is a row of a table.
type Row struct {
	Place string // as the user's editor names it, such as "line 3"
	Cells []Cell
}

// Cell is a cell of a table.
type Cell struct {
	Text  string
	Value float64
	// Problem says why the cell has no value, and is empty if it has.
	Problem   string
	IsMissing bool
}

func (c Cell) isNumber() bool { return c.Problem == "" }

func (c Cell) isText() bool { return c.Problem != "" && !c.IsMissing }

// sheet is a table whose rows are equally long.
type sheet struct {
	*syntax.Table
	rows    []Row
	width   int
	columns []int // where each stands in the file
}

var emptyCell = Cell{Problem: "the cell is empty", IsMissing: true}

func (c *compiler) open(e *syntax.Table) *sheet {
	if c.tables == nil {
		fail(e, "name it with let or param in a model, and use the name", "a table cannot be read here")
	}
	rows, err := c.tables(e.Path)
	if err != nil {
		fail(e, "a table is a CSV or xlsx file in the model's folder or below it", "%v", err)
	}

	s := &sheet{Table: e}
	for _, row := range rows {
		for len(row.Cells) > 0 && row.Cells[len(row.Cells)-1].Text == "" {
			row.Cells = row.Cells[:len(row.Cells)-1]
		}
		if len(row.Cells) > 0 && !strings.HasPrefix(row.Cells[0].Text, "#") {
			s.rows, s.width = append(s.rows, row), max(s.width, len(row.Cells))
		}
	}
	if len(s.rows) == 0 {
		s.fail("fill it in", "the table is empty")
	}
	c.charge(e, 0.1*float64(len(s.rows)*s.width), 0)
	s.tidy()
	return s
}

// tidy drops titles and empty columns, and makes the rows equally long.
func (s *sheet) tidy() {
	// A lone text above two columns is the heading of the second, unless headings follow it.
	for len(s.rows) > 2 && len(s.rows[0].Cells) == 1 && s.rows[0].Cells[0].isText() && s.width > 1 {
		next := s.rows[1].Cells
		if s.width == 2 && len(next) == 2 && next[0].isText() && next[1].isNumber() {
			break
		}
		s.rows = s.rows[1:]
	}

	// R leaves out the corner above its row names.
	if first := s.rows[0].Cells; len(first) == s.width-1 && len(s.rows) > 1 && first[0].isText() &&
		!slices.ContainsFunc(s.rows[1:], func(r Row) bool { return len(r.Cells) < s.width || r.Cells[0].isNumber() }) {
		s.rows[0].Cells = append([]Cell{emptyCell}, first...)
	}
	for k, row := range s.rows {
		s.rows[k].Cells = slices.Concat(row.Cells, slices.Repeat([]Cell{emptyCell}, s.width-len(row.Cells)))
	}

	var filled []int
	for column := range s.width {
		if slices.ContainsFunc(s.rows, func(r Row) bool { return r.Cells[column].Text != "" }) {
			filled = append(filled, column)
		}
	}
	s.keep(filled)
}

// keep leaves these columns, in this order.
func (s *sheet) keep(columns []int) {
	for k, row := range s.rows {
		s.rows[k].Cells = flat.Pick(row.Cells, columns)
	}
	s.width = len(columns)
	if s.columns != nil {
		columns = flat.Pick(s.columns, columns)
	}
	s.columns = columns
}

func (s *sheet) fail(suggestion, format string, args ...any) {
	fail(s, suggestion, "%s: %s", s.Path, fmt.Sprintf(format, args...))
}

func (s *sheet) place(row, column int) string {
	return fmt.Sprintf("%s, column %d", s.rows[row].Place, s.columns[column]+1)
}

func (s *sheet) number(row, column int) float64 {
	cell := s.rows[row].Cells[column]
	if !cell.isNumber() {
		s.fail("give every entry a number", "%s: %s", s.place(row, column), cell.Problem)
	}
	return cell.Value
}

func (s *sheet) hasHeadings() bool {
	return slices.ContainsFunc(s.rows[0].Cells[min(1, s.width-1):], Cell.isText) || s.Column != ""
}

func texts(cells []Cell) []string {
	var all []string
	for _, cell := range cells {
		all = append(all, cell.Text)
	}
	return all
}

func (s *sheet) column(column, firstRow int) []Cell {
	var cells []Cell
	for _, row := range s.rows[firstRow:] {
		cells = append(cells, row.Cells[column])
	}
	return cells
}

// valueColumn returns the column that the model names, or else the one after this many columns of labels.
func (s *sheet) valueColumn(labels int) int {
	headings := texts(s.rows[0].Cells)
	if s.Column == "" {
		if s.width <= labels {
			s.fail("give it the times or the labels, and then the values",
				"it has only %s", counted(s.width, "column", "columns"))
		}
		if s.width > labels+1 {
			s.fail(`name the one with the values, as in table `+syntax.Quote(s.Path)+` column "heading"`,
				"it has %s, where %d are expected", counted(s.width, "column", "columns"), labels+1)
		}
		return labels
	}

	isNamed := func(heading string) bool { return strings.EqualFold(heading, s.Column) }
	column := slices.IndexFunc(headings, isNamed)
	if column < 0 || slices.ContainsFunc(headings[column+1:], isNamed) {
		s.fail("its headings are "+listed(headings), "there is not exactly one column %q", s.Column)
	}
	return column
}

var timeHeading = pattern.Lazy(`(?i)^(t|time|years?|a[nñ]o|année|jahr|tahun)$`)

// knotsFromTable reads a column of places and a column of values, in any order of rows.
func (c *compiler) knotsFromTable(e *syntax.Table) []*syntax.Pair {
	s := c.open(e)
	places, values, first := 0, s.valueColumn(1), 0
	if s.hasHeadings() {
		first = 1
		places = max(0, slices.IndexFunc(texts(s.rows[0].Cells), timeHeading().MatchString))
	}
	if places == values && s.Column == "" {
		values = 0
	}
	if places == values {
		s.fail("put the times in the first column, or head them year or time",
			"the values and the times are one column")
	}

	var pairs []*syntax.Pair
	var gaps []string
	for row := first; row < len(s.rows); row++ {
		place := numeral(s.number(row, places))
		if s.rows[row].Cells[values].IsMissing {
			gaps = append(gaps, place.Text)
			continue
		}
		value := numeral(s.number(row, values))
		place.Position, value.Position = e.Position, e.Position
		pairs = append(pairs, &syntax.Pair{Position: e.Position, Key: place, Value: value})
	}
	if pairs == nil {
		s.fail("add rows of a time and a value", "it has no values")
	}
	if gaps != nil {
		c.note("%s has no value at %s, so the curve has no knot there.", e.Path, listed(gaps))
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

var (
	numberInLabel = pattern.Lazy(`\d+(\.\d+)?`)
	belowLabel    = pattern.Lazy(`(?i)^\s*(<|≤|under|below|less)`)
)

// lowestAge returns the age at which a label such as 5-9, [5,10), 75+ or <5 starts.
func lowestAge(label Cell) (age float64, ok bool) {
	if label.isNumber() {
		return label.Value, true
	}
	age, err := strconv.ParseFloat(numberInLabel().FindString(label.Text), 64)
	if belowLabel().MatchString(label.Text) {
		age = 0
	}
	return age, err == nil
}

// spellings returns the keys by which a label meets a named level, the strictest first: 0-4 meets a0_4 by the last.
func spellings(label string) [3]string {
	label = Normalize(label)
	letters := strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, label)
	return [3]string{label, letters, strings.Join(numberInLabel().FindAllString(label, -1), "-")}
}

// matcher returns a function that gives the place of a label along an axis, or -1.
func matcher(axis *index) func(label Cell) int {
	if values := axis.stratum.Values; values != nil {
		return func(label Cell) int {
			age, ok := lowestAge(label)
			if k, found := slices.BinarySearch(values[axis.first:axis.last+1], age); ok && found {
				return k
			}
			return -1
		}
	}

	places := [3]map[string]int{{}, {}, {}}
	for k, level := range axis.levels() {
		for way, key := range spellings(level) {
			if _, isShared := places[way][key]; isShared || key == "" {
				places[way][key] = -1
			} else {
				places[way][key] = k
			}
		}
	}
	return func(label Cell) int {
		for way, key := range spellings(label.Text) {
			if k, found := places[way][key]; found && k >= 0 {
				return k
			}
		}
		return -1
	}
}
