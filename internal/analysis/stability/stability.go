// Package stability judges an equilibrium by the eigenvalues of the exact Jacobian (Lyapunov's first method), with one
// state eliminated for each conserved total.
package stability

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"slices"
	"strconv"

	"github.com/tblab-go/tblab/internal/lang/expr"
	"github.com/tblab-go/tblab/internal/numeric/linear"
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

// MarginalWithin is the real part, relative to the model's fastest rate, that counts as zero.
const MarginalWithin = 1e-11

// Total is a weighted sum of states that never changes. Its pivot has weight 1 here and 0 in all the other totals.
type Total struct {
	Weights []float64
	Pivot   int
}

// Formula writes the total, with its weights rounded for display.
func (t Total) Formula(d *system.Definition) *expr.Node {
	sum := expr.Zero
	for i, w := range t.Weights {
		if w == 0 {
			continue
		}
		shown, _ := strconv.ParseFloat(strconv.FormatFloat(w, 'g', 6, 64), 64)
		sum = expr.Plus(sum, expr.Times(expr.Number(shown), d.States[i].Node))
	}
	return expr.Simplify(sum)
}

// Result is the linearisation at an equilibrium.
type Result struct {
	Verdict Verdict
	Reason  string
	// Eigenvalues has the largest real part first. It leaves out the zero that belongs to each conserved total.
	Eigenvalues []complex128
	// LeadingOnly means that they are just the first, or the first pair, of a large model.
	LeadingOnly bool
	Conserved   []*expr.Node
}

// Linearise judges an equilibrium, with the totals held fixed. A real part counts as zero if it is within a share of
// the model's fastest rate.
func Linearise(m *system.System, env *expr.Env, totals []Total, within float64) *Result {
	return LineariseContext(context.Background(), m, env, totals, within)
}

// LineariseContext is [Linearise] for models so large that one may want to cancel it, which leaves it undetermined.
func LineariseContext(ctx context.Context, m *system.System, env *expr.Env, totals []Total, within float64) *Result {
	s := &Result{Verdict: Undetermined}
	for _, total := range totals {
		s.Conserved = append(s.Conserved, total.Formula(m.Def))
	}
	var values []complex128
	var fastest float64
	var err error
	if m.Def.IsLarge() {
		values, fastest, s.LeadingOnly, err = sparseEigenvalues(ctx, m, env, totals)
	} else {
		values, fastest, err = denseEigenvalues(m, env, totals)
	}
	if err != nil {
		s.Reason = err.Error()
		return s
	}

	s.Eigenvalues = snapToAxis(values, within*fastest, 1e-7*fastest)
	switch {
	case len(values) == 0:
		s.Verdict = Marginal
		s.Reason = "every state is conserved"
	case real(values[0]) > 0:
		s.Verdict = Unstable
		s.Reason = fmt.Sprintf("an eigenvalue has the positive real part %.6g", real(values[0]))
	case real(values[0]) < 0 && s.LeadingOnly:
		s.Verdict = Stable
		s.Reason = fmt.Sprintf("the leading eigenvalue has the negative real part %.6g; at this size it is found by "+
			"iteration, which does not prove that none lies further right", real(values[0]))
	case real(values[0]) < 0:
		s.Verdict = Stable
		s.Reason = fmt.Sprintf("every eigenvalue has a negative real part, at most %.6g", real(values[0]))
	default:
		s.Verdict = Marginal
		s.Reason = "the leading eigenvalue has a real part of zero, to within rounding, so the linearisation does " +
			"not decide"
	}
	return s
}

// denseEigenvalues returns all the eigenvalues with the totals held, and the model's fastest rate.
func denseEigenvalues(m *system.System, env *expr.Env, totals []Total) ([]complex128, float64, error) {
	jacobian, err := m.Jacobian(env)
	if err != nil {
		return nil, 0, err
	}
	values, ok := linear.Eigenvalues(holdTotals(jacobian, totals))
	if !ok {
		return nil, 0, errors.New("the eigenvalues could not be computed")
	}
	return values, fastestRate(m, env, values), nil
}

// fastestRate is the yardstick for rounding: the largest eigenvalue, or diagonal entry before its terms cancel.
func fastestRate(m *system.System, env *expr.Env, eigenvalues []complex128) float64 {
	fastest := 0.0
	for i, row := range system.Gradients(m.Def) {
		if _, gross := expr.Measure(row.By(expr.State, i), env); gross > fastest && !math.IsInf(gross, 1) {
			fastest = gross
		}
	}
	for _, v := range eigenvalues {
		fastest = max(fastest, cmplx.Abs(v))
	}
	return fastest
}

// Spectrum returns the Jacobian at a point and all its eigenvalues, the largest real part first.
func Spectrum(m *system.System, env *expr.Env) (jacobian [][]float64, spectrum []complex128, err error) {
	jacobian, err = m.Jacobian(env)
	if err != nil {
		return nil, nil, err
	}
	spectrum, ok := linear.Eigenvalues(jacobian)
	if !ok {
		return nil, nil, system.NoAnswer("eigenvalues", "they could not be computed at %s", m.Describe(env[expr.State]))
	}
	return jacobian, spectrum, nil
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
func holdTotals(jacobian [][]float64, totals []Total) [][]float64 {
	var free []int
	for i := range jacobian {
		if !slices.ContainsFunc(totals, func(t Total) bool { return t.Pivot == i }) {
			free = append(free, i)
		}
	}
	reduced := make([][]float64, len(free))
	for r, i := range free {
		for _, j := range free {
			entry := jacobian[i][j]
			for _, total := range totals {
				entry -= jacobian[i][total.Pivot] * total.Weights[j]
			}
			reduced[r] = append(reduced[r], entry)
		}
	}
	return reduced
}
