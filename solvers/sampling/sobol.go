package sampling

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/tblab-go/tblab/internal/numeric/linear"
)

// SobolIndices holds, for each input, the share of the output's variance that
// it causes alone (First) and with its interactions (Total). Sampling error can
// take an estimate slightly outside 0 to 1.
type SobolIndices struct {
	First, Total   []Estimate
	Mean, Variance float64
	// Tally counts samples. One is left out whole if any of its evaluations fails.
	Tally Tally
}

// MinSobolSamples is the fewest samples for which [Sobol] gives intervals.
const MinSobolSamples = 32

// Sobol estimates variance-based indices of f from (inputs + 2) evaluations
// for each sample of the design, with Saltelli's estimator of 2010 for the
// first-order index and Jansen's for the total. Intervals come from the delta
// method, so nothing is stored. f is called from several goroutines at once.
func Sobol(ctx context.Context, f func(x []float64) (float64, error), design LatinHypercube,
	settings *Settings) (*SobolIndices, error) {
	k := len(design.Ranges)
	if k == 0 || f == nil {
		return nil, errors.New("variance-based indices need a function and at least one input")
	}
	for j, r := range design.Ranges {
		if err := r.Check(); err != nil {
			return nil, fmt.Errorf("input %d: %w", j, err)
		}
	}
	if design.Samples < MinSobolSamples || design.Samples > MaxRuns/(k+2) {
		return nil, fmt.Errorf("the number of samples for %d inputs must be from %d to %d, not %d", k, MinSobolSamples,
			MaxRuns/(k+2), design.Samples)
	}
	design.Ranges = slices.Concat(design.Ranges, design.Ranges)
	sums := make([]sobolMoments, k)
	var origin float64 // taken from every value, against cancellation
	tally, err := Sweep(ctx, Problem{
		Runs: design.Samples, Outputs: k + 2,
		NewWorker: func() Run { return sobolRun(f, design) },
		Collect: func(_ int, y []float64) {
			if sums[0].count == 0 {
				origin = y[k]
			}
			for j := range sums {
				sums[j].add(y[k]-origin, y[k+1]-origin, y[j]-origin)
			}
		},
	}, settings)
	if err != nil {
		return nil, err
	}
	if tally.Runs-tally.Failed < MinSobolSamples {
		return nil, fmt.Errorf("%d of %d samples failed, which leaves too few; the first because: %w", tally.Failed,
			tally.Runs, tally.Failures[0].Err)
	}
	result := &SobolIndices{Mean: origin + sums[0].mean[level], Variance: sums[0].variance(), Tally: tally}
	if !linear.Finite(result.Variance, sums[0].products[square][square]) {
		return nil, errors.New("the output is too large for its variance to be computed: analyse its logarithm")
	}
	if negligible(math.Sqrt(max(0, result.Variance)), result.Mean) {
		return nil, ErrConstant
	}
	for j := range sums {
		first, total := sums[j].indices()
		result.First, result.Total = append(result.First, first), append(result.Total, total)
	}
	return result, nil
}

// sobolRun evaluates f at A with each input in turn taken from B, then at A, then at B.
func sobolRun(f func([]float64) (float64, error), design LatinHypercube) Run {
	k := len(design.Ranges) / 2
	pair, x := make([]float64, 2*k), make([]float64, k)
	return func(i int, out []float64) (err error) {
		design.Point(i, pair)
		for j := range out {
			copy(x, pair)
			if j < k {
				x[j] = pair[k+j]
			} else if j == k+1 {
				copy(x, pair[k:])
			}
			if out[j], err = f(x); err != nil {
				return err
			}
		}
		return nil
	}
}

// The terms whose means make up both indices.
const (
	product = iota
	change
	halfSquaredChange
	level
	square
	terms
)

type sobolMoments struct {
	count    float64
	mean     [terms]float64
	products [terms][terms]float64 // sums of products of deviations
}

func (m *sobolMoments) add(a, b, mixed float64) {
	d := mixed - a
	deviation := [terms]float64{
		product:           b * d,
		change:            d,
		halfSquaredChange: d * d / 2,
		level:             (a + b) / 2,
		square:            (a*a + b*b) / 2,
	}
	m.count++
	for i := range deviation {
		deviation[i] -= m.mean[i]
		m.mean[i] += deviation[i] / m.count
		for j := range i + 1 {
			m.products[i][j] += deviation[i] * deviation[j] * (m.count - 1) / m.count
			m.products[j][i] = m.products[i][j]
		}
	}
}

func (m *sobolMoments) variance() float64 { return m.mean[square] - m.mean[level]*m.mean[level] }

func (m *sobolMoments) indices() (first, total Estimate) {
	centre := m.mean[level]
	s := (m.mean[product] - centre*m.mean[change]) / m.variance()
	t := m.mean[halfSquaredChange] / m.variance()
	return m.estimate(s, [terms]float64{product: 1, change: -centre, level: 2*s*centre - m.mean[change], square: -s}),
		m.estimate(t, [terms]float64{halfSquaredChange: 1, level: 2 * t * centre, square: -t})
}

// estimate takes the index's gradient in the means, times the variance.
func (m *sobolMoments) estimate(index float64, gradient [terms]float64) Estimate {
	var sum float64
	for i, gi := range gradient {
		for j, gj := range gradient {
			sum += gi * gj * m.products[i][j]
		}
	}
	margin := z95 * math.Sqrt(max(sum, 0)/(m.count*(m.count-1))) / m.variance()
	return Estimate{index, index - margin, index + margin}
}
