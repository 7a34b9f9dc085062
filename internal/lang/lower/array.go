package lower

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/tblab-go/tblab/internal/lang/syntax"
)

// arrayFromTable returns a value for each entry along the axes. The table is a row, a column, a grid, or long:
// a column of labels for each stratum and one of values.
func (c *compiler) arrayFromTable(e *syntax.Table) []float64 {
	if len(c.axes) == 0 {
		fail(e, `write param x[age] = table "file.csv", or linear(t, table "file.csv")`,
			"a table gives a value for each level or for each time, and there is neither here")
	}

	s := c.open(e)
	switch rank := len(c.axes); {
	case rank == 1 && e.Column == "" && (s.width > 2 || s.width == 2 && s.isRow(c.axes[0])) && len(s.rows) <= 2:
		return c.fromGrid(s, nil, c.axes[0])
	case rank == 1 && s.width == 1:
		return c.fromGrid(s, c.axes[0], nil)
	case rank == 2 && e.Column == "" && !s.isLong(c.axes):
		return c.fromGrid(s, c.axes[0], c.axes[1])
	}
	return c.fromLong(s)
}

// isRow tells two values side by side from labels beside values.
func (s *sheet) isRow(axis *index) bool {
	return axis.count() == 2 && (len(s.rows) == 1 || s.rows[0].Cells[1].isText() && s.rows[1].Cells[0].isNumber())
}

// isLong tells a table of two labels and a value from a grid with three columns, in which no label comes twice.
func (s *sheet) isLong(axes []*index) bool {
	if s.width < 3 || len(s.rows) < 2 {
		return false
	}
	hasMoreRows := len(s.rows) > axes[0].count()+1 && len(s.rows) >= int(combinations(axes))
	return len(s.labelColumns()) > 1 || s.width == 3 && hasMoreRows
}

// labelColumns returns the columns that hold only text below the first row.
func (s *sheet) labelColumns() []int {
	return slices.DeleteFunc(ordinal(s.width), func(column int) bool {
		return len(s.rows) < 2 || slices.ContainsFunc(s.column(column, 1), func(c Cell) bool { return !c.isText() })
	})
}

// margins reports whether a grid of this many rows and columns of values has labels above and to the left.
func (s *sheet) margins(rows, columns int) (top, left int) {
	corner, last := s.rows[0].Cells[0], s.rows[len(s.rows)-1].Cells[0]
	if s.width > 1 && (last.isText() || s.width == columns+1) {
		left = 1
	}
	isOneMore := len(s.rows) == rows+1 && (left == 0 || !corner.isNumber())
	if slices.ContainsFunc(s.rows[0].Cells[left:], Cell.isText) || isOneMore {
		top = 1
	}
	return top, left
}

// fromGrid reads values in rows and columns. Either axis may be nil, for a single row or column.
func (c *compiler) fromGrid(s *sheet, down, across *index) []float64 {
	length := func(axis *index) int {
		if axis == nil {
			return 1
		}
		return axis.count()
	}
	rows, columns := length(down), length(across)
	if !slices.ContainsFunc(s.rows[len(s.rows)-1].Cells, Cell.isNumber) {
		s.fail("end it with its last row of values", "%s has no numbers", s.rows[len(s.rows)-1].Place)
	}
	if labels := s.labelColumns(); len(labels) == 1 && s.width == columns+1 {
		s.keep(append(labels, slices.Delete(ordinal(s.width), labels[0], labels[0]+1)...))
	}
	top, left := s.margins(rows, columns)

	// Numbers in a margin are labels only if they are levels, or count the rows as R and pandas do.
	if top == 1 && !areLabels(s.rows[0].Cells[left:], across) {
		top = 0
	}
	if left == 1 && !areLabels(s.column(0, top), down) {
		left = 0
	}
	if len(s.rows)-top != rows || s.width-left != columns {
		suggestion := "give one value for each level"
		if down != nil && across != nil && down.number == across.number {
			suggestion += ", or change its age groups with regroup(...)"
		}
		s.fail(suggestion, "it has %d by %d values, and %s needs %d by %d",
			len(s.rows)-top, s.width-left, c.target, rows, columns)
	}

	rowOrder, columnOrder := ordinal(rows), ordinal(columns)
	if left == 1 && down != nil {
		rowOrder = c.order(s, s.column(0, top), down)
	}
	if top == 1 && across != nil {
		columnOrder = c.order(s, s.rows[0].Cells[left:], across)
	}

	// A square table that is labelled along one side has the same order along the other.
	if down != nil && across != nil && down.number == across.number && top != left {
		if top == 1 {
			rowOrder = columnOrder
		} else {
			columnOrder = rowOrder
		}
		if !slices.IsSorted(rowOrder) {
			c.note("%s has labels along one side only; the other side is taken to be in the same order.", s.Path)
		}
	}

	values := make([]float64, rows*columns)
	for i, row := range rowOrder {
		for j, column := range columnOrder {
			values[row*columns+column] = s.number(top+i, left+j)
		}
	}
	return values
}

func areLabels(cells []Cell, axis *index) bool {
	if slices.ContainsFunc(cells, Cell.isText) {
		return true
	}
	return axis != nil && len(cells) > 0 && (areLevels(cells, axis) || onlyCount(cells))
}

