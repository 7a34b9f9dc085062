package slips

import (
	"go/ast"
	"go/importer"
	"go/parser"
	"go/token"
	"go/types"
	"io"
	"os"
	"os/exec"
	"path"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/tblab-go/tblab/internal/app/lab/cells"
)

var studyType = cells.Library["study"] + ".Study"

// standard has those of Go's own packages that cells use most, which GoNB imports unasked.
var standard = []string{"fmt", "math", "os", "slices", "sort", "strconv", "strings", "time"}

// Packages reads the types of the library and of Go's own packages. One that it cannot read stays unknown.
type Packages struct {
	Go      string // the go command
	Library string // the library's folder

	compiled     map[string]string // files by import path, empty for a package that there is not
	importer     types.Importer
	studyMethods map[string]bool
}

// find asks the go command for the packages that it has not been asked for.
func (p *Packages) find(paths ...string) {
	if p.compiled == nil {
		p.compiled = map[string]string{}
		p.importer = importer.ForCompiler(token.NewFileSet(), "gc", func(path string) (io.ReadCloser, error) {
			return os.Open(p.compiled[path])
		})
	}
	paths = slices.DeleteFunc(paths, func(path string) bool {
		_, asked := p.compiled[path]
		return asked || slices.Contains([]string{"all", "std", "cmd", "tool", "work"}, path) || strings.Contains(path, "...")
	})
	if len(paths) == 0 {
		return
	}
	cmd := exec.Command(p.Go, append([]string{"list", "-e", "-export", "-f", "{{.ImportPath}} {{.Export}}", "--"}, paths...)...)
	cmd.Dir, cmd.Env = p.Library, append(os.Environ(), "GOWORK=off", "GOPROXY=off")
	output, _ := cmd.Output() // if it was stopped, it is asked again next time
	for line := range strings.Lines(string(output)) {
		path, file, _ := strings.Cut(strings.TrimSuffix(line, "\n"), " ")
		p.compiled[path] = file
	}
}

// Import makes Packages an importer.
func (p *Packages) Import(path string) (*types.Package, error) {
	p.find(path)
	return p.importer.Import(path)
}

// supply finds a file's imports, and adds those that GoNB would add for names such as math.
func (p *Packages) supply(file *ast.File) {
	var paths, guessed []string
	named := map[string]bool{}
	for _, spec := range file.Imports {
		imported, _ := strconv.Unquote(spec.Path.Value)
		paths, named[path.Base(imported)] = append(paths, imported), true
		if spec.Name != nil {
			named[spec.Name.Name] = true
		}
	}
	for node := range ast.Preorder(file) {
		if selector, ok := node.(*ast.SelectorExpr); ok {
			if name, ok := selector.X.(*ast.Ident); ok && !named[name.Name] && slices.Contains(standard, name.Name) {
				named[name.Name], guessed = true, append(guessed, name.Name)
			}
		}
	}
	p.find(slices.Concat(paths, guessed)...)
	for _, imported := range guessed {
		spec := &ast.ImportSpec{Path: &ast.BasicLit{ValuePos: file.Name.Pos(), Kind: token.STRING, Value: strconv.Quote(imported)}}
		file.Decls = append(file.Decls, &ast.GenDecl{TokPos: file.Name.Pos(), Tok: token.IMPORT, Specs: []ast.Spec{spec}})
	}
}

const noImport = "delete this import, as study and tblab's other packages need none"

// inImports finds an import of tblab's that does not exist, which the go command would look for on the network.
func (p *Packages) inImports(c *cells.Cell) *Slip {
	for _, spec := range c.File.Imports {
		imported, _ := strconv.Unquote(spec.Path.Value)
		folder, isOurs := strings.CutPrefix(imported, cells.Module)
		if _, err := os.Stat(filepath.Join(p.Library, folder)); isOurs && err != nil || cells.IsMistyped(imported) {
			return slipAt(c, c.LineOf(spec.Pos()), "There is no package %q: %s.", imported, noImport)
		}
	}
	return nil
}

// givesStudy reports whether the package study has a method of that name which only returns a changed study.
// It reads the source, which is quicker than asking the go command.
func (p *Packages) givesStudy(method string) bool {
	if p.studyMethods == nil {
		p.studyMethods = map[string]bool{}
		folder := filepath.Join(p.Library, "study")
		entries, _ := os.ReadDir(folder) // without it there is nothing to find
		for _, entry := range entries {
			if name := entry.Name(); !strings.HasSuffix(name, ".go") || strings.HasSuffix(name, "_test.go") {
				continue
			}
			file, err := parser.ParseFile(token.NewFileSet(), filepath.Join(folder, entry.Name()), nil, parser.SkipObjectResolution)
			if err != nil {
				continue
			}
			for _, node := range file.Decls {
				if f, ok := node.(*ast.FuncDecl); ok && f.Type.Results.NumFields() == 1 &&
					types.ExprString(f.Type.Results.List[0].Type) == "Study" {
					p.studyMethods[f.Name.Name] = true
				}
			}
		}
	}
	return p.studyMethods[method]
}
