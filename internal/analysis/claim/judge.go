package claim

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/tblab-go/tblab/internal/pattern"
)

// Number is a number as a paper prints it, with the precision that its digits imply.
type Number struct {
	Value float64
	unit  float64 // of the last digit
	rough bool
}

var number = pattern.Lazy(`^(about )?([-+]?([0-9]+)(?:\.([0-9]+))?)$`)

// ParseNumber reads a decimal number, which may follow the word "about". It reports whether text is one.
func ParseNumber(text string) (Number, bool) {
	match := number().FindStringSubmatch(text)
	if match == nil {
		return Number{}, false
	}
	value, err := strconv.ParseFloat(match[2], 64)
	n := Number{Value: value, unit: math.Pow10(-len(match[4])), rough: match[1] != ""}
	if whole := match[3]; n.rough && match[4] == "" && value != 0 {
		n.unit = math.Pow10(len(whole) - len(strings.TrimRight(whole, "0")))
	}
	return n, err == nil
}

// Matches reports whether rounding x, or cutting it short, gives the printed digits. A number
// printed with "about" may be one unit out in its last digit, not counting a whole number's final zeros.
func (n Number) Matches(x float64) bool {
	if n.rough {
		return math.Abs(x-n.Value) <= n.unit
	}
	beyond := (x - n.Value) * math.Copysign(1, n.Value) / n.unit
	return -0.5 <= beyond && beyond < 1-rounding
}

// rounding is the relative error allowed to a computed value.
const rounding = 1e-8

// Same reports whether two formulas' values agree up to rounding error.
func Same(a, b float64) bool {
	return math.Abs(a-b) <= rounding*min(math.Abs(a), math.Abs(b))+1e-12
}

// Inequality compares two formulas.
type Inequality struct{ Left, Relation, Right string }

var relation = pattern.Lazy(`[<>]=?`)

// ParseInequality splits text at its one <, <=, > or >=.
func ParseInequality(text string) (Inequality, error) {
	sides := relation().Split(text, -1)
	if len(sides) != 2 {
		return Inequality{}, fmt.Errorf("%q needs exactly one of <, <=, > and >=", text)
	}
	return Inequality{strings.TrimSpace(sides[0]), relation().FindString(text), strings.TrimSpace(sides[1])}, nil
}

// Holds judges the values of the two sides. Values within rounding error count as equal.
func (q Inequality) Holds(left, right float64) bool {
	if Same(left, right) {
		return strings.HasSuffix(q.Relation, "=")
	}
	if strings.HasPrefix(q.Relation, "<") {
		return left < right
	}
	return left > right
}
