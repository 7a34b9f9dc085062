package tbmodels

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/tblab-go/tblab/solvers/ode"
	"github.com/tblab-go/tblab/solvers/roots"
)

const naiveNote = "The disease-free state is not unique. The one taken has the initial total, with nobody infected or recovered through infection."

// diseaseFree is the state at which R0 is computed.
type diseaseFree struct {
	x []float64
	// isolated means that the equations alone fix it, with no conserved total or family.
	isolated bool
	notes    []string
}

func (m *Model) uninfected() support {
	s := make(support, len(m.initial))
	for i, infected := range m.def.isInfected {
		s[i] = !infected
	}
	return s
}

// diseaseFreeState returns the equilibrium without infection at which the population would otherwise stay.
func (b *balance) diseaseFreeState(ctx context.Context) (*diseaseFree, error) {
	if err := b.needAutonomous("R0"); err != nil {
		return nil, err
	}
	totals := b.conservedTotals()
	states, whole, err := b.search(ctx, b.uninfected(), totals)
	if err != nil {
		return nil, err
	}
	if !whole {
		return nil, noAnswer("R0", "the model has too many disease-free states to tell which the population would be in")
	}
	if len(states) == 0 {
		return nil, noAnswer("R0", "the model has no disease-free equilibrium: %s", b.whyNotDiseaseFree(totals))
	}
	result := &diseaseFree{isolated: len(totals) == 0, notes: b.totalNotes(totals, b.initial)}
	if slices.ContainsFunc(states, func(s steadyState) bool { return s.onFamily }) {
		x := b.naiveState(ctx, totals)
		if x == nil {
			return nil, noAnswer("R0", "the disease-free state is not unique, and none is reached from the initial total with nobody infected")
		}
		states, result.isolated, result.notes = []steadyState{{x: x}}, false, append(b.totalNotes(totals, x), naiveNote)
	}
	first := states[0].x
	states = slices.DeleteFunc(states, func(s steadyState) bool { return b.unstableWithoutDisease(s.x) })
	switch len(states) {
	case 0:
		return nil, noAnswer("R0", "the disease-free equilibrium (%s) is unstable even without infection, so the next-generation method does not apply", b.describeState(first))
	case 1:
		result.x = states[0].x
		return result, nil
	}
	if start := b.naiveStart(totals); start != nil {
		reached := b.settle(ctx, start, totals)
		for _, s := range states {
			if reached != nil && floats.Distance(s.x, reached, math.Inf(1)) < 1e-6*(b.typicalSize()+slices.Max(reached)) {
				result.x = s.x
				result.notes = append(result.notes, "Several disease-free states are stable without infection. The one taken is reached from the initial total with nobody infected.")
				return result, nil
			}
		}
	}
	return nil, noAnswer("R0", "%d disease-free states are stable without infection, and the initial total leads to none of them", len(states))
}

func (b *balance) whyNotDiseaseFree(totals []conservedTotal) string {
	tendencies := b.tendencies(b.uninfected())
	for _, i := range b.def.Infected {
		if tendencies[i].moves {
			return b.def.stateNames[i] + " keeps changing even when nobody is infected, as it does when infected people immigrate"
		}
	}
	for i, t := range tendencies {
		if t.gains > 0 && t.losses == 0 {
			return b.def.stateNames[i] + " keeps growing when nobody is infected"
		}
	}
	if len(totals) > 0 {
		return fmt.Sprintf("none has the initial values of the conserved totals, such as %v", b.totalFormula(totals[0]))
	}
	return "without infection the population settles at no non-negative state"
}

// unstableWithoutDisease reports whether the uninfected compartments by themselves move away from an equilibrium.
func (b *balance) unstableWithoutDisease(x []float64) bool {
	jacobian, err := b.jacobianAt(b.env(x))
	if err != nil {
		return false // the next-generation matrix reports this more exactly
	}
	var members []int
	for i, in := range b.uninfected() {
		if in {
			members = append(members, i)
		}
	}
	block, largest := make([][]float64, len(members)), 0.0
	for r, i := range members {
		for _, j := range members {
			block[r] = append(block[r], jacobian[i][j])
		}
		largest = max(largest, floats.Norm(jacobian[i], math.Inf(1)))
	}
	values, ok := eigenvalues(block)
	return ok && len(values) > 0 && real(values[0]) > 1e-12*largest
}

