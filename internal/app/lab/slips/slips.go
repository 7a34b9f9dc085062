// Package slips puts the mistakes in a notebook cell into one sentence each, for readers who know no Go.
//
// It also finds those that Go would compile into a wrong number, such as 1/876 and 10^3.
package slips

import (
	"fmt"
	"go/ast"
	"go/types"
	"slices"

	"github.com/tblab-go/tblab/internal/app/lab/cells"
)

// A Slip is a mistake, and what to do about it.
type Slip struct {
	cells.Place
	Sentence string
	// IsWarning says that the line may be meant as it stands, so that its cell is run all the same.
	IsWarning bool
}

func slipAt(c *cells.Cell, line int, format string, args ...any) *Slip {
	return &Slip{Place: cells.Place{Cell: c, Line: line}, Sentence: fmt.Sprintf(format, args...)}
}

// BeforeBuild returns the slip for which the cell that a book entered last must not be run, or else a warning, or nil.
func BeforeBuild(book *cells.Book, c *cells.Cell, packages *Packages) *Slip {
	if slip := inCommands(c); slip != nil {
		return slip
	}
	if slip := inDecimals(c); slip != nil {
		return slip
	}
	if c.Err != nil {
		return inSyntax(c)
	}
	if slip := packages.inImports(c); slip != nil {
		return slip
	}

	// Reading the imported packages takes time, so it waits until there is something to decide.
	p := check(book.Whole(c), c, nil)
	if !slices.ContainsFunc(p.own, func(node ast.Node) bool { return p.isSuspect(node, packages) }) {
		return nil
	}
	p = check(book.Whole(c), c, packages)
	var warning *Slip
	for _, node := range p.own {
		if sentence, isCertain := p.silentSlip(node); sentence != "" && isCertain {
			return &Slip{Place: p.placeOf(node), Sentence: sentence}
		} else if sentence != "" && warning == nil {
			warning = &Slip{Place: p.placeOf(node), Sentence: sentence, IsWarning: true}
		}
	}
	return warning
}

// A program is a cell with the declarations of the others, as far as its types are known.
type program struct {
	*cells.Cell
	places  []cells.Place
	info    *types.Info
	scope   *types.Scope
	parents map[ast.Node]ast.Node
	own     []ast.Node // those of the cell that is being run
}

// check works out the types in a program. With no packages, all that comes from one is left unknown.
func check(whole cells.Program, running *cells.Cell, packages *Packages) *program {
	p := &program{
		Cell: cells.Parse("", 0, whole.Code), places: whole.Places, parents: map[ast.Node]ast.Node{},
		info: &types.Info{
			Types: map[ast.Expr]types.TypeAndValue{}, Defs: map[*ast.Ident]types.Object{},
			Uses: map[*ast.Ident]types.Object{},
		},
	}
	config := types.Config{Importer: cells.NoPackages{}, Error: func(error) {}}
	checked := types.NewPackage("main", "main")
	if packages != nil {
		config.Importer = packages
		packages.supply(p.File)
	}
	_ = types.NewChecker(&config, p.Files, checked, p.info).Files([]*ast.File{p.File}) // the compiler reports errors
	p.scope = checked.Scope()
	ast.PreorderStack(p.File, nil, func(node ast.Node, stack []ast.Node) bool {
		if len(stack) > 0 {
			p.parents[node] = stack[len(stack)-1]
		}
		if p.placeOf(node).Cell == running {
			p.own = append(p.own, node)
		}
		return true
	})
	return p
}

func (p *program) placeOf(node ast.Node) cells.Place {
	if operation, ok := node.(*ast.BinaryExpr); ok {
		return p.places[p.LineOf(operation.OpPos)-1]
	}
	return p.places[p.LineOf(node.Pos())-1]
}
