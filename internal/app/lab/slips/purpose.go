package slips

import (
	"go/ast"
	"go/token"
	"go/types"
	"slices"
	"strings"
)

// A purpose is what a number is used as. Of two, the later one decides.
type purpose int

const (
	open      purpose = iota // printed, or only given a name
	asReal                   // a rate, say
	asValue                  // given to a study, which takes any number as a real one
	asWhole                  // an index or a count
	saidWhole                // inside int(...)
)

const namesFollowed = 3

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
		if found = max(found, p.purposeOf(use, depth-1)); found >= asWhole {
			return asWhole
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
	if method, ok := call.Fun.(*ast.SelectorExpr); ok && p.isStudy(method.X) {
		return asValue
	}
	if strings.Contains(p.Source(call.Args[0]), "%d") {
		return asWhole
	}
	return open
}
