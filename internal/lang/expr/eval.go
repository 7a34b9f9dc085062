package expr

import "math"

// Env gives the value of each variable, by class and index.
type Env [classCount][]float64

// Above this size, shared operands make a plain walk slower than one that remembers them.
const walkAsTreeBelow = 1000

// Eval computes a formula once. Compile serves formulas that are computed often.
func Eval(n *Node, env *Env) float64 {
	if n.size > walkAsTreeBelow {
		var out [1]float64
		Compile([]*Node{n}, 0).Bind(env).Run(out[:])
		return out[0]
	}
	switch {
	case n.Op == Num:
		return n.Value
	case n.Op == Var:
		return env[n.Slot.Class][n.Slot.Index]
	case n.Op == Lookup:
		return n.B.curve.at(Eval(n.A, env))
	case n.B == nil:
		return calculate(n.Op, Eval(n.A, env), 0)
	}
	return calculate(n.Op, Eval(n.A, env), Eval(n.B, env))
}

func calculate(op Op, a, b float64) float64 {
	switch op {
	case Neg:
		return -a
	case Add:
		return a + b
	case Sub:
		return a - b
	case Mul:
		return a * b
	case Div:
		return a / b
	case Pow:
		return math.Pow(a, b)
	case Exp:
		return math.Exp(a)
	case expm1:
		return math.Expm1(a)
	case Log:
		return math.Log(a)
	case Sqrt:
		return math.Sqrt(a)
	case Sin:
		return math.Sin(a)
	case Cos:
		return math.Cos(a)
	case Tanh:
		return math.Tanh(a)
	case Abs:
		return math.Abs(a)
	case Min:
		return min(a, b)
	case Max:
		return max(a, b)
	case Step:
		return step(a)
	case Less:
		return truth(a < b, a, b)
	case AtMost:
		return truth(a <= b, a, b)
	case Floor:
		return math.Floor(a)
	case Gate:
		if a == 0 || math.IsNaN(a) {
			return a
		}
		return b
	default: // Let
		return a
	}
}

// truth is the value of a comparison, which is undefined if either side is.
func truth(holds bool, a, b float64) float64 {
	switch {
	case holds:
		return 1
	case math.IsNaN(a) || math.IsNaN(b):
		return math.NaN()
	}
	return 0
}

func step(a float64) float64 {
	switch {
	case a > 0:
		return 1
	case a < 0:
		return 0
	}
	return a + 0.5 // keeps NaN
}

// Cancel returns a + b, or zero where the sum is within the rounding error of its terms,
// so that 1 - 0.7 - 0.3 has no sign.
func Cancel(a, b float64) float64 {
	if math.Abs(a+b) < 2e-15*math.Abs(a) {
		return 0
	}
	return a + b
}

// Measure returns a formula's value and the size it would have if no terms cancelled,
// which is the yardstick for its rounding error.
func Measure(root *Node, env *Env) (value, gross float64) {
	m := fold(root, func(n *Node, a, b measured) measured {
		v := calculate(n.Op, a.value, b.value)
		if n.A == nil {
			v = Eval(n, env)
		} else if n.Op == Lookup {
			v = n.B.curve.at(a.value)
		}
		switch n.Op {
		case Add, Sub, Neg, Let:
			return measured{v, a.gross + b.gross}
		case Mul:
			return measured{v, a.gross * b.gross}
		case Div:
			return measured{v, a.gross / math.Abs(b.value)}
		default:
			return measured{v, math.Abs(v)}
		}
	})
	return m.value, m.gross
}

type measured struct{ value, gross float64 }

// fold computes a result for a formula from those of its operands. A missing operand gives the zero value.
func fold[T any](root *Node, combine func(n *Node, a, b T) T) (result T) {
	switch {
	case root == nil:
		return result
	case root.size <= walkAsTreeBelow:
		return combine(root, fold(root.A, combine), fold(root.B, combine))
	}
	results := map[*Node]T{}
	Walk(func(n *Node) { results[n] = combine(n, results[n.A], results[n.B]) }, root)
	return results[root]
}

// Calculate applies an operation other than Lookup to numbers. A unary one ignores b.
func Calculate(op Op, a, b float64) float64 { return calculate(op, a, b) }
