package expr

// Thresholds lists the distinct comparisons in the formulas that depend on the classes. I > 200 and 200 >= I are one,
// whose gap is the difference of the two sides.
func Thresholds(formulas []*Node, classes Classes) (gaps []*Node) {
	in, seen := newInterner(nil), map[[2]*formula]bool{}
	Walk(func(n *Node) {
		if n.Op != Less && n.Op != AtMost || !n.Uses(classes) {
			return
		}
		if a, b := in.intern(n.A), in.intern(n.B); !seen[[2]*formula{a, b}] && !seen[[2]*formula{b, a}] {
			seen[[2]*formula{a, b}] = true
			gaps = append(gaps, New(Sub, n.A, n.B))
		}
	}, formulas...)
	return gaps
}

// Force rewrites formulas so that side(k) decides the comparisons of gap k of [Thresholds]: as if the gap were positive
// where it is 1, as if negative where it is -1, and as written where it is 0.
func Force(formulas, gaps []*Node, side func(k int) *Node) []*Node {
	in, sides := newInterner(nil), map[[2]*formula]*Node{}
	for k, gap := range gaps {
		a, b := in.intern(gap.A), in.intern(gap.B)
		sides[[2]*formula{a, b}], sides[[2]*formula{b, a}] = side(k), Negate(side(k))
	}
	rewritten := map[*Node]*Node{}
	Walk(func(n *Node) {
		result := n
		if a, b := rewritten[n.A], rewritten[n.B]; a != n.A || b != n.B {
			result = New(n.Op, a, b)
		}
		if n.Op == Less || n.Op == AtMost {
			if sign := sides[[2]*formula{in.intern(n.A), in.intern(n.B)}]; sign != nil {
				result = If(sign, New(Less, sign, Zero), result)
			}
		}
		rewritten[n] = result
	}, formulas...)
	forced := make([]*Node, len(formulas))
	for i, n := range formulas {
		forced[i] = rewritten[n]
	}
	return forced
}