// naiveState returns the disease-free equilibrium that a population which has never met the infection comes to, or nil.
func (b *balance) naiveState(ctx context.Context, totals []conservedTotal) []float64 {
	start := b.naiveStart(totals)
	if start == nil {
		return nil
	}
	return b.settle(ctx, start, totals)
}

// naiveStart empties the infected compartments, and those entered only through infection, into the susceptible ones.
func (b *balance) naiveStart(totals []conservedTotal) []float64 {
	n := len(b.initial)
	susceptible, afterInfection := b.roles()
	// The totals to keep: each conserved head count and that of all other states, or failing that only the whole population.
	// A total with other weights records how the infected divide, as between death and recovery, and says nothing of the time before.
	var sums [][]float64
	rest := slices.Repeat([]float64{1}, n)
	for _, total := range totals {
		if slices.ContainsFunc(total.weights, func(w float64) bool { return w != 0 && w != 1 }) {
			continue
		}
		sums = append(sums, total.weights)
		for i, w := range total.weights {
			if w != 0 {
				rest[i] = 0
			}
		}
	}
	emptied, receivers := slices.Clone(b.initial), make([]float64, n)
	for i := range emptied {
		if b.def.isInfected[i] || afterInfection[i] {
			emptied[i] = 0
		} else if susceptible[i] {
			receivers[i] = b.initial[i] + 1e-15*b.typicalSize()
		}
	}
	for _, kept := range [][][]float64{append(sums, rest), {slices.Repeat([]float64{1}, n)}} {
		if x := b.refill(emptied, receivers, kept); x != nil {
			return x
		}
	}
	return nil
}

// roles marks the uninfected compartments that lose people to infection, and those that are entered only through it.
func (b *balance) roles() (susceptible, afterInfection []bool) {
	n, healthy := len(b.initial), b.uninfected()
	susceptible, afterInfection = make([]bool, n), make([]bool, n)
	// What a compartment gains and loses through the infected is seen by adding some to a fixed healthy population.
	x := make([]float64, n)
	for i, in := range healthy {
		if in {
			x[i] = b.typicalSize() / float64(n)
		}
	}
	b.moveTo(x)
	without := slices.Clone(b.out)
	for _, i := range b.def.Infected {
		x[i] = b.typicalSize() / float64(n)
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
	naive := make(support, n)
	for i := range naive {
		naive[i] = susceptible[i] && !recovers[i]
	}
	if first := slices.Index(susceptible, true); first >= 0 && !slices.Contains(naive, true) {
		naive[first] = true
	}
	downstream, _ := b.closure(support(recovers))
	for i := range afterInfection {
		afterInfection[i] = downstream[i] && !naive[i] && (recovers[i] || !susceptible[i])
	}
	return susceptible, afterInfection
}

// refill adds people to the receivers, in proportion to their weights, until each sum is as it was at the start.
func (b *balance) refill(emptied, receivers []float64, sums [][]float64) []float64 {
	n := len(emptied)
	matrix, missing := mat.NewDense(len(sums), n, nil), mat.NewVecDense(len(sums), nil)
	for r, weights := range sums {
		for i, w := range weights {
			matrix.Set(r, i, w*math.Sqrt(receivers[i]))
		}
		missing.SetVec(r, floats.Dot(weights, b.initial)-floats.Dot(weights, emptied))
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
		if math.Abs(floats.Dot(weights, x)-floats.Dot(weights, b.initial)) > 1e-9*b.typicalSize() {
			return nil
		}
	}
	return x
}

// settle follows the model without infection from a start until it stands still, or returns nil.
func (b *balance) settle(ctx context.Context, start []float64, totals []conservedTotal) []float64 {
	n, size := len(start), b.typicalSize()
	field, rates := b.def.field().Bind(b.env(nil)), make([]float64, n)
	healthyRates := func(t float64, x, dxdt []float64) {
		field.At(t, x, dxdt)
		for _, i := range b.def.Infected {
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
	if x := b.unscale(root); ok && x != nil && b.infectedTotal(x) == 0 {
		return x
	}
	return nil
}
