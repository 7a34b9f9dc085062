package control

import (
	"fmt"
	"slices"

	"github.com/tblab-go/tblab/internal/numeric/linear"
)

// Schedule gives controls that are linear between ascending times and constant beyond them.
// Where a time is given twice the controls jump, and at that time they have the later value.
type Schedule struct {
	T []float64
	U [][]float64 // U[j][k] is control j at T[k]
}

// Constant returns the schedule that holds the controls at the given values.
func Constant(values ...float64) Schedule {
	s := Schedule{T: []float64{0}}
	for _, v := range values {
		s.U = append(s.U, []float64{v})
	}
	return s
}

// At writes the controls at time t into u and returns u.
func (s Schedule) At(t float64, u []float64) []float64 {
	last := len(s.T) - 1
	next, _ := slices.BinarySearch(s.T, t)
	for next < last && s.T[next+1] == t {
		next++
	}
	before := max(next-1, 0)
	after := min(next, last)

	fraction := 1.0
	if s.T[before] < s.T[after] {
		fraction = (t - s.T[before]) / (s.T[after] - s.T[before])
	}
	for j, values := range s.U {
		a, b := values[before], values[after]
		u[j] = min(max(a+fraction*(b-a), min(a, b)), max(a, b)) // rounding must not cross a bound
	}
	return u
}

func (s Schedule) check(controls int) error {
	ok := len(s.T) > 0 && len(s.U) == controls && slices.IsSorted(s.T) && linear.Finite(s.T...)
	for _, values := range s.U {
		ok = ok && len(values) == len(s.T) && linear.Finite(values...)
	}
	if !ok {
		return fmt.Errorf("a start needs ascending times and, at each, a finite value for each of the %d controls",
			controls)
	}
	return nil
}

// mean returns the average of control j between two different times.
func (s Schedule) mean(j int, from, to float64) float64 {
	u := make([]float64, len(s.U))
	sum, t := 0.0, from
	for k, _ := slices.BinarySearch(s.T, from); t < to; k++ {
		next := to
		if k < len(s.T) {
			next = min(s.T[k], to)
		}
		sum += (next - t) * s.At((t+next)/2, u)[j]
		t = next
	}
	return sum / (to - from)
}