func areLevels(labels []Cell, axis *index) bool {
	match := matcher(axis)
	return !slices.ContainsFunc(labels, func(label Cell) bool { return match(label) < 0 })
}

// onlyCount reports whether labels are what programs write for want of any: 0, 1, 2 or 1, 2, 3 or V1, V2, V3.
func onlyCount(labels []Cell) bool {
	first := 1
	if labels[0].Text == "0" {
		first = 0
	}
	for k, label := range labels {
		if strings.TrimLeft(label.Text, "VX") != strconv.Itoa(first+k) {
			return false
		}
	}
	return true
}

func ordinal(count int) []int {
	order := make([]int, count)
	for k := range order {
		order[k] = k
	}
	return order
}

// order returns the place along an axis of each of as many labels as it has levels.
func (c *compiler) order(s *sheet, labels []Cell, axis *index) []int {
	s.checkLabels(labels, axis.levels())
	if len(labels) == axis.count() && onlyCount(labels) && !areLevels(labels, axis) {
		c.note("The labels %s in %s are not the levels of %s, so they are taken to count them in order: %s.",
			listed(texts(labels)), s.Path, axis.stratum.Name, listed(axis.levels()))
		return ordinal(len(labels))
	}

	match, places := matcher(axis), make([]int, len(labels))
	ages, areAges := make([]float64, len(labels)), axis.stratum.Values == nil && len(labels) == axis.count()
	for k, label := range labels {
		age, ok := lowestAge(label)
		places[k], ages[k] = match(label), age
		areAges = areAges && ok && places[k] < 0 && !slices.Contains(ages[:k], age)
	}

	// Labels such as 0-14 cannot meet names such as child, but they have an order. Levels with numbers in
	// their names could have met them, and are other groups.
	if areAges && !strings.ContainsAny(strings.Join(axis.levels(), ""), "0123456789") {
		sorted, pairs := slices.Sorted(slices.Values(ages)), make([]string, len(labels))
		for k, label := range labels {
			places[k] = slices.Index(sorted, ages[k])
			pairs[places[k]] = fmt.Sprintf("%q as %s", label.Text, axis.levels()[places[k]])
		}
		c.note("The labels in %s are not the levels of %s, so they are taken from the lowest up: %s.",
			s.Path, axis.stratum.Name, listed(pairs))
	}

	seen := make([]bool, axis.count())
	for k, place := range places {
		switch {
		case place < 0:
			s.fail("its levels are "+listed(axis.levels()),
				"the label %q is not a level of %s", labels[k].Text, axis.stratum.Name)
		case seen[place]:
			s.fail("give each level once", "the level %s of %s has two labels", axis.levels()[place], axis.stratum.Name)
		}
		seen[place] = true
	}
	return places
}

// fromLong reads a row for each entry.
func (c *compiler) fromLong(s *sheet) []float64 {
	axes, first := c.axes, 0
	valueColumn := s.valueColumn(len(axes))
	if s.Column != "" || s.rows[0].Cells[valueColumn].isText() {
		first = 1
	}

	entries := make([]int, len(s.rows)-first)
	taken := []int{valueColumn}
	for _, axis := range axes {
		column := s.labelColumn(axis, first, taken)
		taken = append(taken, column)

		// Each label is matched once, however many rows bear it.
		numbers, cells := map[string]int{}, s.column(column, first)
		labels := distinct(cells)
		for k, label := range labels {
			numbers[label.Text] = k
		}
		places := c.order(s, labels, axis)
		for row, cell := range cells {
			entries[row] = entries[row]*axis.count() + places[numbers[cell.Text]]
		}
	}
	if len(axes) == 2 && axes[0].number == axes[1].number && first == 1 {
		c.note("In %s the column %q gives the first index of %s, which is its row, and %q the second.",
			s.Path, s.rows[0].Cells[taken[1]].Text, c.target, s.rows[0].Cells[taken[2]].Text)
	}

	rows := map[int]int{}
	for row, entry := range entries {
		if earlier, seen := rows[entry]; seen {
			s.fail("keep one row for each entry", "%s and %s give the same entry",
				s.rows[earlier].Place, s.rows[first+row].Place)
		}
		rows[entry] = first + row
	}
	var values []float64
	for entry := range each(axes) {
		row, found := rows[entry]
		if !found {
			s.fail("add a row for it", "it has no value%s", where(axes))
		}
		values = append(values, s.number(row, valueColumn))
	}
	return values
}

// labelColumn finds the column for an axis among those not taken: by its heading, by its labels, or else the first.
func (s *sheet) labelColumn(axis *index, first int, taken []int) int {
	for _, fits := range []func(column int) bool{
		func(column int) bool {
			return first == 1 && strings.EqualFold(s.rows[0].Cells[column].Text, axis.stratum.Name)
		},
		func(column int) bool { return areLevels(s.column(column, first), axis) },
		func(int) bool { return true },
	} {
		for column := range s.width {
			if !slices.Contains(taken, column) && fits(column) {
				return column
			}
		}
	}
	s.fail("add one with its levels", "it has no column for %s", axis.stratum.Name)
	return 0
}
