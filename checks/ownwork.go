package checks

import (
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"os"
	"path"
	"path/filepath"
	"reflect"
	"runtime"
	"slices"
	"strconv"
	"strings"
)

const module = "github.com/tblab-go/tblab/"

// offLimits reports whether a package could fetch the answer from the library.
func offLimits(importPath string) bool {
	return strings.HasPrefix(importPath, module) || importPath == "os/exec" || importPath == "plugin"
}

// checkOwnWork reads the program that GoNB made of the notebook. Elsewhere there is nothing to read.
func checkOwnWork(answer reflect.Value) error {
	dir := os.Getenv("GONB_TMP_DIR")
	if dir == "" {
		return nil
	}
	source, err := os.ReadFile(filepath.Join(dir, "main.go"))
	if err != nil {
		return fmt.Errorf("the notebook's program cannot be read: %w", err)
	}
	// An answer that is a variable or a closure has no declaration of its own, so all of them count.
	name, _ := strings.CutPrefix(runtime.FuncForPC(answer.Pointer()).Name(), "main.")
	return findBorrowing(source, name)
}

// findBorrowing reports a package that is off limits and that the named function can reach.
func findBorrowing(source []byte, function string) error {
	files := token.NewFileSet()
	file, err := parser.ParseFile(files, "main.go", source, parser.SkipObjectResolution)
	if err != nil {
		return fmt.Errorf("the notebook's program cannot be read: %w", err)
	}
	for _, spec := range file.Imports {
		importPath, _ := strconv.Unquote(spec.Path.Value)
		if spec.Name != nil && spec.Name.Name == "." && offLimits(importPath) {
			return fmt.Errorf("import %s by name, not with a dot, so that the check can tell your work from the "+
				"library's", importPath)
		}
	}
	// Only the names' scopes matter, so imports are left empty and the errors that follow are ignored.
	info := &types.Info{Uses: map[*ast.Ident]types.Object{}}
	config := types.Config{Importer: emptyImporter{}, Error: func(error) {}}
	program, _ := config.Check("main", files, []*ast.File{file}, info)

	declarations := declarationsByName(file)
	reached := []string{function, "init"}
	if declarations[function] == nil {
		reached = slices.DeleteFunc(program.Scope().Names(), func(name string) bool { return name == "main" })
		reached = append(reached, "init")
	}
	var borrowed error
	for i := 0; i < len(reached) && borrowed == nil; i++ {
		for _, declaration := range declarations[reached[i]] {
			for node := range ast.Preorder(declaration) {
				name, _ := node.(*ast.Ident)
				used := info.Uses[name]
				if imported, ok := used.(*types.PkgName); ok && offLimits(imported.Imported().Path()) {
					borrowed = fmt.Errorf("%s uses the package %s. Work this task out yourself: the library is what "+
						"checks it", reached[i], imported.Imported().Path())
				} else if used != nil && used.Parent() == program.Scope() && !slices.Contains(reached, used.Name()) {
					reached = append(reached, used.Name())
				}
			}
		}
	}
	return borrowed
}

// declarationsByName files each method under its receiver's type.
func declarationsByName(file *ast.File) map[string][]ast.Node {
	byName := map[string][]ast.Node{}
	for _, declaration := range file.Decls {
		switch d := declaration.(type) {
		case *ast.FuncDecl:
			name := d.Name.Name
			if d.Recv != nil && len(d.Recv.List) > 0 {
				name, _, _ = strings.Cut(strings.TrimPrefix(types.ExprString(d.Recv.List[0].Type), "*"), "[")
			}
			byName[name] = append(byName[name], d)
		case *ast.GenDecl:
			for _, spec := range d.Specs {
				switch s := spec.(type) {
				case *ast.TypeSpec:
					byName[s.Name.Name] = append(byName[s.Name.Name], s)
				case *ast.ValueSpec:
					for _, name := range s.Names {
						key := name.Name
						if key == "_" { // it exists only for what it does at start-up
							key = "init"
						}
						byName[key] = append(byName[key], s)
					}
				}
			}
		}
	}
	return byName
}

type emptyImporter struct{}

func (emptyImporter) Import(importPath string) (*types.Package, error) {
	empty := types.NewPackage(importPath, path.Base(strings.TrimSuffix(importPath, "/v2")))
	empty.MarkComplete()
	return empty, nil
}
