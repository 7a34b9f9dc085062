package equilibria

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/tblab-go/tblab/internal/analysis/stability"
	"github.com/tblab-go/tblab/internal/lang/expr"
	"github.com/tblab-go/tblab/internal/numeric/linear"
	"github.com/tblab-go/tblab/internal/numeric/sparse"
	"github.com/tblab-go/tblab/internal/system"
)

// errRestless means that a relaxation came to no rest.
var errRestless = errors.New("the compartments do not come to rest")

// relaxation brings a large model to rest by pseudo-transient continuation (Kelley and Keyes, SIAM Journal on Numerical
// Analysis 35, 1998): linearly implicit Euler steps, which follow the solution while they are short and become Newton's
// method as they grow. Such steps keep every conserved total, and also come to rest where a solution would spiral away.
type relaxation struct {
	*Balance
	free   Support
	totals []stability.Total
	// field has an unknown of its own, a costate, if there is a border. Its rates must be linear in that.
	field *expr.Machine
	// border, if there is one, is a weighted sum of the states that the extra unknown holds at level.
	border []float64
	level  float64

	lu sparse.LU[float64]
}

// guess is a state and the value of the extra unknown.
type guess struct {
	x     []float64
	extra float64
}

// pace says how a relaxation starts and how long it may take.
type pace struct {
	fromNearby bool // start with long steps
	steps      int
	tolerance  float64 // of each net rate, as a share of the compartment's turnover
}

var (
	fromAfar = pace{steps: 300, tolerance: 1e-13}
	polish   = pace{fromNearby: true, steps: 40, tolerance: 1e-13}
)

func (b *Balance) newRelaxation(free Support, totals []stability.Total) *relaxation {
	return &relaxation{Balance: b, free: free, totals: totals, field: system.FieldProgram(b.Def).Bind(b.Env(nil))}
}

// trace is the number of people in a compartment below which it counts as dying out.
func (b *Balance) trace() float64 { return 1e-18 * b.TypicalSize() }

// relax returns the state at which the free compartments rest. The others keep their values.
func (r *relaxation) relax(ctx context.Context, from guess, p pace) (guess, error) {
	at := guess{x: slices.Clone(from.x), extra: from.extra}
	step, rested := 0.0, false
	for range p.steps {
		if err := ctx.Err(); err != nil {
			return at, err
		}
		rates, push, jacobian := r.linearise(at)
		if !linear.Finite(rates...) || slices.Max(at.x) > 1e15*r.TypicalSize() {
			return at, errRestless
		}
		slowest, fastest := jacobian.DiagonalRange()
		longest := min(1e9/slowest, 1e12/fastest) // a longer step would make the systems singular by conserved totals
		if step == 0 {
			if step = 1 / fastest; p.fromNearby {
				step = longest / 1000
			}
		}

		// One more step after the tolerance is met costs little, and serves where the equations are nearly singular.
		imbalance := r.imbalance(at, rates, push, fastest)
		if imbalance <= p.tolerance && (rested || imbalance == 0 || r.border != nil) {
			return at, nil
		}
		rested = imbalance <= p.tolerance
		r.conserve(rates)

		next, ok := r.advance(at, rates, push, jacobian, step)
		for ; !ok; next, ok = r.advance(at, rates, push, jacobian, step) {
			if rested {
				return at, nil
			}
			if step = min(step/4, 1e3/slowest); step < 1e-12/fastest || ctx.Err() != nil {
				return at, cmp.Or(ctx.Err(), errRestless)
			}
		}
		at, step = next, min(3*step, longest)
	}
	return at, errRestless
}

// linearise returns the free compartments' rates, and their derivatives by the extra unknown and by the states.
func (r *relaxation) linearise(at guess) (rates, push []float64, jacobian *sparse.Matrix) {
	evaluate := func(x []float64, extra float64) []float64 {
		out := make([]float64, len(x))
		r.field.Set(expr.Costate, []float64{extra})
		r.field.At(0, x, out)
		for i, free := range r.free {
			if !free {
				out[i] = 0
			}
		}
		return out
	}
	if r.border != nil {
		push = evaluate(at.x, at.extra+1)
	}
	rates = evaluate(at.x, at.extra)
	if r.border != nil {
		floats.Sub(push, rates)
	}

	if r.Def.HasKinks {
		evaluate(r.FromInside(r.Env(at.x))[expr.State], at.extra)
	}
	jacobian = r.field.Jacobian()
	jacobian.Confine(r.free)
	for _, row := range jacobian.Rows {
		for k := range row {
			if !linear.Finite(row[k].Value) {
				row[k].Value = 0 // as of a root at zero; the steps need only a rough Jacobian
			}
		}
	}
	return rates, push, jacobian
}

