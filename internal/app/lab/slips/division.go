package slips

import (
	"fmt"
	"go/ast"
	"go/constant"
	"go/token"
	"go/types"
	"slices"
)

// A remainder is a division of whole numbers that may lose something.
type remainder struct {
	quotient constant.Value // nil if it is not known
	// isWritten says that both sides are written in digits, and isConstant that neither has a variable.
	isWritten, isConstant bool
}

func (r *remainder) isZero() bool { return r.quotient != nil && constant.Sign(r.quotient) == 0 }

// remainderOf returns nil unless a division is of whole numbers and is not known to come out.
func (p *program) remainderOf(division *ast.BinaryExpr) *remainder {
	if !p.isPlainInteger(division.X) || !p.isPlainInteger(division.Y) {
		return nil
	}
	x, y := p.valueOf(division.X), p.valueOf(division.Y)
	if p.Source(division.X) == "1" && y == nil { // whatever the other is, a reciprocal is meant
		return &remainder{quotient: constant.MakeInt64(0)}
	}
	if x == nil || y == nil {
		return &remainder{}
	}
	if constant.Sign(y) == 0 || constant.Sign(constant.BinaryOp(x, token.REM, y)) == 0 {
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

// divisionSentence is empty where dropping the remainder is surely meant, or where there is none.
func (p *program) divisionSentence(division *ast.BinaryExpr) (sentence string, isCertain bool) {
	r := p.remainderOf(division)
	if r == nil {
		return "", false
	}
	switch p.purposeOf(division, namesFollowed) {
	case asValue:
		isCertain = true
	case asReal:
		isCertain = r.isConstant || r.isZero()
	case open:
		isCertain = r.isWritten || r.isZero()
	case asWhole:
		if isCertain = r.isWritten && r.isZero(); !isCertain {
			return "", false
		}
	case saidWhole:
		return "", false
	}
	text, mended := p.Source(division), p.realText(division.X, true)+"/"+p.realText(division.Y, false)
	if r.quotient == nil {
		return fmt.Sprintf("%s drops its remainder in Go, as both are whole numbers: write %s (or int(%[1]s) if you "+
			"mean that).", text, mended), isCertain
	}
	return fmt.Sprintf("%s is %s in Go, which drops the remainder when it divides whole numbers: write %s "+
		"(or int(%[1]s) if you mean %[2]s).", text, r.quotient, mended), isCertain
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
