package expr

import "math"

// Interval is a closed range; its ends may be infinite.
type Interval struct{ Lo, Hi float64 }

var everything = Interval{math.Inf(-1), math.Inf(1)}

// Range encloses the values that a formula takes, wherever it is defined, as each variable
// runs from its value in lo to its value in hi. The enclosure may be wider than the truth.
func Range(root *Node, lo, hi *Env) Interval {
	seen := map[*Node]Interval{}
	Walk(func(n *Node) {
		var r Interval
		if n.A == nil {
			r = Interval{Eval(n, lo), Eval(n, hi)}
		} else {
			r = enclose(n.Op, seen[n.A], seen[n.B])
		}
		if math.IsNaN(r.Lo) || math.IsNaN(r.Hi) {
			r = everything
		}
		seen[n] = r
	}, root)
	return seen[root]
}

func enclose(op Op, a, b Interval) Interval {
	switch op {
	case Neg:
		return Interval{-a.Hi, -a.Lo}
	case Add:
		return Interval{Cancel(a.Lo, b.Lo), Cancel(a.Hi, b.Hi)}
	case Sub:
		return enclose(Add, a, enclose(Neg, b, b))
	case Mul:
		return corners(a, b, func(x, y float64) float64 {
			if x == 0 || y == 0 {
				return 0
			}
			return x * y
		})
	case Div:
		return enclose(Mul, a, reciprocal(b))
	case Pow:
		return power(a, b)
	case Sin, Cos:
		if a.Lo != a.Hi {
			return Interval{-1, 1}
		}
	case Abs:
		return Interval{max(a.Lo, -a.Hi, 0), max(-a.Lo, a.Hi)}
	case Log, Sqrt:
		a.Lo = max(a.Lo, 0)
	default:
	}
	// What remains rises with each operand.
	return Interval{calculate(op, a.Lo, b.Lo), calculate(op, a.Hi, b.Hi)}
}

func corners(a, b Interval, f func(x, y float64) float64) Interval {
	p, q, r, s := f(a.Lo, b.Lo), f(a.Lo, b.Hi), f(a.Hi, b.Lo), f(a.Hi, b.Hi)
	return Interval{min(p, q, r, s), max(p, q, r, s)}
}

func reciprocal(a Interval) Interval {
	switch {
	case a.Lo >= 0 && a.Hi > 0:
		return Interval{1 / a.Hi, 1 / math.Abs(a.Lo)}
	case a.Hi <= 0 && a.Lo < 0:
		return Interval{-1 / math.Abs(a.Hi), 1 / a.Lo}
	}
	return everything
}

func power(a, b Interval) Interval {
	if b.Lo == b.Hi && math.Mod(b.Lo, 2) == 0 {
		a = enclose(Abs, a, a)
	}
	oddPower := b.Lo == b.Hi && math.Mod(b.Lo, 2) == 1
	switch {
	case a.Lo >= 0:
		a.Lo = math.Abs(a.Lo) // -0 to a negative power is -Inf
	case !oddPower:
		return everything
	}
	return corners(a, b, math.Pow)
}
