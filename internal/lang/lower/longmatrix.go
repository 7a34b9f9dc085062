package lower

import (
	"slices"

	"github.com/tblab-go/tblab/internal/pattern"
)

var participantHeading = pattern.Lazy(`(?i)participant|contactor|respondent|(^|[^a-z])(part|ego)([^a-z]|$)`)

// pivot turns a matrix that has a row for each pair of ages into a grid, and leaves any other table as it is.
// The participants become the rows, unless the model says that they are the columns.
func (c *compiler) pivot(s *sheet, transposed bool) {
	last := s.rows[len(s.rows)-1].Cells
	if s.width < 3 || s.Column == "" && len(s.rows) <= s.width+1 && !last[1].isText() {
		return
	}
	values, first := s.width-1, 0
	for values > 0 && !slices.ContainsFunc(s.column(values, 0), Cell.isNumber) {
		values--
	}
	if s.Column != "" {
		values = s.valueColumn(2)
	}
	if s.rows[0].Cells[values].isText() || s.Column != "" {
		first = 1
	}

	// Columns that never change, as a country's, and those that number the rows are not ages.
	var ages []int
	var labels [][]Cell
	for column := range s.width {
		found := distinct(s.column(column, first))
		if column != values && len(found) > 1 && len(found) < len(s.rows)-first {
			ages, labels = append(ages, column), append(labels, found)
		}
	}
	if len(ages) > 2 && s.Column != "" {
		s.fail("keep one place and setting, and two columns of ages", "more than two columns of labels vary")
	}
	if len(ages) != 2 {
		return
	}
	size := len(labels[0])
	if size != len(labels[1]) || size*size != len(s.rows)-first {
		s.fail("give it one row for each pair of age groups", "it has %d rows for %d by %d age groups",
			len(s.rows)-first, size, len(labels[1]))
	}

	// Without a heading to go by, the first column of ages stands for the rows.
	names := func(k int) bool { return first == 1 && participantHeading().MatchString(s.rows[0].Cells[ages[k]].Text) }
	participants := 0
	if names(1) && !names(0) || transposed && names(0) == names(1) {
		participants = 1
	}
	c.note("%s has a row for each pair of ages, and column %d is taken to give those who make the contacts.",
		s.name, s.columns[ages[participants]]+1)
	if (participants == 1) != transposed {
		slices.Reverse(ages)
		slices.Reverse(labels)
	}

	grid := []Row{{Cells: append([]Cell{emptyCell}, labels[1]...)}}
	for _, label := range labels[0] {
		grid = append(grid, Row{Cells: append([]Cell{label}, slices.Repeat([]Cell{emptyCell}, size)...)})
	}
	down, across := texts(labels[0]), texts(labels[1])
	for row := first; row < len(s.rows); row++ {
		cells := s.rows[row].Cells
		entry := &grid[1+slices.Index(down, cells[ages[0]].Text)].Cells[1+slices.Index(across, cells[ages[1]].Text)]
		if entry.isNumber() {
			s.fail("give it one row for each pair of age groups", "%s repeats a pair of ages", s.rows[row].Place)
		}
		*entry = Cell{Value: s.count(row, values)}
	}
	whole := *s.Table
	whole.Column = ""
	s.Table, s.rows, s.width, s.columns = &whole, grid, size+1, ordinal(size+1)
}

// distinct returns the first cell with each text.
func distinct(cells []Cell) []Cell {
	seen := map[string]bool{}
	return slices.DeleteFunc(slices.Clone(cells), func(cell Cell) bool {
		isRepeat := seen[cell.Text]
		seen[cell.Text] = true
		return isRepeat
	})
}
