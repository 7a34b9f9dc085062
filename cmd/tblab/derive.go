package main

import (
	"context"
	"errors"
	"io"

	"github.com/tblab-go/tblab/charts"
	"github.com/tblab-go/tblab/internal/question"
	"github.com/tblab-go/tblab/tbmodels"
)

func runDerive(ctx context.Context, args []string, stdout, _ io.Writer) error {
	const synopsis = "tblab derive FILE [--vary NAME] [--uncontrolled] [--set NAME=VALUE]... [--at TIME] [--json | " +
		"--latex]"
	flags := newModelFlags("derive").withDate()
	vary := flags.String("vary", "", "the parameter or control, by `NAME`, whose threshold is sought")
	uncontrolled := flags.Bool("uncontrolled", false, "leave the controls out, at their resting values")
	asJSON := flags.Bool("json", false, "print JSON")
	asLaTeX := flags.Bool("latex", false, "print a LaTeX document")
	s, err := flags.load(synopsis, args, stdout)
	if err != nil {
		return err
	}
	if *asJSON && *asLaTeX {
		return usageError{errors.New("give --json or --latex, not both")}
	}

	s.KeepControls = !*uncontrolled
	answer, err := question.Formulas(*vary).Ask(ctx, s)
	switch {
	case err != nil:
		return err
	case *asJSON:
		return writeJSON(stdout, newDerivationJSON(answer.Result))
	case *asLaTeX:
		return charts.WriteLaTeX(stdout, answer.View())
	}
	return charts.WriteText(stdout, answer.View())
}

// derivationJSON has null for a part without a formula, and the reason beside it.
type derivationJSON struct {
	Where             [][2]string       `json:"where"`
	DiseaseFree       map[string]string `json:"disease_free"`
	DiseaseFreeReason string            `json:"disease_free_reason,omitempty"`
	R0                *string           `json:"r0"`
	R0Reason          string            `json:"r0_reason,omitempty"`
	Routes            []routeJSON       `json:"routes,omitzero"`
	Sensitivity       map[string]string `json:"sensitivity,omitzero"`
	Endemic           *endemicJSON      `json:"endemic"`
	EndemicReason     string            `json:"endemic_reason,omitempty"`
	Threshold         *thresholdJSON    `json:"threshold"`
	ThresholdReason   string            `json:"threshold_reason,omitempty"`
	Positivity        tbmodels.Proof    `json:"positivity"`
	PositivityReason  string            `json:"positivity_reason"`
	Bound             *boundJSON        `json:"bound"`
	BoundReason       string            `json:"bound_reason,omitempty"`
	Shares            []string          `json:"shares"`

	Global byEquilibrium[tbmodels.Proof] `json:"global"`
	Proofs byEquilibrium[theoremJSON]    `json:"proofs"`
	Notes  []string                      `json:"notes"`
}

type byEquilibrium[T any] struct {
	DiseaseFree T `json:"disease_free"`
	Endemic     T `json:"endemic"`
}

type routeJSON struct {
	Strain int      `json:"strain"`
	Path   []string `json:"path"`
	Merged bool     `json:"merged"`
	Chance string   `json:"chance"`
	Time   string   `json:"time"`
	Rate   string   `json:"rate"`
}

type endemicJSON struct {
	Variable   string            `json:"variable"`
	Meaning    string            `json:"meaning"`
	Polynomial []string          `json:"polynomial"`
	State      map[string]string `json:"state"`
	Roots      []string          `json:"roots"`
	Descartes  string            `json:"descartes"`
}

type thresholdJSON struct {
	Parameter          string              `json:"parameter"`
	Value              string              `json:"value"`
	A                  *float64            `json:"a"`
	B                  *float64            `json:"b"`
	Direction          *tbmodels.Direction `json:"direction"`
	DirectionReason    string              `json:"direction_reason,omitempty"`
	Always             bool                `json:"always,omitempty"`
	BackwardIfPositive string              `json:"backward_if_positive,omitempty"`
	BackwardHoldsAt    string              `json:"backward_holds_at,omitempty"`
}

type boundJSON struct {
	Balance string `json:"balance"`
	Inflow  string `json:"inflow"`
	Rate    string `json:"rate"`
}

