package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/tblab-go/tblab/tbmodels"
)

// analysis holds each answer, or the reason that there is none.
type analysis struct {
	model                                   *tbmodels.Model
	r0                                      *tbmodels.Reproduction
	sensitivity                             *tbmodels.Sensitivity
	equilibria                              *tbmodels.Equilibria
	whyNoR0, whyNoIndices, whyNoEquilibrium string
}

func runAnalyze(ctx context.Context, args []string, stdout, _ io.Writer) error {
	flags := newModelFlags("analyze").withDate()
	asJSON := flags.Bool("json", false, "print JSON")
	model, err := flags.load("tblab analyze FILE [--set NAME=VALUE]... [--scenario NAME] [--at TIME] [--json]", args,
		stdout)
	if err != nil {
		return err
	}
	ctx = showingProgress(ctx, model)
	a := analysis{model: model}
	if a.r0, err = model.R0Context(ctx); keepReason(&err, &a.whyNoR0) {
		a.sensitivity, err = a.r0.SensitivityContext(ctx)
		keepReason(&err, &a.whyNoIndices)
	}
	if err == nil {
		a.equilibria, err = model.Equilibria(ctx)
		keepReason(&err, &a.whyNoEquilibrium)
	}
	switch {
	case err != nil:
		return err
	case *asJSON:
		return writeJSON(stdout, a.json())
	}
	return a.print(stdout)
}

// keepReason turns "there is no answer" from an error into a reason, and reports whether there was an answer.
func keepReason(err *error, reason *string) bool {
	answered := *err == nil
	if none := new(tbmodels.NoAnswerError); errors.As(*err, &none) {
		*reason, *err = none.Reason, nil
	}
	return answered
}

func (a *analysis) json() map[string]any {
	indices, points, notes := map[string]float64{}, []map[string]any{}, appendNew([]string{}, a.model.Notes())
	out := map[string]any{"r0": nil, "sensitivity": indices}
	for key, reason := range map[string]string{"reason": a.whyNoR0, "sensitivity_reason": a.whyNoIndices,
		"equilibria_reason": a.whyNoEquilibrium} {
		if reason != "" {
			out[key] = reason
		}
	}
	if a.r0 != nil {
		out["r0"], out["disease_free"], out["infected"], out["F"], out["V"] = a.r0.Value, a.r0.DiseaseFree,
			a.model.Infected(), a.r0.F, a.r0.V
		notes = appendNew(notes, a.r0.Notes)
		var strains []map[string]any
		for _, strain := range a.r0.Strains() {
			strains = append(strains, map[string]any{"compartments": strain.Compartments, "r0": strain.R0})
		}
		if strains != nil {
			out["strains"] = strains
		}
	}
	if a.sensitivity != nil {
		for _, index := range a.sensitivity.Indices {
			indices[index.Parameter] = index.Value
		}
		notes = appendNew(notes, a.sensitivity.Notes)
	}
	if a.equilibria != nil {
		for _, e := range a.equilibria.Points {
			eigenvalues := [][2]float64{}
			for _, v := range e.Stability.Eigenvalues {
				eigenvalues = append(eigenvalues, [2]float64{real(v), imag(v)})
			}
			if e.Stability.Verdict != tbmodels.Undetermined && !e.Stability.LeadingOnly {
				eigenvalues = append(eigenvalues, make([][2]float64, len(e.Stability.Conserved))...)
			}
			points = append(points, map[string]any{
				"kind": e.Kind, "state": e.State, "stable": e.Stability.Verdict == tbmodels.Stable,
				"verdict": e.Stability.Verdict, "eigenvalues": eigenvalues,
			})
			if e.Stability.LeadingOnly {
				notes = appendNew(notes, []string{leadingOnlyNote})
			}
		}
		notes = appendNew(notes, a.equilibria.Notes)
	}
	out["equilibria"], out["notes"], out["positivity"] = points, notes, a.model.Positivity().Proof
	return out
}

