package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"github.com/tblab-go/tblab/charts"
	"github.com/tblab-go/tblab/internal/app/lab"
	"github.com/tblab-go/tblab/internal/question"
	"github.com/tblab-go/tblab/tbmodels"
)

func runReport(ctx context.Context, args []string, stdout, _ io.Writer) error {
	var over tbmodels.Range
	var only []string
	var outputs []string
	flags := newModelFlags("report").withDate()
	flags.Func("out", "`PATH` ending in .html, .tex or .csv (repeatable; default: the model file's name with .html, in this folder)", func(path string) error {
		if outputs = append(outputs, path); !slices.Contains([]string{".html", ".htm", ".tex", ".csv"},
			strings.ToLower(filepath.Ext(path))) {
			return errors.New("the name must end in .html, .tex or .csv")
		}
		return nil
	})
	flags.Func("only", "`u1,u2`: optimise only these controls", appendNames(&only))
	flags.StringVar(&over.Name, "vary", "", "the `PARAMETER` of the bifurcation diagram")
	flags.Float64Var(&over.Low, "from", 0, "the least `VALUE` of that parameter")
	flags.Float64Var(&over.High, "to", 0, "the greatest `VALUE` of that parameter")
	const synopsis = "tblab report FILE [--out PATH]... [--set NAME=VALUE]... [--only u1,u2] [--vary PARAMETER " +
		"--from X --to Y]"
	subject, err := flags.load(synopsis, args, stdout)
	if err != nil {
		return err
	}
	file := flags.file
	if outputs == nil {
		outputs = []string{strings.TrimSuffix(filepath.Base(file), filepath.Ext(file)) + ".html"}
	}
	for _, path := range outputs {
		if lab.SameFile(path, file) {
			return fmt.Errorf("%s is the model file itself; name another with --out", path)
		}
	}
	subject.Optimize.Only = only
	report, err := question.Report(over).Ask(ctx, subject)
	if err != nil {
		return err
	}
	view := report.View()
	for _, path := range outputs {
		if err := charts.Save(path, view); err != nil {
			return err
		}
		fmt.Fprintln(stdout, "wrote", path)
	}
	return nil
}
