package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"unicode"

	"github.com/tblab-go/tblab/charts"
)

func runReport(ctx context.Context, args []string, stdout, _ io.Writer) error {
	var settings charts.ReportSettings
	var outputs []string
	flags := newModelFlags("report")
	flags.Func("out", "`PATH` ending in .html, .tex or .csv (repeatable; default: the model file's name with .html, in this folder)", func(path string) error {
		if outputs = append(outputs, path); !slices.Contains([]string{".html", ".htm", ".tex", ".csv"}, strings.ToLower(filepath.Ext(path))) {
			return errors.New("the name must end in .html, .tex or .csv")
		}
		return nil
	})
	flags.Func("only", "`u1,u2`: optimise only these controls", appendNames(&settings.Only))
	flags.StringVar(&settings.Parameter, "vary", "", "the `PARAMETER` of the bifurcation diagram")
	flags.Float64Var(&settings.From, "from", 0, "the least `VALUE` of that parameter")
	flags.Float64Var(&settings.To, "to", 0, "the greatest `VALUE` of that parameter")
	const synopsis = "tblab report FILE [--out PATH]... [--set NAME=VALUE]... [--only u1,u2] [--vary PARAMETER --from X --to Y]"
	files, err := parseFlags(flags.FlagSet, synopsis, args, stdout)
	if err != nil {
		return err
	}
	model, err := flags.load(synopsis, append([]string{"--"}, files...), stdout)
	if err != nil {
		return err
	}
	file := files[0]
	if outputs == nil {
		outputs = []string{strings.TrimSuffix(filepath.Base(file), filepath.Ext(file)) + ".html"}
	}
	for _, path := range outputs {
		if sameFile(path, file) {
			return fmt.Errorf("%s is the model file itself; name another with --out", path)
		}
	}
	report, err := charts.Report(ctx, model, &settings)
	if err != nil {
		return err
	}
	for _, path := range outputs {
		if err := charts.Save(path, report); err != nil {
			return err
		}
		fmt.Fprintln(stdout, "wrote", path)
	}
	return nil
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

func sameFile(a, b string) bool {
	infoA, errA := os.Stat(a)
	infoB, errB := os.Stat(b)
	return errA == nil && errB == nil && os.SameFile(infoA, infoB)
}
