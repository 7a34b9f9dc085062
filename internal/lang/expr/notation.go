package expr

import "strings"

// notation is how a formula was written, where that differs from the operations that compute it.
// The node that carries one is a Let, whose name is the formula's text.
type notation struct {
	binding     int
	text, latex layout
	isOpen      bool // typeset as a summation sign, which takes in the factors after it
}

// layout is fixed text and formulas in turn.
type layout []struct {
	before  string
	operand *Node
	context int
}

func (l *layout) add(before string, operand *Node, context int) {
	*l = append(*l, layout{{before: before, operand: operand, context: context}}...)
}

func (l layout) write(b *strings.Builder, write func(*strings.Builder, *Node, int)) {
	for _, part := range l {
		b.WriteString(part.before)
		if part.operand != nil {
			write(b, part.operand, part.context)
		}
	}
}

func (f *notation) add(text, latex string, operand *Node, context int) {
	f.text.add(text, operand, context)
	f.latex.add(latex, operand, context)
}

func (f *notation) on(body *Node) *Node {
	n := New(Let, body, nil)
	n.form = f
	n.Name = n.String()
	return n
}

// with returns the notation of other operands.
func (f *notation) with(replace func(*Node) *Node) *notation {
	c := &notation{binding: f.binding, isOpen: f.isOpen}
	for _, part := range f.text {
		c.text.add(part.before, replace(part.operand), part.context)
	}
	for _, part := range f.latex {
		c.latex.add(part.before, replace(part.operand), part.context)
	}
	return c
}

// IsNotation reports whether a Let is no let of the model, but a call or a condition that prints as it was written.
func (n *Node) IsNotation() bool { return n.form != nil }

// AsCall returns body, which prints as a call of the function.
func AsCall(body *Node, function string, arguments ...*Node) *Node {
	return callNotation(function, arguments...).on(body)
}

func callNotation(function string, arguments ...*Node) *notation {
	f := &notation{binding: bindsAtom}
	text, latex := function+"(", `\operatorname{`+function+`}\left(`
	for _, argument := range arguments {
		f.add(text, latex, argument, bindsOr)
		text, latex = ", ", ", "
	}
	f.add(")", `\right)`, nil, 0)

	if function == "if" {
		f.latex = nil
		f.latex.add(`\left(\begin{cases} `, arguments[1], bindsOr)
		f.latex.add(` & \text{if } `, arguments[0], bindsOr)
		f.latex.add(` \\ `, arguments[2], bindsOr)
		f.latex.add(` & \text{otherwise} \end{cases}\right)`, nil, 0)
	}
	return f
}

// AsCurve returns body, which prints as function(x, knot: value, ...). Only the ends of a long one are typeset.
func AsCurve(body *Node, function string, x *Node, knots, values []*Node) *Node {
	const typesetAtEachEnd = 3
	f := &notation{binding: bindsAtom}
	f.add(function+"(", `\operatorname{`+function+`}\left(`, x, bindsOr)
	for k, knot := range knots {
		f.text.add(", ", knot, bindsOr)
		f.text.add(": ", values[k], bindsOr)
		if k < typesetAtEachEnd || k >= len(knots)-typesetAtEachEnd {
			f.latex.add(`,\; `, knot, bindsOr)
			f.latex.add(`: `, values[k], bindsOr)
		} else if k == typesetAtEachEnd {
			f.latex.add(`,\; \dots`, nil, 0)
		}
	}
	f.add(")", `\right)`, nil, 0)
	return f.on(body)
}

var conditionLaTeX = map[string]string{
	"<": " < ", "<=": ` \le `, ">": " > ", ">=": ` \ge `, "==": " = ", "!=": ` \ne `,
	"and": `\text{ and }`, "or": `\text{ or }`,
}

