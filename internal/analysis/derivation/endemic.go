package derivation

import (
	"errors"
	"fmt"
	"math"
	"math/big"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/tblab-go/tblab/internal/analysis/endemicformula"
	"github.com/tblab-go/tblab/internal/analysis/equilibria"
	"github.com/tblab-go/tblab/internal/lang/expr"
	"github.com/tblab-go/tblab/internal/numeric/exact"
	"github.com/tblab-go/tblab/internal/numeric/linear"
)

// Endemic is the polynomial whose roots give the endemic equilibria.
type Endemic struct {
	*endemicformula.Written
	IsForce bool
	// Values are those of the coefficients, and SignChanges is how often their sign changes.
	Values      []float64
	SignChanges int
	// Points are the endemic equilibria at the model's values, and At has the root that gives each.
	Points [][]float64
	At     []float64
}

func (t *sheet) endemic() error {
	reduction, err := endemicformula.Reduce(t.exact)
	if err != nil && !errors.Is(err, endemicformula.ErrNone) {
		return err
	}
	found, searchErr := t.equilibria()
	if searchErr != nil {
		return reason(searchErr)
	}
	numerical := slices.DeleteFunc(slices.Clone(found.Points), func(p equilibria.Point) bool { return p.Infected == 0 })

	switch {
	case err == nil:
	case len(numerical) > 0:
		return errors.New("the endemic states at these values are a special case, or not isolated")
	case t.isGrowing():
		return errGrowing
	default:
		t.noEndemic = true
		return err
	}

	e := &Endemic{Written: reduction.Write(t.exact, t.number), IsForce: reduction.IsForce}
	if err := t.solve(e); err != nil {
		return err
	}
	for _, p := range numerical {
		if !slices.ContainsFunc(e.Points, func(x []float64) bool { return isNear(x, p.X) }) {
			return fmt.Errorf("the polynomial for general values misses the equilibrium at %s, so these values are "+
				"a special case", t.model.Describe(p.X))
		}
	}
	t.checkSolutions(e)
	t.Endemic, t.reduction, t.noEndemic = e, reduction, len(e.Points) == 0
	return nil
}

func isNear(x, y []float64) bool {
	return floats.Distance(x, y, math.Inf(1)) <= 10*agreement*floats.Norm(y, math.Inf(1))
}

// stateAt evaluates formulas with the variable at a root.
func (t *sheet) stateAt(formulas []*expr.Node, root float64) []float64 {
	env := *t.source.Env
	env[endemicformula.Slot.Class] = []float64{root}
	x := make([]float64, len(formulas))
	for i, formula := range formulas {
		x[i] = expr.Eval(formula, &env)
	}
	return x
}

// solve finds the real roots at the model's values, and checks that each gives an equilibrium of the model's own
// equations. The negative roots count too, so the formulas are tested even where no state is endemic.
func (t *sheet) solve(e *Endemic) error {
	last := 0.0
	for _, coefficient := range e.Polynomial {
		value, gross := expr.Measure(coefficient, t.source.Env)
		if !linear.Finite(value) {
			return errors.New("the polynomial for general values is not defined at these")
		}
		if math.Abs(value) <= 1e-14*gross {
			value = 0
		}
		if value*last < 0 {
			e.SignChanges++
		}
		if e.Values = append(e.Values, value); value != 0 {
			last = value
		}
	}

	for _, root := range t.realRoots(e.Values) {
		x := t.stateAt(e.States, root)
		size := floats.Norm(x, 1)
		if !linear.Finite(x...) {
			continue
		}
		admissible := root > 0 && slices.Min(x) >= -1e-9*size && t.model.InfectedTotal(x) > 0
		if !admissible && size > 1e6*t.model.TypicalSize() {
			continue // next to a pole
		}

		for i, rate := range t.model.Def.Field {
			if value, gross := expr.Measure(rate, t.model.Env(x)); math.Abs(value) > agreement*gross {
				return mismatch("the rate of change of "+t.exact.Name(i), value, 0)
			}
		}
		if admissible {
			e.Points, e.At = append(e.Points, x), append(e.At, root)
		}
	}
	return nil
}

// realRoots returns those other than 0 of a polynomial that has its highest power first.
func (t *sheet) realRoots(coefficients []float64) []float64 {
	var roots []float64
	for _, side := range []float64{1, -1} {
		var p exact.Polynomial
		for _, c := range slices.Backward(coefficients) {
			p = append(p, new(big.Rat).SetFloat64(c*math.Pow(side, float64(len(p)))))
		}
		for _, root := range exact.PositiveRoots(p, t.exact.Spend) {
			roots = append(roots, side*root.Float(exact.Polynomial{new(big.Rat), big.NewRat(1, 1)}))
		}
	}
	return roots
}

// checkSolutions drops the explicit roots and states unless they give the equilibria. They do not where the first
// coefficient is zero at these values.
func (t *sheet) checkSolutions(e *Endemic) {
	for _, root := range e.At {
		if !slices.ContainsFunc(e.Roots, func(formula *expr.Node) bool { return agrees(t.value(formula), root, 0) }) {
			e.Roots = nil
		}
	}
	if e.Roots == nil || e.Solved != nil && !isNear(t.stateAt(e.Solved, 0), t.stateAt(e.States, t.value(e.Roots[0]))) {
		e.Solved = nil
	}
}

// Descartes says what the rule of signs gives, for all values where the signs are known, and at the model's.
func (e *Endemic) Descartes() string {
	leading := e.Signs[:len(e.Signs)-1]
	allPositive := !slices.ContainsFunc(leading, func(sign int) bool { return sign <= 0 })
	last := e.Signs[len(e.Signs)-1]

	general := ""
	switch {
	case allPositive && e.Threshold:
		general = "For all values the last coefficient has the sign of 1 - R0 and the others are positive, so there " +
			"is one positive root if R0 > 1, and none otherwise. "
	case leading[0] > 0 && e.Threshold && len(e.Signs) == 3:
		general = "For all values the first coefficient is positive and the last has the sign of 1 - R0. So there " +
			"is one positive root if R0 > 1. If R0 < 1 there are two where the middle coefficient is negative and " +
			"the discriminant positive, and none where either has the other sign. "
	case leading[0] > 0 && last < 0 && (allPositive || len(e.Signs) == 3):
		general = "For all values the coefficients change sign once, so there is exactly one positive root. "
	case leading[0] > 0 && e.Threshold:
		general = "For all values the first coefficient is positive and the last has the sign of 1 - R0, so the " +
			"number of positive roots is odd if R0 > 1, and even if R0 < 1. "
	}

	var counts []string
	for count := e.SignChanges; count >= 0; count -= 2 {
		counts = append(counts, strconv.Itoa(count))
	}
	return fmt.Sprintf("%sAt these values, by Descartes' rule of signs, the number of positive roots is %s; the "+
		"number of endemic states is %d.", general, strings.Join(counts, " or "), len(e.Points))
}
