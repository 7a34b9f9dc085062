package charts

import (
	"context"
	"slices"

	"github.com/tblab-go/tblab/tbmodels"
)

// derive finds the report's formulas and proofs, which are about the model with its controls at rest.
func (r *report) derive(ctx context.Context) (err error) {
	settings := &tbmodels.DeriveSettings{Uncontrolled: true}
	if stateIndex(r.m.Parameters(), r.Parameter) >= 0 || slices.ContainsFunc(r.m.Controls(), r.isVaried) {
		settings.Vary = r.Parameter
	}
	if r.derived, err = r.m.Derive(ctx, settings); err != nil {
		return err
	}

	// What the numerical R0 says is not repeated under every formula.
	if numerical, err := r.m.R0(); err == nil {
		r.derived.Notes = slices.DeleteFunc(r.derived.Notes, func(note string) bool {
			return slices.Contains(numerical.Notes, note)
		})
	}
	return nil
}

func (r *report) isVaried(control tbmodels.Control) bool { return control.Name == r.Parameter }

// invariance shows the proof for all values where there is one, and otherwise what holds at the model's values.
func (r *report) invariance() View {
	if r.derived.Invariance.Bound == nil || r.m.Positivity().Proof != tbmodels.Proved {
		return Group(Positivity(r.m), Population(r.m))
	}
	return Group(Invariance(r.derived), Note("At the model's values: %s", sentence(r.m.Population().Conclusion)))
}

// ifR0 leaves out a view that could only repeat why R0 has no formula.
func (r *report) ifR0(view func(*tbmodels.Derivation) View) View {
	if r.derived.R0 == nil {
		return nil
	}
	return view(r.derived)
}

func (r *report) globalStability(context.Context) ([]View, error) {
	return []View{
		Note("An equilibrium is globally stable if solutions reach it from every start, and not only from nearby."),
		GlobalStability(r.derived),
	}, nil
}
