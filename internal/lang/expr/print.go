package expr

import (
	"math"
	"strconv"
	"strings"
)

// printLimit is the length at which a printed formula is cut off with an ellipsis.
const printLimit = 1 << 20

// Binding strengths, weakest first.
const (
	bindsOr = iota
	bindsAnd
	bindsNot
	bindsComparison
	bindsSum
	bindsProduct
	bindsPower
	bindsAtom
)

func (n *Node) binding() int {
	switch {
	case n.form != nil:
		return n.form.binding
	case n.Op == Add || n.Op == Sub || n.Op == Neg || n.Op == Num && n.Value < 0:
		return bindsSum
	case n.Op == Mul || n.Op == Div:
		return bindsProduct
	case n.Op == Pow:
		return bindsPower
	}
	return bindsAtom
}

// String writes the formula in the model language.
func (n *Node) String() string {
	var b strings.Builder
	writeText(&b, n, bindsOr)
	if b.Len() > printLimit {
		b.WriteString(" ...")
	}
	return b.String()
}

func writeText(b *strings.Builder, n *Node, context int) {
	if b.Len() > printLimit {
		return
	}
	n = n.spelt()
	if n.binding() < context {
		b.WriteByte('(')
		defer b.WriteByte(')')
	}
	infix := func(left int, operator string, right int) {
		writeText(b, n.A, left)
		b.WriteString(operator)
		writeText(b, n.B, right)
	}
	switch {
	case n.form != nil:
		n.form.text.write(b, writeText)
	case n.Name != "":
		b.WriteString(n.Name)
	case n.Op == Num:
		b.WriteString(FormatNumber(n.Value))
	case n.Op == Neg:
		b.WriteByte('-')
		writeText(b, n.A, bindsProduct)
	case n.Op == Add:
		infix(bindsSum, " + ", bindsProduct)
	case n.Op == Sub:
		infix(bindsSum, " - ", bindsProduct)
	case n.Op == Mul:
		infix(n.A.leadingContext(), "*", bindsProduct)
	case n.Op == Div:
		infix(n.A.leadingContext(), "/", bindsPower)
	case n.Op == Pow:
		infix(bindsAtom, "^", bindsPower)
	default:
		b.WriteString(functionNames[n.Op] + "(")
		writeText(b, n.A, bindsSum)
		if n.B != nil {
			b.WriteString(", ")
			writeText(b, n.B, bindsSum)
		}
		b.WriteByte(')')
	}
}

// leadingContext keeps brackets off a minus sign that opens a product, where they would change nothing.
func (n *Node) leadingContext() int {
	if n.Op == Neg {
		return bindsSum
	}
	return bindsProduct
}

// FormatNumber writes the shortest text that reads back as v.
func FormatNumber(v float64) string {
	if size := math.Abs(v); size == 0 || size >= 1e-4 && size < 1e7 {
		return strconv.FormatFloat(v+0, 'f', -1, 64)
	}
	return strings.NewReplacer("e+0", "e", "e+", "e", "e-0", "e-").Replace(strconv.FormatFloat(v, 'e', -1, 64))
}
