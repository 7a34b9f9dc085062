package expr

import "math"

// Snap returns zero for a sum that is only the rounding left by its terms, whose sizes add up to gross.
func Snap(sum, gross float64) float64 {
	if math.Abs(sum) < 1e-15*gross {
		return 0
	}
	return sum
}

// Gross returns a formula for the size that n would have if no terms cancelled. It is Measure for compiled code.
func Gross(n *Node) *Node {
	sizes := map[*Node]*Node{}
	Walk(func(n *Node) {
		switch a, b := sizes[n.A], sizes[n.B]; n.Op {
		case Neg, Let:
			sizes[n] = a
		case Add, Sub:
			sizes[n] = Plus(a, b)
		case Mul:
			sizes[n] = Times(a, b)
		case Div:
			sizes[n] = Over(a, New(Abs, n.B, nil))
		default:
			sizes[n] = New(Abs, n, nil)
		}
	}, n)
	return sizes[n]
}
