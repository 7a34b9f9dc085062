package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"strings"
	"unicode"

	"github.com/tblab-go/tblab/charts"
	"github.com/tblab-go/tblab/data/table"
	"github.com/tblab-go/tblab/internal/lang/expr"
	"github.com/tblab-go/tblab/internal/lang/flat"
	"github.com/tblab-go/tblab/internal/lang/lower"
	"github.com/tblab-go/tblab/internal/question"
	"github.com/tblab-go/tblab/tbmodels"
)

// modelFlags is the command line of a command that works on one model file.
type modelFlags struct {
	*flag.FlagSet
	file     string // the model's, once it is loaded
	values   tbmodels.Values
	params   string
	scenario string
	at       *float64 // of --at
	reading  table.Settings
}

func newModelFlags(command string) *modelFlags {
	f := &modelFlags{FlagSet: flag.NewFlagSet(command, flag.ContinueOnError), values: tbmodels.Values{}}
	f.Func("set", "`NAME=VALUE`: set a parameter, an initial value, a resting control or horizon (repeatable)", f.set)
	f.Func("params", "take values from a `TABLE` of names and values (CSV, TSV or xlsx); --set wins over it",
		func(path string) error {
			if f.params != "" {
				return errors.New("give only one table")
			}
			f.params = path
			return nil
		})
	f.Func("scenario", "take values from the model's scenario of this `NAME`; --params and --set win over it",
		func(name string) error {
			if f.scenario != "" {
				return errors.New("give only one scenario")
			}
			f.scenario = name
			return nil
		})
	f.StringVar(&f.reading.Sheet, "sheet", "", "the `NAME` of the table's sheet, if several hold data")
	f.StringVar(&f.reading.Decimal, "decimal", "", "the table's decimal `MARK`, . or , if it is ambiguous")
	f.StringVar(&f.reading.Encoding, "encoding", "",
		"the table's code `PAGE`, such as windows-1251, if it is ambiguous")
	return f
}

// withDate adds --at, for commands that ask about thresholds and equilibria.
func (f *modelFlags) withDate() *modelFlags {
	f.Func("at", "give R0 and equilibria for the rates at this `TIME`, in a model that changes with time",
		func(text string) error {
			time, err := readNumber(text)
			if err != nil {
				return errors.New("the time must be a number on the model's clock, such as 2015")
			}
			f.at = &time
			return nil
		})
	return f
}

func (f *modelFlags) set(assignment string) error {
	name, text, found := strings.Cut(assignment, "=")
	if !found {
		return errors.New("write NAME=VALUE")
	}
	value, err := readNumber(text)
	if err != nil {
		return errors.New("the value must be a number such as 0.25, 1e-3 or 1/70")
	}
	f.values[lower.Normalize(strings.TrimSpace(name))] = value
	return nil
}

func readNumber(text string) (float64, error) {
	value, err := lower.Formula(new(flat.Model), text)
	if err != nil {
		return 0, err
	}
	return expr.Eval(value, &expr.Env{}), nil
}

// load parses the arguments and returns the model that they name, with the changes that they make.
func (f *modelFlags) load(synopsis string, args []string, stdout io.Writer) (*question.Subject, error) {
	files, err := parseFlags(f.FlagSet, synopsis, args, stdout)
	if err != nil {
		return nil, err
	}
	if len(files) != 1 {
		return nil, usageError{fmt.Errorf("name one model file\nusage: %s", synopsis)}
	}
	f.file = files[0]
	return f.subject(f.file, &f.reading)
}

// subject loads a model and sets the table's values and those of --set at once, since one may depend on another.
func (f *modelFlags) subject(path string, reading *table.Settings) (*question.Subject, error) {
	model, err := tbmodels.Load(path)
	if err != nil {
		return nil, err
	}
	s, source := question.Of(model), "--set"
	if f.params != "" {
		if source = "--params"; len(f.values) > 0 {
			source += " or --set"
		}
		if err := f.addParams(s, reading); err != nil {
			return nil, fmt.Errorf("--params: %w", err)
		}
	}
	if f.scenario != "" {
		// A scenario's values may be formulas of what is set here, so that is set both before and after, if it can be.
		if varied, err := s.With(f.values); err == nil {
			s = varied
		}
		if s, err = s.Scenario(f.scenario); err != nil {
			return nil, fmt.Errorf("--scenario: %w", err)
		}
	}
	if s, err = s.With(f.values); err != nil {
		return nil, fmt.Errorf("%s: %w", source, err)
	}
	if f.at != nil {
		if s, err = s.AsOf(*f.at); err != nil {
			return nil, fmt.Errorf("--at: %w", err)
		}
	}
	return s, nil
}

func (f *modelFlags) addParams(s *question.Subject, reading *table.Settings) error {
	file, err := table.Load(f.params, reading)
	if err != nil {
		return err
	}
	if file.Sheet() != "" {
		s.Notes = append(s.Notes, fmt.Sprintf("The values of --params are from %s.", file.Name()))
	}
	values, err := file.Parameters()
	for name, value := range values {
		if _, set := f.values[lower.Normalize(name)]; !set {
			f.values[lower.Normalize(name)] = value
		}
	}
	return err
}

// showingProgress returns a context whose work on a large model draws a bar, if standard error is a terminal.
func showingProgress(ctx context.Context, s *question.Subject) context.Context {
	const quickUpTo = 40
	if len(s.Model.States()) <= quickUpTo {
		return ctx
	}
	return charts.WithProgress(ctx)
}

// appendNames reads a flag that lists controls.
func appendNames(list *[]string) func(string) error {
	return func(text string) error {
		names := strings.FieldsFunc(text, func(r rune) bool { return r == ',' || unicode.IsSpace(r) })
		if *list = append(*list, names...); len(names) == 0 {
			return errors.New("name at least one control")
		}
		return nil
	}
}
