package sampling

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/tblab-go/tblab/internal/numeric/linear"
)

// z95 is the normal quantile of a two-sided 95% interval.
const z95 = 1.959963984540054

// ErrConstant means that an output does not vary beyond rounding, so no input can be said to drive it.
var ErrConstant = errors.New("the output is the same in every sample")

// Estimate is a value with its 95% confidence interval.
type Estimate struct{ Value, Low, High float64 }

// Correlation is a partial rank correlation coefficient.
type Correlation struct {
	Estimate
	P float64 // of so large a coefficient if the true one were zero
}

// PRCC gives the partial rank correlation of outputs with a fixed set of inputs.
type PRCC struct {
	ranks   [][]float64
	inverse mat.SymDense // of the inputs' rank correlations
}

// NewPRCC prepares inputs, given as one slice of samples for each input.
func NewPRCC(inputs [][]float64) (*PRCC, error) {
	k := len(inputs)
	if k == 0 {
		return nil, errors.New("partial rank correlation needs at least one input")
	}
	if n := len(inputs[0]); n < k+3 {
		return nil, fmt.Errorf("partial rank correlation of %d inputs needs at least %d samples, and has %d", k, k+3, n)
	}
	p := &PRCC{}
	correlations := mat.NewSymDense(k, nil)
	for j, input := range inputs {
		if len(input) != len(inputs[0]) || !linear.Finite(input...) || slices.Min(input) == slices.Max(input) {
			return nil, fmt.Errorf("input %d must have %d finite samples that are not all equal", j, len(inputs[0]))
		}
		p.ranks = append(p.ranks, unitRanks(input))
		for i := range j + 1 {
			correlations.SetSym(i, j, floats.Dot(p.ranks[i], p.ranks[j]))
		}
	}
	var factors mat.Cholesky
	if !factors.Factorize(correlations) || factors.Cond() > 1e12 || factors.InverseTo(&p.inverse) != nil {
		return nil, errors.New("some inputs move together exactly, so their effects cannot be told apart")
	}
	return p, nil
}

// Of returns, for each input, the correlation of its ranks with the output's
// once the other inputs' linear effects are taken from both. Intervals are by
// Fisher's transformation. The error is [ErrConstant] if the output does not vary.
func (p *PRCC) Of(output []float64) ([]Correlation, error) {
	k, n := len(p.ranks), len(p.ranks[0])
	if len(output) != n || !linear.Finite(output...) {
		return nil, fmt.Errorf("the output must have %d finite samples", n)
	}
	if negligible(slices.Max(output)-slices.Min(output), output[0]) {
		return nil, ErrConstant
	}
	ranks := unitRanks(output)
	simple, slopes := mat.NewVecDense(k, nil), mat.NewVecDense(k, nil)
	for j := range k {
		simple.SetVec(j, floats.Dot(p.ranks[j], ranks))
	}
	slopes.MulVec(&p.inverse, simple)
	// The floor turns 0/0 into 0 for the other inputs when one explains everything.
	unexplained := max(1-mat.Dot(simple, slopes), 1e-15)
	freedom := float64(n - k - 1)
	margin := z95 / math.Sqrt(freedom-1)
	result := make([]Correlation, k)
	for j := range result {
		odds := slopes.AtVec(j) / math.Sqrt(unexplained*p.inverse.At(j, j))
		z := math.Asinh(odds)
		result[j] = Correlation{
			Estimate: Estimate{math.Tanh(z), math.Tanh(z - margin), math.Tanh(z + margin)},
			P:        2 * distuv.StudentsT{Sigma: 1, Nu: freedom}.Survival(math.Abs(odds)*math.Sqrt(freedom)),
		}
	}
	return result, nil
}

func negligible(spread, size float64) bool { return spread <= 1e-11*math.Abs(size) }

// unitRanks gives ranks, averaged over ties, centred and scaled to length 1.
func unitRanks(values []float64) []float64 {
	order := make([]int, len(values))
	for i := range order {
		order[i] = i
	}
	slices.SortFunc(order, func(a, b int) int { return cmp.Compare(values[a], values[b]) })
	ranks := make([]float64, len(values))
	for start, end := 0, 0; start < len(order); start = end {
		for end < len(order) && values[order[end]] == values[order[start]] {
			end++
		}
		for _, i := range order[start:end] {
			ranks[i] = float64(start+end-len(order)) / 2
		}
	}
	floats.Scale(1/floats.Norm(ranks, 2), ranks)
	return ranks
}
