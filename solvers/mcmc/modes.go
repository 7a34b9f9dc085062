package mcmc

import (
	"cmp"
	"slices"
)

// Modes divides points into the groups that a deep valley in one coordinate separates, and returns their indices, the
// largest group first. It also marks the coordinates that have such a valley: their mean describes no group.
// A group with under about 2% of the points is not set apart.
func Modes(points [][]float64) (groups [][]int, divided []bool) {
	if len(points) == 0 {
		return nil, nil
	}
	all := make([]int, len(points))
	for i := range all {
		all[i] = i
	}
	divided = make([]bool, len(points[0]))

	for pending := [][]int{all}; len(pending) > 0; pending = pending[1:] {
		group, coordinate, border := pending[0], -1, 0.0
		for j := range divided {
			values := make([]float64, len(group))
			for k, i := range group {
				values[k] = points[i][j]
			}
			if at, found := valley(values, max(len(points)/100, 25)); found {
				divided[j], coordinate, border = true, j, at
			}
		}
		if coordinate < 0 {
			groups = append(groups, group)
			continue
		}
		below := func(i int) bool { return points[i][coordinate] < border }
		above := func(i int) bool { return !below(i) }
		pending = append(pending, slices.DeleteFunc(slices.Clone(group), above), slices.DeleteFunc(group, below))
	}
	slices.SortStableFunc(groups, func(a, b []int) int { return cmp.Compare(len(b), len(a)) })
	return groups, divided
}

// valley looks for a run of values that is spread over ten times the width of some run on each side of it.
// Repeated values count once, so that a chain which stuck for a while makes no peak.
func valley(values []float64, run int) (at float64, found bool) {
	const depth = 10
	count := len(values)
	slices.Sort(values)
	values = slices.Compact(values)
	run = max(run*len(values)/count, 25)
	if len(values) < 3*run+1 {
		return 0, false
	}
	widths := make([]float64, len(values)-run)
	for k := range widths {
		widths[k] = values[k+run] - values[k]
	}
	narrowestAfter := slices.Clone(widths)
	for k := len(widths) - 2; k >= 0; k-- {
		narrowestAfter[k] = min(widths[k], narrowestAfter[k+1])
	}

	deepest, first, narrowestBefore := float64(depth), -1, widths[0]
	for k := run; k+run < len(widths); k++ {
		narrowestBefore = min(narrowestBefore, widths[k-run])
		if ratio := widths[k] / max(narrowestBefore, narrowestAfter[k+run]); ratio > deepest {
			deepest, first = ratio, k
		}
	}
	if first < 0 {
		return 0, false
	}

	// The border goes in the widest gap of that run.
	widest := first
	for k := first; k < first+run; k++ {
		if values[k+1]-values[k] > values[widest+1]-values[widest] {
			widest = k
		}
	}
	return values[widest+1], true
}
