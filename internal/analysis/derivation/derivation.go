// Package derivation derives all of a model's formulas and proofs, and holds each formula against the numerical
// answer before it is given out. Where a part has no short closed form, it gives the reason.
package derivation

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"

	"github.com/tblab-go/tblab/internal/analysis/equilibria"
	"github.com/tblab-go/tblab/internal/analysis/rational"
	"github.com/tblab-go/tblab/internal/analysis/reproduction"
	"github.com/tblab-go/tblab/internal/lang/algebra"
	"github.com/tblab-go/tblab/internal/lang/expr"
	"github.com/tblab-go/tblab/internal/system"
)

// The limits on work. A part may do workLimit operations on terms, which take a few tenths of a second.
const (
	stateLimit = 60
	workLimit  = 1_000_000
)

// Settings chooses what is derived.
type Settings struct {
	// Vary names the parameter or control whose threshold is sought. If it is "", one is chosen.
	Vary string
	// Uncontrolled puts the resting value of each control, other than Vary, in its place.
	Uncontrolled bool
}

// Result has each part, or the reason why there is none.
type Result struct {
	// System is the reduced model (see [equilibria.Reduce]), to whose states the parts refer.
	System *system.System
	Formulas
	Invariance       Invariance
	DiseaseFreeProof Theorem
	EndemicProof     Theorem
	Notes            []string
}

// Formulas are the parts that share abbreviations.
type Formulas struct {
	DiseaseFree []*expr.Node
	R0          *R0
	Endemic     *Endemic
	Threshold   *Threshold
	// Shares are the sums that "for all values" keeps below 1.
	Shares []*expr.Node

	WhyNoDiseaseFree, WhyNoR0, WhyNoEndemic, WhyNoThreshold error

	// offspring has the infections expected of someone in each infected compartment, if that is short.
	offspring []*expr.Node
	// noEndemic means that the exact equations have no endemic solution at these values.
	noEndemic bool
	notes     []string
}

// work is a derivation in progress.
type work struct {
	ctx      context.Context
	model    *system.System
	source   *rational.Source
	settings Settings
	vary     *expr.Node
	general  func() (*rational.System, error) // the model with its inputs as symbols

	// The numerical answers.
	r0         *reproduction.Result
	whyNoR0    error
	equilibria func() (*equilibria.Result, error)
}

// Derive does all parts. Its error is about the settings, or the context.
func Derive(ctx context.Context, full *system.System, settings Settings) (*Result, error) {
	w, result, err := begin(ctx, full, settings)
	if err != nil {
		return nil, err
	}
	if w == nil {
		result.Invariance = result.Invariance.heldAgainst(full)
		return result, nil
	}

	result.Invariance = w.invariance().heldAgainst(full) // first, while the ring has no abbreviations
	result.Formulas = w.bestFormulas()
	result.DiseaseFreeProof, result.EndemicProof = w.theorems(&result.Formulas)
	result.Notes = append(result.Notes, result.notes...)
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	return result, nil
}

// begin reduces the model and computes R0. If nothing can be derived, it returns no work but the finished result.
func begin(ctx context.Context, full *system.System, settings Settings) (*work, *Result, error) {
	w := &work{ctx: ctx, settings: settings}
	if settings.Vary != "" {
		variable, err := full.Def.Settable(settings.Vary)
		if err != nil {
			return nil, nil, err
		}
		if variable == nil || variable.Slot.Class == expr.State {
			return nil, nil, fmt.Errorf("%s is not a parameter or a control, so it has no threshold", settings.Vary)
		}
		w.vary = variable
	}
	if n := len(full.Initial); n > stateLimit {
		return nil, nothing(full, fmt.Errorf("the model has %d compartments, and exact algebra is tried on up to %d",
			n, stateLimit)), nil
	}

	model, notes := equilibria.Reduce(full)
	if err := model.NeedAutonomous("formula"); err != nil {
		return nil, nothing(model, reason(err)), nil
	}
	w.model, w.source = model, rational.SourceOf(model, w.vary)
	w.general = sync.OnceValues(func() (*rational.System, error) { return w.build(w.atRest) })
	w.equilibria = sync.OnceValues(func() (*equilibria.Result, error) { return equilibria.Find(ctx, model) })
	if w.r0, w.whyNoR0 = reproduction.Basic(ctx, model); w.r0 != nil {
		notes = append(notes, w.r0.Notes...)
	}
	return w, &Result{System: model, Notes: notes}, ctx.Err()
}

// nothing is the result where one reason holds for every part.
func nothing(model *system.System, why error) *Result {
	return &Result{
		System:           model,
		Formulas:         noFormulas(why),
		Invariance:       Invariance{Positivity: undecided(why), WhyNoBound: why},
		DiseaseFreeProof: undecided(why),
		EndemicProof:     undecided(why),
	}
}

