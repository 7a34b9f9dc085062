package equilibria

import (
	"context"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/tblab-go/tblab/internal/analysis/stability"
	"github.com/tblab-go/tblab/internal/system"
	"github.com/tblab-go/tblab/solvers/ode"
	"github.com/tblab-go/tblab/solvers/roots"
)

// NaiveNote is what a result says where one state stands for a family of disease-free ones.
const NaiveNote = "The disease-free state is not unique. The one taken has the initial total, with nobody infected " +
	"or recovered through infection."

// NaiveState returns the disease-free equilibrium that a population which has never met the infection comes to, or nil.
func (b *Balance) NaiveState(ctx context.Context, totals []stability.Total) []float64 {
	start := b.naiveStart(totals)
	if start == nil {
		return nil
	}
	return b.settle(ctx, start, totals)
}

// naiveStart empties the infected compartments, and those entered only through infection, into the susceptible ones.
func (b *Balance) naiveStart(totals []stability.Total) []float64 {
	n := len(b.Initial)
	susceptible, afterInfection := b.roles()
	// The totals to keep: each conserved head count and that of all other states, or failing that only the whole
	// population. A total with other weights records how the infected divide, as between death and recovery, and says
	// nothing of the time before.
	var sums [][]float64
	rest := slices.Repeat([]float64{1}, n)
	for _, weights := range plainSums(totals) {
		sums = append(sums, weights)
		for i, w := range weights {
			if w != 0 {
				rest[i] = 0
			}
		}
	}
	emptied, receivers := slices.Clone(b.Initial), make([]float64, n)
	for i := range emptied {
		if b.Def.IsInfected[i] || afterInfection[i] {
			emptied[i] = 0
		} else if susceptible[i] {
			receivers[i] = b.Initial[i] + 1e-15*b.TypicalSize()
		}
	}
	for _, kept := range [][][]float64{append(sums, rest), {slices.Repeat([]float64{1}, n)}} {
		if x := b.refill(emptied, receivers, kept); x != nil {
			return x
		}
	}
	return nil
}

// plainSums returns the totals whose weights are 0 or 1, and those into which overlapping weighted ones add up, as
// S + I + 1.3*R and D - 0.3*R do.
func plainSums(totals []stability.Total) [][]float64 {
	var sums, merged [][]float64
	isPlain := func(weights []float64, within float64) bool {
		return !slices.ContainsFunc(weights, func(w float64) bool { return min(math.Abs(w), math.Abs(w-1)) > within })
	}
	for _, total := range totals {
		if isPlain(total.Weights, 0) {
			sums = append(sums, total.Weights)
			continue
		}
		sum, members := slices.Clone(total.Weights), total.Weights
		merged = slices.DeleteFunc(merged, func(other []float64) bool {
			for i, w := range members {
				if w*other[i] != 0 {
					floats.Add(sum, other)
					return true
				}
			}
			return false
		})
		merged = append(merged, sum)
	}
	for _, sum := range merged {
		if isPlain(sum, 1e-10) {
			for i, w := range sum {
				sum[i] = math.Round(w)
			}
			sums = append(sums, sum)
		}
	}
	return sums
}

// roles marks the uninfected compartments that lose people to infection, and those that are entered only through it.
func (b *Balance) roles() (susceptible, afterInfection []bool) {
	n, healthy := len(b.Initial), uninfected(b.System)
	susceptible, afterInfection = make([]bool, n), make([]bool, n)
	// What a compartment gains and loses through the infected is seen by adding some to a fixed healthy population.
	x := make([]float64, n)
	for i, in := range healthy {
		if in {
			x[i] = b.TypicalSize() / float64(n)
		}
	}
	b.moveTo(x)
	without := slices.Clone(b.out)
	for _, i := range b.Def.Infected {
		x[i] = b.TypicalSize() / float64(n)
	}
	b.moveTo(x)
	recovers := make([]bool, n)
	for e, entry := range b.table.entries {
		if v := b.weights[e] * b.out[entry.product]; healthy[entry.state] && without[entry.product] == 0 {
			susceptible[entry.state] = susceptible[entry.state] || v < 0
			recovers[entry.state] = recovers[entry.state] || v > 0
		}
	}
	// Those who never met the infection are whoever the first susceptible compartments feed without it.
	naive := make(Support, n)
	for i := range naive {
		naive[i] = susceptible[i] && !recovers[i]
	}
	if first := slices.Index(susceptible, true); first >= 0 && !slices.Contains(naive, true) {
		naive[first] = true
	}
	b.addOtherLevels(naive)
	downstream, _ := b.closure(Support(recovers))
	for i := range afterInfection {
		afterInfection[i] = downstream[i] && !naive[i] && (recovers[i] || !susceptible[i])
	}
	return susceptible, afterInfection
}

