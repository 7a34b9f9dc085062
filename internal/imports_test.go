// Package internal_test holds the direction of the module's imports.
package internal_test

import (
	"fmt"
	"go/parser"
	"go/token"
	"io/fs"
	"os"
	"path"
	"slices"
	"strconv"
	"strings"
	"testing"
	"testing/fstest"
)

const (
	module = "github.com/tblab-go/tblab/"
	gonb   = "github.com/janpfeifer/gonb/..."
)

// A layer is a folder, and what its packages may import of this module besides each other.
// A pattern that ends in "/..." takes in the folders below it. Tests may import anything.
type layer struct {
	folder  string
	imports []string
}

// helpers know nothing of models, and every layer may import them.
var helpers = []string{
	"internal/numeric/...", "internal/textenc", "internal/calendar", "internal/pattern", "internal/progress",
	"internal/cell",
}

// layers follows the pipeline, so each imports only those listed before it.
var layers = []layer{
	{folder: "solvers/..."},
	{folder: "data/..."},
	{folder: "internal/app/..."},
	{folder: "internal/reference", imports: []string{"data"}},
	{folder: "internal/lang/..."},
	{folder: "internal/system/...", imports: []string{"internal/lang/expr", "internal/lang/flat", "solvers/..."}},
	{
		folder: "internal/analysis/...",
		// Of data, only the plain types: an analysis reads no tables.
		imports: []string{"internal/system/...", "internal/lang/...", "solvers/...", "data"},
	},
	{
		folder: "tbmodels/...",
		imports: []string{
			"internal/analysis/...", "internal/system/...", "internal/lang/...", "solvers/...", "data/...",
		},
	},
	{folder: "internal/defaults", imports: []string{"tbmodels"}},
	{
		folder:  "charts/...",
		imports: []string{"tbmodels", "internal/defaults", "data/...", "solvers/...", "internal/app/assets", gonb},
	},
	{
		folder:  "internal/question",
		imports: []string{"tbmodels", "internal/defaults", "charts", "data/...", "solvers/...", "internal/lang/..."},
	},
	{folder: "study", imports: []string{"internal/question", "internal/defaults", "tbmodels", "charts/...", "data/..."}},
	{folder: "internal/markup"},
	{folder: "internal/figure", imports: []string{"internal/markup"}},
	{folder: "internal/scriptless", imports: []string{"charts", "internal/figure", "internal/markup"}},
	{
		folder: "checks/...",
		// The checks evaluate formulas and rank options to have answers of their own.
		imports: []string{"tbmodels", "data", "internal/lang/...", "internal/analysis/icer"},
	},
	{
		folder: "cmd/...",
		// Options hold names and numbers in the model language.
		imports: []string{
			"study", "internal/question", "tbmodels", "charts/...", "data/...", "solvers/...", "internal/app/...",
			"internal/lang/...", "internal/scriptless",
		},
	},
	{folder: "notebooks/...", imports: []string{"study", "tbmodels", "charts/...", "checks", "data/...", "solvers/..."}},
	{
		folder: "bench/...",
		imports: []string{
			"tbmodels", "charts/...", "data/...", "solvers/...", "internal/app/...", "internal/reference",
		},
	},
}

func matches(name string, patterns ...string) bool {
	return slices.ContainsFunc(patterns, func(pattern string) bool {
		folder, tree := strings.CutSuffix(pattern, "/...")
		return name == folder || tree && strings.HasPrefix(name, folder+"/")
	})
}

func layerOf(folder string) (layer, bool) {
	if matches(folder, helpers...) {
		return layer{folder: folder}, true
	}
	for _, l := range layers {
		if matches(folder, l.folder) {
			return l, true
		}
	}
	return layer{}, false
}

