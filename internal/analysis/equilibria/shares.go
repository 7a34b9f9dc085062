package equilibria

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/tblab-go/tblab/internal/system"
	"github.com/tblab-go/tblab/solvers/ode"
)

// vast is how many times its initial size a growing population is taken to be, where fixed inflows must not count.
const vast = 1e12

// stableShares returns the make-up that a population without infection tends to while it grows or shrinks
// exponentially, or nil if there is none. There is one only if the rates are in proportion to the population's size, as
// with standard incidence (Busenberg and van den Driessche, 1990), if need be once it has outgrown its fixed inflows.
func (b *Balance) stableShares(ctx context.Context) *Baseline {
	if b.ChangingUninfected() != "" {
		return nil
	}
	scale := 1.0
	if !b.isProportional(scale) {
		scale = vast
		if !b.isProportional(scale) {
			return nil
		}
	}
	start := b.naiveStart(nil)
	if start == nil || floats.Sum(start) <= 0 {
		return nil
	}

	// Follow the shares: the rates less the growth of the whole, which keeps the total as it is.
	field, scaled := system.FieldProgram(b.Def).Bind(b.Env(nil)), make([]float64, len(start))
	growth := 0.0
	shareRates := func(_ float64, x, dxdt []float64) {
		field.At(0, floats.ScaleTo(scaled, scale, x), dxdt)
		floats.Scale(1/scale, dxdt)
		for _, i := range b.Def.Infected {
			dxdt[i] = 0
		}
		growth = floats.Sum(dxdt) / floats.Sum(x)
		floats.AddScaled(dxdt, -growth, x)
	}
	var shares []float64
	var err error
	if b.table.asWritten {
		shares, err = b.relaxedShares(ctx, start, scale)
	} else {
		shares, err = b.Settle(ctx, ode.Problem{Rates: shareRates, Initial: start})
	}
	if err != nil || slices.Min(shares) < 0 {
		return nil
	}
	floats.Scale(floats.Sum(b.Initial)/floats.Sum(shares), shares)
	shareRates(0, shares, make([]float64, len(shares)))
	if !b.growsSteadily(shares, scale, growth) {
		return nil
	}
	return &Baseline{X: slices.Clone(scaled), Shown: shares, Growth: growth}
}

// isProportional reports whether all rates double when a population of this many times the initial size does.
func (b *Balance) isProportional(scale float64) bool {
	n := len(b.Initial)
	x, rates, gross := make([]float64, n), make([]float64, n), make([]float64, n)
	for i := range x {
		_, spread := math.Modf(math.Phi * float64(1+i))
		x[i] = scale * b.TypicalSize() * (0.1 + spread) / float64(n)
	}
	b.moveTo(x)
	for i := range x {
		gain, loss := b.sides(i)
		rates[i], gross[i] = gain-loss, gain+loss
	}
	for _, factor := range []float64{2, 1000} {
		b.moveTo(floats.ScaleTo(make([]float64, n), factor, x))
		for i := range x {
			if gain, loss := b.sides(i); !(math.Abs((gain-loss)/factor-rates[i]) <= 1e-8*gross[i]) {
				return false
			}
		}
	}
	return true
}

// growsSteadily reports whether the growth at these shares is more than rounding, and can last.
func (b *Balance) growsSteadily(shares []float64, scale, growth float64) bool {
	b.moveTo(floats.ScaleTo(make([]float64, len(shares)), scale, shares))
	turnover := 0.0
	for i := range shares {
		gain, loss := b.sides(i)
		turnover += (gain + loss) / scale / floats.Sum(shares)
	}
	if scale == 1 {
		return math.Abs(growth) > 1e-9*turnover
	}
	// A population of fixed size beside the growing one, such as that of a vector, would dwindle to no share at all.
	for i, t := range b.tendencies(make(Support, len(shares))) {
		if t.moves && shares[i] < 1e-6*floats.Sum(shares) {
			return false
		}
	}
	return growth > 1e-6*turnover
}
