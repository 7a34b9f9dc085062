package equilibria

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/tblab-go/tblab/internal/analysis/formula"
	"github.com/tblab-go/tblab/internal/analysis/stability"
	"github.com/tblab-go/tblab/internal/numeric/linear"
	"github.com/tblab-go/tblab/internal/system"
	"github.com/tblab-go/tblab/solvers/roots"
)

// Conditions is the equilibrium conditions on one support. The unknowns are the logarithms of its compartments, and
// each condition is log(gain/loss) = 0, so neither depends on the size of the population and no root lies on the
// boundary.
type Conditions struct {
	Members   []int // the state of each unknown
	column    []int // the unknown of each state, or -1
	equations []steadyEquation
	totals    []stability.Total
	x         []float64
}

type steadyEquation struct {
	state int
	// An equation whose terms change sign has no gain and loss; it is divided by its state and this typical rate
	// instead.
	rate float64
}

// Steady is an equilibrium as the search finds it.
type Steady struct {
	X []float64
	// OnFamily marks one of a continuum, and multiple a double root.
	OnFamily, multiple bool
}

// Conditions returns those on a support, or nil if it plainly holds no equilibrium.
func (b *Balance) Conditions(s Support, totals []stability.Total) *Conditions {
	conditions := &Conditions{x: make([]float64, len(s)), column: slices.Repeat([]int{-1}, len(s))}
	tendencies := b.tendencies(s)
	for i, in := range s {
		if in {
			conditions.column[i], conditions.Members, conditions.x[i] = len(conditions.Members),
				append(conditions.Members, i), b.TypicalSize()/float64(len(s))
		}
	}
	b.moveTo(conditions.x)
	for _, i := range conditions.Members {
		switch t := tendencies[i]; {
		case !t.moves:
		case !b.keepsSign(i, s):
			gain, loss := b.sides(i)
			rate := (gain + loss) / conditions.x[i]
			if !(rate > 0 && linear.Finite(rate)) {
				rate = 1
			}
			conditions.equations = append(conditions.equations, steadyEquation{i, rate})
		case t.gains == 0 || t.losses == 0:
			return nil
		default:
			conditions.equations = append(conditions.equations, steadyEquation{state: i})
		}
	}
	for _, total := range totals {
		switch above, below := conditions.totalSides(b, total); {
		case above > 0 && below > 0:
			conditions.totals = append(conditions.totals, total)
		case above > 0 || below > 0:
			return nil
		}
	}
	return conditions
}

// totalSides splits "the total is as it was at the start" into two sums of positive terms that must be equal.
func (s *Conditions) totalSides(b *Balance, total stability.Total) (above, below float64) {
	initial := floats.Dot(total.Weights, b.Initial)
	above, below = max(-initial, 0), max(initial, 0)
	for i, w := range total.Weights {
		above, below = above+max(w, 0)*s.x[i], below+max(-w, 0)*s.x[i]
	}
	return above, below
}

// Size counts the conditions.
func (s *Conditions) Size() int { return len(s.equations) + len(s.totals) }

// State turns the unknowns into a state, in memory that the next call reuses.
func (s *Conditions) State(logs []float64) []float64 {
	for k, i := range s.Members {
		s.x[i] = math.Exp(logs[k])
	}
	return s.x
}

// Logs turns a state into the unknowns.
func (s *Conditions) Logs(x []float64) []float64 {
	logs := make([]float64, len(s.Members))
	for k, i := range s.Members {
		logs[k] = math.Log(x[i])
	}
	return logs
}

