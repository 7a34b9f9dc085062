package roots_test

import (
	"context"
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/tblab-go/tblab/solvers/roots"
)

func circle(x, f, jacobian []float64) {
	f[0], jacobian[0], jacobian[1] = x[0]*x[0]+x[1]*x[1]-1, 2*x[0], 2*x[1]
}

func ExampleSearch() {
	cubic := roots.System{Equations: 1, Evaluate: func(x, f, jacobian []float64) {
		f[0], jacobian[0] = x[0]*x[0]*x[0]-7*x[0]+6, 3*x[0]*x[0]-7
	}}
	found, _ := roots.Search(context.Background(), cubic, [][]float64{{5}})
	var all []float64
	for _, root := range found {
		all = append(all, root.X[0])
	}
	slices.Sort(all)
	fmt.Printf("%.6f\n", all)
	// Output: [-3.000000 1.000000 2.000000]
}

func TestSearchRecognisesAFamily(t *testing.T) {
	found, err := roots.Search(t.Context(), roots.System{Equations: 1, Evaluate: circle}, [][]float64{{3, 4}})
	if err != nil || len(found) != 1 || !found[0].OnFamily || math.Abs(found[0].X[0]-0.6) > 1e-9 {
		t.Errorf("got %+v, %v", found, err)
	}
}

func TestNewtonAdmitsThatThereIsNoRoot(t *testing.T) {
	none := roots.System{
		Equations: 1,
		Evaluate:  func(x, f, jacobian []float64) { f[0], jacobian[0] = x[0]*x[0]+1e-9, 2*x[0] },
	}
	if x, ok := roots.Newton(none, []float64{1}); ok {
		t.Errorf("found the root %v", x)
	}
}

// The curve p = 1/2 + (x³ - x)/2 turns at x = ±1/√3.
func TestTraceGoesRoundBothFoldsOfAnS(t *testing.T) {
	system := roots.System{Equations: 1, Evaluate: func(x, f, jacobian []float64) {
		f[0], jacobian[0], jacobian[1] = x[0]*x[0]*x[0]-x[0]+1-2*x[1], 3*x[0]*x[0]-1, -2
	}}
	curve, err := roots.Trace(t.Context(), system, []float64{0, 0.5}, nil)
	if err != nil || len(curve.Folds) != 2 || curve.First != roots.AtLimit || curve.Last != roots.AtLimit {
		t.Fatalf("got %+v, %v", curve, err)
	}
	for _, k := range curve.Folds {
		if x := curve.Points[k][0]; math.Abs(math.Abs(x)-1/math.Sqrt(3)) > 1e-9 {
			t.Errorf("a fold is at x = %v", x)
		}
	}
}
