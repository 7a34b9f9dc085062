package evidence

import (
	"context"
	"fmt"
	"slices"

	"github.com/tblab-go/tblab/internal/analysis/reproduction"
	"github.com/tblab-go/tblab/internal/lang/expr"
	"github.com/tblab-go/tblab/internal/numeric/linear"
	"github.com/tblab-go/tblab/internal/system"
)

// CastilloChavez is numerical evidence on the conditions of Castillo-Chavez, Feng and Huang (2002). With uninfected
// states X and infected states Z, write dZ/dt = A Z - Ĝ(X, Z), where A is the Jacobian in Z at the disease-free state.
// That state is globally stable if R0 < 1 and the conditions H1 and H2 hold.
type CastilloChavez struct {
	R0 float64
	// A and Remainders are in the order of Model.Infected.
	A [][]float64
	// Return is H1: with nobody infected, every start leads to the disease-free state.
	Return Check
	// Metzler, that A is not negative off its diagonal, and Remainders, that no entry of Ĝ is negative, make up H2.
	Metzler    bool
	Remainders []Check
	// Supported means that R0 < 1 and no condition failed.
	Supported bool
}

// TryCastilloChavez tests those conditions over the region. The result is evidence on global stability, not proof.
func TryCastilloChavez(ctx context.Context, m *system.System, settings *Settings) (*CastilloChavez, error) {
	if err := m.Def.NeedDense("sampled evidence"); err != nil {
		return nil, err
	}
	r, err := reproduction.Basic(ctx, m)
	if err != nil {
		return nil, err
	}
	if r.Baseline.Growth != 0 {
		return nil, system.NoAnswer("disease-free equilibrium", "without infection the population grows or shrinks "+
			"for ever")
	}
	m = r.System
	s, err := newSurvey(ctx, m, settings)
	if err != nil {
		return nil, err
	}
	c := &CastilloChavez{R0: r.Value, A: linear.Rows(len(r.F), len(r.F)), Metzler: true}
	for row, i := range m.Def.Infected {
		remainder := expr.Negate(m.Def.Field[i])
		for column, j := range m.Def.Infected {
			entry := r.F[row][column] - r.V[row][column]
			c.A[row][column], c.Metzler = entry, c.Metzler && (i == j || entry >= 0)
			remainder = expr.Plus(remainder, expr.Times(expr.Number(entry), m.Def.States[j].Node))
		}
		check, err := s.checkNotNegative(ctx, fmt.Sprintf("H2: the entry of Ĝ for %s is not negative",
			m.Def.StateNames[i]), remainder)
		if err != nil {
			return nil, err
		}
		c.Remainders = append(c.Remainders, check)
	}
	if c.Return, err = s.checkReturn(ctx, r.Baseline.X); err != nil {
		return nil, err
	}
	c.Supported = c.R0 < 1 && c.Metzler && c.Return.Failed == 0 &&
		!slices.ContainsFunc(c.Remainders, func(c Check) bool { return c.Failed > 0 })
	return c, nil
}

func (s *survey) checkNotNegative(ctx context.Context, condition string, formula *expr.Node) (Check, error) {
	check := Check{Condition: condition}
	for k := 0; k < s.Samples && ctx.Err() == nil; k++ {
		env := s.Env(s.region.Draw(s.random))
		value := expr.Eval(formula, env)
		if !linear.Finite(value) {
			return Check{}, fmt.Errorf("the equations are not finite at %s", s.Describe(env[expr.State]))
		}
		check.try(s.System, env[expr.State], value, value >= 0 || withinRounding(formula, env))
	}
	return check, ctx.Err()
}

func (s *survey) checkReturn(ctx context.Context, diseaseFree []float64) (Check, error) {
	check := Check{Condition: "H1: with nobody infected, the disease-free state is reached"}
	for range s.Starts {
		start := s.region.Draw(s.random)
		for _, i := range s.Def.Infected {
			start[i] = 0
		}
		s.region.conserve(start)
		path, err := s.path(ctx, start)
		if err != nil {
			return Check{}, err
		}
		gap := s.distance(path[len(path)-1], diseaseFree)
		check.try(s.System, start, gap, gap <= settledWithin)
	}
	return check, nil
}
