package equilibria

import (
	"math"
	"slices"

	"github.com/tblab-go/tblab/internal/lang/expr"
	"github.com/tblab-go/tblab/internal/system"
)

// termTable is the equations multiplied out: each is a sum of weights, free of states, times products of states.
// It tells gains from losses, which is what the search for equilibria works with.
type termTable struct {
	asWritten  bool // the table of a large model, in which each summand is one product
	products   []expr.Term
	entries    []termEntry
	byState    [][]int // the entries of each equation
	slopes     [][]termSlope
	outputs    int
	weights    *expr.Program // of the entries
	values     *expr.Program // of the products
	withSlopes *expr.Program // of the products, and then their slopes, which can be far more
}

type termEntry struct {
	state, product int
	weight         *expr.Node
}

// termSlope locates the derivative of a product by a state among the program's outputs.
type termSlope struct{ state, output int }

var termsOf = system.Derive(tabulateTerms)

func tabulateTerms(d *system.Definition) *termTable {
	t := &termTable{byState: make([][]int, len(d.Field))}
	position := map[uint64]int{}
	for i, rate := range d.Field {
		for _, term := range expr.Expand(rate, system.ByState) {
			weight, product := term.Split(system.ByState)
			k, known := position[product.Key()]
			if !known {
				k, position[product.Key()] = len(t.products), len(t.products)
				t.products = append(t.products, product)
			}
			t.byState[i] = append(t.byState[i], len(t.entries))
			t.entries = append(t.entries, termEntry{i, k, weight.Node()})
		}
	}
	var weights, outputs []*expr.Node
	for _, e := range t.entries {
		weights = append(weights, e.weight)
	}
	for _, product := range t.products {
		outputs = append(outputs, product.Node())
	}
	t.slopes = make([][]termSlope, len(t.products))
	for k := range t.products {
		for state, slope := range d.ByEachState(expr.Gradient(outputs[k], system.ByState)) {
			if !slope.Is(0) {
				t.slopes[k], outputs = append(t.slopes[k], termSlope{state, len(outputs)}), append(outputs, slope)
			}
		}
	}
	t.outputs, t.weights = len(outputs), expr.Compile(weights, 0)
	t.values, t.withSlopes = expr.Compile(outputs[:len(t.products)], system.ByState),
		expr.Compile(outputs, system.ByState)
	return t
}

// Balance is a term table with a model's values. It serves one goroutine.
type Balance struct {
	*system.System
	table                *termTable
	weights              []float64     // like terms of an equation are gathered in the first of them
	products, withSlopes *expr.Machine // each is bound on first use
	out                  []float64
	dropped              []float64 // an equilibrium but for a rate that is undefined there
}

// NewBalance gives a model's terms their values.
func NewBalance(m *system.System) *Balance {
	if len(m.Def.States) > system.DenseUpTo {
		return newBalance(m, summandsOf(m.Def))
	}
	return newBalance(m, termsOf(m.Def))
}

// balanceOf is NewBalance for the questions that have a sparse method.
func balanceOf(m *system.System) *Balance {
	if m.Def.IsLarge() {
		return newBalance(m, summandsOf(m.Def))
	}
	return NewBalance(m)
}

func newBalance(m *system.System, t *termTable) *Balance {
	b := &Balance{
		System:  m,
		table:   t,
		weights: make([]float64, len(t.entries)),
		out:     make([]float64, len(t.products)),
	}
	weights := t.weights.Borrow(m.Env(nil))
	weights.Run(b.weights)
	weights.Release()

	// Gather the like terms of each equation, and drop what is only rounding.
	first, gross := slices.Repeat([]int{-1}, len(t.products)), make([]float64, len(t.entries))
	for e, entry := range t.entries {
		f := first[entry.product]
		if f < 0 || t.entries[f].state != entry.state {
			first[entry.product], gross[e] = e, math.Abs(b.weights[e])
			continue
		}
		gross[f] += math.Abs(b.weights[e])
		b.weights[f] += b.weights[e]
		b.weights[e] = 0
	}
	for e, weight := range b.weights {
		b.weights[e] = expr.Snap(weight, gross[e])
	}
	return b
}

func (b *Balance) moveTo(x []float64) {
	if b.products == nil {
		b.products = b.table.values.Bind(b.Env(nil))
	}
	b.products.At(0, x, b.out)
}

func (b *Balance) moveWithSlopes(x []float64) {
	if b.withSlopes == nil {
		b.withSlopes, b.out = b.table.withSlopes.Bind(b.Env(nil)), make([]float64, b.table.outputs)
	}
	b.withSlopes.At(0, x, b.out)
}

// sides returns a state's total gain and total loss at the last point moved to. Undefined terms are left out.
func (b *Balance) sides(state int) (gain, loss float64) {
	for _, e := range b.table.byState[state] {
		if v := b.weights[e] * b.out[b.table.entries[e].product]; v > 0 {
			gain += v
		} else if v < 0 {
			loss -= v
		}
	}
	return gain, loss
}
