package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"strings"

	"github.com/tblab-go/tblab/charts"
	"github.com/tblab-go/tblab/internal/numeric/linear"
	"github.com/tblab-go/tblab/internal/question"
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
		times, err := readNumbers(text)
		settings.Times = append(settings.Times, times...)
		return err
	})
	s, err := flags.load(synopsis, args, stdout)
	if err != nil {
		return err
	}
	if *asJSON && *asCSV {
		return usageError{errors.New("choose one of --json and --csv")}
	}

	settings.Method = ode.Method(*method)
	s.Simulate = settings
	answer, err := question.Simulation().Ask(showingProgress(ctx, s), s)
	switch tr := answer.Result; {
	case err != nil:
		return err
	case *asJSON:
		return writeJSON(stdout, newTrajectoryJSON(tr))
	case *asCSV:
		for _, note := range distinct(tr.Model.Notes(), tr.Notes) {
			fmt.Fprintln(stderr, "Note:", note)
		}
		return charts.WriteCSV(stdout, trajectoryTable(tr))
	}
	return charts.WriteText(stdout, answer.View())
}

// readNumbers reads a list of numbers, each of which may be a range.
func readNumbers(text string) ([]float64, error) {
	const usage, most = "write a list as 2000,2010.5 or as FROM:TO:STEP", 1_000_000
	var all []float64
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
			all = append(all, numbers[0])
			continue
		}
		if len(numbers) != 3 {
			return nil, errors.New(usage)
		}
		switch from, to, step := numbers[0], numbers[1], numbers[2]; {
		case step <= 0 || to < from:
			return nil, fmt.Errorf("from %v to %v in steps of %v gives no values; %s", from, to, step, usage)
		case float64(len(all))+(to-from)/step > most:
			return nil, fmt.Errorf("that passes the limit of %d values", most)
		default:
			all = append(all, linear.Steps(from, to, step)...)
		}
	}
	return all, nil
}

type trajectoryJSON struct {
	T      []float64            `json:"t"`
	States map[string][]float64 `json:"states"`
	// An undefined value is null.
	Outputs map[string][]*float64 `json:"outputs"`
	Notes   []string              `json:"notes"`
}

func newTrajectoryJSON(tr *tbmodels.Trajectory) trajectoryJSON {
	outputs := map[string][]*float64{}
	for name, series := range tr.Outputs {
		outputs[name] = make([]*float64, len(series))
		for k := range series {
			if !math.IsNaN(series[k]) {
				outputs[name][k] = &series[k]
			}
		}
	}
	return trajectoryJSON{T: tr.T, States: tr.States, Outputs: outputs, Notes: distinct(tr.Model.Notes(), tr.Notes)}
}

// trajectoryTable has a row for each time, and a column for each state and output.
func trajectoryTable(tr *tbmodels.Trajectory) charts.Table {
	table, columns := charts.Table{Columns: []string{"t"}}, [][]float64{tr.T}
	for _, state := range tr.Model.States() {
		table.Columns, columns = append(table.Columns, state.Name), append(columns, tr.States[state.Name])
	}
	for _, name := range tr.Model.Outputs() {
		table.Columns, columns = append(table.Columns, name), append(columns, tr.Outputs[name])
	}
	for k := range tr.T {
		table.Add(each(columns, func(column []float64) any { return column[k] })...)
	}
	return table
}
