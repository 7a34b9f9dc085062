package main

import (
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"io"
	"strings"

	"github.com/tblab-go/tblab/internal/expr"
	"github.com/tblab-go/tblab/internal/modelfile"
	"github.com/tblab-go/tblab/tbmodels"
)

// modelFlags is the command line of a command that works on one model file.
type modelFlags struct {
	*flag.FlagSet
	values tbmodels.Values
}

func newModelFlags(command string) *modelFlags {
	f := &modelFlags{flag.NewFlagSet(command, flag.ContinueOnError), tbmodels.Values{}}
	f.Func("set", "`NAME=VALUE`: set a parameter, an initial value, a resting control or horizon (repeatable)", f.set)
	return f
}

func (f *modelFlags) set(assignment string) error {
	name, text, found := strings.Cut(assignment, "=")
	if !found {
		return errors.New("write NAME=VALUE")
	}
	value, err := new(modelfile.File).Formula(text)
	if err != nil {
		return errors.New("the value must be a number such as 0.25, 1e-3 or 1/70")
	}
	f.values[modelfile.Normalize(strings.TrimSpace(name))] = expr.Eval(value, &expr.Env{})
	return nil
}

// load parses the arguments and returns the model that they name, with the values that they set.
func (f *modelFlags) load(synopsis string, args []string, stdout io.Writer) (*tbmodels.Model, error) {
	files, err := parseFlags(f.FlagSet, synopsis, args, stdout)
	if err != nil {
		return nil, err
	}
	if len(files) != 1 {
		return nil, usageError{fmt.Errorf("name one model file\nusage: %s", synopsis)}
	}
	model, err := tbmodels.Load(files[0])
	if err != nil {
		return nil, err
	}
	if model, err = model.With(f.values); err != nil {
		return nil, fmt.Errorf("--set: %w", err)
	}
	return model, nil
}

func writeJSON(w io.Writer, value any) error { return json.NewEncoder(w).Encode(value) }
