package table

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/tblab-go/tblab/internal/pattern"
)

// notation is what the cells of some columns show about the marks in them.
type notation struct {
	point, comma bool // some cell can only be read with this decimal mark

	whole        spread // the numbers without a mark
	marked       spread // those like 1,234 and 1.234, read as decimals
	endsWithZero bool   // one of marked does
}

type spread struct {
	count       int
	least, most float64
}

func (s *spread) add(value float64) {
	value = math.Abs(value)
	if s.count++; s.count == 1 {
		s.least = value
	}
	s.least, s.most = min(s.least, value), max(s.most, value)
}

func (n *notation) add(r row, column int) {
	cell := r.cell(column)
	if m := withBounds().FindStringSubmatch(cell); m != nil {
		cell = m[1]
	}
	asPoint, point := parseWith(cell, '.')
	asComma, comma := parseWith(cell, ',')
	switch {
	case point && comma && asPoint == asComma:
		n.whole.add(asPoint)
	case r.isStored(column): // a workbook stores its numbers with a point, whatever its text has
	case point && comma:
		n.marked.add(min(math.Abs(asPoint), math.Abs(asComma)))
		n.endsWithZero = n.endsWithZero || strings.HasSuffix(cell, "0")
	default:
		n.point, n.comma = n.point || point, n.comma || comma
	}
}

// amongCounts tells whether the marked numbers stand among whole numbers that are too small to need a mark.
func (n *notation) amongCounts() bool { return n.whole.count > 0 && n.whole.most < 1000 }

// continuesCounts tells whether the marked numbers would be far below the whole ones as decimals, as
// 1,154 is below 883. Decimals that keep a final zero would have kept those of the whole numbers too.
func (n *notation) continuesCounts() bool {
	return n.amongCounts() && (n.endsWithZero || 10*n.marked.least < n.whole.most)
}

// onlyFitsAsCounts is stricter: as decimals, all the marked numbers would lie far below all the whole ones.
func (n *notation) onlyFitsAsCounts() bool {
	return n.amongCounts() && 50*n.marked.most < n.whole.least
}

// numberReader reads the cells of columns that share a notation.
type numberReader struct {
	table     *Table
	rows      []row
	columns   []int
	unrelated bool // the values are of different quantities, so their sizes show nothing

	own, all *notation // found on first need
	guess    string    // a note on the first mark that the sizes of the numbers decided
}

// withBounds matches an estimate with its interval, as in "187 [160-218]".
var withBounds = pattern.Lazy(`^(\d[\d., ]*?) ?[\[(](\d[\d., ]*?) ?(?:-|–|to) ?(\d[\d., ]*)[\])]$`)

// isZero knows the publisher's mark for zero. Any dash stands for the others.
func (t *Table) isZero(cell string) bool {
	return t.zero != "" && (strings.EqualFold(cell, t.zero) || isDash(cell) && isDash(t.zero))
}

func isDash(cell string) bool { return cell == "-" || cell == "–" || cell == "—" || cell == "−" }

func (t *Table) isValue(cell string) bool {
	return isNumber(cell) || cell == uncalculated || t.isZero(cell) || withBounds().MatchString(cell)
}

// read gives NaN for a missing value.
func (n *numberReader) read(r row, column int) (float64, error) {
	if r.isStored(column) {
		value, _ := parseWith(r.cell(column), '.')
		return value, nil
	}
	return n.readText(r.cell(column))
}

func (n *numberReader) readText(cell string) (float64, error) {
	switch {
	case n.table.isZero(cell):
		return 0, nil
	case isMissing(cell):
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
			return 0, fmt.Errorf("%q is ambiguous: it is %v with a decimal point and %v with a decimal comma; name "+
				"the decimal mark (Decimal, or --decimal)", cell, asPoint, asComma)
		}
	}
	switch {
	case comma && decimal != '.':
		return asComma, nil
	case point && decimal != ',':
		return asPoint, nil
	}
	return 0, fmt.Errorf("%q is not a number with the decimal mark %q", cell, string(rune(decimal)))
}

// inferDecimal gives the decimal mark under which to read a cell like 1,234 or 1.234, or 0.
func (n *numberReader) inferDecimal(cell string) byte {
	if n.own == nil {
		n.own = &notation{}
		for _, r := range n.rows {
			whole := n.own.whole
			for _, column := range n.columns {
				n.own.add(r, column)
			}
			if n.own.whole.most > whole.most && slices.Contains(summaryLabels, key(firstCell(r))) {
				n.own.whole = whole // a total's size says nothing of the others'
			}
		}
	}
	switch {
	case n.own.point && n.own.comma:
		return 0
	case n.own.comma:
		return ','
	case n.own.point:
		return '.'
	case strings.Contains(cell, "."):
		return n.judgePoint(cell)
	}
	return n.judgeComma(cell)
}

func (n *numberReader) judgePoint(cell string) byte {
	separator := n.table.separator
	counts := !n.unrelated && n.own.onlyFitsAsCounts()
	if separator == ',' && !counts {
		return '.'
	}
	all := n.everyColumn()
	switch {
	case all.point && !all.comma:
		return '.'
	case all.point:
		return 0
	case all.comma && !n.unrelated && n.own.continuesCounts(), counts && separator == ';':
		n.guess = fmt.Sprintf("the point in %q and the like was read as a mark of thousands", cell)
		return ','
	case separator == 0 && n.unrelated && !all.comma:
		return '.'
	}
	return 0
}

func (n *numberReader) judgeComma(cell string) byte {
	separator := n.table.separator
	counts := !n.unrelated && n.own.continuesCounts()
	all := n.everyColumn()
	switch {
	case all.comma && !all.point && separator != ',' && separator != 0 && (!counts || !n.own.onlyFitsAsCounts()):
		return ','
	case all.comma:
		return 0
	case counts && (separator != ';' || all.point), all.point && separator == ',' && !n.unrelated:
		n.guess = fmt.Sprintf("the comma in %q and the like was read as a mark of thousands", cell)
		return '.'
	}
	return 0
}

func (n *numberReader) everyColumn() *notation {
	if n.all == nil {
		n.all = &notation{}
		for _, r := range n.rows {
			for column, cell := range r.cells {
				if strings.ContainsAny(cell, ".,") {
					n.all.add(r, column)
				}
			}
		}
	}
	return n.all
}
