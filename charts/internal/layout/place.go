package layout

import (
	"math"
	"math/rand/v2"
	"slices"
)

const (
	maxColumns = 6
	rowHeight  = 135
)

type cell struct{ column, row int }

func (c cell) point() Point { return Point{float64(c.column), float64(c.row)} }

// place puts each node in the column of its depth, then searches for the rows that give the plainest picture.
func place(nodes []Box, arrows []Arrow) {
	var links [][2]int
	for _, a := range arrows {
		if a.inner() && !slices.Contains(links, [2]int{a.To, a.From}) {
			links = append(links, [2]int{a.From, a.To})
		}
	}
	cells := improve(startingCells(depths(len(nodes), arrows)), links)

	var widths, gaps [maxColumns]float64
	for i, node := range nodes {
		widths[cells[i].column] = max(widths[cells[i].column], node.Width)
	}
	for _, a := range arrows {
		if a.inner() {
			if from, to := cells[a.From].column, cells[a.To].column; from-to == 1 || to-from == 1 {
				gaps[min(from, to)] = max(gaps[min(from, to)], a.Label.Width+44)
			}
		}
	}
	var centres [maxColumns]float64
	for c := 1; c < maxColumns; c++ {
		centres[c] = centres[c-1] + (widths[c-1]+widths[c])/2 + max(gaps[c-1], 100)
	}
	for i := range nodes {
		nodes[i].Center = Point{centres[cells[i].column], rowHeight * float64(cells[i].row)}
	}
}

// depths gives each node the length of the longest path to it, leaving out the arrows that close a cycle.
func depths(n int, arrows []Arrow) []int {
	var order []int
	seen := make([]bool, n)
	var visit func(node int)
	visit = func(node int) {
		if seen[node] {
			return
		}
		seen[node] = true
		for next := range n {
			if slices.ContainsFunc(arrows, func(a Arrow) bool { return a.From == node && a.To == next }) {
				visit(next)
			}
		}
		order = append(order, node)
	}
	for node := range n {
		visit(node)
	}
	slices.Reverse(order)
	depth := make([]int, n)
	for position, node := range order {
		for _, a := range arrows {
			if a.From == node && slices.Contains(order[position+1:], a.To) {
				depth[a.To] = max(depth[a.To], depth[node]+1)
			}
		}
	}
	return depth
}

// startingCells stacks the nodes of equal depth. A graph too deep for the page winds back and forth.
func startingCells(depth []int) []cell {
	cells := make([]cell, len(depth))
	for top, first := 0, 0; first <= slices.Max(depth); first += maxColumns {
		var filled [maxColumns]int
		for node, d := range depth {
			if column := d - first; column >= 0 && column < maxColumns {
				if first/maxColumns%2 == 1 {
					column = maxColumns - 1 - column
				}
				cells[node] = cell{column, top + filled[column]}
				filled[column]++
			}
		}
		top += slices.Max(filled[:])
	}
	return cells
}

// improve anneals the rows, with a budget that shrinks as judging a placement gets dearer.
func improve(cells []cell, links [][2]int) []cell {
	random := rand.New(rand.NewPCG(1, 1))
	steps := min(4000, 8_000_000/(1+len(links)*(len(links)+len(cells))))
	cost := clutter(cells, links)
	best, bestCost := cells, cost
	for step := range steps {
		trial, node := slices.Clone(cells), random.IntN(len(cells))
		target := cell{cells[node].column, cells[node].row + 2*random.IntN(2) - 1}
		if other := slices.Index(cells, target); other >= 0 {
			trial[other] = cells[node]
		}
		trial[node] = target
		temperature := 1.2 * float64(steps-step) / 4000
		if trialCost := clutter(trial, links); trialCost < cost+temperature*random.ExpFloat64() {
			cells, cost = trial, trialCost
		}
		if cost < bestCost-1e-9 {
			best, bestCost = cells, cost
		}
	}
	return best
}

// clutter judges a placement as if all arrows were straight.
func clutter(cells []cell, links [][2]int) float64 {
	top, bottom := math.MaxInt, math.MinInt
	for _, c := range cells {
		top, bottom = min(top, c.row), max(bottom, c.row)
	}
	cost := 0.6 * float64(bottom-top)
	for i, link := range links {
		a, b := cells[link[0]].point(), cells[link[1]].point()
		cost += math.Abs(a.Y-b.Y) * (0.3 + 0.2*math.Abs(a.Y-b.Y))
		for _, c := range cells {
			if p := c.point(); (p.X-a.X)*(p.X-b.X) < 0 && math.Abs(turn(a, b, p)/(b.X-a.X)) < 0.3 {
				cost += 2.5
			}
		}
		for _, other := range links[:i] {
			c, d := cells[other[0]].point(), cells[other[1]].point()
			if turn(a, b, c)*turn(a, b, d) < 0 && turn(c, d, a)*turn(c, d, b) < 0 {
				cost += 3
			}
		}
	}
	return cost
}

// turn is positive if c lies on one side of the line from a to b, and negative on the other.
func turn(a, b, c Point) float64 { return (b.X-a.X)*(c.Y-a.Y) - (b.Y-a.Y)*(c.X-a.X) }
