package main

import (
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
	"time"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func write(t *testing.T, path, text string) {
	t.Helper()
	must(t, os.MkdirAll(filepath.Dir(path), 0o755))
	must(t, os.WriteFile(path, []byte(text), 0o644))
}

// settle dates whatever has just been written in the library back to a time that differs from call to call.
func settle(t *testing.T) {
	t.Helper()
	then := time.Now().Add(-time.Hour)
	must(t, filepath.WalkDir("../library", func(path string, _ fs.DirEntry, err error) error {
		if err != nil || stampOf(path).Modified < time.Now().Add(-time.Minute).UnixNano() {
			return err
		}
		return os.Chtimes(path, then, then)
	}))
}

const library = `package library

import "embed"

//go:embed texts
var texts embed.FS

var Value = 1

func Text(name string) string {
	text, _ := texts.ReadFile("texts/" + name)
	return string(text)
}
`

// enterKernel makes a kernel's folder beside a library, and a go command that logs each listing.
func enterKernel(t *testing.T) {
	t.Helper()
	if runtime.GOOS != "linux" || testing.Short() {
		t.Skip("builds programs, on Linux only")
	}
	root := t.TempDir()
	for path, text := range map[string]string{
		"go":                    "#!/bin/sh\n[ $1 != list ] || printf . >> ../listings\nexec go \"$@\"",
		"listings":              "",
		"cell/go.mod":           "module cell\ngo 1.26",
		"cell/go.work":          "go 1.26\nuse .\nuse ../library",
		"library/go.mod":        "module example.org/library\ngo 1.26",
		"library/library.go":    library,
		"library/texts/first":   "a",
		"library/texts/more/.x": "",
		"library/internal/a.go": "package internal",
	} {
		write(t, filepath.Join(root, path), text)
	}
	must(t, os.Chmod(filepath.Join(root, "go"), 0o755))
	t.Chdir(filepath.Join(root, "cell"))
	for name, value := range map[string]string{
		"TBLAB_GO": filepath.Join(root, "go"), "GOWORK": "auto", "CGO_ENABLED": "0", "GOOS": "", "GOARCH": "",
		"GOFLAGS": "-buildvcs=false -gcflags=all=-dwarf=false -ldflags=-s",
	} {
		t.Setenv(name, value)
	}
	settle(t)
}

// checkCell builds and runs a cell that prints the values, and checks whether the go command was asked again.
func checkCell(t *testing.T, imports, values, want string, asksAgain bool) {
	t.Helper()
	before := stampOf("../listings").Size
	write(t, source, "package main\nimport ("+imports+")\nfunc main() { print("+values+") }")
	must(t, build("program"))
	got, err := exec.Command("./program").CombinedOutput()
	if asked := stampOf("../listings").Size > before; err != nil || string(got) != want || asked != asksAgain {
		t.Fatalf("%s printed %q (%v), want %q; the go command was asked: %v", values, got, err, want, asked)
	}
}

func TestCellsReuseThePlan(t *testing.T) {
	enterKernel(t)
	checkCell(t, `"example.org/library"`, "library.Value", "1", true)
	checkCell(t, `"example.org/library"`, "library.Value + 1", "2", false)
	checkCell(t, `"strconv"`, "strconv.Itoa(3)", "3", true)
	checkCell(t, `"strconv"; "example.org/library"`, "strconv.Itoa(library.Value)", "1", false)
}

func TestEveryChangeReachesTheNextCell(t *testing.T) {
	enterKernel(t)
	const imports, values = `"example.org/library"`, `library.Value, library.Text("first"), library.Text("more/new")`
	checkCell(t, imports, values, "1a", true)
	for _, change := range []struct{ path, text, want string }{
		{"../library/library.go", strings.Replace(library, "= 1", "= 2", 1), "2a"},
		{"../library/new.go", "package library\nfunc init() { Value *= 10 }", "20a"},
		{"../library/texts/first", "b", "20b"},
		{"../library/texts/more/new", "c", "20bc"},
		{"../library/go.mod", "module example.org/library\ngo 1.25", "20bc"},
		{"go.mod", "module cell\ngo 1.25", "20bc"},
	} {
		write(t, change.path, change.text)
		settle(t)
		checkCell(t, imports, values, change.want, true)
	}

	t.Setenv("GOPROXY", "off,off")
	checkCell(t, imports, values, "20bc", true)
	checkCell(t, imports, values, "20bc", false)
}

func TestFreshFilesAreNotTrusted(t *testing.T) {
	enterKernel(t)
	soon := time.Now().Add(time.Hour)
	for _, value := range []string{"2", "3"} { // of one size, and with one time
		write(t, "../library/library.go", strings.Replace(library, "= 1", "= "+value, 1))
		must(t, os.Chtimes("../library/library.go", soon, soon))
		checkCell(t, `"example.org/library"`, "library.Value", value, true)
	}
}

func TestUnusualCellsAreLeftToTheGoCommand(t *testing.T) {
	enterKernel(t)
	checkCell(t, `"example.org/library"`, "library.Value", "1", true)
	refuse := func(cell, want string) {
		t.Helper()
		write(t, source, "package main\n"+cell+"\nfunc main() {}")
		if err := build("program"); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q gives the error %v, want one with %q", cell, err, want)
		}
	}
	refuse("var x = y", "undefined: y")
	refuse(`import _ "example.org/library/internal"`, "go list")
	refuse(`import _ "runtime/debug"`, "imports")
	refuse("//go:embed go.mod\nvar x string", "directive")

	write(t, "other.go", "package main")
	refuse("", "other.go")
	t.Setenv("GOFLAGS", "-race")
	refuse("", "GOFLAGS")
}
