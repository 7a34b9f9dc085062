package derivation

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/tblab-go/tblab/internal/analysis/invariance"
	"github.com/tblab-go/tblab/internal/analysis/positivity"
	"github.com/tblab-go/tblab/internal/analysis/rational"
	"github.com/tblab-go/tblab/internal/lang/expr"
	"github.com/tblab-go/tblab/internal/system"
)

// Invariance is about all positive values of the parameters and controls that keep the Shares below 1,
// whether or not the formulas leave the controls out.
type Invariance struct {
	Positivity Theorem
	Faces      []*expr.Node
	Bound      *invariance.Bound
	WhyNoBound error
	Shares     []*expr.Node
}

func (w *work) invariance() Invariance {
	var result Invariance
	build := w.general
	if w.settings.Uncontrolled {
		build = func() (*rational.System, error) { return w.build(func(expr.Slot) bool { return false }) }
	}
	s, err := build()
	if err == nil {
		err = positivity.SingularForAll(w.model)
	}
	if err == nil {
		err = w.try(s, func() (err error) {
			result.Shares = s.Assumptions()
			if result.Faces, err = invariance.Positivity(s); err == nil {
				result.Bound, result.WhyNoBound = invariance.Total(s)
			}
			return err
		})
	}
	if err != nil {
		return Invariance{
			Positivity: undecided(err),
			WhyNoBound: errors.New("it needs the states to stay non-negative for all values"),
		}
	}
	result.Positivity = Theorem{Verdict: positivity.Proved, Reason: "no empty compartment can lose people"}
	return result
}

// heldAgainst makes a result agree with what is known of the whole model at its own values. Those need not be among
// "all values", and the reduced model lacks its running totals, its moves and its other dates.
func (v Invariance) heldAgainst(full *system.System) Invariance {
	whole, faces := positivity.Examine(full)
	singular := slices.IndexFunc(faces, func(f positivity.Face) bool { return f.Singular != nil })
	switch {
	case whole == positivity.Refuted:
		i := slices.IndexFunc(faces, func(f positivity.Face) bool { return f.Proof == positivity.Refuted })
		v = Invariance{
			Positivity: refuted(faces[i].Counterexample, "%s is empty and changes at the rate %.6g",
				full.Def.StateNames[i], faces[i].RateThere),
			WhyNoBound: errors.New("compartments can become negative"),
		}
	case singular >= 0:
		v = Invariance{
			Positivity: undecided(faces[singular].Singular),
			WhyNoBound: errors.New("it needs the states to stay non-negative"),
		}
	case whole == positivity.Proved && v.Positivity.Verdict != positivity.Proved:
		v.Positivity.Reason += "; at these values positivity is proved"
	}

	switch total := positivity.Total(full); {
	case v.Bound == nil && total.Bounded:
		v.WhyNoBound = fmt.Errorf("%w. At these values: %s", v.WhyNoBound, strings.TrimSuffix(total.Conclusion, "."))
	case v.Bound != nil && !total.Bounded && !isCovered(full):
		v.Bound, v.WhyNoBound = nil, fmt.Errorf("one holds for constant, positive values and a non-negative start, "+
			"which this model does not have. At its values: %s", strings.TrimSuffix(total.Conclusion, "."))
	}
	return v
}

// isCovered reports whether a model is one of those that a bound for all values is about.
func isCovered(full *system.System) bool {
	negative := func(value float64) bool { return value < 0 }
	return !full.Def.Has(system.TimeVarying) && len(full.Def.Events) == 0 &&
		!slices.ContainsFunc(slices.Concat(full.Initial, full.Params, full.Lower), negative)
}