// imbalance is the largest net rate as a share of its compartment's turnover, or the miss of the border.
func (r *relaxation) imbalance(at guess, rates, push []float64, fastest float64) float64 {
	r.moveTo(at.x)
	worst, negligible := 0.0, 1e-9*r.trace()*fastest
	for i, rate := range rates {
		if math.Abs(rate) <= negligible {
			continue
		}
		gain, loss := r.sides(i)
		if push != nil {
			gain += math.Abs(push[i] * at.extra)
		}
		worst = max(worst, math.Abs(rate)/(gain+loss))
	}
	if r.border != nil {
		gross := 0.0
		for i, w := range r.border {
			gross += math.Abs(w * at.x[i])
		}
		worst = max(worst, math.Abs(floats.Dot(r.border, at.x)-r.level)/gross)
	}
	return worst
}

// conserve removes the rounding by which the rates, at the last point moved to, fail to keep each total. A long step
// would multiply it. The compartment with the most turnover takes it, where it counts least.
func (r *relaxation) conserve(rates []float64) {
	for _, total := range r.totals {
		busiest, most := -1, 0.0
		for i, w := range total.Weights {
			if w == 0 || !r.free[i] {
				continue
			}
			if gain, loss := r.sides(i); gain+loss > most {
				busiest, most = i, gain+loss
			}
		}
		if busiest >= 0 {
			rates[busiest] -= floats.Dot(total.Weights, rates) / total.Weights[busiest]
		}
	}
}

// advance takes one step. It fails if that is so long that a growing compartment is thrown below zero.
func (r *relaxation) advance(at guess, rates, push []float64, jacobian *sparse.Matrix, step float64) (guess, bool) {
	if !r.lu.Factor(jacobian, 1/step) {
		return at, false
	}
	next := guess{x: slices.Clone(rates), extra: at.extra}
	r.lu.Solve(next.x)
	floats.Add(next.x, at.x)
	if r.border != nil {
		response := slices.Clone(push)
		r.lu.Solve(response)
		change := (r.level - floats.Dot(r.border, next.x)) / floats.Dot(r.border, response)
		floats.AddScaled(next.x, change, response)
		next.extra += change
	}

	// Each kind is held to its own scale, since the infected may be very few.
	infected := r.InfectedTotal(at.x)
	sizes := map[bool]float64{true: infected, false: floats.Sum(at.x) - infected}
	for i, v := range next.x {
		if v >= 0 {
			continue
		}
		if !(v >= -0.3*at.x[i]-1e-7*sizes[r.Def.IsInfected[i]]/float64(len(next.x))) {
			return at, false
		}
		next.x[i] = 0.01 * at.x[i]
	}
	rescale(next.x, r.totals, at.x)
	return next, linear.Finite(next.x...)
}

// withoutDying empties the compartments that hold only a trace and that none of the others feeds.
func (b *Balance) withoutDying(x []float64) []float64 {
	alive, trace := make(Support, len(x)), b.trace()
	for i, v := range x {
		alive[i] = v > trace
	}
	alive, _ = b.closure(alive)
	for i := range x {
		if !alive[i] {
			x[i] = 0
		}
	}
	return x
}

// dilutedField is the rates less a costate times each state.
var dilutedField = system.Derive(func(d *system.Definition) *expr.Program {
	rates := make([]*expr.Node, len(d.Field))
	for i, rate := range d.Field {
		rates[i] = expr.Minus(rate, expr.Times(extraUnknown, d.States[i].Node))
	}
	return expr.Compile(rates, system.ByState|expr.Of(expr.Costate))
})

var extraUnknown = expr.Variable("extra", expr.Slot{Class: expr.Costate})

// relaxedShares returns the uninfected state that keeps its make-up while it grows, with the rate of growth as the
// extra unknown. The rates are taken at so many times its size.
func (b *Balance) relaxedShares(ctx context.Context, start []float64, scale float64) ([]float64, error) {
	magnified := *b.System
	magnified.Initial = floats.ScaleTo(make([]float64, len(start)), scale, start)
	r := balanceOf(&magnified).newRelaxation(uninfected(b.System), nil)
	r.field = dilutedField(b.Def).Bind(b.Env(nil))
	r.border, r.level = slices.Repeat([]float64{1}, len(start)), floats.Sum(magnified.Initial)
	rest, err := r.relax(ctx, guess{x: magnified.Initial}, fromAfar)
	if err != nil {
		return nil, err
	}
	shares := r.withoutDying(rest.x)
	floats.Scale(1/scale, shares)
	return shares, nil
}
