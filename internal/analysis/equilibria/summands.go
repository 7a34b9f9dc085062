package equilibria

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/tblab-go/tblab/internal/analysis/stability"
	"github.com/tblab-go/tblab/internal/lang/expr"
	"github.com/tblab-go/tblab/internal/lang/flat"
	"github.com/tblab-go/tblab/internal/numeric/sparse"
	"github.com/tblab-go/tblab/internal/system"
)

// summandsOf is the term table of a large model. Nothing is multiplied out, so it tells gains from losses at a point,
// but not which terms are alike.
var summandsOf = system.Derive(func(d *system.Definition) *termTable {
	t := &termTable{asWritten: true, byState: make([][]int, len(d.Field))}
	var summands, weights []*expr.Node
	for i, rate := range d.Field {
		for _, summand := range expr.Summands(rate, system.ByState) {
			t.byState[i] = append(t.byState[i], len(t.entries))
			t.entries = append(t.entries, termEntry{state: i, product: len(summands), weight: expr.One})
			t.products = append(t.products, expr.Term{Coefficient: 1, Factors: []expr.Factor{{Base: summand,
				Power: 1}}})
			summands, weights = append(summands, summand), append(weights, expr.One)
		}
	}
	t.weights, t.values = expr.Compile(weights, 0), expr.Compile(summands, system.ByState)
	return t
})

// samplePoint returns a state with no special proportions, of so many times the typical size.
func (b *Balance) samplePoint(sample int, scale float64) []float64 {
	x := make([]float64, len(b.Initial))
	for i := range x {
		_, spread := math.Modf(math.Phi * float64(1+i+sample*len(x)))
		x[i] = scale * b.TypicalSize() * (0.1 + spread) / float64(len(x))
	}
	return x
}

// netShares returns, for each group, its greatest net gain and net loss at the sample points, as shares of its
// turnover.
func (b *Balance) netShares(groups [][]int) (gains, losses []float64) {
	gains, losses = make([]float64, len(groups)), make([]float64, len(groups))
	for sample, scale := range sampleScales {
		b.moveTo(b.samplePoint(sample, scale))
		for g, group := range groups {
			net, gross := 0.0, 0.0
			for _, i := range group {
				gain, loss := b.sides(i)
				net, gross = net+gain-loss, gross+gain+loss
			}
			if gross > 0 {
				gains[g], losses[g] = max(gains[g], net/gross), max(losses[g], -net/gross)
			}
		}
	}
	return gains, losses
}

// onlyRounding is the share of a turnover that counts as none.
const onlyRounding = 1e-14

// neverGrows is isClosed for a large model.
func (b *Balance) neverGrows() bool {
	gains, _ := b.netShares([][]int{b.everything().members()})
	return gains[0] <= onlyRounding
}

func (b *Balance) everything() Support { return slices.Repeat([]bool{true}, len(b.Initial)) }

// largeTotals is ConservedTotals for a large model. Compartments that have equal weights in every total are taken as
// one, and most such groups are totals by themselves, which leaves few columns for the elimination.
func (b *Balance) largeTotals() []stability.Total {
	groups := b.equallyWeighted()
	plain := b.headCounts(append(b.exchanging(), groups...))
	totals := b.headCounts(groups)
	counted := make([]bool, len(b.Initial))
	for _, total := range totals {
		counted[total.Pivot] = true
	}
	groups = slices.DeleteFunc(groups, func(group []int) bool { return counted[slices.Max(group)] })
	if len(groups) < 2 || len(groups) > system.DenseUpTo {
		return plain
	}

	slices.SortFunc(groups, func(p, q []int) int { return slices.Max(p) - slices.Max(q) })
	for _, ofGroups := range b.sampledTerms(groups).totals() {
		total := stability.Total{Weights: make([]float64, len(counted)), Pivot: slices.Max(groups[ofGroups.Pivot])}
		for g, group := range groups {
			for _, i := range group {
				total.Weights[i] = ofGroups.Weights[g]
			}
		}
		totals = append(totals, total)
	}
	if len(totals) <= len(plain) {
		return plain
	}
	slices.SortFunc(totals, func(p, q stability.Total) int { return p.Pivot - q.Pivot })
	return totals
}

// sampledTerms stands in for the terms of equations that are not multiplied out: in a conserved total the rates
// cancel at each sample point, and so do their derivatives by each state.
func (b *Balance) sampledTerms(groups [][]int) stoichiometry {
	s := stoichiometry{columns: len(groups)}
	for sample, scale := range sampleScales {
		x := b.samplePoint(sample, scale)
		jacobian, err := b.SparseJacobian(b.Env(x))
		if err != nil {
			return stoichiometry{}
		}
		b.moveTo(x)
		rates, rowOf, work := s.rows, map[int]int{}, make([]float64, len(jacobian.Rows))
		s.rows++
		// The row of rates is full, and would spread rounding as a pivot, so it is made small.
		weight := 1e-6 / floats.Sum(x)
		for g, group := range groups {
			for _, i := range group {
				gain, loss := b.sides(i)
				s.entries = append(s.entries, coefficient{rates, g, gain * weight}, coefficient{rates, g, -loss * weight})
				for j, slope := range jacobian.Row(i, work) {
					if slope == 0 {
						continue
					}
					if _, known := rowOf[j]; !known {
						rowOf[j] = s.rows
						s.rows++
					}
					s.entries = append(s.entries, coefficient{rowOf[j], g, slope})
				}
			}
		}
	}
	return s
}

