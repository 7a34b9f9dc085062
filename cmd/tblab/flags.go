package main

import (
	"errors"
	"flag"
	"fmt"
	"io"
	"slices"
)

// parseFlags reads flags wherever they stand among the arguments, and returns the other arguments.
// On --help it writes the synopsis and the flags to stdout and returns flag.ErrHelp.
func parseFlags(flags *flag.FlagSet, synopsis string, args []string, stdout io.Writer) ([]string, error) {
	flags.SetOutput(io.Discard)
	var positional, literal []string
	if end := slices.Index(args, "--"); end >= 0 {
		args, literal = args[:end], args[end+1:]
	}
	for {
		err := flags.Parse(args)
		if errors.Is(err, flag.ErrHelp) {
			fmt.Fprintf(stdout, "usage: %s\n\n", synopsis)
			flags.SetOutput(stdout)
			flags.PrintDefaults()
			return nil, err
		}
		if err != nil {
			return nil, usageError{fmt.Errorf("%w\nusage: %s", err, synopsis)}
		}
		if flags.NArg() == 0 {
			return append(positional, literal...), nil
		}
		positional, args = append(positional, flags.Arg(0)), flags.Args()[1:]
	}
}
