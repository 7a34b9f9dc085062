package ode_test

import (
	"math"
	"testing"

	"github.com/tblab-go/tblab/solvers/ode"
)

// An implicit step of 60 components takes about as long as 20 explicit ones, and one of 2 as long as 2.
func TestAutoCostsLittleMoreThanTheBetterMethod(t *testing.T) {
	for size, implicitCost := range map[int]int{2: 2, 60: 20} {
		for _, rate := range []float64{1, 10, 30, 100, 1000} {
			p := ode.Problem{Initial: make([]float64, size), End: 50, Rates: func(at float64, y, dydt []float64) {
				sin, cos := math.Sincos(at)
				for i := range y {
					dydt[i] = cos - rate*float64(i+1)/float64(size)*(y[i]-sin)
				}
			}}
			work := func(method ode.Method) int {
				s := solve(t, p, &ode.Settings{Method: method, AbsTol: []float64{1e-8}, Times: []float64{50}})
				if math.Abs(last(s, size-1)-math.Sin(50)) > 1e-6 {
					t.Errorf("%q ends at %v, want %v", method, last(s, size-1), math.Sin(50))
				}
				return s.Steps + (implicitCost-1)*s.StiffSteps
			}
			if auto, better := work(ode.Auto), min(work(ode.Explicit), work(ode.Stiff)); 10*auto > 13*better {
				t.Errorf("%d components at a rate of %v cost %d, and %d by the better method", size, rate, auto, better)
			}
		}
	}
}