// Evaluate writes the residuals, and their Jacobian in rows as long as logs, which may end with further unknowns.
func (s *Conditions) Evaluate(b *Balance, logs, f, jacobian []float64) {
	const logLimit = 150 // keeps products of several states within range
	x, width := s.State(logs), len(logs)
	if floats.Norm(logs, math.Inf(1)) > logLimit {
		floats.AddConst(math.NaN(), f)
		return
	}
	b.moveWithSlopes(x)
	clear(jacobian)
	for r, equation := range s.equations {
		row := jacobian[r*width:]
		gain, loss := b.sides(equation.state)
		if f[r] = math.Log(gain / loss); equation.rate > 0 {
			divisor := equation.rate * x[equation.state]
			f[r], gain, loss = (gain-loss)/divisor, divisor, divisor
			row[s.column[equation.state]] = -f[r]
		}
		for _, e := range b.table.byState[equation.state] {
			product := b.table.entries[e].product
			weight := b.weights[e] / gain
			switch v := b.weights[e] * b.out[product]; {
			case v < 0:
				weight = b.weights[e] / loss
			case v == 0 && equation.rate == 0 || math.IsNaN(v):
				continue
			}
			for _, slope := range b.table.slopes[product] {
				if k := s.column[slope.state]; k >= 0 {
					row[k] += weight * b.out[slope.output] * x[slope.state]
				}
			}
		}
	}
	for t, total := range s.totals {
		r := len(s.equations) + t
		above, below := s.totalSides(b, total)
		f[r] = math.Log(above / below)
		for k, i := range s.Members {
			jacobian[r*width+k] = (max(total.Weights[i], 0)/above + min(total.Weights[i], 0)/below) * x[i]
		}
	}
}

// solveLinear returns the only equilibrium of a support whose equations are linear, as disease-free ones mostly are, or
// nil.
func (s *Conditions) solveLinear(b *Balance) []float64 {
	n := len(s.Members)
	if len(s.equations) != n || len(s.totals) > 0 {
		return nil
	}
	lu, solution := linear.Real(n), make([]float64, n)
	b.moveTo(s.State(solution))
	for r, equation := range s.equations {
		for _, e := range b.table.byState[equation.state] {
			product := b.table.entries[e].product
			switch state, sole := formula.SoleState(b.table.products[product]); {
			case equation.rate > 0:
				return nil
			case b.weights[e]*b.out[product] == 0:
			case len(b.table.products[product].Factors) == 0:
				solution[r] -= b.weights[e]
			case sole:
				lu.Matrix[r*n+s.column[state]] += b.weights[e]
			default:
				return nil
			}
		}
	}
	if !lu.Factor() {
		return nil
	}
	lu.Solve(solution)
	// A matrix that is singular but for rounding gives an enormous answer; the general search sorts those out.
	if !(slices.Min(solution) > 0 && slices.Max(solution) < 1e9*b.TypicalSize()) {
		return nil
	}
	x := make([]float64, len(s.x))
	for k, i := range s.Members {
		x[i] = solution[k]
	}
	return x
}

// plainSystem is the equilibrium conditions in the states themselves, in units of the typical size.
func (b *Balance) plainSystem(totals []stability.Total, reference []float64) roots.System {
	n, size := len(b.Initial), b.TypicalSize()
	x, scales := slices.Repeat([]float64{size / float64(n)}, n), make([]float64, n)
	b.moveTo(x)
	for i := range scales {
		if gain, loss := b.sides(i); gain+loss > 0 {
			scales[i] = 1 / (gain + loss)
		}
	}
	field, slopes := system.FieldProgram(b.Def).Bind(b.Env(nil)), system.JacobianProgram(b.Def).Bind(b.Env(nil))
	return roots.System{Equations: n + len(totals), Evaluate: func(scaled, f, jacobian []float64) {
		floats.ScaleTo(x, size, scaled)
		field.At(0, x, f)
		slopes.At(0, x, jacobian)
		for i, scale := range scales {
			f[i] *= scale
			floats.Scale(scale*size, jacobian[i*n:][:n])
		}
		for t, total := range totals {
			f[n+t] = (floats.Dot(total.Weights, x) - floats.Dot(total.Weights, reference)) / size
			copy(jacobian[(n+t)*n:], total.Weights)
		}
	}}
}

// unscale turns a root of plainSystem into a state, or nil if it is negative.
func (b *Balance) unscale(scaled []float64) []float64 {
	x := make([]float64, len(scaled))
	for i, v := range scaled {
		if math.Abs(v) > 1e-11 {
			x[i] = v * b.TypicalSize()
		}
	}
	if slices.Min(x) < 0 {
		return nil
	}
	return x
}