// headCounts returns the groups whose plain sums are conserved, leaving out any that overlaps an earlier one.
func (b *Balance) headCounts(groups [][]int) []stability.Total {
	var totals []stability.Total
	counted := make([]bool, len(b.Initial))
	gains, losses := b.netShares(groups)
	for g, group := range groups {
		if max(gains[g], losses[g]) > onlyRounding || slices.ContainsFunc(group, func(i int) bool {
			return counted[i]
		}) {
			continue
		}
		total := stability.Total{Weights: make([]float64, len(counted)), Pivot: slices.Max(group)}
		for _, i := range group {
			total.Weights[i], counted[i] = 1, true
		}
		totals = append(totals, total)
	}
	slices.SortFunc(totals, func(p, q stability.Total) int { return p.Pivot - q.Pivot })
	return totals
}

// exchanging returns the groups of compartments that are joined by flows which move someone.
func (b *Balance) exchanging() [][]int {
	joined := &sparse.Matrix{Order: len(b.Initial), Rows: make([][]sparse.Entry, len(b.Initial))}
	rates := make([]float64, len(b.Def.Flows))
	flowProgram(b.Def).Bind(b.Env(b.samplePoint(0, 1))).Run(rates)
	for k, flow := range b.Def.Flows {
		if flow.From != flat.Outside && flow.To != flat.Outside && rates[k] != 0 {
			joined.Rows[flow.From] = append(joined.Rows[flow.From], sparse.Entry{Column: flow.To, Value: 1})
			joined.Rows[flow.To] = append(joined.Rows[flow.To], sparse.Entry{Column: flow.From, Value: 1})
		}
	}
	return joined.Components()
}

var flowProgram = system.Derive(func(d *system.Definition) *expr.Program {
	return expr.Compile(system.FlowRates(d.Flows), system.ByState)
})

// equallyWeighted returns the groups of compartments that have the same weight, other than 0, in every total. Each total
// is a left null vector of the Jacobian, so inverse iteration gives a random blend of them.
func (b *Balance) equallyWeighted() [][]int {
	jacobian, err := b.SparseJacobian(b.Env(b.samplePoint(0, 1)))
	if err != nil {
		return nil
	}
	var lu sparse.LU[float64]
	slowest, fastest := jacobian.DiagonalRange()
	shift := max(1e-7*slowest, 1e-11*fastest)
	if !lu.Factor(jacobian.Transpose(), shift) {
		return nil
	}
	blend := b.samplePoint(1, float64(len(b.Initial))/b.TypicalSize())
	for range 4 {
		lu.Solve(blend)
		floats.Scale(shift, blend)
	}

	order := make([]int, len(blend))
	floats.Argsort(blend, order)
	var groups [][]int
	for k, i := range order {
		if math.Abs(blend[k]) < 1e-12 {
			continue
		}
		if groups == nil || blend[k]-blend[k-1] > 1e-8 {
			groups = append(groups, nil)
		}
		groups[len(groups)-1] = append(groups[len(groups)-1], i)
	}
	return groups
}

// briefTotalNotes is totalNotes for totals that are too many, or too long, to write out.
func (b *Balance) briefTotalNotes(totals []stability.Total, x []float64) []string {
	const shown = 3
	if len(totals) == 0 {
		return nil
	}
	var parts []string
	for _, total := range totals[:min(len(totals), shown)] {
		parts = append(parts, fmt.Sprintf("%s = %.6g", b.briefly(total), floats.Dot(total.Weights, x)))
	}
	if len(totals) > shown {
		parts = append(parts, fmt.Sprintf("and %d more totals", len(totals)-shown))
	}
	return []string{"Conserved, and held fixed in finding equilibria and judging their stability: " +
		strings.Join(parts, "; ") + "."}
}

func (b *Balance) briefly(total stability.Total) string {
	const shown = 6
	var names []string
	for i, w := range total.Weights {
		if name := b.Def.StateNames[i]; w == 1 {
			names = append(names, name)
		} else if w != 0 {
			names = append(names, fmt.Sprintf("%.6g*%s", w, name))
		}
	}
	if len(names) > shown {
		names = []string{names[0], names[1], "...", names[len(names)-1]}
	}
	return strings.ReplaceAll(strings.Join(names, " + "), "+ -", "- ")
}

// losesThroughOthers is losesToInfection for a large model: the sources of infection flows, and the compartments whose
// equation has a loss that vanishes when the others are empty.
func (b *Balance) losesThroughOthers() []bool {
	loses := make([]bool, len(b.Initial))
	for _, flow := range b.Def.Flows {
		if flow.Infection && flow.From != flat.Outside {
			loses[flow.From] = true
		}
	}
	sample := b.samplePoint(0, 1)
	b.moveTo(sample)
	among := slices.Clone(b.out)
	for i, equation := range b.Def.Equations {
		if equation == nil || b.Def.IsInfected[i] {
			continue
		}
		alone := make([]float64, len(loses))
		alone[i] = sample[i]
		b.moveTo(alone)
		for _, e := range b.table.byState[i] {
			loses[i] = loses[i] || among[e] < 0 && b.out[e] != among[e]
		}
	}
	return loses
}

// refillInTurn is refill for many sums that do not overlap.
func (b *Balance) refillInTurn(emptied, receivers []float64, sums [][]float64) []float64 {
	x := slices.Clone(emptied)
	for _, weights := range sums {
		missing, room := floats.Dot(weights, b.Initial)-floats.Dot(weights, x), floats.Dot(weights, receivers)
		if room == 0 && missing > 1e-9*b.TypicalSize() {
			// Each group needs somewhere for those who never met the infection, and lists it first.
			members := SupportOf(weights).members()
			first := slices.IndexFunc(members, func(i int) bool { return !b.Def.IsInfected[i] })
			if first < 0 {
				return nil
			}
			x[members[first]] += missing
		}
		for i, w := range weights {
			if w*receivers[i] > 0 {
				x[i] += missing * receivers[i] / room
			}
		}
	}
	return x
}