func appendNew(notes, more []string) []string {
	for _, note := range more {
		if !slices.Contains(notes, note) {
			notes = append(notes, note)
		}
	}
	return notes
}

func (a *analysis) print(w io.Writer) error {
	p := newPrinter(w, a.model.Title())
	p.notes(a.model.Notes())
	if isLong(a.model) {
		a.summarise(p)
		return p.Flush()
	}
	positivity := a.model.Positivity()
	p.heading("Positivity: %s", positivity.Proof)
	for _, face := range positivity.Faces {
		p.line("  at %s = 0, d%[1]s/dt = %v (%s)", face.State, face.Rate, face.Proof)
		if face.Proof == tbmodels.Refuted {
			p.line("    it is %.6g at %s", face.RateThere, stateText(a.model, face.Counterexample))
		}
	}
	population := a.model.Population()
	p.heading("Population: dN/dt = %v\n  %s", population.Balance, population.Conclusion)
	a.printR0(p)
	switch {
	case a.equilibria == nil:
		p.heading("No equilibria: %s.", a.whyNoEquilibrium)
		return p.Flush()
	case len(a.equilibria.Points) == 0:
		p.heading("No non-negative equilibrium was found.")
	}
	for _, e := range a.equilibria.Points {
		p.heading("Equilibrium (%s, %s): %s", e.Kind, e.Stability.Verdict, stateText(a.model, e.State))
		printStability(p, e.Stability)
	}
	p.notes(a.equilibria.Notes)
	return p.Flush()
}

func (a *analysis) printR0(p printer) {
	if a.r0 == nil {
		p.heading("No R0: %s.", a.whyNoR0)
		return
	}
	p.heading("R0 = %.6g at %s", a.r0.Value, stateText(a.model, a.r0.DiseaseFree))
	for _, strain := range a.r0.Strains() {
		p.line("  the infection that enters %s has R0 = %.6g by itself", strings.Join(strain.Compartments, ", "),
			strain.R0)
	}
	for k, matrix := range [][][]float64{a.r0.F, a.r0.V} {
		p.line("  %c\t%s", "FV"[k], strings.Join(a.model.Infected(), "\t"))
		for i, name := range a.model.Infected() {
			p.line("  %s\t%s", name, joinNumbers(matrix[i], "\t"))
		}
	}
	p.notes(a.r0.Notes)
	if a.sensitivity == nil {
		p.heading("No sensitivity indices: %s.", a.whyNoIndices)
		return
	}
	p.heading("Normalised sensitivity of R0")
	for _, index := range a.sensitivity.Indices {
		p.line("  %s\t%+.4f", index.Parameter, index.Value)
	}
	p.notes(a.sensitivity.Notes)
}

func printStability(p printer, s *tbmodels.Stability) {
	p.line("  %s", s.Reason)
	if len(s.Eigenvalues) == 0 {
		return
	}
	var eigenvalues []string
	for _, v := range s.Eigenvalues {
		switch {
		case imag(v) == 0:
			eigenvalues = append(eigenvalues, fmt.Sprintf("%.6g", real(v)))
		case imag(v) > 0:
			eigenvalues = append(eigenvalues, fmt.Sprintf("%.6g ± %.6gi", real(v), imag(v)))
		}
	}
	var determinants []float64
	for _, condition := range s.RouthHurwitz() {
		determinants = append(determinants, condition.Value)
	}
	p.line("  eigenvalues:\t%s", strings.Join(eigenvalues, ", "))
	p.line("  characteristic polynomial:\t%s", joinNumbers(s.Polynomial(), ", "))
	p.line("  Hurwitz determinants:\t%s", joinNumbers(determinants, ", "))
}

func joinNumbers(values []float64, separator string) string {
	texts := make([]string, len(values))
	for i, v := range values {
		texts[i] = fmt.Sprintf("%.6g", v+0)
	}
	return strings.Join(texts, separator)
}
