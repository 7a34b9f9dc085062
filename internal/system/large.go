package system

import (
	"context"
	"math"
	"slices"

	"github.com/tblab-go/tblab/internal/lang/expr"
	"github.com/tblab-go/tblab/internal/lang/flat"
	"github.com/tblab-go/tblab/internal/numeric/linear"
	"github.com/tblab-go/tblab/internal/numeric/sparse"
	"github.com/tblab-go/tblab/internal/progress"
	"github.com/tblab-go/tblab/solvers/ode"
)

const (
	// DenseUpTo is the most compartments that the dense methods take.
	DenseUpTo = 200
	// Strata couple every level to every other, which makes the dense methods slow much sooner.
	stratifiedDenseUpTo = 60
)

// IsLarge reports whether the model is worked on by the sparse methods, where a question has one.
func (d *Definition) IsLarge() bool { return d.Sparse || d.Has(Large) }

// SparseJacobian returns the exact Jacobian at a point without writing it out.
func (s *System) SparseJacobian(env *expr.Env) (*sparse.Matrix, error) {
	machine := FieldProgram(s.Def).Bind(s.FromInside(env))
	machine.Run(make([]float64, len(s.Initial)))
	jacobian := machine.Jacobian()
	for _, row := range jacobian.Rows {
		for k := range row {
			if s.Def.HasKinks && math.Abs(row[k].Value) < 1e-80 {
				row[k].Value = 0 // what the nudge from inside left
			}
		}
	}
	if jacobian.Finite() {
		return jacobian, nil
	}
	work := make([]float64, len(jacobian.Rows))
	for i, name := range s.Def.StateNames {
		for j, v := range jacobian.Row(i, work) {
			if !linear.Finite(v) {
				return nil, NoAnswer("Jacobian", "the derivative of d%s/dt by %s is %v at %s",
					name, s.Def.StateNames[j], v, s.Describe(env[expr.State]))
			}
		}
	}
	return nil, NoAnswer("Jacobian", "a derivative is not finite at %s", s.Describe(env[expr.State]))
}

// crossingFlows returns what the compartments, but for some left out, gain and lose by flows. Those among themselves
// would cancel, but only once every force of infection had been multiplied out.
func (d *Definition) crossingFlows(leftOut []int) []*expr.Node {
	outside := map[int]bool{flat.Outside: true}
	for _, i := range leftOut {
		outside[i] = true
	}
	var rates []*expr.Node
	for _, flow := range d.Flows {
		switch {
		case outside[flow.From] && !outside[flow.To]:
			rates = append(rates, flow.Rate)
		case !outside[flow.From] && outside[flow.To]:
			rates = append(rates, expr.Negate(flow.Rate))
		}
	}
	return rates
}

// sparseSteps is the [ode.Linear] of a machine that computes rates.
type sparseSteps struct {
	machine *expr.Machine
	heldAt  *float64 // the time at which a burn-in stands
	resting []int    // the states that it holds still

	single  sparse.LU[float64]
	pair    sparse.LU[complex128]
	fastest float64
}

func (s *sparseSteps) Factor(t float64, y []float64, realShift float64, complexShift complex128) bool {
	if s.heldAt != nil {
		t = *s.heldAt
	}
	s.machine.At(t, y, make([]float64, len(y)))
	jacobian := s.machine.Jacobian()
	for i, row := range jacobian.Rows {
		rests := slices.Contains(s.resting, i)
		for k, entry := range row {
			// Newton's method needs only a rough Jacobian, so it can do without the slope of a root at zero.
			if rests || !linear.Finite(entry.Value) {
				row[k].Value = 0
			}
		}
	}
	_, s.fastest = jacobian.DiagonalRange()
	return s.single.Factor(jacobian, realShift) && s.pair.Factor(jacobian, complexShift)
}

func (s *sparseSteps) Solve(realSide []float64, complexSide []complex128) {
	s.single.Solve(realSide)
	if complexSide != nil {
		s.pair.Solve(complexSide)
	}
}

// FastestRate is Gershgorin's bound for transfers: what a compartment loses, others gain.
func (s *sparseSteps) FastestRate() float64 { return 2 * s.fastest }

// reporting returns a problem's rates, which now also tell how far the run has come.
func reporting(ctx context.Context, problem ode.Problem) func(t float64, y, dydt []float64) {
	const parts = 100
	reported := 0
	return func(t float64, y, dydt []float64) {
		if done := int(parts * (t - problem.Start) / (problem.End - problem.Start)); done > reported {
			reported = done
			progress.Report(ctx, "Simulating", done, parts)
		}
		problem.Rates(t, y, dydt)
	}
}
