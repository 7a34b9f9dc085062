// Command cellbuild builds the notebook cell in the working folder, as "go build -o FILE" would, but sooner.
//
// For every cell the go command looks up and hashes some three hundred packages, which takes a third of its time.
// cellbuild asks it for them once, and until something that they depend on changes it runs only the compiler and the
// linker. It fails on a cell with a mistake, and on anything out of the ordinary. The kernel's go wrapper then runs
// the go command, so that every message is Go's own.
//
// Set-up compiles these files by themselves, so they import the standard library only.
package main

import (
	"errors"
	"fmt"
	"go/parser"
	"go/token"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strconv"
	"strings"
)

const (
	source = "main.go"
	// folder holds the plan and the compiled cell. The go command passes over names that start with a point.
	folder = ".cellbuild"
)

func main() {
	if len(os.Args) != 2 {
		fmt.Fprintln(os.Stderr, "usage: cellbuild FILE")
		os.Exit(2)
	}
	if err := build(os.Args[1]); err != nil {
		fmt.Fprintln(os.Stderr, "cellbuild:", err)
		os.Exit(1)
	}
}

func build(output string) error {
	if err := errors.Join(checkSettings(), checkFolder()); err != nil {
		return err
	}
	imports, err := readImports()
	if err != nil {
		return err
	}
	p, err := planFor(imports)
	if err != nil {
		return err
	}

	packages, object := filepath.Join(folder, "importcfg"), filepath.Join(folder, "main.a")
	if err := os.WriteFile(packages, []byte(p.ImportConfig), 0o644); err != nil {
		return err
	}
	err = p.run("compile", "-o", object, "-p", "main", "-lang", p.Language, "-complete", "-dwarf=false",
		"-nolocalimports", "-importcfg", packages, "-pack", source)
	if err != nil {
		return err
	}
	return p.run("link", "-o", output, "-s", "-X", "runtime.godebugDefault="+p.DefaultGODEBUG,
		"-importcfg", packages, object)
}

func (p *plan) run(tool string, args ...string) error {
	if output, err := exec.Command(filepath.Join(p.Tools, tool), args...).CombinedOutput(); err != nil {
		return fmt.Errorf("%s: %w: %s", tool, err, output)
	}
	return nil
}

// checkSettings accepts only the kernel's own settings, which the arguments in build stand for.
func checkSettings() error {
	if runtime.GOOS != "linux" {
		return errors.New("other systems than Linux need other arguments")
	}
	for name, want := range map[string]string{
		"GOFLAGS": "-buildvcs=false -gcflags=all=-dwarf=false -ldflags=-s", "CGO_ENABLED": "0", "GOOS": "", "GOARCH": "",
	} {
		if os.Getenv(name) != want {
			return fmt.Errorf("%s has been changed", name)
		}
	}
	return nil
}

// checkFolder refuses other files that the go command would make part of the program.
func checkFolder() error {
	entries, err := os.ReadDir(".")
	for _, entry := range entries {
		name := entry.Name()
		if name != source && slices.Contains([]string{".go", ".s", ".syso", ".pgo"}, filepath.Ext(name)) {
			return fmt.Errorf("the cell has the further file %s", name)
		}
	}
	return err
}

func readImports() ([]string, error) {
	text, err := os.ReadFile(source)
	if err != nil {
		return nil, err
	}
	if strings.Contains(string(text), "//go:") || strings.Contains(string(text), "+build") {
		return nil, errors.New("the cell may have a directive for the go command")
	}
	file, err := parser.ParseFile(token.NewFileSet(), source, text, parser.ImportsOnly)
	if err != nil {
		return nil, err
	}

	var imports []string
	for _, spec := range file.Imports {
		path, err := strconv.Unquote(spec.Path.Value)
		if err != nil || path == "C" || path == "runtime/debug" { // the second would lack its build information
			return nil, fmt.Errorf("the cell imports %s", spec.Path.Value)
		}
		imports = append(imports, path)
	}
	return imports, nil
}
