package slips

import (
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"regexp"
	"slices"
	"strings"
)

// isSuspect reports whether a node could be a silent slip, as far as can be told without the imported packages.
func (p *program) isSuspect(node ast.Node, packages *Packages) bool {
	switch node := node.(type) {
	case *ast.BinaryExpr:
		if node.Op == token.XOR {
			return true
		}
	case *ast.BasicLit:
		return octal.MatchString(node.Value)
	case *ast.ExprStmt:
		method := calledMethod(node)
		return method != nil && packages.givesStudy(method.Sel.Name)
	}
	sentence, _ := p.silentSlip(node)
	return sentence != ""
}

var octal = regexp.MustCompile(`^0+[1-7][0-7]+$`)

// silentSlip returns the sentence for a node that compiles but may not mean what it says.
func (p *program) silentSlip(node ast.Node) (sentence string, isCertain bool) {
	switch node := node.(type) {
	case *ast.BinaryExpr:
		if node.Op == token.XOR && p.isPower(node) {
			return p.powerSentence(node), true
		}
		if node.Op == token.QUO {
			return p.divisionSentence(node)
		}
	case *ast.BasicLit:
		if octal.MatchString(node.Value) && slices.Contains([]purpose{asReal, asValue}, p.purposeOf(node, namesFollowed)) {
			return fmt.Sprintf("Go reads %s in base 8, as it starts with 0: write %s.", node.Value,
				strings.TrimLeft(node.Value, "0")), true
		}
	case *ast.ExprStmt:
		return p.unusedStudySentence(node), true
	case *ast.AssignStmt:
		return p.passingChangeSentence(node), false
	}
	return "", false
}

func calledMethod(statement *ast.ExprStmt) *ast.SelectorExpr {
	if call, ok := statement.X.(*ast.CallExpr); ok {
		method, _ := call.Fun.(*ast.SelectorExpr)
		return method
	}
	return nil
}

func (p *program) isStudy(e ast.Expr) bool {
	kind := p.info.TypeOf(e)
	return kind != nil && kind.String() == studyType
}

func (p *program) unusedStudySentence(statement *ast.ExprStmt) string {
	method := calledMethod(statement)
	if method == nil || !p.isStudy(statement.X) {
		return ""
	}
	if !p.isStudy(method.X) {
		return fmt.Sprintf("This line only names a model: ask it a question on the same line, as in %s.R0().", p.Source(statement))
	}
	return fmt.Sprintf("%s gives a changed copy, and this line does nothing with it: ask a question on the same line, as "+
		"in %s.R0(), or add the change to the line that starts with var, for all cells.", method.Sel.Name, p.Source(statement))
}

// passingChangeSentence is for a cell that sets a shared variable. Each cell is a program of its own, so no other sees that.
func (p *program) passingChangeSentence(set *ast.AssignStmt) string {
	function, _ := p.parents[p.parents[set]].(*ast.FuncDecl)
	if set.Tok != token.ASSIGN || function == nil || function.Name.Name != "main" || function.Recv != nil {
		return ""
	}
	for _, left := range set.Lhs {
		if variable, ok := p.info.Uses[nameOf(left)].(*types.Var); ok && variable.Parent() == p.scope {
			return fmt.Sprintf("%s has this value only until the cell ends: to change it for other cells, edit the line "+
				"that says var %[1]s and run its cell; to change it only here, write := in place of =.", variable.Name())
		}
	}
	return ""
}
