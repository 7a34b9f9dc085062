package slips

import (
	"fmt"
	"go/ast"
	"go/constant"
	"go/token"
	"go/types"
	"regexp"
)

// lastFactor returns what stands directly before an operator that follows e, and firstFactor what stands after one.
func lastFactor(e ast.Expr) ast.Expr {
	switch e := e.(type) {
	case *ast.BinaryExpr:
		return lastFactor(e.Y)
	case *ast.UnaryExpr:
		return lastFactor(e.X)
	}
	return e
}

func firstFactor(e ast.Expr) ast.Expr {
	if e, ok := e.(*ast.BinaryExpr); ok {
		return firstFactor(e.X)
	}
	return e
}

var decimal = regexp.MustCompile(`^(0|[1-9][0-9_]*)$`)

func isDecimal(e ast.Expr) bool {
	number, ok := e.(*ast.BasicLit)
	return ok && decimal.MatchString(number.Value)
}

// isPower reports whether ^ is meant as a power. In Go it is the exclusive or of bits, and those who mean that
// write masks in hexadecimal, use unsigned numbers, flip the last bit, or mix two variables.
func (p *program) isPower(operation *ast.BinaryExpr) bool {
	base, exponent := lastFactor(operation.X), firstFactor(operation.Y)
	for _, operand := range []ast.Expr{operation.X, operation.Y, base, exponent} {
		if p.has(operand, types.IsFloat|types.IsComplex) {
			return true
		}
	}
	for _, operand := range []ast.Expr{base, exponent} {
		if _, ok := operand.(*ast.BasicLit); ok && !isDecimal(operand) || p.has(operand, types.IsUnsigned) {
			return false
		}
	}
	if isDecimal(base) {
		return true
	}
	const highestPower = 9
	power := p.valueOf(exponent)
	if power == nil || hasNames(exponent) && p.valueOf(base) == nil {
		return false
	}
	if hasNames(exponent) { // named flags are constants
		_, isVariable := p.info.ObjectOf(nameOf(exponent)).(*types.Var)
		if !isVariable {
			return false
		}
	}
	return constant.Compare(power, token.NEQ, constant.MakeInt64(1)) &&
		constant.Compare(power, token.LEQ, constant.MakeInt64(highestPower))
}

func nameOf(e ast.Expr) *ast.Ident {
	name, _ := ast.Unparen(e).(*ast.Ident)
	return name
}

func (p *program) powerSentence(operation *ast.BinaryExpr) string {
	return "In Go ^ is not a power: " + p.powerAdvice(lastFactor(operation.X), firstFactor(operation.Y))
}

func (p *program) powerAdvice(base, exponent ast.Expr) string {
	argument := func(e ast.Expr) string {
		text := p.Source(ast.Unparen(e))
		if p.has(e, types.IsInteger) && p.info.Types[e].Value == nil {
			return "float64(" + text + ")"
		}
		if division, ok := ast.Unparen(e).(*ast.BinaryExpr); ok && division.Op == token.QUO && isDecimal(division.X) {
			return p.Source(division.X) + ".0/" + p.Source(division.Y)
		}
		return text
	}
	switch power := argument(exponent); {
	case p.Source(base) == "10" && wholeNumber.MatchString(power):
		return fmt.Sprintf("write 1e%s, or math.Pow(10, %[1]s).", power)
	case p.Source(base) == "e" && p.info.Uses[nameOf(base)] == nil:
		return fmt.Sprintf("write math.Exp(%s).", power)
	default:
		return fmt.Sprintf("write math.Pow(%s, %s).", argument(base), power)
	}
}

var wholeNumber = regexp.MustCompile(`^-?\d+$`)
