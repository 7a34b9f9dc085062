package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/tblab-go/tblab/charts"
	"github.com/tblab-go/tblab/internal/numeric/linear"
	"github.com/tblab-go/tblab/solvers/ode"
	"github.com/tblab-go/tblab/tbmodels"
)

func runSimulate(ctx context.Context, args []string, stdout, stderr io.Writer) error {
	const synopsis = "tblab simulate FILE [--set NAME=VALUE]... [--scenario NAME] [--times LIST] [--json | --csv]"
	var settings tbmodels.SimulateSettings
	flags := newModelFlags("simulate")
	asJSON := flags.Bool("json", false, "print JSON")
	asCSV := flags.Bool("csv", false, "print CSV, and any notes on standard error")
	method := flags.String("method", "", "`NAME`: explicit, stiff, rk4 or euler (default: explicit or stiff as needed)")
	flags.Float64Var(&settings.RelTol, "rtol", 1e-8, "relative tolerance")
	flags.Float64Var(&settings.AbsTol, "atol", 0, "absolute tolerance (default: scaled to the population)")
	flags.Float64Var(&settings.Step, "step", 0, "the step of rk4 and euler, or the largest step of the others")
	flags.Func("times", "the `TIMES` to report: 2000,2010.5 or FROM:TO:STEP", func(text string) error {
		times, err := readTimes(text)
		settings.Times = append(settings.Times, times...)
		return err
	})
	model, err := flags.load(synopsis, args, stdout)
	if err != nil {
		return err
	}
	if *asJSON && *asCSV {
		return usageError{errors.New("choose one of --json and --csv")}
	}

	settings.Method = ode.Method(*method)
	tr, err := model.Simulate(showingProgress(ctx, model), &settings)
	if err != nil {
		return err
	}
	tr.Notes = appendNew(model.Notes(), tr.Notes)
	switch {
	case *asJSON:
		return writeJSON(stdout, trajectoryJSON(tr))
	case *asCSV:
		for _, note := range tr.Notes {
			fmt.Fprintln(stderr, "Note:", note)
		}
		return charts.WriteCSV(stdout, trajectoryTable(tr))
	}
	p := newPrinter(stdout, model.Title())
	if isLong(model) {
		p.totalsOverTime(tr, len(settings.Times) > 0)
	} else if len(settings.Times) > 0 {
		p.rows(trajectoryTable(tr))
		p.notes(tr.Notes)
	} else if err := p.course(tr, nil); err != nil {
		return err
	}
	return p.Flush()
}

// readTimes reads a list of times, each of which may be a range.
func readTimes(text string) ([]float64, error) {
	const usage, maxTimes = "write times as 2000,2010.5 or as FROM:TO:STEP", 1_000_000
	var times []float64
	for item := range strings.SplitSeq(text, ",") {
		var numbers []float64
		for part := range strings.SplitSeq(item, ":") {
			number, err := readNumber(part)
			if err != nil || !linear.Finite(number) {
				return nil, fmt.Errorf("%.40q is not a number; %s", part, usage)
			}
			numbers = append(numbers, number)
		}
		if len(numbers) == 1 {
			times = append(times, numbers[0])
			continue
		}
		if len(numbers) != 3 {
			return nil, errors.New(usage)
		}
		switch from, to, step := numbers[0], numbers[1], numbers[2]; {
		case step <= 0 || to < from:
			return nil, fmt.Errorf("from %v to %v in steps of %v gives no times; %s", from, to, step, usage)
		case float64(len(times))+(to-from)/step > maxTimes:
			return nil, fmt.Errorf("that passes the limit of %d times", maxTimes)
		default:
			times = append(times, linear.Steps(from, to, step)...)
		}
	}
	return times, nil
}

func trajectoryJSON(tr *tbmodels.Trajectory) map[string]any {
	outputs := map[string][]*float64{}
	for name, series := range tr.Outputs {
		outputs[name] = make([]*float64, len(series))
		for k := range series {
			if !math.IsNaN(series[k]) { // an undefined value is null
				outputs[name][k] = &series[k]
			}
		}
	}
	notes := appendNew(append([]string{}, tr.Model.Notes()...), tr.Notes)
	return map[string]any{"t": tr.T, "states": tr.States, "outputs": outputs, "notes": notes}
}

// trajectoryTable has a row for each time, and a column for each state and output.
func trajectoryTable(tr *tbmodels.Trajectory) charts.Table {
	m := tr.Model
	states, outputs := columnNames(m)[:len(m.States())], m.Outputs()
	table := charts.Table{Columns: slices.Concat([]string{"t"}, states, outputs)}
	for k, t := range tr.T {
		row := []any{t}
		for _, name := range states {
			row = append(row, tr.States[name][k])
		}
		for _, name := range outputs {
			row = append(row, tr.Outputs[name][k])
		}
		table.Add(row...)
	}
	return table
}

// rows prints a table of times and numbers.
func (p printer) rows(table charts.Table) {
	p.heading("%s", strings.Join(table.Columns, "\t"))
	for _, row := range table.Rows {
		fmt.Fprintf(p, "%.10g", row[0])
		for _, value := range row[1:] {
			fmt.Fprintf(p, "\t%.6g", value)
		}
		p.line("")
	}
}
