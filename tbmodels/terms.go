package tbmodels

import (
	"math"
	"slices"
	"strconv"

	"github.com/tblab-go/tblab/internal/lang/expr"
	"github.com/tblab-go/tblab/internal/numeric/linear"
)

// termTable is the equations multiplied out: each is a sum of weights, free of states, times products of states.
// It tells gains from losses, which is what the search for equilibria works with.
type termTable struct {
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

func (d *definition) tabulateTerms() *termTable {
	t := &termTable{byState: make([][]int, len(d.Field))}
	position := map[uint64]int{}
	for i, rate := range d.Field {
		for _, term := range expr.Expand(rate, byState) {
			weight, product := term.Split(byState)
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
		for state, slope := range d.byEachState(expr.Gradient(outputs[k], byState)) {
			if !slope.Is(0) {
				t.slopes[k], outputs = append(t.slopes[k], termSlope{state, len(outputs)}), append(outputs, slope)
			}
		}
	}
	t.outputs, t.weights = len(outputs), expr.Compile(weights, 0)
	t.values, t.withSlopes = expr.Compile(outputs[:len(t.products)], byState), expr.Compile(outputs, byState)
	return t
}

// balance is a term table with a model's values. It serves one goroutine.
type balance struct {
	*Model
	table                *termTable
	weights              []float64     // like terms of an equation are gathered in the first of them
	products, withSlopes *expr.Machine // the second is bound on first use
	out                  []float64
}

func (m *Model) newBalance() *balance {
	t, env := m.def.terms(), m.env(nil)
	b := &balance{m, t, make([]float64, len(t.entries)), t.values.Bind(env), nil, make([]float64, len(t.products))}
	t.weights.Bind(env).Run(b.weights)
	first := slices.Repeat([]int{-1}, len(t.products))
	for e, entry := range t.entries {
		if f := first[entry.product]; f >= 0 && t.entries[f].state == entry.state {
			b.weights[f], b.weights[e] = expr.Cancel(b.weights[f], b.weights[e]), 0
		} else {
			first[entry.product] = e
		}
	}
	return b
}

func (b *balance) moveTo(x []float64) { b.products.At(0, x, b.out) }

func (b *balance) moveWithSlopes(x []float64) {
	if b.withSlopes == nil {
		b.withSlopes, b.out = b.table.withSlopes.Bind(b.env(nil)), make([]float64, b.table.outputs)
	}
	b.withSlopes.At(0, x, b.out)
}

// sides returns a state's total gain and total loss at the last point moved to. Undefined terms are left out.
func (b *balance) sides(state int) (gain, loss float64) {
	for _, e := range b.table.byState[state] {
		if v := b.weights[e] * b.out[b.table.entries[e].product]; v > 0 {
			gain += v
		} else if v < 0 {
			loss -= v
		}
	}
	return gain, loss
}

// conservedTotal is a weighted sum of states that never changes. Its pivot has weight 1 here and 0 in all the others.
type conservedTotal struct {
	weights []float64
	pivot   int
}

// conservedTotals returns a basis of the sums of equations in which every term cancels.
func (b *balance) conservedTotals() []conservedTotal {
	n := len(b.initial)
	rows := linear.Rows(len(b.table.products), n)
	for e, entry := range b.table.entries {
		rows[entry.product][entry.state] += b.weights[e]
	}
	var totals []conservedTotal
	var leading []int // the column that each finished row eliminates
	for column := range n {
		exact, whole := make([]float64, n), make([]float64, n)
		exact[column], whole[column] = 1, 1
		for r, c := range leading {
			exact[c] = -rows[r][column]/rows[r][c] + 0
			whole[c] = math.Round(exact[c]) + 0
		}
		done, best := len(leading), -1
		for r := done; r < len(rows); r++ {
			if rows[r][column] != 0 && (best < 0 || math.Abs(rows[r][column]) > math.Abs(rows[best][column])) {
				best = r
			}
		}
		// Rounding builds up in the elimination, so a total is judged on the original terms, and whole weights come first.
		switch {
		case b.conserves(whole):
			totals = append(totals, conservedTotal{whole, column})
		case b.conserves(exact):
			totals = append(totals, conservedTotal{exact, column})
		case best >= 0:
			rows[done], rows[best] = rows[best], rows[done]
			eliminate(rows, done, column)
			leading = append(leading, column)
		}
	}
	return totals
}

// conserves reports whether every term cancels in a weighted sum of the equations.
func (b *balance) conserves(weights []float64) bool {
	net, gross := make([]float64, len(b.table.products)), make([]float64, len(b.table.products))
	for e, entry := range b.table.entries {
		v := weights[entry.state] * b.weights[e]
		net[entry.product], gross[entry.product] = net[entry.product]+v, gross[entry.product]+math.Abs(v)
	}
	for k, v := range net {
		if !(math.Abs(v) <= 1e-13*gross[k]) {
			return false
		}
	}
	return true
}

// eliminate clears a column in all rows but one. What cancels down to rounding becomes exactly zero.
func eliminate(rows [][]float64, pivot, column int) {
	for r, row := range rows {
		if r == pivot || row[column] == 0 {
			continue
		}
		multiple := row[column] / rows[pivot][column]
		for c := column; c < len(row); c++ {
			row[c] = expr.Cancel(row[c], -multiple*rows[pivot][c])
		}
	}
}

func (m *Model) totalFormula(total conservedTotal) Formula {
	sum := expr.Zero
	for i, w := range total.weights {
		shown, _ := strconv.ParseFloat(strconv.FormatFloat(w, 'g', 6, 64), 64)
		sum = expr.Plus(sum, expr.Times(expr.Number(shown), m.def.States[i].Node))
	}
	return formulaOf(expr.Simplify(sum))
}
