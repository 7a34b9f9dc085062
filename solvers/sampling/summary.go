package sampling

import (
	"math"
	"slices"
)

const (
	exactValues = 1024
	// A group may hold this share of the values at the median, and less towards the tails.
	groupShare = 1.0 / 200
)

// Summary accumulates the mean, spread and quantiles of a stream of values in
// about 20 kB. Quantiles are exact for up to 1,024 values. Past that,
// neighbouring values are merged into groups as in Dunning's t-digest, and the
// rank of a quantile is within about 0.2%. The zero value is ready to use.
type Summary struct {
	count         int
	mean, squares float64
	low, high     float64
	recent        []float64
	groups        []group
}

type group struct{ mean, count float64 }

// Add takes one more value.
func (s *Summary) Add(x float64) {
	if s.count == 0 {
		s.low, s.high = x, x
	}
	s.low, s.high = min(s.low, x), max(s.high, x)
	if len(s.recent) == exactValues {
		s.compress()
	}
	s.recent = append(s.recent, x)
	s.count++
	step := x - s.mean
	s.mean += step / float64(s.count)
	s.squares += step * (x - s.mean)
}

// Mean is NaN before the first value.
func (s *Summary) Mean() float64 {
	if s.count == 0 {
		return math.NaN()
	}
	return s.mean
}

// StdDev is the sample standard deviation, NaN before the second value.
func (s *Summary) StdDev() float64 {
	if s.count < 2 {
		return math.NaN()
	}
	return math.Sqrt(s.squares / float64(s.count-1))
}

// Quantile returns the value below which a fraction p of the values lie, by
// the linear interpolation that R and NumPy use by default.
func (s *Summary) Quantile(p float64) float64 {
	if s.count == 0 || !(p >= 0 && p <= 1) {
		return math.NaN()
	}
	wanted := p * float64(s.count-1)
	rank, value, before := 0.0, s.low, 0.0
	for g := range s.inOrder {
		centre := before + (g.count-1)/2
		if centre > wanted {
			return value + (g.mean-value)*(wanted-rank)/(centre-rank)
		}
		rank, value, before = centre, g.mean, before+g.count
	}
	if last := float64(s.count - 1); rank < last {
		return value + (s.high-value)*(wanted-rank)/(last-rank)
	}
	return s.high
}

// inOrder yields the groups and the recent values, merged.
func (s *Summary) inOrder(yield func(group) bool) {
	slices.Sort(s.recent)
	groups, recent := s.groups, s.recent
	for len(groups)+len(recent) > 0 {
		var next group
		if len(recent) == 0 || len(groups) > 0 && groups[0].mean < recent[0] {
			next, groups = groups[0], groups[1:]
		} else {
			next, recent = group{recent[0], 1}, recent[1:]
		}
		if !yield(next) {
			return
		}
	}
}

func (s *Summary) compress() {
	merged := make([]group, 0, len(s.groups)+16)
	total, before := float64(s.count), 0.0
	for g := range s.inOrder {
		p := before / total
		before += g.count
		if n := len(merged); n > 0 && merged[n-1].count+g.count <= 2*groupShare*total*math.Sqrt(p*(1-p)) {
			last := &merged[n-1]
			last.count += g.count
			last.mean += (g.mean - last.mean) * g.count / last.count
		} else {
			merged = append(merged, g)
		}
	}
	s.groups, s.recent = merged, s.recent[:0]
}
