// Package table reads observed series and parameter values from CSV, TSV and
// xlsx files as publishers and spreadsheets save them.
//
// It finds the encoding, the separator, the header and the layout (a row for
// each time, a column for each time, or a grid of years and months). Where a file can be read in two
// ways it returns an error that names the place and the setting that decides.
// A missing value is never read as zero.
package table

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"

	"github.com/tblab-go/tblab/internal/calendar"
)

// Limits on what is read. The WHO burden file has 1 MB, 5,400 rows and 270,000 cells.
const (
	maxFileBytes     = 64 << 20
	maxUnzippedBytes = 256 << 20
	maxRows          = 1 << 20
	maxCells         = 10_000_000
	maxColumns       = 16_384
	maxTitleRows     = 200
)

// Settings settles what a file leaves open. The zero value, or nil, works for
// every file that is not ambiguous.
type Settings struct {
	Encoding string // of a text file that is not Unicode, such as "windows-1251" or "gbk"
	Decimal  string // the decimal mark, "." or ","
	Sheet    string // of a workbook in which several sheets hold data
	Dates    string // "day-first", "month-first" or "year-first", where dates such as 01/02/2024 do not show which
	Zero     string // a mark that the publisher writes for zero, such as "-"
}

// Table is the cells of one file or sheet. It is safe for concurrent use.
type Table struct {
	name      string
	sheet     string // if the workbook has others
	rows      []row  // none is empty
	separator byte   // 0 in a workbook
	decimal   byte   // 0 unless the user named it
	dateOrder string
	zero      string
}

type row struct {
	number int // line of a text file, or row of a sheet
	cells  []string
	stored []bool         // of a sheet's cells, those that it holds as numbers and not as text
	flags  map[int]string // the publisher's marks on values, by column
}

func (r *row) set(column int, text string, isNumber bool) {
	if missing := column + 1 - len(r.cells); missing > 0 {
		r.cells = append(r.cells, make([]string, missing)...)
		r.stored = append(r.stored, make([]bool, missing)...)
	}
	r.cells[column], r.stored[column] = text, isNumber
}

func (r row) isStored(column int) bool { return column < len(r.stored) && r.stored[column] }

func (r row) cell(column int) string {
	if column < 0 || column >= len(r.cells) {
		return ""
	}
	return r.cells[column]
}

func (r row) filled() int {
	count := 0
	for _, cell := range r.cells {
		if cell != "" {
			count++
		}
	}
	return count
}

// Load reads the table in a file of up to 64 MB.
func Load(path string, settings *Settings) (*Table, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer func() { _ = file.Close() }()
	raw, err := io.ReadAll(io.LimitReader(file, maxFileBytes+1))
	if err != nil {
		return nil, err
	}
	return Parse(filepath.Base(path), raw, settings)
}

// Parse reads a table from a file's contents, which decide the format. The
// name is for messages.
func Parse(name string, raw []byte, settings *Settings) (*Table, error) {
	if settings == nil {
		settings = &Settings{}
	}
	t := &Table{name: name}
	if err := t.read(raw, settings); err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	if t.sheet != "" {
		t.name = fmt.Sprintf("%s, sheet %q", name, t.sheet)
	}
	return t, nil
}

func (t *Table) read(raw []byte, settings *Settings) (err error) {
	switch settings.Decimal {
	case "":
	case ".", ",":
		t.decimal = settings.Decimal[0]
	default:
		return fmt.Errorf(`the decimal mark is "." or ",", not %q`, settings.Decimal)
	}
	t.dateOrder, t.zero = settings.Dates, clean(settings.Zero)
	switch {
	case t.dateOrder != "" && !slices.Contains(calendar.Orders, t.dateOrder):
		return fmt.Errorf("the order of dates is one of %s, not %q", list(calendar.Orders), t.dateOrder)
	case isNumber(t.zero):
		return fmt.Errorf(`the mark for zero is a sign or a word such as "-", not the number %s`, t.zero)
	case len(raw) > maxFileBytes:
		return fmt.Errorf("the file is larger than the limit of %d MB: keep only the rows and columns you need",
			maxFileBytes>>20)
	case bytes.HasPrefix(raw, []byte("PK\x03\x04")):
		t.rows, t.sheet, err = readWorkbook(raw, settings.Sheet)
	case bytes.HasPrefix(raw, []byte("\xd0\xcf\x11\xe0")):
		return errors.New("this is an old .xls workbook or one with a password: save it as .xlsx without a " +
			"password, or as CSV")
	case bytes.HasPrefix(raw, []byte("\x1f\x8b")):
		return errors.New("the file is compressed with gzip: unpack it first")
	case settings.Sheet != "":
		return fmt.Errorf("sheet %q was asked for, but this is a text file, which has no sheets", settings.Sheet)
	default:
		t.rows, t.separator, err = readText(raw, settings.Encoding)
	}
	if err != nil {
		return err
	}
	if len(t.rows) == 0 {
		return errors.New("the file is empty")
	}
	return t.unpackEurostat()
}

// rowList gathers the rows that hold something, within the limits.
type rowList struct {
	rows          []row
	cells, widest int
}

func (l *rowList) add(r row) error {
	l.cells, l.widest = l.cells+len(r.cells), max(l.widest, len(r.cells))
	switch {
	case len(l.rows) >= maxRows:
		return fmt.Errorf("the table has more than the limit of %d rows", maxRows)
	case l.cells > maxCells, len(l.rows)*l.widest > 4*maxCells: // short rows are searched to the full width
		return fmt.Errorf("the table has more than the limit of %d cells", maxCells)
	case r.filled() > 0:
		l.rows = append(l.rows, r)
	}
	return nil
}

// Name returns what the table's errors and series call it: the file, and the sheet if there are several.
func (t *Table) Name() string { return t.name }

// Sheet returns the name of the sheet that was read, or "" if the file has no other.
func (t *Table) Sheet() string { return t.sheet }

func (t *Table) errorf(format string, args ...any) error {
	return fmt.Errorf("%s: %w", t.name, fmt.Errorf(format, args...))
}

// at names a row as the user's editor does.
func (t *Table) at(r row) string {
	if t.separator == 0 {
		return fmt.Sprintf("row %d", r.number)
	}
	return fmt.Sprintf("line %d", r.number)
}

// checkAlignment refuses a row with more cells than its header, since a
// separator inside an unquoted value moves every later cell.
func (t *Table) checkAlignment(header row, rows []row) error {
	if t.separator == 0 {
		return nil
	}
	width := len(header.cells)
	for header.cells[width-1] == "" {
		width--
	}
	for _, r := range rows {
		shifted := len(r.cells) != len(rows[0].cells) && len(r.cells) > len(header.cells)
		for i := width; i < len(r.cells); i++ {
			shifted = shifted || isNumber(r.cells[i]) || i >= len(header.cells) && r.cells[i] != ""
		}
		if shifted {
			return t.errorf("%s has more cells than the %d headings on %s: put quotes around any value that "+
				"contains %q, or add the missing heading",
				t.at(r), width, t.at(header), string(rune(t.separator)))
		}
	}
	return nil
}

// checkCalculated refuses a formula without a result in these columns, or for nil in any.
func (t *Table) checkCalculated(rows []row, columns []int) error {
	for _, r := range rows {
		for column, cell := range r.cells {
			if cell == uncalculated && (columns == nil || slices.Contains(columns, column)) {
				return t.errorf("%s, column %d: %w", t.at(r), column+1, errUncalculated)
			}
		}
	}
	return nil
}
