package main

import (
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"io"
	"io/fs"
	"maps"
	"reflect"
	"slices"
	"strings"
	"sync"

	"github.com/tblab-go/tblab/internal/pattern"
	"github.com/tblab-go/tblab/study"
)

// studyFunctions has the declarations of study's exported functions and methods, whose comments are the shell's help.
var studyFunctions = sync.OnceValue(func() (functions []*ast.FuncDecl) {
	// The files are embedded and have been compiled, so none of this can fail.
	names, _ := fs.Glob(study.Source(), "*.go")
	for _, name := range slices.DeleteFunc(names, func(name string) bool { return strings.HasSuffix(name, "_test.go") }) {
		text, _ := fs.ReadFile(study.Source(), name)
		file, _ := parser.ParseFile(token.NewFileSet(), name, text, parser.ParseComments)
		for _, declaration := range file.Decls {
			if function, ok := declaration.(*ast.FuncDecl); ok && function.Name.IsExported() {
				functions = append(functions, function)
			}
		}
	}
	return functions
})

func declarationOf(name string) *ast.FuncDecl {
	var found *ast.FuncDecl
	for _, function := range studyFunctions() {
		if function.Name.Name == name && (found == nil || function.Recv != nil) {
			found = function
		}
	}
	return found
}

func parameterNames(method string) (names []string) {
	for _, field := range declarationOf(method).Type.Params.List {
		for _, name := range field.Names {
			names = append(names, strings.ToUpper(flagName(name.Name)))
		}
	}
	return names
}

func questionUsage(name string, method reflect.Type) string {
	words := append([]string{name}, parameterNames(name)...)
	if last := len(words) - 1; method.IsVariadic() {
		words[last] = "[" + words[last] + "]..."
	}
	return strings.Join(words, " ")
}

// changeUsage writes a flag as [splitValue] reads it.
func changeUsage(name string, method reflect.Type) string {
	usage, names, types := "--"+flagName(name)+" ", parameterNames(name), parameters(method)
	if len(names) > 1 && types[0].Kind() == reflect.String && names[1] != "MORE" {
		usage, names = usage+names[0]+"=", names[1:]
	}
	if method.IsVariadic() {
		return usage + strings.TrimSuffix(strings.Join(names, ","), ",MORE") + ",..."
	}
	return strings.TrimSpace(usage + strings.Join(names, ":"))
}

var docLink = pattern.Lazy(`\[(?:\w+\.)?(\w+)\]`)

func writeAskHelp(w io.Writer) error {
	var help strings.Builder
	entry := func(usage, name string) {
		comment := docLink().ReplaceAllString(declarationOf(name).Doc.Text(), "$1")
		fmt.Fprintf(&help, "  %s\n      %s\n", usage, strings.ReplaceAll(strings.TrimSpace(comment), "\n", "\n      "))
	}
	help.WriteString("usage: " + askSynopsis + "\n\n" +
		"FILE is a model file, or a paper's first author. The questions and changes are those of a notebook cell:\n" +
		"  m.Vary(\"beta\", 0.1, 0.2).Plot(\"I\")   is   tblab ask my.model Plot I --vary beta=0.1,0.2\n\nQuestions\n")
	questions, changes := studyMethods()
	for _, name := range slices.Sorted(maps.Keys(questions)) {
		entry(questionUsage(name, questions[name].Type()), name)
	}
	for _, name := range slices.Sorted(maps.Keys(withoutModel)) {
		entry(name+" (without FILE)", name)
	}
	help.WriteString("\nChanges, which are made in the order given. A list of numbers may hold ranges, as FROM:TO:STEP.\n")
	for _, name := range slices.Sorted(maps.Keys(changes)) {
		entry(changeUsage(name, changes[name].Type()), name)
	}
	_, err := io.WriteString(w, help.String())
	return err
}
