package tbmodels

import (
	"strconv"
	"strings"

	"github.com/tblab-go/tblab/internal/analysis/equilibria"
	"github.com/tblab-go/tblab/internal/analysis/stability"
	"github.com/tblab-go/tblab/internal/lang/expr"
	"github.com/tblab-go/tblab/internal/numeric/hurwitz"
	"github.com/tblab-go/tblab/internal/system"
)

// Verdict is the local stability of an equilibrium.
type Verdict string

// The verdicts. Marginal means that the leading eigenvalue has no real part to speak of, so the linearisation does not
// decide; Undetermined means that there is no linearisation.
const (
	Stable       Verdict = "stable"
	Unstable     Verdict = "unstable"
	Marginal     Verdict = "marginal"
	Undetermined Verdict = "undetermined"
)

// Stability is the linearisation at an equilibrium, with any conserved totals held fixed.
type Stability struct {
	Model   *Model
	Verdict Verdict
	// Reason gives the verdict's ground in words.
	Reason string
	// Eigenvalues has the largest real part first. It leaves out the zero that belongs to each conserved total.
	Eigenvalues []complex128
	// LeadingOnly means that the model is so large that Eigenvalues has just the first, or the first pair.
	LeadingOnly bool
	Conserved   []Formula
}

// Condition is one of the Routh-Hurwitz conditions: a quantity that must be positive.
type Condition struct {
	Formula Formula
	Value   float64
	Holds   bool
}

// Polynomial returns the coefficients 1, a1, ..., an of the characteristic polynomial, from the highest power down.
// It is nil unless all the eigenvalues are known, and are at most 200.
func (s *Stability) Polynomial() []float64 {
	if !s.hasPolynomial() {
		return nil
	}
	return hurwitz.Polynomial(s.Eigenvalues)
}

func (s *Stability) hasPolynomial() bool {
	return !s.LeadingOnly && len(s.Eigenvalues) <= system.DenseUpTo
}

// RouthHurwitz returns the Hurwitz determinants of the characteristic polynomial, which are all positive exactly when
// the equilibrium is stable. The list ends early at one that is zero, and is nil where there is no polynomial.
func (s *Stability) RouthHurwitz() []Condition {
	if !s.hasPolynomial() {
		return nil
	}
	var conditions []Condition
	for k, determinant := range hurwitz.Determinants(s.Eigenvalues) {
		value, _ := determinant.Float64()
		conditions = append(conditions, Condition{s.hurwitzFormula(k + 1), value,
			determinant.Sign() > 0})
	}
	return conditions
}

func (s *Stability) hurwitzFormula(k int) Formula {
	numbered := func(first string, k int) Formula {
		if s.Model != nil {
			first = s.Model.OwnSymbol(first).Text
		}
		name := strings.TrimSuffix(first, "1") + strconv.Itoa(k)
		return Formula{Text: name, LaTeX: expr.NameLaTeX(name)}
	}
	join := func(f Formula, text, latex string, g Formula) Formula {
		return Formula{Text: f.Text + text + g.Text, LaTeX: f.LaTeX + latex + g.LaTeX}
	}

	determinant, right := numbered("H1", k), numbered("a1", k)
	switch k {
	case 1:
	case len(s.Eigenvalues):
		right = join(right, "*", `\, `, numbered("H1", k-1))
	case 2:
		right = join(join(numbered("a1", 1), "*", " ", right), " - ", " - ", numbered("a1", 3))
	default:
		return determinant
	}
	return join(determinant, " = ", " = ", right)
}

// Stability linearises the model at an equilibrium. A state that is not an equilibrium, to about four digits, has no
// answer.
func (m *Model) Stability(state Values) (*Stability, error) {
	result, err := equilibria.Judge(m.system, state)
	if err != nil {
		return nil, public(err)
	}
	return stabilityOf(m.system, result), nil
}

func stabilityOf(of *system.System, s *stability.Result) *Stability {
	return &Stability{
		Model:       &Model{system: of},
		Verdict:     Verdict(s.Verdict),
		Reason:      s.Reason,
		Eigenvalues: s.Eigenvalues,
		LeadingOnly: s.LeadingOnly,
		Conserved:   each(s.Conserved, formulaOf),
	}
}
