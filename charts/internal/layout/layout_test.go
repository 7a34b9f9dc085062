package layout

import (
	"math"
	"math/rand/v2"
	"reflect"
	"testing"
)

func overlap(a, b Box) bool {
	return math.Abs(a.Center.X-b.Center.X) < (a.Width+b.Width)/2 &&
		math.Abs(a.Center.Y-b.Center.Y) < (a.Height+b.Height)/2
}

// randomModel is a chain with an inflow, an outflow from each node, and two more transfers.
func randomModel(seed uint64, n int) (nodes []Box, arrows []Arrow) {
	random := rand.New(rand.NewPCG(seed, 0))
	add := func(from, to int) {
		arrows = append(arrows, Arrow{From: from, To: to, Label: Box{Width: 25 + 70*random.Float64(), Height: 20}})
	}
	add(Outside, 0)
	for i := range n {
		nodes = append(nodes, Box{Width: 56, Height: 44})
		add(i, Outside)
		if i > 0 {
			add(max(0, i-1-random.IntN(2)), i)
		}
	}
	for range 2 {
		pair := random.Perm(n)
		add(pair[0], pair[1])
	}
	return nodes, arrows
}

func TestNothingOverlaps(t *testing.T) {
	for seed := range uint64(30) {
		nodes, arrows := randomModel(seed, 3+int(seed)/2)
		frame := Arrange(nodes, arrows)
		boxes := nodes
		for _, a := range arrows {
			boxes = append(boxes, a.Label)
			if a.From != Outside && !nodes[a.From].contains(a.Path[0], 12) || a.To != Outside &&
				!nodes[a.To].contains(a.Path[len(a.Path)-1], 12) {
				t.Errorf("seed %d: the arrow %d -> %d does not reach its ends", seed, a.From, a.To)
			}
			for _, p := range a.Path {
				for i, node := range nodes {
					if node.contains(p, 0) || !frame.contains(p, 0) {
						t.Fatalf("seed %d: the arrow %d -> %d runs through node %d or off the page", seed, a.From, a.To,
							i)
					}
				}
			}
		}
		for i, box := range boxes {
			for j, other := range boxes[:i] {
				if overlap(box, other) {
					t.Errorf("seed %d: boxes %d and %d overlap", seed, i, j)
				}
			}
		}
	}
}

func TestDrawingIsRepeatable(t *testing.T) {
	nodes, arrows := randomModel(1, 8)
	nodesAgain, arrowsAgain := randomModel(1, 8)
	if Arrange(nodes, arrows) != Arrange(nodesAgain, arrowsAgain) || !reflect.DeepEqual(arrows, arrowsAgain) {
		t.Error("two drawings of one graph differ")
	}
}
