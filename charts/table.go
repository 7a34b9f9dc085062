package charts

import (
	"encoding/csv"
	"fmt"
	"html"
	"io"
)

const maxShownRows = 1000

// Table is rows of cells under column names. A cell is a string, a number of any type, a bool, [Math],
// a tbmodels.Formula, [Text], or nil for a blank; anything else is printed with fmt. Numbers show five significant
// digits, and a page shows the first 1000 rows; CSV keeps all of both.
type Table struct {
	Title   string
	Columns []string
	Rows    [][]any
	Caption string

	prose typesetter // for the column names and the caption
}

// Add appends a row.
func (t *Table) Add(cells ...any) { t.Rows = append(t.Rows, cells) }

// tabular is a view whose content can be written as a table.
type tabular interface {
	title() string
	table() (Table, error)
}

func (t Table) title() string         { return t.Title }
func (t Table) table() (Table, error) { return t, nil }

// numericColumns tells for each column whether it holds any number, and so is set flush right.
func (t Table) numericColumns() []bool {
	numeric := make([]bool, len(t.Columns))
	for _, row := range t.Rows {
		for j, cell := range row {
			if j == len(numeric) {
				numeric = append(numeric, false)
			}
			numeric[j] = numeric[j] || isNumber(cell)
		}
	}
	return numeric
}

// format returns the header, if any, and the rows as text, all of the same length.
func (t Table) format(cell func(any) string) (header []string, rows [][]string) {
	width := len(t.numericColumns())
	if len(t.Columns) > 0 {
		header = make([]string, width)
		for j, name := range t.Columns {
			header[j] = cell(t.prose.cell(name))
		}
	}
	for _, row := range t.Rows {
		line := make([]string, width)
		for j, value := range row {
			line[j] = cell(value)
		}
		rows = append(rows, line)
	}
	return header, rows
}

func (t Table) writeHTML(w *htmlWriter) {
	total := len(t.Rows)
	t.Rows = t.Rows[:min(total, maxShownRows)]
	numeric := t.numericColumns()
	writeRow := func(tag string, cells []string) {
		w.printf("<tr>")
		for j, cell := range cells {
			class := ""
			if numeric[j] {
				class = ` class="tblab-number"`
			}
			w.printf("<%s%s>%s</%[1]s>", tag, class, cell)
		}
		w.printf("</tr>")
	}
	if t.Title != "" {
		w.printf(`<p class="tblab-title">%s</p>`, html.EscapeString(t.Title))
	}
	w.printf(`<div class="tblab-table"><table>`)
	header, rows := t.format(func(cell any) string {
		if formula, ok := asMath(cell); ok {
			return formula.html(true) // fractions stay legible
		}
		return cellHTML(cell)
	})
	if header != nil {
		w.printf("<thead>")
		writeRow("th", header)
		w.printf("</thead>")
	}
	w.printf("<tbody>")
	for _, row := range rows {
		writeRow("td", row)
	}
	w.printf("</tbody></table></div>")
	if total > maxShownRows {
		w.caption(fmt.Sprintf("The first %d of %d rows. %s", maxShownRows, total, howToSaveAll))
	}
	t.prose.caption(w, t.Caption)
}

// WriteCSV writes the data of the tables and charts among the views, unthinned and with every digit. Where there
// are several, each follows a line with its title. Text that a spreadsheet would take for a formula gets a
// leading apostrophe.
func WriteCSV(w io.Writer, views ...View) error {
	var tables []Table
	for _, view := range leaves(views...) {
		if source, ok := view.(tabular); ok {
			table, err := source.table()
			if err != nil {
				return err
			}
			tables = append(tables, table)
		}
	}
	if len(tables) == 0 {
		return fmt.Errorf("there is no table or chart to write as CSV")
	}
	var records [][]string
	for i, table := range tables {
		if i > 0 {
			records = append(records, nil)
		}
		if len(tables) > 1 {
			records = append(records, []string{cellCSV(table.Title)})
		}
		header, rows := table.format(cellCSV)
		if header != nil {
			records = append(records, header)
		}
		records = append(records, rows...)
	}
	return csv.NewWriter(w).WriteAll(records)
}
