package lower

import (
	"strings"

	"github.com/tblab-go/tblab/internal/lang/expr"
	"github.com/tblab-go/tblab/internal/lang/flat"
	"github.com/tblab-go/tblab/internal/lang/syntax"
)

// show keeps a statement's indexed form for views.
func (l *lowerer) show(view flat.Indexed, from, to *syntax.Name, value syntax.Expr) {
	if len(l.strataLines) > 0 {
		view.From, view.To, view.Value = l.reference(from), l.reference(to), l.display(value)
		l.model.Indexed = append(l.model.Indexed, view)
	}
}

func (l *lowerer) reference(e *syntax.Name) flat.Reference {
	if e == nil {
		return flat.Reference{}
	}
	var indices []string
	for _, item := range e.Indices {
		// That a runs over its whole stratum goes without saying.
		if binding, ok := item.(*syntax.Binding); ok && word(binding.Over) != "" {
			indices = append(indices, binding.Index)
		} else {
			indices = append(indices, syntax.Format(item))
		}
	}
	return l.symbol(e.Text, indices)
}

func (l *lowerer) symbol(name string, indices []string) flat.Reference {
	text, class := name, expr.Param
	if indices != nil {
		text += "[" + strings.Join(indices, ", ") + "]"
	}
	if l.isState(name) {
		class = expr.State
	}
	return flat.Reference{Name: name, Indices: indices, Node: expr.Variable(text, expr.Slot{Class: class})}
}

func (l *lowerer) showAgeing(a ageing, array *flat.Array, axis, firstFlow int) {
	indices := make([]string, len(array.Strata))
	for k, stratum := range array.Strata {
		indices[k] = l.model.Strata[stratum].Name
	}
	indices[axis] = a.index.name
	from := l.symbol(array.Name, indices)

	indices = append([]string(nil), indices...)
	indices[axis] += " + 1"
	l.model.Indexed = append(l.model.Indexed, flat.Indexed{
		Keyword:     "ageing",
		From:        from,
		To:          l.symbol(array.Name, indices),
		Value:       expr.Times(l.display(a.Rate), from.Node),
		First:       firstFlow,
		Count:       len(l.model.Flows) - firstFlow,
		Description: a.Description,
	})
}

// display returns a formula that has been compiled as a node that prints and typesets with its indices.
func (l *lowerer) display(e syntax.Expr) *expr.Node {
	switch e := e.(type) {
	case *syntax.Number:
		return expr.Number(e.Value)
	case *syntax.Name:
		return l.reference(e).Node
	case *syntax.Group:
		return l.display(e.Inner)
	case *syntax.List:
		if len(e.Elements) == 1 {
			return l.display(e.Elements[0])
		}
		return expr.ShowList(l.displayAll(e.Elements))
	case *syntax.Call:
		return l.displayCall(e)
	case *syntax.Unary:
		operand := l.display(e.Operand)
		switch e.Text {
		case "-":
			return expr.New(expr.Neg, operand, nil)
		case "not":
			return negation.make(operand)
		}
		return operand
	case *syntax.Chain:
		operands := l.displayAll(e.Operands)
		if _, isArithmetic := arithmetic(e.Operators[0].Text); !isArithmetic {
			return joined(operatorsOf(e)).make(operands...)
		}
		n := operands[0]
		for k, operator := range e.Operators {
			op, _ := arithmetic(operator.Text)
			n = expr.New(op, n, operands[k+1])
		}
		return n
	}
	return expr.ShowTable(syntax.Format(e))
}

func (l *lowerer) displayAll(items []syntax.Expr) []*expr.Node {
	nodes := make([]*expr.Node, len(items))
	for k, item := range items {
		nodes[k] = l.display(item)
	}
	return nodes
}

func (l *lowerer) displayCall(e *syntax.Call) *expr.Node {
	last := len(e.Arguments) - 1
	switch e.Text {
	case "sum":
		var indices []string
		for _, index := range e.Arguments[:last] {
			indices = append(indices, syntax.Format(index))
		}
		return expr.ShowSum(indices, l.display(e.Arguments[last]))
	case "regroup":
		return expr.ShowTable(syntax.Format(e))
	case "floor":
		return primitive(expr.Floor).make(l.display(e.Arguments[0]))
	case "linear", "steps", "smooth":
		var knots, values []*expr.Node
		for _, argument := range e.Arguments[1:] {
			if pair, ok := argument.(*syntax.Pair); ok {
				knots, values = append(knots, l.display(pair.Key)), append(values, l.display(pair.Value))
			}
		}
		if len(knots) == last {
			return expr.AsCurve(expr.Zero, e.Text, l.display(e.Arguments[0]), knots, values)
		}
	}

	arguments := l.displayAll(e.Arguments)
	if op, ok := expr.Function(e.Text); ok {
		return primitive(op).make(arguments...)
	}
	return expr.AsCall(expr.Zero, e.Text, arguments...)
}