type theoremJSON struct {
	Reason     string             `json:"reason"`
	Witness    tbmodels.Values    `json:"witness,omitzero"`
	Function   string             `json:"function,omitempty"`
	Weights    map[string]float64 `json:"weights,omitzero"`
	Derivative string             `json:"derivative,omitempty"`
	Steps      []string           `json:"steps,omitzero"`
}

func newDerivationJSON(d *tbmodels.Derivation) derivationJSON {
	free, endemic := d.Global.DiseaseFree, d.Global.Endemic
	out := derivationJSON{
		Where: each(d.Where, func(e tbmodels.Equation) [2]string { return [2]string{e.Left.Text, e.Right.Text} }),

		DiseaseFreeReason: d.DiseaseFreeReason,
		R0Reason:          d.R0Reason,
		Endemic:           newEndemicJSON(d.Endemic),
		EndemicReason:     d.EndemicReason,
		Threshold:         newThresholdJSON(d.Threshold),
		ThresholdReason:   d.ThresholdReason,
		Positivity:        d.Invariance.Positivity.Proof,
		PositivityReason:  d.Invariance.Positivity.Reason,
		BoundReason:       d.Invariance.BoundReason,
		Shares:            each(d.Shares, textOf),
		Global:            byEquilibrium[tbmodels.Proof]{free.Proof, endemic.Proof},
		Proofs:            byEquilibrium[theoremJSON]{newTheoremJSON(free), newTheoremJSON(endemic)},
		Notes:             distinct(d.Notes),
	}
	if d.DiseaseFreeReason == "" {
		out.DiseaseFree = byLeft(d.DiseaseFree)
	}
	if b := d.Invariance.Bound; b != nil {
		out.Bound = &boundJSON{Balance: b.Balance.Text, Inflow: b.Inflow.Text, Rate: b.Rate.Text}
	}
	if d.R0 != nil {
		out.addR0(d.R0)
	}
	return out
}

func textOf(f tbmodels.Formula) string { return f.Text }

func byLeft(equations []tbmodels.Equation) map[string]string {
	all := map[string]string{}
	for _, e := range equations {
		all[e.Left.Text] = e.Right.Text
	}
	return all
}

func (out *derivationJSON) addR0(r0 *tbmodels.R0Formula) {
	out.R0, out.Notes = &r0.Right.Text, distinct(out.Notes, r0.Notes)
	out.Routes, out.Sensitivity = []routeJSON{}, map[string]string{}
	for k, strain := range r0.Strains {
		for _, r := range strain.Routes {
			out.Routes = append(out.Routes, routeJSON{
				Strain: k + 1, Path: r.Path, Merged: r.Merged, Chance: r.Chance.Text, Time: r.Time.Text, Rate: r.Rate.Text,
			})
		}
	}
	for _, index := range r0.Indices {
		out.Sensitivity[index.Parameter] = index.Formula.Text
	}
}

func newEndemicJSON(e *tbmodels.EndemicFormula) *endemicJSON {
	if e == nil {
		return nil
	}
	out := &endemicJSON{
		Variable: e.Variable.Left.Text, Meaning: e.Variable.Right.Text,
		State: byLeft(e.State), Roots: each(e.Roots, textOf), Descartes: e.Descartes,
	}
	for _, coefficient := range e.Polynomial {
		out.Polynomial = append(out.Polynomial, coefficient.Formula.Text)
	}
	return out
}

func newThresholdJSON(t *tbmodels.Threshold) *thresholdJSON {
	if t == nil {
		return nil
	}
	out := &thresholdJSON{Parameter: t.Parameter.Name, Value: t.Formula.Text}
	if t.Direction == "" {
		out.DirectionReason = t.DirectionReason
		return out
	}
	if out.A, out.B, out.Direction, out.Always = &t.A, &t.B, &t.Direction, t.Always; !t.Always {
		if out.BackwardIfPositive = t.BackwardIf.Text; out.BackwardIfPositive != "" {
			out.BackwardHoldsAt = "the threshold, " + t.Parameter.Name + " = " + t.Formula.Text
		}
	}
	return out
}

func newTheoremJSON(t tbmodels.GlobalTheorem) theoremJSON {
	out := theoremJSON{Reason: t.Reason, Witness: t.Witness}
	if a := t.Argument; a != nil {
		out.Function, out.Derivative, out.Steps = a.Function.Right.Text, a.Derivative.Text, a.Steps
		out.Weights = map[string]float64{}
		for _, weight := range a.Weights {
			out.Weights[weight.State] = weight.Value
		}
	}
	return out
}
