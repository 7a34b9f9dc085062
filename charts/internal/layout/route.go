package layout

import (
	"math"
	"slices"
)

const (
	pixel      = 5 // side of a canvas cell
	stubLength = 38
)

// canvas records what covers each small square of the drawing.
type canvas struct {
	origin        Point
	columns, rows int
	lines, boxes  []int16
}

func newCanvas(area Box) *canvas {
	c := &canvas{
		origin:  area.Center.plus(Point{area.Width, area.Height}, -0.5),
		columns: int(area.Width/pixel) + 1, rows: int(area.Height/pixel) + 1,
	}
	c.lines, c.boxes = make([]int16, c.columns*c.rows), make([]int16, c.columns*c.rows)
	return c
}

func (c *canvas) cover(b Box, visit func(square int)) {
	corner := b.Center.plus(c.origin, -1)
	for row := max(0, int((corner.Y-b.Height/2)/pixel)); row <= min(c.rows-1, int((corner.Y+b.Height/2)/pixel)); row++ {
		for column := max(0, int((corner.X-b.Width/2)/pixel)); column <= min(c.columns-1,
			int((corner.X+b.Width/2)/pixel)); column++ {
			visit(row*c.columns + column)
		}
	}
}

func (c *canvas) stamp(a Arrow, count int16) {
	for _, p := range a.Path {
		c.cover(Box{p, 14, 14}, func(square int) { c.lines[square] += count })
	}
	if a.Path != nil {
		c.cover(Box{a.Label.Center, a.Label.Width + 8, a.Label.Height}, func(square int) { c.boxes[square] += count })
	}
}

func (c *canvas) collisions(b Box, perLine, perBox float64) float64 {
	cost := 0.0
	c.cover(b, func(square int) { cost += perLine*float64(min(c.lines[square], 1)) + perBox*float64(c.boxes[square]) })
	return cost
}

// route gives each arrow in turn the course and label position that collide least with the rest, and repeats
// so that early arrows can make way for later ones.
func route(nodes []Box, arrows []Arrow) {
	c := newCanvas(bounds(nodes, nil, 400))
	for _, node := range nodes {
		c.cover(Box{node.Center, node.Width + 6, node.Height + 6}, func(square int) { c.boxes[square] += 3 })
	}
	for range 4 {
		for _, inner := range []bool{true, false} {
			for i := range arrows {
				if a := &arrows[i]; a.inner() == inner {
					c.stamp(*a, -1)
					*a = c.best(*a, nodes, slices.ContainsFunc(arrows, func(b Arrow) bool {
						return b.From == a.To && b.To == a.From
					}))
					c.stamp(*a, 1)
				}
			}
		}
	}
}

// A course is one way to draw an arrow, with the places for its label in order of preference.
type course struct {
	path   []Point
	labels []Box
	cost   float64
}

func (c *canvas) best(a Arrow, nodes []Box, twoWay bool) Arrow {
	var courses []course
	if a.inner() {
		courses = curves(nodes[a.From], nodes[a.To], a.Label, twoWay)
	} else {
		courses = stubs(nodes[max(a.From, a.To)], a.Label, a.From == Outside)
	}
	least := math.Inf(1)
	for _, course := range courses {
		for _, p := range course.path {
			perBox := 12.0
			if a.From != Outside && nodes[a.From].contains(p, 10) || a.To != Outside && nodes[a.To].contains(p, 10) {
				perBox = 0 // the margin of its own node
			}
			course.cost += c.collisions(Box{Center: p}, 3, perBox)
		}
		for rank, label := range course.labels {
			cost := course.cost + 0.6*float64(rank)
			if cost >= least {
				break
			}
			cost += c.collisions(label, 2, 4)
			if slices.ContainsFunc(course.path, func(p Point) bool { return label.contains(p, 1) }) {
				cost += 30
			}
			if cost < least {
				least, a.Path, a.Label = cost, course.path, label
			}
		}
	}
	return a
}

// curves offers a straight arrow and ever wider arcs. Arrows that run both ways keep to their own sides.
func curves(from, to, label Box, twoWay bool) []course {
	along := from.Center.towards(to.Center)
	across := Point{along.Y, -along.X}
	length := from.Center.distance(to.Center)
	shift := 0.0
	if twoWay {
		shift = 10
	}
	start, end := from.Center.plus(across, shift), to.Center.plus(across, shift)
	var courses []course
	for _, bend := range []float64{0, 35, -35, 70, -70, 105, -105, 140, -140, 180, -180, 230, -230} {
		var path []Point
		steps := int((length + 2*math.Abs(bend)) / pixel)
		for step := range steps + 1 {
			t := float64(step) / float64(steps)
			// Wide arcs leave their nodes steeply, to clear the neighbours.
			steep := min(1, math.Abs(bend)/140) * 0.7
			forward := (1-steep)*t + steep*t*t*(3-2*t)
			p := start.plus(end.plus(start, -1), forward).plus(across, 4*bend*t*(1-t))
			if !from.contains(p, 2) && !to.contains(p, 3) {
				path = append(path, p)
			}
		}
		var labels []Box
		for _, share := range []float64{0.5, 0.4, 0.6, 0.3, 0.7, 0.2, 0.8} {
			i := int(share * float64(len(path)-1))
			tangent := path[i].towards(path[i+1])
			normal := Point{tangent.Y, -tangent.X}
			if bend < 0 || bend == 0 && !twoWay && normal.Y > 0 {
				normal = Point{-normal.X, -normal.Y}
			}
			labels = append(labels, label.beside(path[i], normal), label.beside(path[i], Point{-normal.X, -normal.Y}))
		}
		courses = append(courses, course{path, labels, 14*min(1, math.Abs(bend)) + math.Abs(bend)/10})
	}
	return courses
}

// stubs offers short arrows in eight directions. Inflows prefer the left, and outflows the bottom.
func stubs(node, label Box, inflow bool) []course {
	directions := []Point{{0, 1}, {0, -1}, {1, 0}, {-1, 0}, {0.6, 0.8}, {-0.6, 0.8}, {0.6, -0.8}, {-0.6, -0.8}}
	if inflow {
		directions[0], directions[3] = directions[3], directions[0]
	}
	var courses []course
	for rank, direction := range directions {
		var path []Point
		for p := node.Center; len(path) <= stubLength/2; p = p.plus(direction, 2) {
			if !node.contains(p, 2) {
				path = append(path, p)
			}
		}
		tip, middle := path[len(path)-1], path[len(path)/2]
		if inflow {
			slices.Reverse(path)
		}
		labels := []Box{label.beside(tip, direction)}
		if direction.X != 0 && direction.Y != 0 {
			labels = []Box{
				label.beside(tip, Point{0, math.Copysign(1, direction.Y)}),
				label.beside(tip, Point{math.Copysign(1, direction.X), 0}),
			}
		}
		labels = append(labels, label.beside(middle, Point{direction.Y, -direction.X}),
			label.beside(middle, Point{-direction.Y, direction.X}))
		courses = append(courses, course{path, labels, 2 * float64(rank)})
	}
	return courses
}
