package charts

import (
	"slices"

	"github.com/tblab-go/tblab/internal/numeric/linear"
)

const (
	maxWholePoints = 5000
	// What a longer series is thinned to, at most.
	maxLinePoints, maxScatterPoints = 2000, maxWholePoints
)

// thinned cuts a long series into runs of consecutive points, and keeps of each run the points where X, Y and the
// band are least and greatest, and the first gap. Half of the cuts are evenly spaced by count and, if X is ordered,
// half along the axis, so neither a dense nor a sparse stretch loses its shape.
func (s Series) thinned(x, y Axis) Series {
	limit := maxLinePoints
	if s.Style.isPoints() {
		limit = maxScatterPoints
	}
	n := len(s.X)
	if n <= maxWholePoints {
		return s
	}
	runs := limit / 8
	width := (x.position(s.X[n-1]) - x.position(s.X[0])) / float64(runs)
	ordered := slices.IsSorted(s.X) && linear.Finite(width)
	if !ordered {
		runs = limit / 4
	}
	keep := []int{0, n - 1}
	for start := 0; start < n; {
		end := start + 1
		for end < n && end-start <= n/runs && (!ordered || x.position(s.X[end])-x.position(s.X[start]) <= width) {
			end++
		}
		keep = appendExtremes(keep, s.X, x, start, end)
		for _, values := range [][]float64{s.Y, s.Low, s.High} {
			keep = appendExtremes(keep, values, y, start, end)
		}
		start = end
	}
	for i, label := range s.Labels {
		if label != "" {
			keep = append(keep, i)
		}
	}
	slices.Sort(keep)
	keep = slices.Compact(keep)
	s.X, s.Y, s.Low, s.High = pick(s.X, keep), pick(s.Y, keep), pick(s.Low, keep), pick(s.High, keep)
	s.Labels = pick(s.Labels, keep)
	return s
}

func appendExtremes(keep []int, values []float64, axis Axis, start, end int) []int {
	if values == nil {
		return keep
	}
	least, greatest, gap := -1, -1, -1
	for i := start; i < end; i++ {
		switch {
		case !axis.shows(values[i]):
			if gap < 0 {
				gap = i
			}
		case least < 0:
			least, greatest = i, i
		case values[i] < values[least]:
			least = i
		case values[i] > values[greatest]:
			greatest = i
		}
	}
	for _, i := range []int{least, greatest, gap} {
		if i >= 0 {
			keep = append(keep, i)
		}
	}
	return keep
}

func pick[T any](values []T, indices []int) []T {
	if values == nil {
		return nil
	}
	picked := make([]T, len(indices))
	for i, index := range indices {
		picked[i] = values[index]
	}
	return picked
}
