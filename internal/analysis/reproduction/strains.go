package reproduction

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/graph/simple"
	"gonum.org/v1/gonum/graph/topo"

	"github.com/tblab-go/tblab/internal/lang/flat"
	"github.com/tblab-go/tblab/internal/numeric/linear"
)

// Strain is a set of infected compartments whose cases lead to one another.
type Strain struct {
	// Compartments are those that its new infections enter.
	Compartments []string
	// R0 is its reproduction number in a population that is free of all the strains.
	R0 float64
}

// Strains splits the next-generation matrix into its irreducible blocks, in the order of the infected. R0 is the
// largest of their spectral radii. The result is nil unless there are several.
//
// One strain may give rise to another, as by acquired resistance, and still be a block of its own.
func (r *Result) Strains() []Strain {
	if r.pencil != nil {
		return r.largeStrains()
	}
	leads := simple.NewDirectedGraph()
	for i := range r.NextGeneration {
		leads.AddNode(simple.Node(i))
	}
	for i, row := range r.NextGeneration {
		for j, cases := range row {
			if i != j && cases > 1e-14*r.Value {
				leads.SetEdge(simple.Edge{F: simple.Node(j), T: simple.Node(i)})
			}
		}
	}

	var blocks [][]int
	for _, component := range topo.TarjanSCC(leads) {
		var block []int
		for _, node := range component {
			block = append(block, int(node.ID()))
		}
		slices.Sort(block)
		if i := block[0]; len(block) > 1 || r.NextGeneration[i][i] > 1e-14*r.Value {
			blocks = append(blocks, block)
		}
	}
	if len(blocks) < 2 {
		return nil
	}
	slices.SortFunc(blocks, slices.Compare)

	def := r.System.Def
	var strains []Strain
	for _, block := range blocks {
		strain := Strain{Compartments: flat.Pick(def.StateNames, flat.Pick(def.Infected, block)), R0: math.NaN()}
		if values, ok := linear.Eigenvalues(linear.Block(r.NextGeneration, block)); ok {
			strain.R0 = real(values[0])
		}
		strains = append(strains, strain)
	}
	return strains
}
