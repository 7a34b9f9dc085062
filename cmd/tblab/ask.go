package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"os"
	"reflect"
	"slices"
	"strings"
	"unicode"

	"github.com/tblab-go/tblab/internal/app/lab"
	"github.com/tblab-go/tblab/internal/cell"
	"github.com/tblab-go/tblab/internal/lang/syntax"
	"github.com/tblab-go/tblab/study"
)

const askSynopsis = "tblab ask FILE QUESTION [ARGUMENT]... [--CHANGE VALUE]..."

var studyType = reflect.TypeFor[study.Study]()

// Every method of a study is offered, so a new one needs no line here: as a flag if it returns a study,
// and otherwise as a question. These show nothing, and are for programs.
var forPrograms = []string{"Model", "Quietly", "Source"}

// withoutModel has the questions that are no methods.
var withoutModel = map[string]any{"Overview": study.Overview}

// studyMethods returns the questions and the changes, by name, as functions whose first argument is the study.
func studyMethods() (questions, changes map[string]reflect.Value) {
	questions, changes = map[string]reflect.Value{}, map[string]reflect.Value{}
	for method := range studyType.Methods() {
		switch {
		case slices.Contains(forPrograms, method.Name):
		case method.Type.NumOut() == 1 && method.Type.Out(0) == studyType:
			changes[method.Name] = method.Func
		default:
			questions[method.Name] = method.Func
		}
	}
	return questions, changes
}

// flagName turns AsOf into as-of.
func flagName(method string) string {
	var name []rune
	letters := []rune(strings.ReplaceAll(method, "LaTeX", "Latex"))
	for i, letter := range letters {
		if i > 0 && unicode.IsUpper(letter) && !unicode.IsUpper(letters[i-1]) {
			name = append(name, '-')
		}
		name = append(name, unicode.ToLower(letter))
	}
	return string(name)
}

// call is a method of a study with its arguments.
type call struct {
	method    reflect.Value
	arguments []reflect.Value
}

func (c call) on(m reflect.Value) []reflect.Value {
	return c.method.Call(append([]reflect.Value{m}, c.arguments...))
}

// askFlags is the changes of a command line, in their order.
type askFlags struct {
	*flag.FlagSet
	changes []call
	// written has the files that the answer is to be saved in, and words all that the other flags name.
	written, words []string
}

func newAskFlags(changes map[string]reflect.Value) *askFlags {
	f := &askFlags{FlagSet: flag.NewFlagSet("ask", flag.ContinueOnError)}
	for name, method := range changes {
		add := func(words []string) error {
			arguments, err := readArguments(method.Type(), words)
			if f.changes = append(f.changes, call{method, arguments}); name == "SaveAs" {
				f.written = append(f.written, words...)
			} else {
				f.words = append(f.words, words...)
			}
			return err
		}
		if method.Type().NumIn() > 1 {
			f.Func(flagName(name), "", func(value string) error { return add(splitValue(method.Type(), value)) })
			continue
		}
		f.BoolFunc(flagName(name), "", func(value string) error {
			if value != "true" {
				return errors.New("it takes no value")
			}
			return add(nil)
		})
	}
	return f
}

func runAsk(ctx context.Context, args []string, stdout, _ io.Writer) error {
	questions, changes := studyMethods()
	flags := newAskFlags(changes)
	words, err := parseFlags(flags.FlagSet, askSynopsis, args, io.Discard)
	if errors.Is(err, flag.ErrHelp) {
		return writeAskHelp(stdout)
	}
	if err != nil {
		return err
	}
	if len(words) == 1 && len(flags.changes) == 0 {
		if name, err := questionNamed(words[0], withoutModel); err == nil {
			return cell.Run(ctx, stdout, func() { reflect.ValueOf(withoutModel[name]).Call(nil) })
		}
	}
	if len(words) < 2 {
		return usageError{fmt.Errorf("name a model file or a paper, and a question; --help lists them\nusage: %s",
			askSynopsis)}
	}

	name, err := questionNamed(words[1], questions)
	if err != nil {
		return usageError{err}
	}
	arguments, err := readArguments(questions[name].Type(), words[2:])
	if err != nil {
		return usageError{fmt.Errorf("%w\nusage: tblab ask FILE %s", err, questionUsage(name, questions[name].Type()))}
	}
	for _, path := range flags.written {
		if slices.ContainsFunc(slices.Concat(words, flags.words), func(w string) bool { return lab.SameFile(path, w) }) {
			return fmt.Errorf("the question reads %s; save its answer under another name", path)
		}
	}

	opened, err := openStudy(words[0])
	if err != nil {
		return err
	}
	return cell.Run(ctx, stdout, func() {
		m := reflect.ValueOf(opened)
		for _, change := range flags.changes {
			m = change.on(m)[0]
		}
		call{questions[name], arguments}.on(m)
	})
}

// questionNamed takes GlobalStability in either case, and with or without hyphens.
func questionNamed[T any](given string, questions map[string]T) (string, error) {
	names := slices.Sorted(maps.Keys(questions))
	for _, name := range names {
		if strings.EqualFold(name, strings.ReplaceAll(given, "-", "")) {
			return name, nil
		}
	}
	if closest := syntax.Closest(given, names); closest != "" {
		return "", fmt.Errorf("there is no question %q; did you mean %s?", given, closest)
	}
	return "", fmt.Errorf("there is no question %q; choose from %s", given, strings.Join(names, ", "))
}

// openStudy takes a model file, or if there is none of that name a paper.
func openStudy(name string) (study.Study, error) {
	if _, err := os.Stat(name); !errors.Is(err, fs.ErrNotExist) {
		return study.Open(name), nil
	}
	paper := study.Paper(name)
	if cell.Run(context.Background(), io.Discard, func() { paper.Model() }) != nil {
		return paper, fmt.Errorf("there is no file %q, and no paper of that name, such as kamalia", name)
	}
	return paper, nil
}
