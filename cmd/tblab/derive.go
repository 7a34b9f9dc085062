package main

import (
	"context"
	"errors"
	"io"

	"github.com/tblab-go/tblab/charts"
	"github.com/tblab-go/tblab/tbmodels"
)

func runDerive(ctx context.Context, args []string, stdout, _ io.Writer) error {
	const synopsis = "tblab derive FILE [--vary NAME] [--uncontrolled] [--set NAME=VALUE]... [--at TIME] [--json | " +
		"--latex]"
	var settings tbmodels.DeriveSettings
	flags := newModelFlags("derive").withDate()
	flags.StringVar(&settings.Vary, "vary", "", "the parameter or control, by `NAME`, whose threshold is sought")
	flags.BoolVar(&settings.Uncontrolled, "uncontrolled", false, "leave the controls out, at their resting values")
	asJSON := flags.Bool("json", false, "print JSON")
	asLaTeX := flags.Bool("latex", false, "print a LaTeX document")
	model, err := flags.load(synopsis, args, stdout)
	if err != nil {
		return err
	}
	if *asJSON && *asLaTeX {
		return usageError{errors.New("give --json or --latex, not both")}
	}

	d, err := model.Derive(ctx, &settings)
	switch {
	case err != nil:
		return err
	case *asJSON:
		return writeJSON(stdout, derivationJSON(d))
	case *asLaTeX:
		return charts.WriteLaTeX(stdout, charts.Derivation(d))
	}
	return printDerivation(stdout, d)
}

type object = map[string]any

func derivationJSON(d *tbmodels.Derivation) object {
	where := [][2]string{}
	for _, e := range d.Where {
		where = append(where, [2]string{e.Left.Text, e.Right.Text})
	}
	out := object{"where": where, "shares": texts(d.Shares), "notes": append([]string{}, d.Notes...)}

	part := func(key, reason string, value func() any) {
		if reason != "" {
			out[key], out[key+"_reason"] = nil, reason
		} else {
			out[key] = value()
		}
	}
	part("disease_free", d.DiseaseFreeReason, func() any { return byLeft(d.DiseaseFree) })
	part("r0", d.R0Reason, func() any { return d.R0.Right.Text })
	part("endemic", d.EndemicReason, func() any { return endemicJSON(d.Endemic) })
	part("threshold", d.ThresholdReason, func() any { return thresholdJSON(d.Threshold) })
	part("bound", d.Invariance.BoundReason, func() any {
		b := d.Invariance.Bound
		return object{"balance": b.Balance.Text, "inflow": b.Inflow.Text, "rate": b.Rate.Text}
	})
	if d.R0 != nil {
		out["routes"], out["sensitivity"] = routesJSON(d.R0), indicesJSON(d.R0)
		out["notes"] = append(out["notes"].([]string), d.R0.Notes...)
	}

	out["positivity"], out["positivity_reason"] = d.Invariance.Positivity.Proof, d.Invariance.Positivity.Reason
	out["global"] = object{"disease_free": d.Global.DiseaseFree.Proof, "endemic": d.Global.Endemic.Proof}
	out["proofs"] = object{"disease_free": theoremJSON(d.Global.DiseaseFree), "endemic": theoremJSON(d.Global.Endemic)}
	return out
}

func texts(formulas []tbmodels.Formula) []string {
	all := []string{}
	for _, f := range formulas {
		all = append(all, f.Text)
	}
	return all
}

func byLeft(equations []tbmodels.Equation) map[string]string {
	all := map[string]string{}
	for _, e := range equations {
		all[e.Left.Text] = e.Right.Text
	}
	return all
}

func routesJSON(r0 *tbmodels.R0Formula) []object {
	routes := []object{}
	for k, strain := range r0.Strains {
		for _, r := range strain.Routes {
			routes = append(routes, object{
				"strain": k + 1, "path": r.Path, "merged": r.Merged,
				"chance": r.Chance.Text, "time": r.Time.Text, "rate": r.Rate.Text,
			})
		}
	}
	return routes
}

func indicesJSON(r0 *tbmodels.R0Formula) map[string]string {
	indices := map[string]string{}
	for _, index := range r0.Indices {
		indices[index.Parameter] = index.Formula.Text
	}
	return indices
}

func endemicJSON(e *tbmodels.EndemicFormula) object {
	var polynomial []string
	for _, c := range e.Polynomial {
		polynomial = append(polynomial, c.Formula.Text)
	}
	return object{
		"variable": e.Variable.Left.Text, "meaning": e.Variable.Right.Text, "polynomial": polynomial,
		"state": byLeft(e.State), "roots": texts(e.Roots), "descartes": e.Descartes,
	}
}

func thresholdJSON(t *tbmodels.Threshold) object {
	out := object{"parameter": t.Parameter.Name, "value": t.Formula.Text, "a": t.A, "b": t.B, "direction": t.Direction}
	switch {
	case t.Direction == "":
		out["a"], out["b"], out["direction"], out["direction_reason"] = nil, nil, nil, t.DirectionReason
	case t.Always:
		out["always"] = true
	case t.BackwardIf.Text != "":
		out["backward_if_positive"] = t.BackwardIf.Text
	}
	return out
}

func theoremJSON(t tbmodels.GlobalTheorem) object {
	out := object{"reason": t.Reason}
	if t.Witness != nil {
		out["witness"] = t.Witness
	}
	if a := t.Argument; a != nil {
		weights := map[string]float64{}
		for _, weight := range a.Weights {
			weights[weight.State] = weight.Value
		}
		out["function"], out["weights"], out["derivative"] = a.Function.Right.Text, weights, a.Derivative.Text
		out["steps"] = a.Steps
	}
	return out
}
