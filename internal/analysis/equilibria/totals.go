package equilibria

import (
	"math"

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
		// Rounding builds up in the elimination, so a total is judged on the original terms, and whole weights come
		// first.
		switch {
		case b.conserves(whole):
			totals = append(totals, stability.Total{Weights: whole, Pivot: column})
		case b.conserves(exact):
			totals = append(totals, stability.Total{Weights: exact, Pivot: column})
		case best >= 0:
			rows[done], rows[best] = rows[best], rows[done]
			eliminate(rows, done, column)
			leading = append(leading, column)
		}
	}
	return totals
}

// conserves reports whether every term cancels in a weighted sum of the equations.
func (b *Balance) conserves(weights []float64) bool {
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
