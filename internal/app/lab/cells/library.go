package cells

import (
	"go/ast"
	"path"
	"slices"
	"strconv"
	"strings"
)

// Module starts the path of each of tblab's packages.
const Module = "github.com/tblab-go/tblab/"

// Library has the path of each of tblab's packages that a cell can use without importing it.
var Library = map[string]string{
	"study": Module + "study", "tbmodels": Module + "tbmodels", "charts": Module + "charts",
	"live": Module + "charts/live", "checks": Module + "checks", "data": Module + "data",
}

// importLibrary supplies the imports that a cell leaves out. GoNB would search the disk for them at every later cell,
// and might take another package of the same name.
func (b *Book) importLibrary(c *Cell) {
	for node := range ast.Preorder(c.File) {
		selector, ok := node.(*ast.SelectorExpr)
		if !ok {
			continue
		}
		name := c.Source(selector.X)
		if Library[name] != "" && b.imports[name] == nil && !b.declared[name] && slices.Contains(c.uses, name) {
			b.imports[name] = &declaration{text: "import " + strconv.Quote(Library[name]), keys: []string{name}, isImport: true}
		}
	}
}

// IsMistyped reports whether an import is meant for a package of the [Library], but has another path.
func IsMistyped(imported string) bool {
	name := path.Base(imported)
	return Library[name] != "" && imported != Library[name] && (imported == name || strings.Contains(imported, "tblab"))
}
