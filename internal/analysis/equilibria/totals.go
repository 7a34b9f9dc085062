package equilibria

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/tblab-go/tblab/internal/analysis/stability"
	"github.com/tblab-go/tblab/internal/lang/expr"
	"github.com/tblab-go/tblab/internal/numeric/linear"
)

// ConservedTotals returns a basis of the weighted sums of compartments that never change.
func (b *Balance) ConservedTotals() []stability.Total {
	if b.table.asWritten {
		return b.largeTotals()
	}
	terms := stoichiometry{rows: len(b.table.products), columns: len(b.Initial)}
	for e, entry := range b.table.entries {
		terms.entries = append(terms.entries, coefficient{entry.product, entry.state, b.weights[e]})
	}
	return terms.totals()
}

// stoichiometry has a column for each equation, and a row for each thing that must cancel in a conserved total.
type stoichiometry struct {
	rows, columns int
	entries       []coefficient
}

type coefficient struct {
	row, column int
	value       float64
}

// totals returns a basis of the sums of columns in which every row cancels.
func (s stoichiometry) totals() []stability.Total {
	n := s.columns
	rows := linear.Rows(s.rows, n)
	gross := linear.Rows(s.rows, n)
	for _, entry := range s.entries {
		rows[entry.row][entry.column] += entry.value
		gross[entry.row][entry.column] += math.Abs(entry.value)
	}
	for r, row := range rows {
		for c, net := range row {
			if math.Abs(net) <= onlyRounding*gross[r][c] {
				row[c] = 0
			}
		}
	}
	var totals []stability.Total
	var leading []int // the column that each finished row eliminates
	exact, whole, sums := make([]float64, n), make([]float64, n), make([]termSum, s.rows)
	for column := range n {
		clear(exact)
		clear(whole)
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
		// Rounding builds up in the elimination, so a total is judged on the original terms, and whole weights come
		// first.
		switch {
		case s.conserves(whole, sums):
			totals = append(totals, stability.Total{Weights: slices.Clone(whole), Pivot: column})
		case s.conserves(exact, sums):
			totals = append(totals, stability.Total{Weights: slices.Clone(exact), Pivot: column})
		case s.conserves(withoutTraces(exact), sums):
			totals = append(totals, stability.Total{Weights: withoutTraces(exact), Pivot: column})
		case best >= 0:
			rows[done], rows[best] = rows[best], rows[done]
			eliminate(rows, done, column)
			leading = append(leading, column)
		}
	}
	return totals
}

// withoutTraces zeroes the weights that only rounding has left.
func withoutTraces(weights []float64) []float64 {
	clean, trace := slices.Clone(weights), 1e-10*floats.Norm(weights, math.Inf(1))
	for i, w := range clean {
		if math.Abs(w) < trace {
			clean[i] = 0
		}
	}
	return clean
}

// termSum is what multiplies one product in a sum of equations, and the same if nothing cancelled.
type termSum struct{ net, gross float64 }

// conserves reports whether every term cancels in a weighted sum of the equations. sums is scratch, by row.
func (s stoichiometry) conserves(weights []float64, sums []termSum) bool {
	clear(sums)
	for _, entry := range s.entries {
		v := weights[entry.column] * entry.value
		sums[entry.row].net += v
		sums[entry.row].gross += math.Abs(v)
	}
	return !slices.ContainsFunc(sums, func(t termSum) bool { return !(math.Abs(t.net) <= 1e-13*t.gross) })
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

// rescale stretches the compartments of each total until it is as in the reference. Those of negative weight shrink
// as the others grow.
func rescale(x []float64, totals []stability.Total, reference []float64) {
	const sweeps = 100 // totals that overlap disturb each other
	for range sweeps {
		worst := 0.0
		for _, total := range totals {
			above, below := 0.0, 0.0
			for i, w := range total.Weights {
				above, below = above+max(w, 0)*x[i], below-min(w, 0)*x[i]
			}
			if !(above > 0) {
				continue
			}
			want := floats.Dot(total.Weights, reference)
			factor := (want + math.Sqrt(want*want+4*above*below)) / (2 * above)
			for i, w := range total.Weights {
				if w > 0 {
					x[i] *= factor
				} else if w < 0 && factor > 0 {
					x[i] /= factor
				}
			}
			worst = max(worst, math.Abs(factor-1))
		}
		if worst < 1e-13 {
			return
		}
	}
}

// keeps reports whether a state has the totals of the reference.
func keeps(x []float64, totals []stability.Total, reference []float64) bool {
	return !slices.ContainsFunc(totals, func(total stability.Total) bool {
		miss, gross := 0.0, 0.0
		for i, w := range total.Weights {
			miss, gross = miss+w*(x[i]-reference[i]), gross+math.Abs(w*reference[i])+max(-w, 0)*x[i]
		}
		return math.Abs(miss) > 1e-9*gross
	})
}
