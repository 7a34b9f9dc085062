package main

import (
	"context"
	"errors"
	"io"
	"os"
	"slices"

	"github.com/tblab-go/tblab/internal/scriptless"
)

// runScriptless serves the sanitised export: it filters HTML from standard input, or prints the style that goes with it.
func runScriptless(_ context.Context, args []string, stdout, _ io.Writer) error {
	if slices.Equal(args, []string{"style"}) {
		_, err := io.WriteString(stdout, scriptless.Style())
		return err
	}
	if len(args) > 0 {
		return usageError{errors.New(`it takes HTML on standard input, or the argument "style"`)}
	}
	fragment, err := io.ReadAll(os.Stdin)
	if err != nil {
		return err
	}
	converted, err := scriptless.Convert(string(fragment))
	if err != nil {
		return err
	}
	_, err = io.WriteString(stdout, converted)
	return err
}
