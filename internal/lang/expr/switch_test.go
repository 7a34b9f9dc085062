package expr

import (
	"math"
	"math/rand/v2"
	"testing"
)

// Each way of computing a formula that switches must give the value written in plain Go.
func TestSwitchingFormulas(t *testing.T) {
	x := Variable("x", Slot{Class: State})
	hill := Curve(x, []float64{1, 3}, [][4]float64{{2}, {2, 3, -3, 0.5}, {-1}})
	cases := map[string]struct {
		formula      *Node
		value, slope func(x float64) float64
	}{
		"if with an undefined branch": {
			If(New(Less, Zero, x), Times(x, New(Sqrt, x, nil)), Negate(x)),
			func(x float64) float64 { return max(-x, math.Pow(max(x, 0), 1.5)) },
			func(x float64) float64 {
				if x > 0 {
					return 1.5 * math.Sqrt(x)
				}
				return -1
			},
		},
		"floor": {Times(x, New(Floor, x, nil)), func(x float64) float64 { return x * math.Floor(x) }, math.Floor},
		"sine":  {New(Sin, x, nil), math.Sin, math.Cos},
		"curve": {
			hill,
			func(x float64) float64 {
				if x >= 3 {
					return -1
				}
				s := max(x-1, 0)
				return 2 + 3*s - 3*s*s + 0.5*s*s*s
			},
			func(x float64) float64 {
				if x < 1 || x >= 3 {
					return 0
				}
				return 3 - 6*(x-1) + 1.5*(x-1)*(x-1)
			},
		},
	}
	for name, c := range cases {
		random := rand.New(rand.NewPCG(1, 2))
		slope := Gradient(c.formula, Of(State)).By(State, 0)
		machine := Compile([]*Node{c.formula, slope}, Of(State)).Bind(&Env{})
		for range 200 {
			at := 8*random.Float64() - 3
			env, compiled := &Env{State: {at}}, make([]float64, 2)
			machine.At(0, env[State], compiled)
			measured, _ := Measure(c.formula, env)
			expanded := Eval(SumTerms(Expand(c.formula, Of(State))), env)
			for _, got := range []float64{Eval(c.formula, env), compiled[0], measured, expanded} {
				if !(math.Abs(got-c.value(at)) < 1e-12) {
					t.Fatalf("%s at %v is %v, want %v", name, at, got, c.value(at))
				}
			}
			if !(math.Abs(compiled[1]-c.slope(at)) < 1e-12) {
				t.Fatalf("the slope of %s at %v is %v, want %v", name, at, compiled[1], c.slope(at))
			}
			span := Range(c.formula, &Env{State: {at - random.Float64()}}, &Env{State: {at + random.Float64()}})
			if c.value(at) < span.Lo-1e-12 || c.value(at) > span.Hi+1e-12 {
				t.Fatalf("%s at %v is %v, outside its enclosure %v", name, at, c.value(at), span)
			}
		}
	}
}