func noFormulas(why error) Formulas {
	return Formulas{WhyNoDiseaseFree: why, WhyNoR0: why, WhyNoEndemic: why, WhyNoThreshold: why}
}

// reason strips the question from an error that says there is no answer.
func reason(err error) error {
	if none, ok := errors.AsType[*system.NoAnswerError](err); ok {
		return errors.New(none.Reason)
	}
	return err
}

// build converts the model in a ring of its own. A compartment counts as infected if disease comes back from it for
// any values of the inputs that stay symbols.
func (w *work) build(fixed func(expr.Slot) bool) (*rational.System, error) {
	s, err := convert(w.source, fixed)
	if err != nil || w.r0 == nil || len(s.Inputs) == 0 {
		return s, err
	}
	returning := s.Returning(w.r0.Baseline.Shown)
	if len(returning) == 0 {
		return s, nil
	}
	return convert(rational.SourceOf(w.model.AlsoInfected(returning), w.vary), fixed)
}

func convert(source *rational.Source, fixed func(expr.Slot) bool) (s *rational.System, err error) {
	ring := algebra.NewRing()
	err = ring.Try(workLimit, func() error {
		s, err = rational.Build(ring, source, fixed)
		return err
	})
	return s, err
}

// try runs one part within the limit on work.
func (w *work) try(s *rational.System, part func() error) error {
	if err := w.ctx.Err(); err != nil {
		return err
	}
	return s.Try(workLimit, part)
}

// atRest reports whether the settings replace an input by its value.
func (w *work) atRest(slot expr.Slot) bool {
	return w.settings.Uncontrolled && slot.Class == expr.Control && !w.isVaried(slot)
}

func (w *work) isVaried(slot expr.Slot) bool { return w.vary != nil && w.vary.Slot == slot }

// bestFormulas derives formulas for all values. If some are missing and the present values make terms of the model
// vanish, it tries again without those terms.
func (w *work) bestFormulas() Formulas {
	s, err := w.general()
	if err != nil {
		return noFormulas(err)
	}
	general := w.formulas(s)
	if general.Endemic != nil && (general.R0 != nil || w.r0 == nil) {
		return general
	}

	var vanishing map[expr.Slot]bool
	if w.try(s, func() error { vanishing = s.Vanishing(); return nil }) != nil {
		return general
	}
	isSpecial := func(slot expr.Slot) bool { return vanishing[slot] && !w.isVaried(slot) }
	var values []string
	for _, d := range slices.Concat(w.model.Def.Params, w.model.Def.Controls) {
		if isSpecial(d.Node.Slot) {
			values = append(values, d.Node.Name+" = "+expr.FormatNumber(expr.Eval(d.Node, w.source.Env)))
		}
	}
	if values == nil {
		return general
	}

	if s, err = w.build(func(slot expr.Slot) bool { return w.atRest(slot) || isSpecial(slot) }); err != nil {
		return general
	}
	special := w.formulas(s)
	gainsR0 := special.R0 != nil && general.R0 == nil
	if special.count() < general.count() || special.count() == general.count() && !gainsR0 {
		return general
	}
	special.notes = append(special.notes,
		fmt.Sprintf("The formulas hold only for %s, where some terms of the model vanish.",
			strings.Join(values, ", ")))
	return special
}

func (f *Formulas) count() int {
	count := 0
	for _, why := range []error{f.WhyNoDiseaseFree, f.WhyNoR0, f.WhyNoEndemic} {
		if why == nil {
			count++
		}
	}
	return count
}

// Where returns the abbreviations in some formulas, each after those that it uses.
func Where(formulas ...*expr.Node) []*expr.Node {
	var lets []*expr.Node
	seen := map[string]bool{}
	expr.Walk(func(n *expr.Node) {
		if n.Op == expr.Let && !seen[n.Name] {
			lets, seen[n.Name] = append(lets, n), true
		}
	}, formulas...)

	// Those that use no other come first, in the order of their names.
	level := func(let *expr.Node) int {
		count := 0
		expr.Walk(func(n *expr.Node) {
			if n.Op == expr.Let {
				count++
			}
		}, let.A)
		return min(count, 1)
	}
	slices.SortStableFunc(lets, func(a, b *expr.Node) int {
		if level(a)+level(b) > 0 {
			return level(a) - level(b)
		}
		return cmp.Or(len(a.Name)-len(b.Name), strings.Compare(b.Name[:1], a.Name[:1]), strings.Compare(a.Name, b.Name))
	})
	return lets
}
