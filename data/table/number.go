package table

import (
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"

	"golang.org/x/text/width"
)

var (
	signs      = strings.NewReplacer("−", "-", "–", "-", "\u00a0", " ", "\u202f", " ", "\u2009", " ", "’", " ", "'", " ")
	powerOfTen = regexp.MustCompile(`^(.*\d) ?[×x*·] ?10(?:\^\(?([-+]?\d+)\)?|([⁻⁰¹²³⁴-⁹]+))$`)
	lowered    = strings.NewReplacer("⁻", "-", "⁰", "0", "¹", "1", "²", "2", "³", "3", "⁴", "4", "⁵", "5", "⁶", "6", "⁷", "7", "⁸", "8", "⁹", "9")
	// Thousands come in threes, or in India in twos before the last three.
	grouped = regexp.MustCompile(`^[-+]?[1-9](\d{0,2}(_\d{3})+|\d?(_\d{2})+_\d{3})$`)
)

// parseWith reads a number whose decimal mark is known.
func parseWith(cell string, decimal byte) (float64, bool) {
	if cell == "" || len(cell) > 100 || !strings.ContainsAny(cell, "0123456789０１２３４５６７８９") {
		return 0, false
	}
	if strings.Trim(cell, "0123456789.,") != "" {
		cell = signs.Replace(width.Fold.String(cell))
		if m := powerOfTen.FindStringSubmatch(cell); m != nil {
			cell = m[1] + "e" + m[2] + lowered.Replace(m[3])
		}
		if strings.Trim(cell, "0123456789.,+-eE ") != "" {
			return 0, false
		}
	}
	whole, fraction, hasFraction := strings.Cut(cell, string(rune(decimal)))
	if i := strings.IndexAny(whole, "., "); i >= 0 {
		mark := whole[i : i+1]
		if !grouped.MatchString(strings.ReplaceAll(whole, mark, "_")) {
			return 0, false
		}
		whole = strings.ReplaceAll(whole, mark, "")
	}
	if hasFraction {
		whole += "." + fraction
	}
	value, err := strconv.ParseFloat(whole, 64)
	return value, err == nil
}

func isNumber(cell string) bool {
	_, ok := parseWith(cell, '.')
	if !ok {
		_, ok = parseWith(cell, ',')
	}
	return ok
}

func isMissing(cell string) bool {
	switch strings.ToLower(cell) {
	case "", "na", "n/a", "n.a.", "#n/a", "<na>", "nan", "null", "none", "missing", "no data", ".", "..", "...", "…", ":", "-", "--", "–", "—", "?":
		return true
	}
	return false
}

// marks records which decimal marks some cell can only be read with.
type marks struct{ point, comma bool }

func marksIn(rows []row, columns []int) marks {
	var seen marks
	note := func(cell string) {
		if strings.ContainsAny(cell, ".,") {
			_, point := parseWith(cell, '.')
			_, comma := parseWith(cell, ',')
			seen.point = seen.point || point && !comma
			seen.comma = seen.comma || comma && !point
		}
	}
	for _, r := range rows {
		for _, column := range columns {
			if column < len(r.cells) {
				note(r.cells[column])
			}
		}
	}
	return seen
}

// numberReader reads the cells of columns that share a notation.
type numberReader struct {
	table   *Table
	rows    []row
	columns []int

	own, all *marks // found on first need
}

// read gives NaN for a missing value.
func (n *numberReader) read(cell string) (float64, error) {
	if isMissing(cell) {
		return math.NaN(), nil
	}
	asPoint, point := parseWith(cell, '.')
	asComma, comma := parseWith(cell, ',')
	decimal := n.table.decimal
	switch {
	case !point && !comma:
		return 0, notANumber(cell)
	case point && comma && asPoint == asComma:
		return asPoint, nil
	case decimal == 0 && point && comma:
		if decimal = n.inferDecimal(cell); decimal == 0 {
			return 0, fmt.Errorf(`%q is ambiguous: it is %v with a decimal point and %v with a decimal comma; name the decimal mark (Decimal, or --decimal)`, cell, asPoint, asComma)
		}
	}
	// A workbook stores its numbers with a point, whatever it shows.
	switch {
	case comma && decimal != '.' && (n.table.separator != 0 || !point || strings.Contains(cell, ",")):
		return asComma, nil
	case point && (decimal != ',' || n.table.separator == 0):
		return asPoint, nil
	}
	return 0, fmt.Errorf("%q is not a number with the decimal mark %q", cell, string(rune(decimal)))
}

// inferDecimal decides a cell like 1,234 or 1.234, or gives 0. Other columns may
// confirm that its mark is decimal; only its own can make it a thousands mark.
func (n *numberReader) inferDecimal(cell string) byte {
	if n.own == nil {
		n.own = new(marksIn(n.rows, n.columns))
	}
	hasPoint := strings.Contains(cell, ".")
	pointIsUsual := n.table.separator == ',' || n.table.separator == 0
	switch {
	case n.own.point && n.own.comma, n.own.comma && hasPoint && n.table.separator == 0:
		return 0
	case n.own.comma:
		return ','
	case n.own.point, hasPoint && pointIsUsual:
		return '.'
	}
	if n.all == nil {
		n.all = &marks{}
		var columns []int
		for _, r := range n.rows {
			for len(columns) < len(r.cells) {
				columns = append(columns, len(columns))
			}
			seen := marksIn([]row{r}, columns[:len(r.cells)])
			*n.all = marks{n.all.point || seen.point, n.all.comma || seen.comma}
		}
	}
	switch {
	case hasPoint && *n.all == marks{point: true}:
		return '.'
	case !hasPoint && !pointIsUsual && *n.all == marks{comma: true}:
		return ','
	}
	return 0
}

func notANumber(cell string) error {
	hint := "write a plain number, or leave the cell empty if the value is missing"
	_, isDate := parseDate(cell)
	switch {
	case strings.HasSuffix(cell, "%"):
		hint = "write 5% as 0.05 or as 5, whichever the model uses"
	case strings.HasPrefix(cell, "#"):
		hint = "it is a spreadsheet error; mend the formula or empty the cell"
	case isDate:
		hint = "it is a date, which a spreadsheet may have made of a typed fraction"
	}
	return fmt.Errorf("%.60q is not a number: %s", cell, hint)
}
