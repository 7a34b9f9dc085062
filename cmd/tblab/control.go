package main

import (
	"context"
	"io"
	"maps"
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
		terms = append(terms, map[string]any{
			"formula": term.Formula.Text, "value": term.Value, "terminal": term.Terminal,
		})
	}
	for _, optimum := range s.Optima {
		optima = append(optima, map[string]any{"objective": optimum.Objective, "starts": optimum.Starts})
	}
	constraints := []map[string]any{}
	for _, c := range s.Constraints {
		constraints = append(constraints, map[string]any{
			"text": c.Text, "value": c.Value, "multiplier": c.Multiplier, "bound": c.Bound, "time": c.Time,
			"price": c.Price,
		})
	}

	result := trajectoryJSON(s.Trajectory)
	maps.Copy(result, map[string]any{
		"objective":   s.Objective.Total,
		"converged":   true, // failing to converge is an error
		"controls":    s.Controls,
		"costates":    s.Costates,
		"terms":       terms,
		"constraints": constraints,
		"residual":    s.Residual,
		"optima":      optima,
	})
	return result
}

func printControl(ctx context.Context, w io.Writer, s *tbmodels.Solution) error {
	p := newPrinter(w, s.Model.Title())
	p.notes(s.Model.Notes())
	p.optimalitySystem(s)

	p.heading("Objective %.8g (optimality residual %.1e)", s.Objective.Total, s.Residual)
	for _, term := range s.Objective.Terms {
		p.line("  %v\t%.6g", term.Formula, term.Value)
	}
	if resting, err := s.Model.Simulate(ctx, nil); err == nil {
		if cost, err := resting.Cost(); err == nil {
			p.line("With the controls at rest%s it is %.8g.", ignoringLimits(s), cost.Total)
		}
	}

	if len(s.Constraints) > 0 {
		p.heading("Limits")
	}
	for _, c := range s.Constraints {
		p.line("  %s\treaches %.6g\t%s", c.Text, c.Value, c.Price)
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

func ignoringLimits(s *tbmodels.Solution) string {
	if len(s.Constraints) == 0 {
		return ""
	}
	return ", whatever the limits,"
}

func (p printer) optimalitySystem(s *tbmodels.Solution) {
	const readable = 30

	p.heading("Optimality system")
	if states := len(s.States); states > readable {
		p.line("  It has an equation for each of %d states, and is printed for at most %d.", states, readable)
		return
	}
	system, err := s.Model.OptimalitySystem(s.Optimized...)
	if err != nil {
		p.line("  There is %v.", err)
		return
	}

	if s.Model.Maximizes() {
		p.line("  To maximise the objective is to minimise its negative, whose conditions these are.")
	}
	for i, equation := range system.Adjoint {
		p.line("  %v,  %v", equation, system.Transversality[i])
	}
	for _, jump := range system.Jumps {
		for _, equation := range jump.Costates {
			p.line("  %s: %v", jump.When, equation)
		}
	}
	for _, law := range system.Laws {
		p.line("  %v", law.Law)
		if law.Form != tbmodels.Clamped {
			p.line("    dH/d%s = %v", law.Control, law.Slope)
		}
	}
	for _, limit := range system.Limits {
		p.line("  %v", limit.Slackness)
		p.line("    %v, the multiplier of %s, %s.", limit.Multiplier, limit.Text, limit.Role)
	}
}
