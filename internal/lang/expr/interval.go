package expr

import "math"

// Interval is a closed range; its ends may be infinite.
type Interval struct{ Lo, Hi float64 }

var everything = Interval{math.Inf(-1), math.Inf(1)}

// Range encloses the values that a formula takes, wherever it is defined, as each variable
// runs from its value in lo to its value in hi. The enclosure may be wider than the truth.
func Range(root *Node, lo, hi *Env) Interval {
	return fold(root, func(n *Node, a, b Interval) Interval { return encloseNode(n, a, b, lo, hi, Cancel) })
}

// Encloser is Range for formulas that are enclosed many times. It is immutable.
type Encloser struct {
	nodes    []*Node
	operands [][2]int
	roots    []int
}

// NewEncloser prepares to enclose the formulas.
func NewEncloser(roots ...*Node) *Encloser {
	e := &Encloser{}
	place := map[*Node]int{}
	Walk(func(n *Node) {
		place[n] = len(e.nodes)
		e.nodes = append(e.nodes, n)
		e.operands = append(e.operands, [2]int{place[n.A], place[n.B]})
	}, roots...)
	for _, root := range roots {
		e.roots = append(e.roots, place[root])
	}
	return e
}

// Size is the length of the work space that Over needs.
func (e *Encloser) Size() int { return len(e.nodes) + len(e.roots) }

// Over returns the enclosure of each formula, in a part of work. Unlike Exactly it takes a sum that is only
// rounding for zero.
func (e *Encloser) Over(lo, hi *Env, work []Interval) []Interval { return e.run(lo, hi, work, Cancel) }

// Exactly is Over with sums rounded as Eval rounds them, so that at a single point the two agree.
func (e *Encloser) Exactly(lo, hi *Env, work []Interval) []Interval {
	return e.run(lo, hi, work, func(a, b float64) float64 { return a + b })
}

func (e *Encloser) run(lo, hi *Env, work []Interval, add func(a, b float64) float64) []Interval {
	for i, n := range e.nodes {
		work[i] = encloseNode(n, work[e.operands[i][0]], work[e.operands[i][1]], lo, hi, add)
	}
	results := work[len(e.nodes):][:len(e.roots)]
	for k, root := range e.roots {
		results[k] = work[root]
	}
	return results
}

// encloseNode returns a node's enclosure, given those of its operands.
func encloseNode(n *Node, a, b Interval, lo, hi *Env, add func(a, b float64) float64) Interval {
	var r Interval
	switch n.Op {
	case Num, Var:
		r = Interval{Eval(n, lo), Eval(n, hi)}
	case Add:
		r = Interval{add(a.Lo, b.Lo), add(a.Hi, b.Hi)}
	case Sub:
		r = Interval{add(a.Lo, -b.Hi), add(a.Hi, -b.Lo)}
	case Lookup:
		r = n.B.curve.enclose(a)
	case Mul:
		if r = enclose(Mul, a, b); n.A == n.B {
			r.Lo = max(r.Lo, 0)
		}
	default:
		r = enclose(n.Op, a, b)
	}
	if math.IsNaN(r.Lo) || math.IsNaN(r.Hi) {
		return everything
	}
	return r
}

func enclose(op Op, a, b Interval) Interval {
	switch op {
	case Neg:
		return Interval{-a.Hi, -a.Lo}
	case Mul:
		return corners(a, b, func(x, y float64) float64 {
			if x == 0 || y == 0 {
				return 0
			}
			return x * y
		})
	case Div:
		if b.Lo == b.Hi && b.Lo != 0 {
			return corners(a, b, func(x, y float64) float64 { return x / y })
		}
		return enclose(Mul, a, reciprocal(b))
	case Pow:
		return power(a, b)
	case Sin, Cos:
		return wave(op, a)
	case Less, AtMost:
		return Interval{calculate(op, a.Hi, b.Lo), calculate(op, a.Lo, b.Hi)}
	case Gate:
		switch {
		case a == Interval{}:
			return a
		case a.Lo > 0 || a.Hi < 0:
			return b
		}
		return Interval{min(b.Lo, 0), max(b.Hi, 0)}
	case Abs:
		return Interval{max(a.Lo, -a.Hi, 0), max(-a.Lo, a.Hi)}
	case Log, Sqrt:
		a.Lo = max(a.Lo, 0)
	default:
	}
	// What remains rises with each operand.
	return Interval{calculate(op, a.Lo, b.Lo), calculate(op, a.Hi, b.Hi)}
}

// wave encloses a sine or a cosine by its values at the ends and at the crests and troughs between them.
func wave(op Op, a Interval) Interval {
	if !(a.Hi-a.Lo < 2*math.Pi) {
		return Interval{-1, 1}
	}
	first, last := calculate(op, a.Lo, 0), calculate(op, a.Hi, 0)
	r := Interval{min(first, last), max(first, last)}
	crest := 0.0
	if op == Sin {
		crest = math.Pi / 2
	}
	passes := func(phase float64) bool {
		return math.Floor((a.Lo-phase)/(2*math.Pi)) != math.Floor((a.Hi-phase)/(2*math.Pi))
	}
	if passes(crest) {
		r.Hi = 1
	}
	if passes(crest + math.Pi) {
		r.Lo = -1
	}
	return r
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
