package cells

import (
	"errors"
	"go/ast"
	"go/token"
	"go/types"
	"path"
	"slices"
	"strconv"
	"strings"
)

// A declaration is the least that GoNB can keep or forget by itself.
type declaration struct {
	cell        *Cell
	first, last int // lines
	text        string
	keys        []string // GoNB's: the names, or "Type~method"
	uses        []string // names from outside it
	isImport    bool

	// isDoubtful says that it has failed, or has not been seen to work. It is built only into cells that need it.
	isDoubtful bool
	// isRefused says that its cell has a slip, so that it is built into none.
	isRefused bool
}

// isForEffect reports whether it is there for what it does at the start of each program, and not to be named.
func (d *declaration) isForEffect() bool {
	return !d.isImport && !slices.ContainsFunc(d.keys, func(key string) bool {
		return key != "_" && key != "init" && !strings.HasPrefix(key, "init_")
	})
}

func (c *Cell) readDeclarations() {
	if c.File == nil {
		return
	}
	info := &types.Info{Defs: map[*ast.Ident]types.Object{}, Uses: map[*ast.Ident]types.Object{}}
	config := types.Config{Importer: NoPackages{}, Error: func(error) {}}
	var program *types.Package
	if c.Err == nil {
		program, _ = config.Check("main", c.Files, []*ast.File{c.File}, info) // only the scopes of names matter
	}
	usesOf := func(nodes ...ast.Node) (names []string) {
		for _, node := range nodes {
			names = append(names, freeNames(node, info, program)...)
		}
		return names
	}
	add := func(node ast.Node, text string, uses []string, keys ...string) *declaration {
		d := &declaration{cell: c, first: c.LineOf(node.Pos()), last: c.LineOf(node.End()), text: text, keys: keys, uses: uses}
		c.declarations = append(c.declarations, d)
		return d
	}

	c.uses = usesOf(c.File)
	for _, node := range c.File.Decls {
		switch node := node.(type) {
		case *ast.FuncDecl:
			if key := functionKey(node); key == "main" {
				c.HasMain = true
			} else {
				add(node, c.Source(node), usesOf(node), key)
			}
		case *ast.GenDecl:
			if node.Tok == token.CONST { // a block's constants can depend on their order
				var keys []string
				for _, spec := range node.Specs {
					keys = append(keys, namesOf(spec.(*ast.ValueSpec))...)
				}
				add(node, c.Source(node), usesOf(node), keys...)
				continue
			}
			for _, spec := range node.Specs {
				text := node.Tok.String() + " " + c.Source(spec)
				switch spec := spec.(type) {
				case *ast.ImportSpec:
					if imported, _ := strconv.Unquote(spec.Path.Value); !IsMistyped(imported) {
						add(spec, text, nil, importKey(spec)).isImport = true
					}
				case *ast.TypeSpec:
					add(spec, text, usesOf(spec), spec.Name.Name)
				case *ast.ValueSpec:
					if len(spec.Values) == 1 {
						add(spec, text, usesOf(spec), namesOf(spec)...)
						continue
					}
					for i, name := range spec.Names {
						text, uses := "var "+name.Name, []string(nil)
						if spec.Type != nil {
							text, uses = text+" "+c.Source(spec.Type), usesOf(spec.Type)
						}
						if i < len(spec.Values) {
							text, uses = text+" = "+c.Source(spec.Values[i]), append(uses, usesOf(spec.Values[i])...)
						}
						add(spec, text, uses, name.Name)
					}
				}
			}
		}
	}
}

func namesOf(spec *ast.ValueSpec) (names []string) {
	for _, name := range spec.Names {
		names = append(names, name.Name)
	}
	return names
}

func functionKey(function *ast.FuncDecl) string {
	if function.Recv == nil || len(function.Recv.List) == 0 {
		return function.Name.Name
	}
	receiver := "unknown"
	switch kind := function.Recv.List[0].Type.(type) {
	case *ast.Ident:
		receiver = kind.Name
	case *ast.StarExpr:
		receiver = types.ExprString(kind.X)
	}
	return receiver + "~" + function.Name.Name
}

func importKey(spec *ast.ImportSpec) string {
	imported, _ := strconv.Unquote(spec.Path.Value)
	switch {
	case spec.Name == nil && path.Base(imported) != "v2":
		return path.Base(imported)
	case spec.Name == nil:
		return path.Base(path.Dir(imported))
	case spec.Name.Name == ".":
		return ".~" + imported
	}
	return spec.Name.Name
}

// freeNames returns the names in a node that it does not itself give a meaning.
func freeNames(node ast.Node, info *types.Info, program *types.Package) (names []string) {
	var visit func(ast.Node) bool
	visit = func(node ast.Node) bool {
		switch node := node.(type) {
		case *ast.SelectorExpr:
			ast.Inspect(node.X, visit)
			return false
		case *ast.Ident:
			_, isDefinition := info.Defs[node]
			used := info.Uses[node]
			isFree := used == nil && !isDefinition ||
				used != nil && (used.Parent() == program.Scope() || used.Parent() == types.Universe)
			if isFree && !slices.Contains(names, node.Name) {
				names = append(names, node.Name)
			}
		}
		return true
	}
	ast.Inspect(node, visit)
	return names
}

// NoPackages is an importer for checks that need to know nothing of what is imported.
type NoPackages struct{}

// Import fails, and the checker then passes over each use of the package.
func (NoPackages) Import(string) (*types.Package, error) { return nil, errors.ErrUnsupported }
