package table

import (
	"cmp"
	"fmt"
	"math"

	"github.com/tblab-go/tblab/internal/pattern"
)

// sheetError matches #DIV/0! and #NAME?.
var sheetError = pattern.Lazy(`^#[\p{Lu}/0]+[!?]$`)

// Cell is one cell of a table.
type Cell struct {
	Text string
	// Value is NaN if the cell is missing or is no number. Err says why it is none, and is nil if it is missing.
	Value float64
	Err   error
	// IsFaulty marks a cell with an Err that stands for a number and is no label: a code such as -999, a
	// spreadsheet's error, or a formula that was never calculated.
	IsFaulty bool
}

// Row is a row of a table that holds something.
type Row struct {
	Place string // as an editor names it, such as "line 3"
	Cells []Cell
}

// Rows returns every cell, for a layout that Series and Parameters do not read, such as a matrix.
// The whole table is taken to have one way of writing numbers.
func (t *Table) Rows() []Row {
	numbers := &numberReader{table: t, rows: t.rows, unrelated: true}
	for _, r := range t.rows {
		for len(numbers.columns) < len(r.cells) {
			numbers.columns = append(numbers.columns, len(numbers.columns))
		}
	}

	rows := make([]Row, len(t.rows))
	for i, r := range t.rows {
		rows[i] = Row{Place: t.at(r), Cells: make([]Cell, len(r.cells))}
		for column, text := range r.cells {
			value, err := numbers.read(r, column)
			if err != nil && isNumber(text) {
				// The reader's advice names settings that the caller may not offer.
				err = fmt.Errorf("%q could have a decimal mark or a thousands mark: write numbers like 1234.5", text)
			}
			if err = cmp.Or(err, checkCode(value)); err != nil {
				value = math.NaN()
			}
			isFaulty := err != nil && (isNumber(text) || text == uncalculated || sheetError().MatchString(text))
			rows[i].Cells[column] = Cell{Text: text, Value: value, Err: err, IsFaulty: isFaulty}
		}
	}
	return rows
}
