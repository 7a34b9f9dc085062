// Package layout arranges a small directed graph with labelled arrows, from left to right.
// It knows sizes and positions only, and the same graph always gets the same drawing.
package layout

import "math"

// Outside stands for the missing end of an arrow that enters or leaves the graph.
const Outside = -1

// Point is a position in pixels, with Y pointing down.
type Point struct{ X, Y float64 }

func (p Point) plus(q Point, times float64) Point { return Point{p.X + times*q.X, p.Y + times*q.Y} }

func (p Point) distance(q Point) float64 { return math.Hypot(p.X-q.X, p.Y-q.Y) }

// towards returns the unit vector from p to q.
func (p Point) towards(q Point) Point { return Point{}.plus(q.plus(p, -1), 1/max(p.distance(q), 1e-9)) }

// Box is a rectangle about a centre.
type Box struct {
	Center        Point
	Width, Height float64
}

func (b Box) contains(p Point, margin float64) bool {
	return math.Abs(p.X-b.Center.X) <= b.Width/2+margin && math.Abs(p.Y-b.Center.Y) <= b.Height/2+margin
}

// beside moves the box so that it lies just beyond p in a direction.
func (b Box) beside(p, direction Point) Box {
	b.Center = p.plus(direction, math.Abs(direction.X)*b.Width/2+math.Abs(direction.Y)*b.Height/2+6)
	return b
}

// Arrow joins two different nodes, or a node and the Outside. Arrange fills in Path and the label's centre.
type Arrow struct {
	From, To int
	Label    Box
	Path     []Point
}

func (a Arrow) inner() bool { return a.From != Outside && a.To != Outside }

// Arrange sets the centres of the nodes and the courses of the arrows, and returns the box around everything.
func Arrange(nodes []Box, arrows []Arrow) Box {
	place(nodes, arrows)
	route(nodes, arrows)
	return bounds(nodes, arrows, 8)
}

func bounds(nodes []Box, arrows []Arrow, margin float64) Box {
	low, high := Point{math.Inf(1), math.Inf(1)}, Point{math.Inf(-1), math.Inf(-1)}
	include := func(b Box) {
		low = Point{min(low.X, b.Center.X-b.Width/2), min(low.Y, b.Center.Y-b.Height/2)}
		high = Point{max(high.X, b.Center.X+b.Width/2), max(high.Y, b.Center.Y+b.Height/2)}
	}
	for _, node := range nodes {
		include(node)
	}
	for _, arrow := range arrows {
		include(arrow.Label)
		for _, p := range arrow.Path {
			include(Box{Center: p})
		}
	}
	return Box{Point{(low.X + high.X) / 2, (low.Y + high.Y) / 2}, high.X - low.X + 2*margin, high.Y - low.Y + 2*margin}
}
