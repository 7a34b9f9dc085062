package main

import (
	"context"
	"io"
	"strings"

	"github.com/tblab-go/tblab/tbmodels"
)

func runControl(ctx context.Context, args []string, stdout, _ io.Writer) error {
	var settings tbmodels.OptimizeSettings
	flags := newModelFlags("control")
	asJSON := flags.Bool("json", false, "print JSON")
	flags.BoolVar(&settings.Sweep, "sweep", false, "use the forward-backward sweep, from the resting values")
	flags.Func("only", "`u1,u2`: optimise only these controls", appendNames(&settings.Only))
	model, err := flags.load("tblab control FILE [--set NAME=VALUE]... [--only u1,u2] [--json]", args, stdout)
	if err != nil {
		return err
	}
	solution, err := model.Optimize(ctx, &settings)
	if err != nil {
		return err
	}
	if *asJSON {
		return writeJSON(stdout, controlJSON(solution))
	}
	return printControl(ctx, stdout, solution)
}

func controlJSON(s *tbmodels.Solution) map[string]any {
	var terms, optima []map[string]any
	for _, term := range s.Objective.Terms {
		terms = append(terms, map[string]any{"formula": term.Formula.Text, "value": term.Value, "terminal": term.Terminal})
	}
	for _, optimum := range s.Optima {
		optima = append(optima, map[string]any{"objective": optimum.Objective, "starts": optimum.Starts})
	}
	// Failing to converge is an error, so a printed solution has always converged.
	return map[string]any{
		"objective": s.Objective.Total, "converged": true, "t": s.T, "controls": s.Controls, "states": s.States,
		"costates": s.Costates, "terms": terms, "residual": s.Residual, "optima": optima, "notes": append([]string{}, s.Notes...),
	}
}

func printControl(ctx context.Context, w io.Writer, s *tbmodels.Solution) error {
	system, err := s.Model.OptimalitySystem(s.Optimized...)
	if err != nil {
		return err
	}
	p := newPrinter(w, s.Model.Title())
	p.heading("Optimality system")
	for i, equation := range system.Adjoint {
		p.line("  %v,  %v", equation, system.Transversality[i])
	}
	for _, law := range system.Laws {
		p.line("  %v", law.Law)
	}
	p.heading("Objective %.8g (optimality residual %.1e)", s.Objective.Total, s.Residual)
	for _, term := range s.Objective.Terms {
		p.line("  %v\t%.6g", term.Formula, term.Value)
	}
	if resting, err := s.Model.Simulate(ctx, nil); err == nil {
		if cost, err := resting.Cost(); err == nil {
			p.line("With the controls at rest it is %.8g.", cost.Total)
		}
	}
	p.heading("Local optima found")
	for _, optimum := range s.Optima {
		p.line("  %.8g\tfrom %s", optimum.Objective, strings.Join(optimum.Starts, "; "))
	}
	if err := p.course(s.Trajectory, s.Optimized); err != nil {
		return err
	}
	return p.Flush()
}
