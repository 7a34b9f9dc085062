package equilibria

import (
	"math"
	"slices"

	"github.com/tblab-go/tblab/internal/analysis/stability"
	"github.com/tblab-go/tblab/internal/lang/expr"
	"github.com/tblab-go/tblab/internal/numeric/linear"
)

// ConservedTotals returns a basis of the sums of equations in which every term cancels.
func (b *Balance) ConservedTotals() []stability.Total {
	if b.table.asWritten {
		return b.headCounts()
	}
	n := len(b.Initial)
	rows := linear.Rows(len(b.table.products), n)
	for e, entry := range b.table.entries {
		rows[entry.product][entry.state] += b.weights[e]
	}
	var totals []stability.Total
	var leading []int // the column that each finished row eliminates
	exact, whole, sums := make([]float64, n), make([]float64, n), make([]termSum, len(b.table.products))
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
		case b.conserves(whole, sums):
			totals = append(totals, stability.Total{Weights: slices.Clone(whole), Pivot: column})
		case b.conserves(exact, sums):
			totals = append(totals, stability.Total{Weights: slices.Clone(exact), Pivot: column})
		case best >= 0:
			rows[done], rows[best] = rows[best], rows[done]
			eliminate(rows, done, column)
			leading = append(leading, column)
		}
	}
	return totals
}

// termSum is what multiplies one product in a sum of equations, and the same if nothing cancelled.
type termSum struct{ net, gross float64 }

// conserves reports whether every term cancels in a weighted sum of the equations. sums is scratch, by product.
func (b *Balance) conserves(weights []float64, sums []termSum) bool {
	clear(sums)
	for e, entry := range b.table.entries {
		v := weights[entry.state] * b.weights[e]
		sums[entry.product].net += v
		sums[entry.product].gross += math.Abs(v)
	}
	return !slices.ContainsFunc(sums, func(s termSum) bool { return !(math.Abs(s.net) <= 1e-13*s.gross) })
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
