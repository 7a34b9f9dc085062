package cells

import (
	"go/ast"
	"go/token"
	"maps"
	"slices"
	"strings"
)

// A Book holds the cells that have been run. The zero value is that of a new kernel.
type Book struct {
	cells   []*Cell // each at its last run, oldest first
	imports map[string]*declaration
	// held is what GoNB has: true if certainly, and false if a cell that brought it failed on the way.
	held map[*declaration]bool
	// declared has every name that a cell has declared, even if it has gone.
	declared map[string]bool
}

// Delete takes out the declarations of cells that have been deleted from the notebook.
func (b *Book) Delete(ids ...string) {
	b.cells = slices.DeleteFunc(b.cells, func(c *Cell) bool { return c.ID != "" && slices.Contains(ids, c.ID) })
}

// Enter puts a cell in the place of its earlier run.
func (b *Book) Enter(c *Cell) {
	if b.held == nil {
		b.imports, b.held, b.declared = map[string]*declaration{}, map[*declaration]bool{}, map[string]bool{}
	}
	for _, earlier := range b.cells {
		// A cell that cannot be read is taken to declare what it did before.
		if c.Err != nil && c.ID != "" && earlier.ID == c.ID {
			for _, d := range earlier.declarations {
				if !d.isImport {
					c.declarations = append(c.declarations, &declaration{cell: c, first: 1, keys: d.keys})
				}
			}
		}
	}
	b.Delete(c.ID)
	for _, command := range c.Commands {
		switch words := strings.Fields(command.Text); {
		case c.Err != nil:
		case words[0] == "%reset" && len(words) == 1:
			b.remove(func(string) bool { return true })
		case words[0] == "%rm" || words[0] == "%remove":
			b.remove(func(key string) bool { return slices.Contains(words[1:], key) })
		}
	}
	b.cells = append(b.cells, c)
	for _, d := range c.declarations {
		for _, key := range d.keys {
			if !d.isImport {
				b.declared[key] = true
			} else if c.Err == nil {
				b.imports[key] = d
			}
		}
	}
	b.importLibrary(c)
}

// remove follows the user's own commands to forget.
func (b *Book) remove(isNamed func(key string) bool) {
	maps.DeleteFunc(b.imports, func(key string, _ *declaration) bool { return isNamed(key) })
	for _, c := range b.cells {
		c.declarations = slices.DeleteFunc(c.declarations, func(d *declaration) bool {
			return slices.ContainsFunc(d.keys, isNamed)
		})
	}
}

// Refuse notes that a cell was not run, for a slip. Its names stay undefined, so no cell goes on with an older value.
func (b *Book) Refuse(c *Cell) {
	for _, d := range c.declarations {
		d.isRefused = !d.isImport
	}
	b.Reject(c)
}

// Reject notes that a cell does not compile. A client that names no cells cannot take one back, so there it is dropped.
func (b *Book) Reject(c *Cell) {
	if b.Doubt(c); c.ID == "" {
		b.cells = slices.DeleteFunc(b.cells, func(other *Cell) bool { return other == c })
	}
}

// Doubt keeps a cell's declarations out of the cells that do not need them.
func (b *Book) Doubt(c *Cell) {
	for _, d := range c.declarations {
		d.isDoubtful = !d.isImport
	}
}

// Accept notes that a plan's program was built, and has started.
func (b *Book) Accept(p *Plan) {
	for _, d := range p.brought {
		b.held[d], d.isDoubtful = true, false
	}
}

// Fail notes that a plan's program failed, which may have been before or after GoNB kept its declarations.
func (b *Book) Fail(p *Plan) {
	for _, d := range p.brought {
		b.held[d] = false
	}
}

// SetAside doubts the declarations at the places where a plan's program failed. It reports whether the cell needs
// none of them and can be run again without them.
func (b *Book) SetAside(p *Plan, places []Place) bool {
	// Commands would be run twice, and a declaration that is there for its effect must not go unremarked.
	canRetry := len(places) > 0 && !slices.ContainsFunc(p.Cell.Commands, func(c Command) bool { return !c.OpensMain() })
	for _, place := range places {
		found := false
		for _, d := range p.wanted {
			if d.cell == place.Cell && d.first <= place.Line && place.Line <= d.last {
				d.isDoubtful, found = true, true
				canRetry = canRetry && !p.needed[d] && !d.isForEffect()
			}
		}
		canRetry = canRetry && found
	}
	if !canRetry {
		b.Doubt(p.Cell)
	}
	return canRetry
}

// standing returns the declarations that no later one replaces, oldest first.
func (b *Book) standing() []*declaration {
	var found []*declaration
	taken := map[string]*Cell{}
	for _, c := range slices.Backward(b.cells) {
		for _, d := range slices.Backward(c.declarations) {
			if d.isImport || slices.ContainsFunc(d.keys, func(key string) bool { return taken[key] != nil }) {
				continue
			}
			found = append(found, d)
			for _, key := range d.keys {
				if key != "_" {
					taken[key] = c
				}
			}
		}
	}
	slices.Reverse(found)
	return found
}

// IsFresh reports whether no cell but c has declared anything since the kernel started.
func (b *Book) IsFresh(c *Cell) bool {
	return !slices.ContainsFunc(b.cells, func(other *Cell) bool {
		return other != c && slices.ContainsFunc(other.declarations, func(d *declaration) bool { return !d.isDoubtful })
	})
}

// Refused returns the cell that would have declared a name but for a slip, or nil.
func (b *Book) Refused(name string) *Cell {
	for _, d := range b.standing() {
		if d.isRefused && slices.Contains(d.keys, name) {
			return d.cell
		}
	}
	return nil
}

// HasGone reports whether a name was declared once and is no longer.
func (b *Book) HasGone(name string) bool {
	return b.declared[name] && !slices.ContainsFunc(b.standing(), func(d *declaration) bool {
		return slices.Contains(d.keys, name)
	})
}

// Local returns a cell other than c that makes a name with ":=" in its program, or nil.
func (b *Book) Local(name string, c *Cell) *Cell {
	for _, other := range slices.Backward(b.cells) {
		if other == c || other.Err != nil {
			continue
		}
		for _, node := range other.File.Decls {
			if main, ok := node.(*ast.FuncDecl); ok && functionKey(main) == "main" && main.Body != nil {
				for _, statement := range main.Body.List {
					if made, ok := statement.(*ast.AssignStmt); ok && made.Tok == token.DEFINE &&
						slices.ContainsFunc(made.Lhs, func(left ast.Expr) bool { return other.Source(left) == name }) {
						return other
					}
				}
			}
		}
	}
	return nil
}
