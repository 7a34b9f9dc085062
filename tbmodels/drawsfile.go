package tbmodels

import (
	"cmp"
	"encoding/csv"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/tblab-go/tblab/data/table"
	"github.com/tblab-go/tblab/internal/textenc"
)

// drawsAsSaved returns a file of draws as [Posterior.Save] wrote it, though a spreadsheet has since saved it with other
// separators or decimal marks, as a workbook, under a title, or sorted by a column.
func drawsAsSaved(raw []byte) (string, error) {
	file, err := table.Parse("draws", raw, nil)
	if err != nil {
		// Draws may pass the limits on tables.
		text, textErr := textenc.Decode(raw)
		if textErr != nil || strings.HasPrefix(text, "PK") {
			return "", err
		}
		return text, nil
	}
	rows := file.Rows()
	find := func(row table.Row, heading string) int {
		return slices.IndexFunc(row.Cells, func(cell table.Cell) bool { return cell.Text == heading })
	}
	rows = rows[max(0, slices.IndexFunc(rows, func(row table.Row) bool { return find(row, ".chain") >= 0 })):]
	if order := find(rows[0], ".draw"); order >= 0 {
		slices.SortStableFunc(rows[1:], func(a, b table.Row) int {
			return cmp.Compare(a.Cells[min(order, len(a.Cells)-1)].Value, b.Cells[min(order, len(b.Cells)-1)].Value)
		})
	}

	records := each(rows, func(row table.Row) []string {
		// A row that is longer than the header stays so, and is refused.
		record := make([]string, max(len(rows[0].Cells), len(row.Cells)))
		for k, cell := range row.Cells {
			if record[k] = cell.Text; !math.IsNaN(cell.Value) {
				record[k] = strconv.FormatFloat(cell.Value, 'g', -1, 64)
			}
		}
		return record
	})
	var text strings.Builder
	err = csv.NewWriter(&text).WriteAll(records)
	return text.String(), err
}
