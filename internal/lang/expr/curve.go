package expr

import (
	"math"
	"sort"
)

// curve is a piecewise cubic.
type curve struct {
	knots  []float64
	pieces [][4]float64
}

// Curve returns a piecewise cubic of x. The knots ascend, and there is one piece more than knots: piece k holds from
// knot k-1, inclusive, up to knot k. Each has its coefficients from the constant up, in powers of the distance from the
// knot at which it starts; the first piece is measured from the first knot.
func Curve(x *Node, knots []float64, pieces [][4]float64) *Node {
	// The second operand holds the curve. Its value is a fingerprint, by which like terms are recognised.
	var key uint64
	for _, knot := range knots {
		key = mix(key, math.Float64bits(knot))
	}
	for _, piece := range pieces {
		for _, coefficient := range piece {
			key = mix(key, math.Float64bits(coefficient))
		}
	}
	holder := Number(float64(key>>12 + 2))
	holder.curve = &curve{knots: knots, pieces: pieces}
	return New(Lookup, x, holder)
}

// Knots returns the knots of a Lookup.
func (n *Node) Knots() []float64 { return n.B.curve.knots }

// pieceAt returns the number of the piece that holds at x.
func (c *curve) pieceAt(x float64) int {
	return sort.Search(len(c.knots), func(k int) bool { return c.knots[k] > x })
}

func (c *curve) at(x float64) float64 { return c.onPiece(c.pieceAt(x), x) }

func (c *curve) onPiece(k int, x float64) float64 {
	p, s := &c.pieces[k], x-c.knots[max(k-1, 0)]
	if p[1] == 0 && p[2] == 0 && p[3] == 0 && !math.IsNaN(x) {
		return p[0] // also at an infinite x
	}
	return p[0] + s*(p[1]+s*(p[2]+s*p[3]))
}

// slope returns the curve's derivative at x.
func (c *curve) slope(x *Node) *Node {
	pieces := make([][4]float64, len(c.pieces))
	for k, p := range c.pieces {
		pieces[k] = [4]float64{p[1], 2 * p[2], 3 * p[3]}
	}
	return Curve(x, c.knots, pieces)
}

// enclose takes each piece that x reaches at its ends and its turning points.
func (c *curve) enclose(x Interval) Interval {
	r := Interval{math.Inf(1), math.Inf(-1)}
	for k, last := c.pieceAt(x.Lo), c.pieceAt(x.Hi); k <= last; k++ {
		from, to := x.Lo, x.Hi
		if k > 0 {
			from = max(from, c.knots[k-1])
		}
		if k < len(c.knots) {
			to = min(to, c.knots[k])
		}
		first, second := c.turningPoints(k)
		for _, point := range [4]float64{from, to, first, second} {
			if point >= from && point <= to {
				value := c.onPiece(k, point)
				r = Interval{min(r.Lo, value), max(r.Hi, value)}
			}
		}
	}
	return r
}

// turningPoints returns where a piece's slope is zero, or NaN.
func (c *curve) turningPoints(k int) (first, second float64) {
	p, origin := &c.pieces[k], c.knots[max(k-1, 0)]
	switch {
	case p[3] != 0:
		root := math.Sqrt(p[2]*p[2] - 3*p[3]*p[1])
		return origin + (-p[2]-root)/(3*p[3]), origin + (-p[2]+root)/(3*p[3])
	case p[2] != 0:
		return origin - p[1]/(2*p[2]), math.NaN()
	}
	return math.NaN(), math.NaN()
}
