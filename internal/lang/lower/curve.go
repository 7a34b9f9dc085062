package lower

import (
	"slices"

	"github.com/tblab-go/tblab/internal/lang/expr"
	"github.com/tblab-go/tblab/internal/lang/flat"
	"github.com/tblab-go/tblab/internal/lang/syntax"
	"github.com/tblab-go/tblab/internal/numeric/linear"
)

// curve compiles linear, steps and smooth.
func (c *compiler) curve(e *syntax.Call) term {
	operands, pairs := c.knotsOf(e)
	places := make([]Position, len(pairs))
	for k, pair := range pairs {
		operands = append(operands, c.compile(pair.Key), c.compile(pair.Value))
		places[k] = pair.Position
	}

	build := func(nodes ...*expr.Node) *expr.Node {
		x, knots, values := nodes[0], flat.Knots{Function: e.Text, At: places}, []*expr.Node(nil)
		for pair := range slices.Chunk(nodes[1:], 2) {
			knots.Places, values = append(knots.Places, pair[0]), append(values, pair[1])
		}
		c.checkKnots(knots, x)
		return expr.AsCurve(interpolate(e, x, knots.Places, values), e.Text, x, knots.Places, values)
	}
	costOfKnot := map[string]int{"steps": 6, "linear": 12, "smooth": 50}[e.Text]
	return c.combine(e, operation{cost: float64(costOfKnot * len(pairs)), make: build}, operands...)
}

// knotsOf compiles what a curve depends on, and returns it with the knots.
func (c *compiler) knotsOf(e *syntax.Call) ([]term, []*syntax.Pair) {
	usage := "write " + e.Text + `(t, 2000: 0.4, 2015: 0.6), or ` + e.Text + `(t, table "file.csv")`
	if _, isKnot := e.Arguments[0].(*syntax.Pair); isKnot || len(e.Arguments) == 1 {
		fail(e, usage, "%s needs what it depends on, and then its knots", e.Text)
	}

	x := c.compile(e.Arguments[0])
	var pairs []*syntax.Pair
	for _, argument := range e.Arguments[1:] {
		switch argument := argument.(type) {
		case *syntax.Pair:
			pairs = append(pairs, argument)
		case *syntax.Table:
			pairs = append(pairs, c.knotsFromTable(argument, x)...)
		default:
			fail(argument, usage, "a knot is a place, a colon and a value")
		}
	}
	return []term{x}, pairs
}

func (c *compiler) checkKnots(knots flat.Knots, x *expr.Node) {
	varies := false
	for k, place := range knots.Places {
		if place.Uses(^expr.Of(expr.Param)) {
			fail(knots.At[k], "use only numbers and parameters before the colon",
				"a knot of %s depends on a state, a control or time", knots.Function)
		}
		varies = varies || place.Uses(expr.Of(expr.Param))
	}

	env := c.env
	switch {
	case env == nil && varies:
		// A formula on its own is used at values that nobody checks it against.
		fail(knots.At[0], "name this curve with let in the model, and use the name",
			"knots that depend on parameters can stand only in a model")
	case env == nil:
		env = &expr.Env{}
	case varies:
		c.model.Knots = append(c.model.Knots, knots)
	}
	if mistake := knots.Check(env); mistake != nil {
		panic(mistake)
	}
	if isTime(x) {
		c.watchKnots(knots)
	}
}

// interpolate returns a curve: a lookup if it is made of numbers, and otherwise a search among its pieces.
func interpolate(e *syntax.Call, x *expr.Node, knots, values []*expr.Node) *expr.Node {
	pieces := piecesOf(e.Text, knots, values)
	varies := func(n *expr.Node) bool { return n.Uses(^expr.Classes(0)) }
	if slices.ContainsFunc(knots, varies) || slices.ContainsFunc(values, varies) {
		return search(x, knots, pieces, 0, len(knots))
	}

	nodes := slices.Clone(knots)
	for _, piece := range pieces {
		nodes = append(nodes, piece[:]...)
	}
	numbers := make([]float64, len(nodes))
	expr.Compile(nodes, 0).Bind(&expr.Env{}).Run(numbers)
	if slices.ContainsFunc(numbers, func(v float64) bool { return !linear.Finite(v) }) {
		fail(e, "look for a division by zero, or a root or logarithm of a negative number",
			"a value of %s is not a finite number", e.Text)
	}

	var coefficients [][4]float64
	for piece := range slices.Chunk(numbers[len(knots):], 4) {
		coefficients = append(coefficients, [4]float64(piece))
	}
	return expr.Curve(x, numbers[:len(knots)], coefficients)
}

