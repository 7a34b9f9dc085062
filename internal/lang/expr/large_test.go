package expr

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

// randomField returns formulas that use every operation, and share sums both short and long.
func randomField(random *rand.Rand, n int) []*Node {
	states := make([]*Node, n)
	for i := range states {
		states[i] = Variable("x", Slot{Class: State, Index: i})
	}
	rate := Variable("k", Slot{Class: Param})
	state := func() *Node { return states[random.IntN(n)] }
	weighted := func(terms []*Node) *Node {
		sum := Number(random.Float64())
		for _, term := range terms {
			sum = Plus(sum, Times(Times(rate, Number(random.Float64()/8)), term))
		}
		return sum
	}
	shared := []*Node{weighted(states[:3]), weighted(states[:n/2])}
	for range 7 {
		shared = append(shared, weighted(states[n/4:]))
	}

	field := make([]*Node, n)
	for i := range field {
		a, b := shared[random.IntN(len(shared))], state()
		var bent *Node
		switch op := Neg + Op(i)%(Lookup-Neg+1); op {
		case Lookup:
			bent = Curve(a, []float64{0}, [][4]float64{{1}, {1, 2, 3, 4}})
		case Gate:
			bent = If(New(Less, state(), Number(1)), a, New(Log, Minus(b, Number(0.4)), nil))
		case Add, Sub, Mul, Div, Pow, Min, Max, Less, AtMost:
			bent = New(op, a, b)
		default:
			bent = New(op, Times(a, b), nil)
		}
		field[i] = Minus(Plus(Times(bent, state()), weighted(states[i/2:][:i%9])), Times(a, state()))
	}
	return field
}

func TestLongProgramsAndTheirJacobiansMatchTheFormulas(t *testing.T) {
	const n = 70
	random := rand.New(rand.NewPCG(1, 2))
	near := func(got, want float64) bool { return math.Abs(got-want) <= 1e-12*(1+math.Abs(want)) }
	field := randomField(random, n)
	program := Compile(field, Of(State))
	if program.batches == nil {
		t.Fatal("the program is not batched")
	}
	env := &Env{Param: {0.7}, State: make([]float64, n)}
	machine, got := program.Bind(env), make([]float64, n)
	for range 2 {
		for i := range env[State] {
			env[State][i] = 0.5 + random.Float64()
		}
		machine.At(0, env[State], got)
		jacobian := machine.Jacobian().Dense()
		for i, formula := range field {
			if want, _ := Measure(formula, env); !near(got[i], want) {
				t.Errorf("formula %d is %v, want %v", i, got[i], want)
			}
			gradient := Gradient(formula, Of(State))
			for j := i % 3; j < n; j += 3 {
				if want := Eval(gradient.By(State, j), env); !near(jacobian[i][j], want) {
					t.Errorf("the derivative of formula %d by state %d is %v, want %v", i, j, jacobian[i][j], want)
				}
			}
		}
	}
}

// The rates of an ageing chain, a(i) x(i-1) - b(i) x(i), broken at places that leave strips of many lengths.
func TestStripsMatchTheFormulas(t *testing.T) {
	const n = 250
	breaks := []int{0, 5, 21, 38, 70, 71, 120}
	state := func(i int) *Node { return Variable("x", Slot{Class: State, Index: i}) }
	field, x, want := make([]*Node, n), make([]float64, n), make([]float64, n)
	for i := range field {
		source := i - 1
		if slices.Contains(breaks, i) {
			source = n - 1
		}
		field[i] = Minus(Times(Number(float64(i+2)), state(source)), Times(Number(float64(3*i+2)), state(i)))
		x[i], want[i] = float64(i*i), float64((i+2)*source*source-(3*i+2)*i*i)
	}
	program := Compile(field, Of(State))
	if !slices.ContainsFunc(program.batches, func(b batch) bool { return b.kind == stripBatch }) {
		t.Fatal("the program has no strip")
	}
	got := make([]float64, n)
	program.Bind(&Env{}).At(0, x, got)
	if !slices.Equal(got, want) {
		t.Errorf("the rates are %v, want %v", got, want)
	}
}