// addOtherLevels adds to a set the other strata of its compartments. What holds of S holds at every age, although only
// the youngest receive the children of the infected.
func (b *Balance) addOtherLevels(s Support) {
	family := func(state int) string {
		name, _, _ := strings.Cut(b.Def.StateNames[state], "[")
		return name
	}
	present := map[string]bool{}
	for _, i := range s.members() {
		present[family(i)] = true
	}
	for i := range s {
		s[i] = present[family(i)]
	}
}

// refill adds people to the receivers, in proportion to their weights, until each sum is as it was at the start.
func (b *Balance) refill(emptied, receivers []float64, sums [][]float64) []float64 {
	if b.table.asWritten {
		return b.refillInTurn(emptied, receivers, sums)
	}
	n := len(emptied)
	matrix, missing := mat.NewDense(len(sums), n, nil), mat.NewVecDense(len(sums), nil)
	for r, weights := range sums {
		for i, w := range weights {
			matrix.Set(r, i, w*math.Sqrt(receivers[i]))
		}
		missing.SetVec(r, floats.Dot(weights, b.Initial)-floats.Dot(weights, emptied))
	}
	x := slices.Clone(emptied)
	var svd mat.SVD
	if svd.Factorize(matrix, mat.SVDThin) && svd.Rank(1e-12) > 0 {
		var shares mat.VecDense
		svd.SolveVecTo(&shares, missing, svd.Rank(1e-12))
		for i := range x {
			x[i] = max(x[i]+math.Sqrt(receivers[i])*shares.AtVec(i), 0)
		}
	}
	for _, weights := range sums {
		if math.Abs(floats.Dot(weights, x)-floats.Dot(weights, b.Initial)) > 1e-9*b.TypicalSize() {
			return nil
		}
	}
	return x
}

// settle follows the model without infection from a start until it stands still, or returns nil.
func (b *Balance) settle(ctx context.Context, start []float64, totals []stability.Total) []float64 {
	n, size := len(start), b.TypicalSize()
	field, rates := system.FieldProgram(b.Def).Bind(b.Env(nil)), make([]float64, n)
	healthyRates := func(t float64, x, dxdt []float64) {
		field.At(t, x, dxdt)
		for _, i := range b.Def.Infected {
			dxdt[i] = 0
		}
	}
	b.moveTo(start)
	healthyRates(0, start, rates)
	gross := 0.0
	for i := range n {
		gain, loss := b.sides(i)
		gross = max(gross, gain+loss)
	}
	if floats.Norm(rates, math.Inf(1)) <= 1e-14*gross {
		return start
	}
	end := 1e7 * size / floats.Norm(rates, math.Inf(1))
	path, err := ode.Solve(ctx, ode.Problem{Rates: healthyRates, Initial: start, End: end},
		&ode.Settings{RelTol: 1e-11, AbsTol: []float64{1e-14 * size}, Times: []float64{end}, MaxSteps: 100_000})
	if err != nil {
		return nil
	}
	scaled := make([]float64, n)
	for i := range scaled {
		scaled[i] = path.Y[i][0] / size
	}
	root, ok := roots.Newton(b.plainSystem(totals, start), scaled)
	if x := b.unscale(root); ok && x != nil && b.InfectedTotal(x) == 0 {
		return x
	}
	return nil
}
