package tbmodels

import (
	"cmp"
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/tblab-go/tblab/internal/lang/expr"
	"github.com/tblab-go/tblab/internal/numeric/hurwitz"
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
	Verdict Verdict
	// Reason gives the verdict's ground in words.
	Reason string
	// Eigenvalues has the largest real part first. It leaves out the zero that belongs to each conserved total.
	Eigenvalues []complex128
	Conserved   []Formula
}

// Condition is one of the Routh-Hurwitz conditions: a quantity that must be positive.
type Condition struct {
	Formula Formula
	Value   float64
	Holds   bool
}

// Polynomial returns the coefficients 1, a1, ..., an of the characteristic polynomial, from the highest power down.
func (s *Stability) Polynomial() []float64 { return hurwitz.Polynomial(s.Eigenvalues) }

// RouthHurwitz returns the Hurwitz determinants of the characteristic polynomial, which are all positive exactly when
// the equilibrium is stable. The list ends early at one that is zero.
func (s *Stability) RouthHurwitz() []Condition {
	var conditions []Condition
	for k, determinant := range hurwitz.Determinants(s.Eigenvalues) {
		value, _ := determinant.Float64()
		conditions = append(conditions, Condition{hurwitzFormula(k+1, len(s.Eigenvalues)), value, determinant.Sign() > 0})
	}
	return conditions
}

func hurwitzFormula(k, degree int) Formula {
	f := Formula{fmt.Sprintf("H%d", k), fmt.Sprintf("H_{%d}", k)}
	spelt := func(text, latex string) Formula { return Formula{f.Text + " = " + text, f.LaTeX + " = " + latex} }
	switch k {
	case 1:
		return spelt("a1", "a_{1}")
	case degree:
		return spelt(fmt.Sprintf("a%d*H%d", k, k-1), fmt.Sprintf(`a_{%d}\, H_{%d}`, k, k-1))
	case 2:
		return spelt("a1*a2 - a3", `a_{1} a_{2} - a_{3}`)
	}
	return f
}

// Stability linearises the model at an equilibrium. A state that is not an equilibrium, to about four digits, has no answer.
func (m *Model) Stability(state Values) (*Stability, error) {
	env, err := m.envAt(state)
	if err != nil {
		return nil, err
	}
	controls := Values{}
	for j, d := range m.def.Controls {
		controls[d.Node.Name] = env[expr.Control][j]
	}
	held, err := m.With(controls)
	if err != nil {
		return nil, err
	}
	b := held.newBalance()
	if err := b.needAutonomous("stability"); err != nil {
		return nil, err
	}
	for i, rate := range m.def.Field {
		if value, gross := expr.Measure(rate, env); !(math.Abs(value) <= 1e-3*gross) && !nearlyZero(rate, env) {
			return nil, noAnswer("stability", "the state is not an equilibrium: d%s/dt is %.4g there", m.def.stateNames[i], value)
		}
	}
	return m.stability(env, b.conservedTotals(), marginalWithin), nil
}

// nearlyZero reports whether a rate changes sign within a small relative change of the states, as sin(x) does at 3.1416.
func nearlyZero(rate *expr.Node, env *expr.Env) bool {
	reach := 0.0
	for slot, slope := range expr.Gradient(rate, byState) {
		reach += math.Abs(expr.Eval(slope, env) * env[expr.State][slot.Index])
	}
	return math.Abs(expr.Eval(rate, env)) <= 1e-4*reach
}

// marginalWithin is the real part, relative to the model's fastest rate, that counts as zero.
const marginalWithin = 1e-11

func (m *Model) stability(env *expr.Env, totals []conservedTotal, within float64) *Stability {
	s := &Stability{Verdict: Undetermined}
	for _, total := range totals {
		s.Conserved = append(s.Conserved, m.totalFormula(total))
	}
	jacobian, err := m.jacobianAt(env)
	if err != nil {
		s.Reason = err.Error()
		return s
	}
	values, ok := eigenvalues(holdTotals(jacobian, totals))
	if !ok {
		s.Reason = "the eigenvalues could not be computed"
		return s
	}
	fastest := 0.0
	for i, row := range m.def.gradients() {
		if _, gross := expr.Measure(row.By(expr.State, i), env); gross > fastest && !math.IsInf(gross, 1) {
			fastest = gross
		}
	}
	for _, v := range values {
		fastest = max(fastest, cmplx.Abs(v))
	}
	s.Eigenvalues = snapToAxis(values, within*fastest, 1e-7*fastest)
	switch {
	case len(values) == 0:
		s.Verdict, s.Reason = Marginal, "every state is conserved"
	case real(values[0]) > 0:
		s.Verdict, s.Reason = Unstable, fmt.Sprintf("an eigenvalue has the positive real part %.6g", real(values[0]))
	case real(values[0]) < 0:
		s.Verdict, s.Reason = Stable, fmt.Sprintf("every eigenvalue has a negative real part, at most %.6g", real(values[0]))
	default:
		s.Verdict, s.Reason = Marginal, "the leading eigenvalue has a real part of zero, to within rounding, so the linearisation does not decide"
	}
	return s
}

// snapToAxis zeroes real parts that are only rounding. A double zero splits much further, into two of opposite sign.
func snapToAxis(values []complex128, within, splitWithin float64) []complex128 {
	original := slices.Clone(values)
	for i, v := range original {
		opposite := func(w complex128) bool { return w != v && cmplx.Abs(v+w) <= within }
		if math.Abs(real(v)) <= within {
			values[i] = complex(0, imag(v))
		}
		if cmplx.Abs(v) <= splitWithin && slices.ContainsFunc(original, opposite) {
			values[i] = 0
		}
	}
	return values
}

// holdTotals eliminates one state for each conserved total from a Jacobian.
func holdTotals(jacobian [][]float64, totals []conservedTotal) [][]float64 {
	var free []int
	for i := range jacobian {
		if !slices.ContainsFunc(totals, func(t conservedTotal) bool { return t.pivot == i }) {
			free = append(free, i)
		}
	}
	reduced := make([][]float64, len(free))
	for r, i := range free {
		for _, j := range free {
			entry := jacobian[i][j]
			for _, total := range totals {
				entry -= jacobian[i][total.pivot] * total.weights[j]
			}
			reduced[r] = append(reduced[r], entry)
		}
	}
	return reduced
}

// eigenvalues returns those of a square matrix, the largest real part first.
func eigenvalues(rows [][]float64) ([]complex128, bool) {
	if len(rows) == 0 {
		return nil, true
	}
	var eigen mat.Eigen
	if !eigen.Factorize(mat.NewDense(len(rows), len(rows), slices.Concat(rows...)), mat.EigenNone) {
		return nil, false
	}
	values := eigen.Values(nil)
	slices.SortFunc(values, func(a, b complex128) int {
		return cmp.Or(cmp.Compare(real(b), real(a)), cmp.Compare(imag(b), imag(a)))
	})
	return values, !slices.ContainsFunc(values, func(v complex128) bool { return cmplx.IsNaN(v) || cmplx.IsInf(v) })
}
