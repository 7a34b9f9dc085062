package main

import (
	"context"
	"errors"
	"io"

	"github.com/tblab-go/tblab/charts"
	"github.com/tblab-go/tblab/internal/question"
	"github.com/tblab-go/tblab/tbmodels"
)

func runAnalyze(ctx context.Context, args []string, stdout, _ io.Writer) error {
	const synopsis = "tblab analyze FILE [--set NAME=VALUE]... [--scenario NAME] [--at TIME] [--json]"
	flags := newModelFlags("analyze").withDate()
	asJSON := flags.Bool("json", false, "print JSON")
	s, err := flags.load(synopsis, args, stdout)
	if err != nil {
		return err
	}

	ctx = showingProgress(ctx, s)
	if *asJSON {
		out, err := newAnalysisJSON(ctx, s.Remembering())
		if err != nil {
			return err
		}
		return writeJSON(stdout, out)
	}
	answer, err := question.Analysis().Ask(ctx, s)
	if err != nil {
		return err
	}
	return charts.WriteText(stdout, answer.View())
}

type analysisJSON struct {
	R0     *float64 `json:"r0"`
	Reason string   `json:"reason,omitempty"`
	*nextGenerationJSON
	Sensitivity       map[string]float64 `json:"sensitivity"`
	SensitivityReason string             `json:"sensitivity_reason,omitempty"`
	Equilibria        []equilibriumJSON  `json:"equilibria"`
	EquilibriaReason  string             `json:"equilibria_reason,omitempty"`
	Positivity        tbmodels.Proof     `json:"positivity"`
	Notes             []string           `json:"notes"`
}

type nextGenerationJSON struct {
	DiseaseFree tbmodels.Values `json:"disease_free"`
	Infected    []string        `json:"infected"`
	F           [][]float64     `json:"F"`
	V           [][]float64     `json:"V"`
	Strains     []strainJSON    `json:"strains,omitempty"`
}

type strainJSON struct {
	Compartments []string `json:"compartments"`
	R0           float64  `json:"r0"`
}

type equilibriumJSON struct {
	Kind        tbmodels.EquilibriumKind `json:"kind"`
	State       tbmodels.Values          `json:"state"`
	Stable      bool                     `json:"stable"`
	Verdict     tbmodels.Verdict         `json:"verdict"`
	Eigenvalues [][2]float64             `json:"eigenvalues"`
}

func newAnalysisJSON(ctx context.Context, s *question.Subject) (*analysisJSON, error) {
	out := &analysisJSON{
		Sensitivity: map[string]float64{}, Equilibria: []equilibriumJSON{},
		Positivity: s.Model.Positivity().Proof, Notes: distinct(s.Model.Notes(), s.Notes),
	}
	err := resultOrReason(ctx, s, question.R0(), out.addR0, &out.Reason)
	if err == nil && out.R0 != nil {
		err = resultOrReason(ctx, s, question.Sensitivity(), out.addIndices, &out.SensitivityReason)
	}
	if err == nil {
		err = resultOrReason(ctx, s, question.Equilibria(), out.addEquilibria, &out.EquilibriaReason)
	}
	return out, err
}

// resultOrReason hands on a question's result, or else keeps the reason why the model has none.
func resultOrReason[T any](ctx context.Context, s *question.Subject, q question.Question[T], use func(T),
	reason *string,
) error {
	answer, err := q.Ask(ctx, s)
	if none, ok := errors.AsType[*tbmodels.NoAnswerError](err); ok {
		*reason = none.Reason
		return nil
	}
	if err == nil {
		use(answer.Result)
	}
	return err
}

func (out *analysisJSON) addR0(r0 *tbmodels.Reproduction) {
	out.R0, out.Notes = &r0.Value, distinct(out.Notes, r0.Notes)
	out.nextGenerationJSON = &nextGenerationJSON{
		DiseaseFree: r0.DiseaseFree, Infected: r0.Model.Infected(), F: r0.F, V: r0.V,
		Strains: each(r0.Strains(), func(s tbmodels.StrainR0) strainJSON {
			return strainJSON{Compartments: s.Compartments, R0: s.R0}
		}),
	}
}

func (out *analysisJSON) addIndices(s *tbmodels.Sensitivity) {
	for _, index := range s.Indices {
		out.Sensitivity[index.Parameter] = index.Value
	}
	out.Notes = distinct(out.Notes, s.Notes)
}

const leadingOnlyNote = "At this size only the leading eigenvalue is given. It is found by iteration, which does " +
	"not prove that none lies further right."

func (out *analysisJSON) addEquilibria(found *tbmodels.Equilibria) {
	for _, e := range found.Points {
		s := e.Stability
		eigenvalues := each(s.Eigenvalues, func(z complex128) [2]float64 { return [2]float64{real(z), imag(z)} })
		if s.LeadingOnly {
			out.Notes = distinct(out.Notes, []string{leadingOnlyNote})
		} else if s.Verdict != tbmodels.Undetermined {
			eigenvalues = append(eigenvalues, make([][2]float64, len(s.Conserved))...)
		}
		out.Equilibria = append(out.Equilibria, equilibriumJSON{
			Kind: e.Kind, State: e.State, Stable: s.Verdict == tbmodels.Stable, Verdict: s.Verdict,
			Eigenvalues: eigenvalues,
		})
	}
	out.Notes = distinct(out.Notes, found.Notes)
}
