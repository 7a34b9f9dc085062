package lower

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/tblab-go/tblab/internal/calendar"
	"github.com/tblab-go/tblab/internal/lang/flat"
	"github.com/tblab-go/tblab/internal/lang/syntax"
	"github.com/tblab-go/tblab/internal/pattern"
)

// Tables reads a file that a model names, and the sheet if it names one.
type Tables func(path, sheet string) (File, error)

// File is a text file, or a sheet of a workbook.
type File struct {
	Sheet string // if the workbook has others
	Rows  []Row  // none is empty
	// Series reads a column, or the only one, as data are read. It may be nil.
	Series func(column string) (Series, error)
}

// Series is values over time.
type Series struct {
	Times, Values, Missing []float64
	IsCalendar             bool // the times are calendar years, with a fraction
	Notes                  []string
}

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
	// IsFaulty marks a cell that stands for a number and gives none, as -999 does. It is never a heading.
	IsFaulty bool
}

func (c Cell) isNumber() bool { return c.Problem == "" }

func (c Cell) isText() bool { return c.Problem != "" && !c.IsMissing && !c.IsFaulty }

func (c Cell) isDate() bool { return c.isText() && calendar.IsDate(c.Text) }

// sheet is a table whose rows are equally long.
type sheet struct {
	*syntax.Table
	name    string
	series  func(column string) (Series, error)
	rows    []Row
	width   int
	columns []int // where each stands in the file
}

var emptyCell = Cell{Problem: "the cell is empty", IsMissing: true}

func (c *compiler) open(e *syntax.Table) *sheet {
	if c.tables == nil {
		fail(e, "name it with let or param in a model, and use the name", "a table cannot be read here")
	}
	file, err := c.tables(e.Path, e.Sheet)
	if err != nil {
		fail(e, "a table is a CSV or xlsx file in the model's folder or below it", "%v", err)
	}

	s := &sheet{Table: e, name: e.Path, series: file.Series}
	if file.Sheet != "" {
		s.name = fmt.Sprintf("%s, sheet %q", e.Path, file.Sheet)
		c.note("Of the sheets in %s, %q is read.", e.Path, file.Sheet)
	}
	for _, row := range file.Rows {
		for len(row.Cells) > 0 && row.Cells[len(row.Cells)-1].Text == "" {
			row.Cells = row.Cells[:len(row.Cells)-1]
		}
		if len(row.Cells) > 0 && (!row.Cells[0].isText() || !strings.HasPrefix(row.Cells[0].Text, "#")) {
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
	fail(s, suggestion, "%s: %s", s.name, fmt.Sprintf(format, args...))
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

var (
	numberInLabel = pattern.Lazy(`\d+(\.\d+)?`)
	belowLabel    = pattern.Lazy(`(?i)^\s*(<|≤|under|below|less)`)
	dayAndWord    = pattern.Lazy(`^(?:\d\d?[-./ ]+(\pL+)\.?|(\pL+)[-./ ]+\d\d?)$`)
)

// checkLabels refuses what a spreadsheet makes of ages such as 5-14: a date, or its count of days among other texts.
// A label that is the name of a level is what it says.
func (s *sheet) checkLabels(labels []Cell, levels []string) {
	const oldest = 10_000
	isLevel := map[string]bool{}
	for _, level := range levels {
		isLevel[spellings(level)[1]] = true
	}
	hasText := slices.ContainsFunc(labels, Cell.isText)
	for _, label := range labels {
		isDate := label.isDate() || hasText && label.isNumber() && label.Value > oldest
		if m := dayAndWord().FindStringSubmatch(label.Text); m != nil {
			_, isMonth := calendar.ParsePart(m[1]+m[2], "")
			isDate = isDate || isMonth
		}
		switch {
		case label.IsFaulty:
			s.fail("correct it", "a label cannot be read: %s", label.Problem)
		case isDate && !isLevel[spellings(label.Text)[1]]:
			s.fail("format the labels as text, and type them again",
				"the label %q is a date, which a spreadsheet may have made of ages such as 5-14", label.Text)
		}
	}
}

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