// AsCondition returns body, which prints as the operands with the operators between them. These are all "and",
// all "or" or all comparisons; or else "not", before one operand.
func AsCondition(body *Node, operators []string, operands ...*Node) *Node {
	return conditionNotation(operators, operands...).on(body)
}

func conditionNotation(operators []string, operands ...*Node) *notation {
	f := &notation{binding: bindsComparison}
	switch operators[0] {
	case "not":
		f.binding = bindsNot
		f.add("not ", `\text{not }`, operands[0], bindsAtom)
		return f
	case "and":
		f.binding = bindsAnd
	case "or":
		f.binding = bindsOr
	}

	f.add("", "", operands[0], f.binding+1)
	for i, operator := range operators {
		f.add(" "+operator+" ", conditionLaTeX[operator], operands[i+1], f.binding+1)
	}
	return f
}

// ShowSum returns a formula for display only: the sum of a term over indices, each given as it was written.
func ShowSum(indices []string, term *Node) *Node {
	list := strings.Join(indices, ", ")
	f := &notation{binding: bindsAtom, isOpen: true}
	f.text.add(strings.TrimSuffix("sum("+list+", ", "(, "), nil, 0)
	if list == "" {
		f.text.add("(", nil, 0)
		f.latex.add(`\sum `, term, bindsProduct)
	} else {
		f.latex.add(`\sum_{`+indicesLaTeX(list)+`} `, term, bindsProduct)
	}
	f.text.add("", term, bindsOr)
	f.text.add(")", nil, 0)
	return f.on(term)
}

// ShowList returns a formula for display only: elements in square brackets. Only the ends of a long one are typeset.
func ShowList(elements []*Node) *Node {
	const typesetAtEachEnd = 3
	f := &notation{binding: bindsAtom}
	text, latex := "[", `\left[`
	for k, element := range elements {
		f.text.add(text, element, bindsOr)
		if k < typesetAtEachEnd || k >= len(elements)-typesetAtEachEnd {
			f.latex.add(latex, element, bindsOr)
		} else if k == typesetAtEachEnd {
			f.latex.add(`,\; \dots`, nil, 0)
		}
		text, latex = ", ", `,\; `
	}
	f.add("]", `\right]`, nil, 0)
	return f.on(Zero)
}

// ShowTable returns a formula for display only: a table, given as it was written.
func ShowTable(text string) *Node {
	f := &notation{binding: bindsAtom}
	f.add(text, `\text{table}`, nil, 0)
	return f.on(Zero)
}

// endsOpen reports whether a product ends in a summation sign, which would seem to take in a next factor.
func (n *Node) endsOpen() bool {
	for n.Op == Mul {
		n = n.B
	}
	return n.form != nil && n.form.isOpen
}

// spelt returns, for an operation that the language has no word for, an equal formula that it can write.
func (n *Node) spelt() *Node {
	switch n.Op {
	case Less:
		return &Node{Op: Let, A: n, form: conditionNotation([]string{"<"}, n.A, n.B)}
	case AtMost:
		return &Node{Op: Let, A: n, form: conditionNotation([]string{"<="}, n.A, n.B)}
	case Gate:
		return &Node{Op: Let, A: n, form: callNotation("if", n.A, n.B, Zero)}
	case Lookup:
		return n.B.curve.spelt(n.A, 0, len(n.B.curve.knots))
	default:
		return n
	}
}

// spelt writes the pieces from first to last as a search among the knots.
func (c *curve) spelt(x *Node, first, last int) *Node {
	if first == last {
		s, sum := Minus(x, Number(c.knots[max(first-1, 0)])), Zero
		for power, coefficient := range c.pieces[first] {
			sum = Plus(sum, Times(Number(coefficient), WholePower(s, power)))
		}
		return sum
	}

	middle := (first + last) / 2
	before := New(Less, x, Number(c.knots[middle]))
	form := callNotation("if", before, c.spelt(x, first, middle), c.spelt(x, middle+1, last))
	return &Node{Op: Let, A: Zero, form: form}
}
