package reproduction

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/tblab-go/tblab/internal/analysis/formula"
	"github.com/tblab-go/tblab/internal/lang/algebra"
	"github.com/tblab-go/tblab/internal/lang/expr"
	"github.com/tblab-go/tblab/internal/numeric/linear"
	"github.com/tblab-go/tblab/internal/system"
)

// generationFormulas holds F and V row by row.
type generationFormulas struct {
	f, v    []*expr.Node
	program *expr.Program
	// coupling computes the derivatives of the infected equations by the other states, of which there are couplings.
	coupling  *expr.Program
	couplings int
	obstacle  string // why the model's text allows no next-generation matrix
}

var generationOf = system.Derive(deriveGeneration)

// unmarked says what the model's text lacks for a next-generation matrix, or is "".
func unmarked(d *system.Definition) string {
	switch {
	case len(d.Infected) == 0:
		return "the model lists no infected compartments; add a line such as: infected E, I"
	case !d.MarksInfections():
		return "the model marks no new infections; write their flow with =>, or add a line such as: new E = beta*S*I"
	}
	return ""
}

func deriveGeneration(d *system.Definition) *generationFormulas {
	g := &generationFormulas{obstacle: unmarked(d)}
	for _, i := range d.Infected {
		present := formula.StateParts(d.Field[i])
		for key, part := range formula.StateParts(d.NewInfections[i]) {
			if _, ok := present[key]; !ok && d.Equations[i] != nil {
				g.obstacle = fmt.Sprintf("the new infections of %s have a term in %v that its equation lacks",
					d.StateNames[i], part.Node())
			}
		}
		transitions := expr.SumTerms(expr.Expand(expr.Minus(d.NewInfections[i], d.Field[i]), 0))
		f, v := expr.Gradient(d.NewInfections[i], system.ByState), expr.Gradient(transitions, system.ByState)
		for _, j := range d.Infected {
			g.f, g.v = append(g.f, f.By(expr.State, j)), append(g.v, v.By(expr.State, j))
		}
	}
	g.program = expr.Compile(slices.Concat(g.f, g.v), system.ByState)

	var couplings []*expr.Node
	for _, i := range d.Infected {
		for j, slope := range d.ByEachState(system.Gradients(d)[i]) {
			if !d.IsInfected[j] && !slope.Is(0) {
				couplings = append(couplings, slope)
			}
		}
	}
	g.coupling, g.couplings = expr.Compile(couplings, system.ByState), len(couplings)
	return g
}

var errNeverEmpty = errors.New("the infected compartments do not empty even without new infections: some infected " +
	"people never recover or die, or some new infections are not marked as such")

// checkSigns checks the entries of F and V in the row and the column of two compartments.
func checkSigns(f, v float64, onDiagonal bool, noise float64, row, column string) error {
	switch {
	case !linear.Finite(f, v):
		return fmt.Errorf("the equation of %s has no finite derivative by %s", row, column)
	case f < -noise:
		return fmt.Errorf("new infections in %s fall as %s rises, but the next-generation method needs F to be "+
			"non-negative", row, column)
	case !onDiagonal && v > noise:
		return fmt.Errorf("apart from new infections, %s loses people at a rate set by %s, so V is not a matrix of "+
			"transitions", row, column)
	}
	return nil
}

// nextGeneration checks F and V, given one after the other, and returns F V⁻¹ and its spectral radius.
func nextGeneration(m *system.System, entries []float64) (next [][]float64, radius float64, err error) {
	k := len(m.Def.Infected)
	f, v := entries[:k*k], entries[k*k:]
	name := func(index int) string { return m.Def.StateNames[m.Def.Infected[index]] }
	lu := linear.Real(k)
	for e := range f {
		i, j := e/k, e%k
		noise := 1e-12 * (math.Abs(f[e]) + math.Abs(v[j*k+j]))
		if err := checkSigns(f[e], v[e], i == j, noise, name(i), name(j)); err != nil {
			return nil, 0, err
		}
		lu.Matrix[j*k+i] = v[e]
	}
	// With these signs, V is a non-singular M-matrix exactly when everyone's expected time infected is positive.
	stay := slices.Repeat([]float64{1}, k)
	solvable := lu.Factor()
	if solvable {
		lu.Solve(stay)
	}
	for i, time := range stay {
		if !solvable || !(time > 0 && time*v[i*k+i] < 1e13) {
			return nil, 0, errNeverEmpty
		}
	}
	next = linear.Rows(k, k)
	var receiving []int // rows of zeros add only zero eigenvalues
	for i, row := range next {
		copy(row, f[i*k:])
		if lu.Solve(row); slices.ContainsFunc(row, func(x float64) bool { return x != 0 }) {
			receiving = append(receiving, i)
		}
	}
	small := linear.Block(next, receiving)
	switch {
	case len(small) == 0:
		return next, 0, nil
	case !linear.Finite(slices.Concat(next...)...):
		return nil, 0, errors.New("the next-generation matrix overflows")
	case len(small) == 1:
		return next, max(small[0][0], 0), nil
	}
	values, ok := linear.Eigenvalues(small)
	if !ok {
		return nil, 0, errors.New("the eigenvalues of the next-generation matrix could not be computed")
	}
	return next, max(real(values[0]), 0), nil
}

// Formulas returns F and V as formulas, in which states stand for their disease-free values.
// They are nil where F and V are.
func (r *Result) Formulas() (f, v [][]*expr.Node) {
	d := r.System.Def
	if r.F == nil {
		return nil, nil
	}
	empty := map[expr.Slot]*expr.Node{}
	for _, i := range d.Infected {
		empty[d.States[i].Node.Slot] = expr.Zero
	}
	write := func(entries []*expr.Node) (rows [][]*expr.Node) {
		for row := range slices.Chunk(entries, len(d.Infected)) {
			var formulas []*expr.Node
			for _, entry := range row {
				if !entry.HasKinks() {
					entry = expr.Substitute(entry, empty)
				}
				formulas = append(formulas, algebra.Simplify(entry))
			}
			rows = append(rows, formulas)
		}
		return rows
	}
	return write(generationOf(d).f), write(generationOf(d).v)
}