// search chooses by halves among the pieces from first to last.
func search(x *expr.Node, knots []*expr.Node, pieces [][4]*expr.Node, first, last int) *expr.Node {
	if first == last {
		s, sum := expr.Minus(x, knots[max(first-1, 0)]), expr.Zero
		for _, coefficient := range slices.Backward(pieces[first][:]) {
			sum = expr.Plus(coefficient, expr.Times(s, sum))
		}
		return sum
	}

	middle := (first + last) / 2
	before, after := search(x, knots, pieces, first, middle), search(x, knots, pieces, middle+1, last)
	return expr.If(compare("<", x, knots[middle]), before, after)
}

// piecesOf returns the cubics before, between and after the knots, in the form that expr.Curve takes.
func piecesOf(function string, knots, values []*expr.Node) [][4]*expr.Node {
	pieces := make([][4]*expr.Node, len(knots)+1)
	for k := range pieces {
		pieces[k] = [4]*expr.Node{values[max(k-1, 0)], expr.Zero, expr.Zero, expr.Zero}
	}
	if function == "steps" {
		return pieces
	}

	var widths, secants []*expr.Node
	for k := range len(knots) - 1 {
		widths = append(widths, expr.Minus(knots[k+1], knots[k]))
		secants = append(secants, expr.Over(expr.Minus(values[k+1], values[k]), widths[k]))
		pieces[k+1][1] = secants[k]
	}
	if function == "linear" || len(knots) < 3 {
		return pieces
	}

	// Hermite's cubic through each pair of knots, with these slopes at them.
	slopes := monotoneSlopes(widths, secants)
	for k, h := range widths {
		bend := expr.Over(expr.Minus(expr.Plus(slopes[k], slopes[k+1]), scaled(2, secants[k])), h)
		pieces[k+1][1] = slopes[k]
		pieces[k+1][2] = expr.Minus(expr.Over(expr.Minus(secants[k], slopes[k]), h), bend)
		pieces[k+1][3] = expr.Over(bend, h)
	}
	return pieces
}

func scaled(factor float64, n *expr.Node) *expr.Node { return expr.Times(expr.Number(factor), n) }

// monotoneSlopes returns the slopes of Fritsch and Butland (1984), which SciPy's PchipInterpolator also uses:
// a weighted harmonic mean of the secants on either side, or zero where the curve turns.
func monotoneSlopes(h, m []*expr.Node) []*expr.Node {
	slopes := []*expr.Node{endSlope(h[0], h[1], m[0], m[1])}
	for k := 1; k < len(h); k++ {
		w1, w2 := expr.Plus(scaled(2, h[k]), h[k-1]), expr.Plus(h[k], scaled(2, h[k-1]))
		product := expr.Times(m[k-1], m[k])
		agree := compare(">", product, expr.Zero)

		// The divisor is kept from zero, so that derivatives of the branch not taken are defined too.
		divisor := expr.If(agree, expr.Plus(expr.Times(w1, m[k]), expr.Times(w2, m[k-1])), expr.One)
		slopes = append(slopes, expr.If(agree, expr.Over(expr.Times(expr.Plus(w1, w2), product), divisor), expr.Zero))
	}
	last := len(h) - 1
	return append(slopes, endSlope(h[last], h[last-1], m[last], m[last-1]))
}

// endSlope is the slope of the parabola through the three knots at an end, limited so as not to overshoot.
func endSlope(h0, h1, m0, m1 *expr.Node) *expr.Node {
	d := expr.Over(expr.Minus(expr.Times(expr.Plus(scaled(2, h0), h1), m0), expr.Times(h0, m1)), expr.Plus(h0, h1))
	limit := scaled(3, m0)
	low, high := expr.New(expr.Min, limit, expr.Zero), expr.New(expr.Max, limit, expr.Zero)
	return expr.New(expr.Max, low, expr.New(expr.Min, high, d))
}
