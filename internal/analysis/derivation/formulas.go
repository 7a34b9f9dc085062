package derivation

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/tblab-go/tblab/internal/analysis/endemicformula"
	"github.com/tblab-go/tblab/internal/analysis/r0formula"
	"github.com/tblab-go/tblab/internal/analysis/rational"
	"github.com/tblab-go/tblab/internal/lang/algebra"
	"github.com/tblab-go/tblab/internal/lang/expr"
)

// agreement is the relative difference up to which a formula's value is the numerical one.
const agreement = 1e-6

// R0 is the basic reproduction number as a formula.
type R0 struct {
	// Named is a let whose body is the formula.
	Named   *expr.Node
	Value   float64
	Strains []*r0formula.Strain
	Indices []Index
	Notes   []string
}

// Index is the normalised sensitivity of R0 to a parameter.
type Index struct {
	Parameter, Formula *expr.Node
	Value              float64
}

// sheet is one attempt at the formulas, with the exact forms that later parts need of earlier ones.
type sheet struct {
	*work
	*Formulas
	exact     *rational.Sheet
	state     map[algebra.Symbol]algebra.Fraction
	number    *r0formula.R0
	reduction *endemicformula.Reduction
}

func (w *work) formulas(s *rational.System) Formulas {
	t := &sheet{work: w, Formulas: &Formulas{}}
	err := w.try(s, func() error {
		t.exact = rational.NewSheet(s)
		t.Shares = s.Assumptions()
		return nil
	})
	if err != nil {
		return noFormulas(err)
	}

	if more := s.Model.Infected[len(w.model.Def.Infected):]; len(more) > 0 {
		t.notes = append(t.notes, fmt.Sprintf("The formulas count as infected too: %s, from where disease comes back "+
			"at other values.", strings.Join(s.Names(more), ", ")))
	}

	t.WhyNoDiseaseFree = w.try(s, t.diseaseFree)
	if t.WhyNoR0 = t.WhyNoDiseaseFree; t.WhyNoR0 == nil {
		t.WhyNoR0 = w.try(s, t.reproduction)
	}
	t.WhyNoEndemic = w.try(s, t.endemic)
	if t.WhyNoThreshold = t.WhyNoR0; t.WhyNoThreshold == nil {
		t.indices()
		t.WhyNoThreshold = w.try(s, t.threshold)
	}
	return *t.Formulas
}

func (w *work) value(formula *expr.Node) float64 { return expr.Eval(formula, w.source.Env) }

func agrees(got, want, floor float64) bool {
	return math.Abs(got-want) <= agreement*math.Abs(want)+floor
}

func mismatch(what string, got, want float64) error {
	return fmt.Errorf("the formula for general values gives %.6g for %s, but the numerical answer is %.6g, so these "+
		"values are a special case", got, what, want)
}

func (t *sheet) diseaseFree() (err error) {
	if t.r0 == nil {
		return reason(t.whyNoR0)
	}

	s, guide := t.exact, t.r0.Baseline.Shown
	if t.r0.Baseline.Growth != 0 {
		t.state, err = s.StableShares(guide)
	} else {
		t.state, err = s.DiseaseFree(s.Balance(s.Rates()), guide)
	}
	if err != nil {
		return err
	}

	if dying := s.MayPersist(t.state); dying != nil {
		return fmt.Errorf("without infection nobody stays in %s at these values, but people may at others, so this "+
			"disease-free state is a special case; set values at which they persist", strings.Join(s.Names(dying), ", "))
	}

	values := make([]algebra.Fraction, len(s.States))
	var unsigned []int
	for i, symbol := range s.States {
		if values[i] = t.state[symbol]; s.MayBePositive(values[i].Neg()) {
			unsigned = append(unsigned, i)
		}
	}
	formulas := s.Write(values...)
	for i, formula := range formulas {
		if got := t.value(formula); !agrees(got, guide[i], 1e-9*slices.Max(guide)) {
			return mismatch("the disease-free "+s.Name(i), got, guide[i])
		}
	}
	if unsigned != nil {
		t.notes = append(t.notes, fmt.Sprintf("The disease-free state, and so R0, holds only for values at which its "+
			"formula for %s is positive.", strings.Join(s.Names(unsigned), ", ")))
	}
	t.DiseaseFree = formulas
	return nil
}

func (t *sheet) reproduction() error {
	number, err := r0formula.Derive(t.exact, t.state)
	if err != nil {
		return err
	}
	if got := t.value(number.Formula); !agrees(got, t.r0.Value, 1e-12) {
		return mismatch("R0", got, t.r0.Value)
	}

	// Routes are shown only if they add up. One that nobody takes at these values may be 0/0.
	for _, strain := range number.Strains {
		total := 0.0
		for _, route := range strain.Routes {
			total += t.value(route.Chance) * t.value(route.Time) * t.value(route.Rate)
		}
		if !agrees(total, t.value(strain.Formula), 1e-12) {
			strain.Routes = nil
		}
	}
	t.number = number
	t.R0 = &R0{Named: t.exact.Node(number.Symbol), Value: t.r0.Value, Strains: number.Strains}
	return nil
}

// indices adds the formula of each sensitivity index that is short, and the weights of the linear Lyapunov function.
func (t *sheet) indices() {
	const nameLimit = 60
	s, strain := t.exact, t.number.Leading()
	if t.r0.Value < 1 {
		// Without them the weights are shown as numbers.
		_ = s.Try(workLimit/10, func() error { t.offspring = t.number.Offspring(); return nil })
	}

	numerical, _, err := t.r0.Sensitivity(t.ctx)
	if err != nil {
		t.R0.Notes = append(t.R0.Notes, fmt.Sprintf("There are no sensitivity indices: %v.", reason(err)))
		return
	}
	if len(t.number.Strains) > 1 {
		t.R0.Notes = append(t.R0.Notes,
			fmt.Sprintf("The indices are those of the strain that enters %s, and hold while it leads.",
				strings.Join(s.Names(strain.Entries), ", ")))
	}

	var missing []string
	used := expr.Slots(t.number.Formula)
	spent := t.try(s.System, func() error {
		for _, index := range numerical {
			parameter := t.model.Def.Names[index.Parameter]
			if !used[parameter.Slot] {
				continue
			}

			var formula *expr.Node
			err := s.Try(workLimit/10, func() error { formula = t.number.Index(strain, parameter.Slot); return nil })
			if err != nil || algebra.Names(formula) > nameLimit || formula.HasKinks() ||
				!agrees(t.value(formula), index.Value, agreement) {
				missing = append(missing, index.Parameter)
			} else if !formula.Is(0) {
				t.R0.Indices = append(t.R0.Indices, Index{Parameter: parameter, Formula: formula, Value: index.Value})
			}
		}
		return nil
	})
	if spent == nil && missing != nil {
		t.R0.Notes = append(t.R0.Notes, "The index has no short formula for "+strings.Join(missing, ", ")+".")
	}
}

var errGrowing = errors.New("the population grows or shrinks for ever, so it has no equilibrium")

func (w *work) isGrowing() bool { return w.r0 != nil && w.r0.Baseline.Growth != 0 }
