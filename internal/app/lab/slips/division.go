package slips

import (
	"fmt"
	"go/ast"
	"go/constant"
	"go/token"
	"go/types"
	"slices"
)

// A remainder is a division of whole numbers that is known to lose something.
type remainder struct {
	quotient constant.Value
	// isWritten says that both sides are written in digits, and isConstant that neither has a variable.
	isWritten, isConstant bool
}

func (r *remainder) isZero() bool { return constant.Sign(r.quotient) == 0 }

// remainderOf returns nil unless a division is of whole numbers and does not come out.
func (p *program) remainderOf(division *ast.BinaryExpr) *remainder {
	if !p.isPlainInteger(division.X) || !p.isPlainInteger(division.Y) {
		return nil
	}
	x, y := p.valueOf(division.X), p.valueOf(division.Y)
	if p.Source(division.X) == "1" && y == nil { // whatever the other is, a reciprocal is meant
		return &remainder{quotient: constant.MakeInt64(0)}
	}
	if x == nil || y == nil || constant.Sign(y) == 0 || constant.Sign(constant.BinaryOp(x, token.REM, y)) == 0 {
		return nil
	}
	return &remainder{
		quotient: constant.BinaryOp(x, token.QUO_ASSIGN, y), isWritten: !hasNames(division),
		isConstant: p.info.Types[division].Value != nil,
	}
}

func hasNames(node ast.Node) bool {
	for node := range ast.Preorder(node) {
		if _, ok := node.(*ast.Ident); ok {
			return true
		}
	}
	return false
}

// isPlainInteger leaves out types such as time.Duration, which nobody takes for a real number.
func (p *program) isPlainInteger(e ast.Expr) bool {
	return p.info.TypeOf(e) == types.Typ[types.Int] || p.info.TypeOf(e) == types.Typ[types.UntypedInt]
}

func (p *program) has(e ast.Expr, kind types.BasicInfo) bool {
	if p.info.TypeOf(e) == nil {
		return false
	}
	basic, ok := p.info.TypeOf(e).Underlying().(*types.Basic)
	return ok && basic.Info()&kind != 0
}

// valueOf knows whole constants, and variables that are given one value and keep it.
func (p *program) valueOf(e ast.Expr) constant.Value {
	if value := p.info.Types[e].Value; value != nil {
		if value = constant.ToInt(value); value.Kind() == constant.Int {
			return value
		}
		return nil
	}
	switch e := ast.Unparen(e).(type) {
	case *ast.Ident:
		// Only constants are followed, so variables that refer to each other cannot lead round in a circle.
		if first := p.onlyValue(p.info.Uses[e]); first != nil && p.info.Types[first].Value != nil {
			return p.valueOf(first)
		}
	case *ast.BinaryExpr:
		if e.Op == token.ADD || e.Op == token.SUB || e.Op == token.MUL {
			if x, y := p.valueOf(e.X), p.valueOf(e.Y); x != nil && y != nil {
				return constant.BinaryOp(x, e.Op, y)
			}
		}
	}
	return nil
}

// onlyValue returns what a variable is declared with, or nil if it may change.
func (p *program) onlyValue(variable types.Object) (value ast.Expr) {
	if variable == nil {
		return nil
	}
	for _, use := range p.usesOf(variable) {
		switch parent := p.parents[use].(type) {
		case *ast.AssignStmt:
			if slices.Contains(parent.Lhs, ast.Expr(use)) {
				return nil
			}
		case *ast.UnaryExpr:
			if parent.Op == token.AND {
				return nil
			}
		case *ast.RangeStmt:
			if parent.X != use {
				return nil
			}
		case *ast.IncDecStmt:
			return nil
		}
	}
	for name, defined := range p.info.Defs {
		if defined == variable {
			if names, values := sidesOf(p.parents[name]); len(names) == len(values) && len(names) > 0 {
				value = values[slices.Index(names, ast.Expr(name))]
			}
		}
	}
	return value
}

func (p *program) usesOf(object types.Object) (uses []*ast.Ident) {
	for name, used := range p.info.Uses {
		if used == object {
			uses = append(uses, name)
		}
	}
	return uses
}

// sidesOf returns the names and values of a declaration that takes its types from its values.
func sidesOf(node ast.Node) (names, values []ast.Expr) {
	switch node := node.(type) {
	case *ast.AssignStmt:
		if node.Tok == token.DEFINE {
			return node.Lhs, node.Rhs
		}
	case *ast.ValueSpec:
		if node.Type == nil {
			for _, name := range node.Names {
				names = append(names, name)
			}
			return names, node.Values
		}
	}
	return nil, nil
}

// A purpose is what a number is used as.
type purpose int

const (
	open      purpose = iota // printed, or only given a name
	asReal                   // a rate, say
	asWhole                  // an index or a count
	saidWhole                // inside int(...)
)

