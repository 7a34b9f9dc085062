package derivation

import (
	"errors"
	"fmt"
	"slices"

	"github.com/tblab-go/tblab/internal/analysis/equilibria"
	"github.com/tblab-go/tblab/internal/analysis/globalproof"
	"github.com/tblab-go/tblab/internal/analysis/positivity"
	"github.com/tblab-go/tblab/internal/analysis/stability"
	"github.com/tblab-go/tblab/internal/lang/expr"
	"github.com/tblab-go/tblab/internal/system"
)

// Theorem says how a statement stands, and why.
type Theorem struct {
	Verdict positivity.Proof
	Reason  string
	// Witness is the state that refutes it, if one does.
	Witness system.Values
	// Proof is that of global stability. WeightFormulas has the formula of each of its weights, or nothing.
	Proof          *globalproof.Proof
	WeightFormulas []*expr.Node
}

func undecided(why error) Theorem { return Theorem{Verdict: positivity.Undecided, Reason: why.Error()} }

func refuted(witness system.Values, format string, args ...any) Theorem {
	return Theorem{Verdict: positivity.Refuted, Reason: fmt.Sprintf(format, args...), Witness: witness}
}

// theorems settles the global stability of the disease-free and the endemic state.
func (w *work) theorems(f *Formulas) (diseaseFree, endemic Theorem) {
	const searchLimit = 20 // states, above which the search can take many seconds
	switch {
	case len(w.model.Def.Infected) == 0:
		why := undecided(errors.New("the model lists no infected compartments"))
		return why, why
	case w.isGrowing():
		why := undecided(errors.New("without infection the population grows or shrinks for ever, so no bound is known"))
		return why, why
	}

	var points []equilibria.Point
	if len(w.model.Initial) <= searchLimit || f.Endemic != nil {
		if found, err := w.equilibria(); err == nil {
			points = found.Points
		}
	}
	diseaseFree, endemic = w.refuteDiseaseFree(points), w.refuteEndemic(points, f)

	var guide []float64
	if w.r0 != nil {
		guide = w.r0.Baseline.X
	}
	if diseaseFree.Verdict == "" {
		diseaseFree = w.prove(func(t *globalproof.Setting) (*globalproof.Proof, error) { return t.DiseaseFree(guide) })
		w.nameWeights(&diseaseFree, f.offspring)
	}
	switch {
	case diseaseFree.Verdict == positivity.Proved:
		endemic = refuted(w.model.Named(guide),
			"there is no endemic state, since every solution tends to the disease-free one")
	case endemic.Verdict == "":
		endemic = w.prove(func(t *globalproof.Setting) (*globalproof.Proof, error) { return t.Endemic(guide) })
	}
	if last := len(points) - 1; endemic.Verdict == positivity.Undecided && last >= 0 {
		groups := w.prove(func(t *globalproof.Setting) (*globalproof.Proof, error) {
			return t.ManyGroups(guide, points[last].X)
		})
		if groups.Proof != nil {
			endemic = groups
		}
	}
	return diseaseFree, endemic
}

// prove runs a proof on the model with every input replaced by its value.
func (w *work) prove(argue func(*globalproof.Setting) (*globalproof.Proof, error)) Theorem {
	s, err := w.build(func(expr.Slot) bool { return true })
	if err != nil {
		return undecided(err)
	}

	var proof *globalproof.Proof
	err = w.try(s, func() error {
		setting, err := globalproof.NewSetting(s)
		if err == nil {
			proof, err = argue(setting)
		}
		return err
	})
	if err != nil {
		return undecided(err)
	}
	proof.Reletter(w.model.Def.OwnLetter)
	return Theorem{Verdict: positivity.Proved, Reason: "a Lyapunov function falls along every other solution",
		Proof: proof}
}

// nameWeights gives the weights of a proof their formulas, if those have the same values.
func (w *work) nameWeights(theorem *Theorem, offspring []*expr.Node) {
	if theorem.Proof == nil || offspring == nil {
		return
	}

	var formulas []*expr.Node
	for _, weight := range theorem.Proof.Weights {
		formula := offspring[slices.Index(w.model.Def.Infected, weight.State)]
		if !weight.Offspring || !agrees(w.value(formula), weight.Value, 0) {
			return
		}
		formulas = append(formulas, formula)
	}
	theorem.WeightFormulas = formulas
}

// refuteDiseaseFree returns a theorem without a verdict if it has no witness.
func (w *work) refuteDiseaseFree(points []equilibria.Point) Theorem {
	if i := slices.IndexFunc(points, func(p equilibria.Point) bool { return p.Infected > 0 }); i >= 0 {
		for k, p := range points {
			if p.Infected > 0 && p.Stability.Verdict == stability.Stable {
				i = k
			}
		}
		if w.r0 != nil && w.r0.Value > 1 {
			return refuted(w.model.Named(points[i].X),
				"R0 = %.6g is above 1, and infection stays for ever at an endemic state", w.r0.Value)
		}
		return refuted(w.model.Named(points[i].X), "infection stays for ever at an endemic state")
	}

	// Where the disease-free states form a family, an outbreak leads to another of them.
	if w.r0 != nil && w.r0.Value > 1+agreement {
		return refuted(w.model.Named(w.r0.Baseline.X),
			"R0 = %.6g is above 1, so solutions that start near it move away", w.r0.Value)
	}
	return Theorem{}
}

// refuteEndemic returns a theorem without a verdict if it has no witness.
func (w *work) refuteEndemic(points []equilibria.Point, f *Formulas) Theorem {
	var endemic, stable, inside []equilibria.Point
	for _, p := range points {
		if p.Infected > 0 {
			endemic = append(endemic, p)
		}
		if p.Stability.Verdict == stability.Stable {
			stable = append(stable, p)
		}
		if p.Infected > 0 && slices.Min(p.X) > 0 {
			inside = append(inside, p)
		}
	}

	switch {
	case len(endemic) == 0 && f.noEndemic:
		return refuted(nil, "there is no endemic state at these values")
	case len(endemic) == 0:
		return Theorem{}
	case len(stable) > 0 && stable[0].Infected == 0:
		return refuted(w.model.Named(stable[0].X), "the disease-free state is stable too, and attracts the "+
			"solutions near it")
	case len(stable) > 1:
		return refuted(w.model.Named(stable[0].X), "a second endemic state is stable, and attracts the solutions "+
			"near it")
	case len(inside) > 1:
		return refuted(w.model.Named(inside[0].X), "there are %d endemic states, and a solution stays at each",
			len(inside))
	case len(inside) == 1 && inside[0].Stability.Verdict == stability.Unstable:
		return refuted(w.model.Named(inside[0].X), "the endemic state is unstable")
	}
	return Theorem{}
}
