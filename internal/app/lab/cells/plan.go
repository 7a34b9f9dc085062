package cells

import (
	"go/ast"
	"go/token"
	"maps"
	"slices"
	"strings"
)

// A Program is a cell's code with declarations from other cells put into it.
type Program struct {
	Code   string
	Places []Place // where each line comes from
}

// A Plan is how to run a cell so that its program has the declarations that belong in it, and no others.
type Plan struct {
	Cell *Cell
	// Forget has the keys that GoNB must drop first, and ForgetBlanks says that it must drop every "var _" too.
	Forget       []string
	ForgetBlanks bool
	// Program is the cell, with the declarations that GoNB then lacks.
	Program Program

	wanted, brought []*declaration
	needed          map[*declaration]bool
}

// choose returns the declarations of a cell's program, and which of them it cannot do without.
func (b *Book) choose(c *Cell) (wanted []*declaration, needed map[*declaration]bool) {
	standing := slices.DeleteFunc(b.standing(), func(d *declaration) bool { return d.isRefused })
	byKey := map[string]*declaration{}
	for _, d := range standing {
		for _, key := range d.keys {
			byKey[key] = d
		}
	}

	needed = map[*declaration]bool{}
	reached := map[string]bool{}
	reach := func(names []string) {
		for _, name := range names {
			reached[name] = b.declared[name]
		}
	}
	isReached := func(name string) bool {
		receiver, _, _ := strings.Cut(name, "~")
		return reached[receiver] && name != "_"
	}
	reach(c.uses)
	unsound := map[*declaration]bool{}
	isLacking := func(name string) bool {
		return name != "_" && b.declared[name] && (byKey[name] == nil || unsound[byKey[name]])
	}
	for changed := true; changed; {
		changed = false
		for _, d := range standing {
			// An init function may give a variable its value.
			setsReached := d.isForEffect() && d.keys[0] != "_" && slices.ContainsFunc(d.uses, isReached)
			if !needed[d] && (d.cell == c || setsReached || slices.ContainsFunc(d.keys, isReached)) {
				needed[d], changed = true, true
				reach(d.uses)
			}
			if !unsound[d] && d.cell != c && (d.isDoubtful || slices.ContainsFunc(d.uses, isLacking)) {
				unsound[d], changed = true, true
			}
		}
	}
	return slices.DeleteFunc(standing, func(d *declaration) bool { return unsound[d] && !needed[d] }), needed
}

// Plan prepares a run of the cell that was entered last. The book takes it that GoNB is told what to forget.
func (b *Book) Plan(c *Cell) *Plan {
	p := &Plan{Cell: c}
	p.wanted, p.needed = b.choose(c)
	isStale := func(d *declaration) bool { return !b.held[d] || !slices.Contains(p.wanted, d) }
	for d := range b.held {
		p.ForgetBlanks = p.ForgetBlanks || !d.isImport && isStale(d) && slices.Contains(d.keys, "_")
	}
	for d := range b.held {
		if d.isImport {
			if !b.held[d] || b.imports[d.keys[0]] != d {
				delete(b.held, d) // an import that no cell uses does no harm
			}
		} else if isStale(d) || p.ForgetBlanks && slices.Contains(d.keys, "_") {
			p.Forget = append(p.Forget, d.keys...)
			delete(b.held, d)
		}
	}
	slices.Sort(p.Forget)
	p.Forget = slices.Compact(p.Forget)

	if c.HasGo {
		p.brought = slices.DeleteFunc(slices.Concat(b.sortedImports(), p.wanted), func(d *declaration) bool {
			return b.held[d]
		})
	}
	p.Program = compose(c, p.brought)
	return p
}

// Whole returns a cell's program with every declaration that belongs in it.
func (b *Book) Whole(c *Cell) Program {
	wanted, _ := b.choose(c)
	return compose(c, slices.Concat(b.sortedImports(), wanted))
}

func (b *Book) sortedImports() (imports []*declaration) {
	for _, key := range slices.Sorted(maps.Keys(b.imports)) {
		imports = append(imports, b.imports[key])
	}
	return imports
}

// compose puts the other cells' declarations after the cell's own imports.
func compose(c *Cell, declarations []*declaration) Program {
	after := 0
	for _, node := range c.File.Decls {
		if imports, ok := node.(*ast.GenDecl); ok && imports.Tok == token.IMPORT {
			after = c.LineOf(imports.End())
		}
	}
	var lines []string
	var places []Place
	for i := 0; i <= len(c.Lines); i++ {
		for _, d := range declarations {
			if i == after && d.cell != c {
				for j, line := range strings.Split(d.text, "\n") {
					lines, places = append(lines, line), append(places, Place{d.cell, min(d.first+j, d.last)})
				}
			}
		}
		if i < len(c.Lines) {
			lines, places = append(lines, c.Lines[i]), append(places, Place{c, i + 1})
		}
	}
	return Program{Code: strings.Join(lines, "\n"), Places: places}
}
