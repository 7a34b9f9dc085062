package mcmc

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mathext"
	"gonum.org/v1/gonum/stat"
)

// Diagnosis says how far the draws of one value can be trusted. Its numbers are NaN if the value never changes.
type Diagnosis struct {
	// RHat is the rank-normalised split R-hat: the larger of that for the values and that for their distances from
	// the median. It is near 1 if the chains agree.
	RHat float64
	// Bulk and Tail are the numbers of independent draws that would give the centre, and the 5% and 95% quantiles,
	// as precisely.
	Bulk, Tail float64
}

// Diagnose judges the draws of one value. It takes chains of equal length, with at least 8 draws in each.
func Diagnose(chains [][]float64) Diagnosis {
	uneven := func(chain []float64) bool { return len(chain) != len(chains[0]) }
	if len(chains) == 0 || len(chains[0]) < 8 || slices.ContainsFunc(chains, uneven) {
		return Diagnosis{RHat: math.NaN(), Bulk: math.NaN(), Tail: math.NaN()}
	}

	// Halves are compared as if they were chains, which shows a drift that all chains share.
	half := len(chains[0]) / 2
	var values []float64
	for _, chain := range chains {
		values = append(append(values, chain[:half]...), chain[len(chain)-half:]...)
	}
	sorted := slices.Concat(chains...)
	slices.Sort(sorted)
	mapped := func(f func(v float64) float64) []float64 {
		out := make([]float64, len(values))
		for i, v := range values {
			out[i] = f(v)
		}
		return out
	}
	tailSize := func(p float64) float64 {
		limit := Quantile(sorted, p)
		return effectiveSize(half, mapped(func(v float64) float64 {
			if v <= limit {
				return 1
			}
			return 0
		}))
	}

	median := Quantile(sorted, 0.5)
	scores := normalScores(values)
	folded := normalScores(mapped(func(v float64) float64 { return math.Abs(v - median) }))
	return Diagnosis{
		RHat: max(rHat(half, scores), rHat(half, folded)),
		Bulk: effectiveSize(half, scores),
		Tail: min(tailSize(0.05), tailSize(0.95)),
	}
}

// Quantile interpolates between sorted values, as R and NumPy do by default.
func Quantile(sorted []float64, p float64) float64 {
	place := p * float64(len(sorted)-1)
	below := int(place)
	above := min(below+1, len(sorted)-1)
	return sorted[below] + (place-float64(below))*(sorted[above]-sorted[below])
}

// normalScores replaces each value by the normal quantile of its rank. Equal values share their mean rank.
func normalScores(values []float64) []float64 {
	order := make([]int, len(values))
	for i := range order {
		order[i] = i
	}
	slices.SortFunc(order, func(a, b int) int { return cmp.Compare(values[a], values[b]) })

	scores := make([]float64, len(values))
	for first := 0; first < len(order); {
		end := first + 1
		for end < len(order) && values[order[end]] == values[order[first]] {
			end++
		}
		rank := float64(first+end+1) / 2
		score := mathext.NormalQuantile((rank - 3.0/8) / (float64(len(order)) + 1.0/4))
		for _, i := range order[first:end] {
			scores[i] = score
		}
		first = end
	}
	return scores
}

// variances returns the mean variance within chains of a length, laid end to end, and an estimate of the whole variance
// that also counts the differences between them.
func variances(length int, values []float64) (within, whole float64) {
	var means []float64
	for chain := range slices.Chunk(values, length) {
		mean, variance := stat.MeanVariance(chain, nil)
		means = append(means, mean)
		within += variance
	}
	within /= float64(len(means))
	return within, within*float64(length-1)/float64(length) + stat.Variance(means, nil)
}

func rHat(length int, values []float64) float64 {
	within, whole := variances(length, values)
	return math.Sqrt(whole / within)
}

// effectiveSize adds up autocorrelations by Geyer's initial monotone sequence.
func effectiveSize(length int, values []float64) float64 {
	within, whole := variances(length, values)
	if !(whole > 0) {
		return math.NaN()
	}
	centred := slices.Clone(values)
	for chain := range slices.Chunk(centred, length) {
		floats.AddConst(-stat.Mean(chain, nil), chain)
	}
	total := float64(len(values))
	correlation := func(lag int) float64 {
		sum := 0.0
		for chain := range slices.Chunk(centred, length) {
			sum += floats.Dot(chain[lag:], chain[:length-lag])
		}
		return 1 - (within-sum/total)/whole
	}

	time, ceiling := -1.0, math.Inf(1)
	even, odd := 1.0, correlation(1)
	for lag := 2; lag < length-2 && even+odd > 0; lag += 2 {
		ceiling = min(ceiling, even+odd)
		time += 2 * ceiling
		even, odd = correlation(lag), correlation(lag+1)
	}
	time += max(even, 0)
	return total / max(time, 1/math.Log10(total))
}