// purposeOf looks at what is done with an expression, and as far as depth with a name that it is given.
func (p *program) purposeOf(e ast.Expr, depth int) purpose {
	if p.has(e, types.IsFloat|types.IsComplex) {
		return asReal
	}
	switch parent := p.parents[e].(type) {
	case *ast.ParenExpr:
		return p.purposeOf(parent, depth)
	case *ast.UnaryExpr:
		return p.purposeOf(parent, depth)
	case *ast.BinaryExpr:
		if slices.Contains([]token.Token{token.ADD, token.SUB, token.MUL, token.QUO}, parent.Op) {
			return p.purposeOf(parent, depth)
		}
		return asWhole
	case *ast.IndexExpr, *ast.SliceExpr, *ast.ArrayType, *ast.RangeStmt:
		return asWhole
	case *ast.CallExpr:
		return p.purposeInCall(e, parent)
	case *ast.AssignStmt, *ast.ValueSpec:
		names, values := sidesOf(parent)
		if at := slices.Index(values, e); at >= 0 && len(names) == len(values) {
			name, _ := names[at].(*ast.Ident)
			return p.purposeOfName(p.info.ObjectOf(name), depth)
		}
		return asWhole
	case *ast.ReturnStmt, *ast.CaseClause:
		return asWhole
	case *ast.KeyValueExpr, *ast.CompositeLit:
		if p.info.TypeOf(e) != types.Typ[types.UntypedInt] && !p.holdsAnything(parent) {
			return asWhole
		}
	}
	return open
}

// holdsAnything reports whether a literal, or the one around an element, is a list or map of any values.
func (p *program) holdsAnything(node ast.Node) bool {
	if element, ok := node.(*ast.KeyValueExpr); ok {
		node = p.parents[element]
	}
	kind := p.info.TypeOf(node.(ast.Expr))
	if kind == nil {
		return true
	}
	container, ok := kind.Underlying().(interface{ Elem() types.Type })
	return ok && types.IsInterface(container.Elem())
}

func (p *program) purposeOfName(name types.Object, depth int) purpose {
	found := open
	if depth == 0 || name == nil {
		return found
	}
	for _, use := range p.usesOf(name) {
		switch p.purposeOf(use, depth-1) {
		case asWhole, saidWhole:
			return asWhole
		case asReal:
			found = asReal
		case open:
		}
	}
	return found
}

func (p *program) purposeInCall(argument ast.Expr, call *ast.CallExpr) purpose {
	if p.info.Types[call.Fun].IsType() {
		if p.has(call.Fun, types.IsInteger) {
			return saidWhole
		}
		return asReal
	}
	signature, ok := p.info.TypeOf(call.Fun).(*types.Signature)
	at := slices.Index(call.Args, argument)
	if name, _ := call.Fun.(*ast.Ident); name != nil && name.Name == "make" {
		return asWhole
	} else if !ok || at < 0 || signature.Params().Len() == 0 || name != nil && (name.Name == "print" || name.Name == "println") {
		return open
	}
	last := signature.Params().Len() - 1
	kind := signature.Params().At(min(at, last)).Type()
	if list, ok := kind.(*types.Slice); ok && signature.Variadic() && at >= last {
		kind = list.Elem()
	}
	if basic, ok := kind.Underlying().(*types.Basic); ok && basic.Info()&types.IsInteger != 0 {
		return asWhole
	}
	return open
}

// divisionSentence is empty where dropping the remainder may well be meant.
func (p *program) divisionSentence(division *ast.BinaryExpr) string {
	r := p.remainderOf(division)
	if r == nil {
		return ""
	}
	const namesFollowed = 3
	var isSlip bool
	switch p.purposeOf(division, namesFollowed) {
	case asReal:
		isSlip = r.isConstant || r.isZero()
	case open:
		isSlip = r.isWritten || r.isZero()
	case asWhole:
		isSlip = r.isWritten && r.isZero()
	case saidWhole:
	}
	if !isSlip {
		return ""
	}
	return fmt.Sprintf("%s is %s in Go, which drops the remainder when it divides whole numbers: write %s/%s "+
		"(or int(%[1]s) if you mean %[2]s).", p.Source(division), r.quotient, p.realText(division.X, true),
		p.realText(division.Y, false))
}

// realText writes an operand so that a division keeps its remainder. A constant denominator can stay as it is.
func (p *program) realText(operand ast.Expr, isNumerator bool) string {
	text, isTyped := p.Source(operand), p.info.Types[operand].Value == nil
	for node := range ast.Preorder(operand) {
		if name, ok := node.(*ast.Ident); ok && p.info.Uses[name] != nil {
			isTyped = isTyped || p.info.Uses[name].Type() != types.Typ[types.UntypedInt]
		}
	}
	switch {
	case !isTyped && !isNumerator:
		return text
	case !isTyped && isDecimal(lastFactor(operand)):
		return text + ".0"
	}
	return "float64(" + p.Source(ast.Unparen(operand)) + ")"
}