// checkFile says what is wrong with the place and the imports of one Go file.
func checkFile(name string, source []byte) (faults []string, err error) {
	own, known := layerOf(path.Dir(name))
	if !known {
		const advice = "%s is in no layer: move its package into one (see docs/development.md), or add it to the " +
			"layers or helpers in internal/imports_test.go"
		return []string{fmt.Sprintf(advice, name)}, nil
	}
	file, err := parser.ParseFile(token.NewFileSet(), name, source, parser.ImportsOnly)
	if err != nil {
		return nil, err
	}

	allowed := slices.Concat([]string{own.folder}, own.imports, helpers)
	for _, spec := range file.Imports {
		quoted, _ := strconv.Unquote(spec.Path.Value) // the parser has checked it
		imported, ours := strings.CutPrefix(quoted, module)
		if (ours || matches(imported, gonb)) && !matches(imported, allowed...) {
			const advice = "%s imports %s, but its layer may import only %s: pass in what it needs, or move the code"
			faults = append(faults, fmt.Sprintf(advice, name, imported, strings.Join(allowed, " ")))
		}
	}
	return faults, nil
}

// checkTree reads the files itself, so that go test knows when to run it again.
func checkTree(t *testing.T, tree fs.FS) (faults []string, files int) {
	t.Helper()
	err := fs.WalkDir(tree, ".", func(name string, entry fs.DirEntry, err error) error {
		if err != nil || name == "." {
			return err
		}
		if entry.IsDir() && (entry.Name() == "testdata" || strings.ContainsAny(entry.Name()[:1], "._")) {
			return fs.SkipDir
		}
		if entry.IsDir() || path.Ext(name) != ".go" || strings.HasSuffix(name, "_test.go") {
			return nil
		}

		source, err := fs.ReadFile(tree, name)
		if err != nil {
			return err
		}
		found, err := checkFile(name, source)
		faults = append(faults, found...)
		files++
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
	return faults, files
}

func TestImportsGoOneWay(t *testing.T) {
	faults, files := checkTree(t, os.DirFS(".."))
	if files == 0 {
		t.Fatal("found no Go files")
	}
	for _, fault := range faults {
		t.Error(fault)
	}
}

func TestLayersImportOnlyEarlierOnes(t *testing.T) {
	for i, l := range layers {
		for _, later := range layers[i+1:] {
			for _, pattern := range l.imports {
				if matches(strings.TrimSuffix(pattern, "/..."), later.folder) {
					t.Errorf("%s may import %s, which comes after it", l.folder, pattern)
				}
			}
		}
	}
}

func TestWrongImportsAreNoticed(t *testing.T) {
	for _, c := range []struct{ folder, imported, want string }{
		{folder: "solvers/ode", imported: module + "internal/lang/expr", want: "imports internal/lang/expr"},
		{folder: "internal/lang/lower", imported: module + "internal/system", want: "imports internal/system"},
		{folder: "internal/system", imported: module + "internal/lang/lower", want: "imports internal/lang/lower"},
		{folder: "internal/analysis/new", imported: module + "tbmodels", want: "imports tbmodels"},
		{folder: "internal/analysis/new", imported: module + "data/table", want: "imports data/table"},
		{folder: "internal/analysis/new", imported: module + "data"},
		{folder: "internal/numeric/linear", imported: module + "solvers/ode", want: "imports solvers/ode"},
		{folder: "tbmodels", imported: "github.com/janpfeifer/gonb/gonbui", want: "imports github.com/janpfeifer"},
		{folder: "charts", imported: module + "internal/system", want: "imports internal/system"},
		{folder: "internal/language", imported: "fmt", want: "is in no layer"},
	} {
		source := fmt.Sprintf("package p\nimport %q", c.imported)
		faults, _ := checkTree(t, fstest.MapFS{c.folder + "/p.go": {Data: []byte(source)}})
		if got := strings.Join(faults, "\n"); (got == "") != (c.want == "") || !strings.Contains(got, c.want) {
			t.Errorf("%s importing %s gives %q, want %q", c.folder, c.imported, got, c.want)
		}
	}
}
