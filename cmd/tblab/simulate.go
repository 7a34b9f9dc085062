package main

import (
	"context"
	"io"

	"github.com/tblab-go/tblab/solvers/ode"
	"github.com/tblab-go/tblab/tbmodels"
)

func runSimulate(ctx context.Context, args []string, stdout, _ io.Writer) error {
	var settings tbmodels.SimulateSettings
	flags := newModelFlags("simulate")
	asJSON := flags.Bool("json", false, "print JSON")
	method := flags.String("method", "", "`NAME`: explicit, stiff, rk4 or euler (default: explicit or stiff as needed)")
	flags.Float64Var(&settings.RelTol, "rtol", 1e-8, "relative tolerance")
	flags.Float64Var(&settings.AbsTol, "atol", 0, "absolute tolerance (default: scaled to the population)")
	flags.Float64Var(&settings.Step, "step", 0, "the step of rk4 and euler, or the largest step of the others")
	model, err := flags.load("tblab simulate FILE [--set NAME=VALUE]... [--rtol X] [--atol X] [--json]", args, stdout)
	if err != nil {
		return err
	}
	settings.Method = ode.Method(*method)
	tr, err := model.Simulate(ctx, &settings)
	if err != nil {
		return err
	}
	if *asJSON {
		return writeJSON(stdout, map[string]any{"t": tr.T, "states": tr.States, "notes": append([]string{}, tr.Notes...)})
	}
	p := newPrinter(stdout, model.Title())
	if err := p.course(tr, nil); err != nil {
		return err
	}
	return p.Flush()
}
