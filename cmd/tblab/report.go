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
	var settings charts.ReportSettings
	var outputs []string
	flags := newModelFlags("report").withDate()
	flags.Func("out", "`PATH` ending in .html, .tex or .csv (repeatable; default: the model file's name with .html, in this folder)", func(path string) error {
		if outputs = append(outputs, path); !slices.Contains([]string{".html", ".htm", ".tex", ".csv"},
			strings.ToLower(filepath.Ext(path))) {
			return errors.New("the name must end in .html, .tex or .csv")
		}
		return nil
	})
	flags.Func("only", "`u1,u2`: optimise only these controls", appendNames(&settings.Only))
	flags.StringVar(&settings.Parameter, "vary", "", "the `PARAMETER` of the bifurcation diagram")
	flags.Float64Var(&settings.From, "from", 0, "the least `VALUE` of that parameter")
	flags.Float64Var(&settings.To, "to", 0, "the greatest `VALUE` of that parameter")
	const synopsis = "tblab report FILE [--out PATH]... [--set NAME=VALUE]... [--only u1,u2] [--vary PARAMETER " +
		"--from X --to Y]"
	model, err := flags.load(synopsis, args, stdout)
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
	subject := question.Of(model)
	subject.Optimize.Only = settings.Only
	report, err := question.Report(tbmodels.Between(settings.Parameter, settings.From, settings.To)).Ask(ctx, subject)
	if err != nil {
		return err
	}
	for _, path := range outputs {
		if err := charts.Save(path, report.View()); err != nil {
			return err
		}
		fmt.Fprintln(stdout, "wrote", path)
	}
	return nil
}
