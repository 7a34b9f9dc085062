package table

import (
	"cmp"
	"errors"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/tblab-go/tblab/internal/numeric/linear"
	"github.com/tblab-go/tblab/internal/pattern"
)

var (
	identifier    = pattern.Lazy(`^[\pL_][\pL\pN\pM_]*$`)
	valueHeadings = []string{"value", "values", "estimate", "baseline", "baselinevalue", "parametervalue"}
)

// Parameters reads a table of names and values, ready for a model's With method.
//
// The table has a column headed "name", "parameter" or "symbol" and one headed
// "value" among any others; or two columns and no header; or a row of names over
// a row of values. A value may be a fraction such as 1/70. Names keep their
// letter case, because a model's names are case-sensitive.
func (t *Table) Parameters() (map[string]float64, error) {
	rows, nameColumn, valueColumn, err := t.parameterRows()
	if err != nil {
		return nil, cmp.Or(t.checkCalculated(t.rows, nil), err)
	}
	numbers := &numberReader{table: t, rows: rows, columns: []int{valueColumn}, unrelated: true}
	values := map[string]float64{}
	first := map[string]row{}
	for i, r := range rows {
		name, cell := norm.NFKC.String(r.cell(nameColumn)), r.cell(valueColumn)
		if !identifier().MatchString(name) {
			// A footnote, a section's title, or the units under the header.
			if r.filled() == 1 && !isNumber(cell) || strings.HasPrefix(name, "#") ||
				i == 0 && !strings.ContainsAny(cell, "0123456789") {
				continue
			}
			return nil, t.errorf("%s: %.60q is not a parameter's name, which is a letter followed by letters, "+
				"digits or _", t.at(r), name)
		}
		value, err := readFraction(numbers, r, valueColumn)
		if err := cmp.Or(err, checkCode(value)); err != nil {
			return nil, t.errorf("%s, %s: %w", t.at(r), name, err)
		}
		if before, seen := values[name]; seen && before != value {
			return nil, t.errorf("%s is %v on %s and %v on %s: remove one",
				name, before, t.at(first[name]), value, t.at(r))
		}
		values[name], first[name] = value, r
	}
	if len(values) == 0 {
		return nil, t.errorf("there are no parameters under the header")
	}
	return values, nil
}

func readFraction(numbers *numberReader, r row, column int) (float64, error) {
	cell := r.cell(column)
	if isNumber(cell) || numbers.table.isZero(cell) {
		return numbers.read(r, column)
	}
	if isMissing(cell) {
		return 0, errors.New("the value is missing: give one, or remove the row to keep the model's own")
	}
	above, below, _ := strings.Cut(cell, "/")
	above, below = clean(above), clean(below)
	if !isNumber(above) || !isNumber(below) {
		return 0, notANumber(cell)
	}
	numerator, err := numbers.readText(above)
	if err != nil {
		return 0, err
	}
	denominator, err := numbers.readText(below)
	if quotient := numerator / denominator; err != nil || linear.Finite(quotient) {
		return quotient, err
	}
	return 0, errors.New("the fraction divides by zero")
}

func (t *Table) parameterRows() (rows []row, nameColumn, valueColumn int, err error) {
	for i, header := range t.rows[:min(len(t.rows), maxTitleRows)] {
		names := slices.Concat(headed(header, "symbol", "symbols"), headed(header, "parameter", "parameters", "param"),
			headed(header, "name", "variable", "parametername"))
		values := headed(header, valueHeadings...)
		if names == nil || values == nil {
			continue
		}
		if len(values) > 1 {
			return nil, 0, 0, t.errorf("%s has %d columns of values, %s: keep one",
				t.at(header), len(values), list(header.pick(values)))
		}
		rows = slices.DeleteFunc(slices.Clone(t.rows[i+1:]), func(r row) bool {
			return slices.Equal(r.cells, header.cells)
		})
		// Of "Parameter" and "Symbol", one holds words and the other the names.
		nameColumn = slices.MaxFunc(names, func(a, b int) int { return countNames(rows, a) - countNames(rows, b) })
		named := slices.DeleteFunc(slices.Clone(rows), func(r row) bool {
			return !identifier().MatchString(r.cell(nameColumn))
		})
		return rows, nameColumn, values[0], t.checkAlignment(header, named)
	}
	return t.unheadedParameterRows()
}

func countNames(rows []row, column int) int {
	count := 0
	for _, r := range rows {
		if identifier().MatchString(r.cell(column)) {
			count++
		}
	}
	return count
}

func (t *Table) unheadedParameterRows() (rows []row, nameColumn, valueColumn int, err error) {
	rows = t.rows
	for len(rows) > 1 && rows[0].filled() == 1 && countNames(rows[:1], 0) == 0 {
		rows = rows[1:]
	}
	names := rows[0]
	if len(rows) == 2 && startsWithDigit(rows[1].cell(0)) {
		if err := t.checkAlignment(names, rows[1:]); err != nil {
			return nil, 0, 0, err
		}
		var turned []row
		for i, name := range names.cells {
			if value := rows[1].cell(i); name != "" || value != "" {
				stored := []bool{false, rows[1].isStored(i)}
				turned = append(turned, row{number: rows[1].number, cells: []string{name, value}, stored: stored})
			}
		}
		return turned, 0, 1, nil
	}
	wider := slices.IndexFunc(rows, func(r row) bool { return r.filled() > 2 })
	if wider >= 0 || !strings.ContainsAny(names.cell(1), "0123456789") {
		return nil, 0, 0, t.errorf(`found no header row with the columns "name" and "value", `+
			`and the table is not just a column of names beside one of numbers; the widest row has %s`,
			list(t.widestRow().cells))
	}
	return rows, 0, 1, nil
}
