package tbmodels

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/tblab-go/tblab/internal/lang/expr"
	"github.com/tblab-go/tblab/internal/numeric/linear"
)

// Reproduction is the basic reproduction number: the spectral radius of the next-generation matrix F V⁻¹ at the
// disease-free state (van den Driessche and Watmough, 2002).
type Reproduction struct {
	Model       *Model
	Value       float64
	DiseaseFree Values
	// F has the new infections, V the transitions, and NextGeneration is F V⁻¹; all are in the order of Model.Infected.
	F, V, NextGeneration [][]float64
	Notes                []string

	state *diseaseFree
}

// generationFormulas holds F and V row by row.
type generationFormulas struct {
	f, v     []*expr.Node
	program  *expr.Program
	obstacle string // why the model's text allows no next-generation matrix
}

func (d *definition) deriveGeneration() *generationFormulas {
	g := &generationFormulas{}
	switch {
	case len(d.Infected) == 0:
		g.obstacle = "the model lists no infected compartments; add a line such as: infected E, I"
	case !slices.ContainsFunc(d.NewInfections, func(n *expr.Node) bool { return !n.Is(0) }):
		g.obstacle = "the model marks no new infections; write their flow with =>, or add a line such as: new E = beta*S*I"
	}
	for _, i := range d.Infected {
		present := stateParts(d.Field[i])
		for key, part := range stateParts(d.NewInfections[i]) {
			if _, ok := present[key]; !ok && d.Equations[i] != nil {
				g.obstacle = fmt.Sprintf("the new infections of %s have a term in %v that its equation lacks", d.stateNames[i], part.Node())
			}
		}
		transitions := expr.SumTerms(expr.Expand(expr.Minus(d.NewInfections[i], d.Field[i]), 0))
		f, v := expr.Gradient(d.NewInfections[i], byState), expr.Gradient(transitions, byState)
		for _, j := range d.Infected {
			g.f, g.v = append(g.f, f.By(expr.State, j)), append(g.v, v.By(expr.State, j))
		}
	}
	g.program = expr.Compile(slices.Concat(g.f, g.v), byState)
	return g
}

// R0 computes the basic reproduction number with the controls at rest. Where there is no disease-free state, or the
// method's assumptions fail, the error is a [*NoAnswerError].
func (m *Model) R0() (*Reproduction, error) {
	g := m.def.generation()
	if g.obstacle != "" {
		return nil, noAnswer("R0", "%s", g.obstacle)
	}
	state, err := m.newBalance().diseaseFreeState(context.Background())
	if err != nil {
		return nil, err
	}
	k := len(m.def.Infected)
	entries := make([]float64, 2*k*k)
	g.program.Bind(m.fromInside(m.env(state.x))).Run(entries)
	next, value, err := m.nextGeneration(entries)
	if err != nil {
		return nil, noAnswer("R0", "%v", err)
	}
	rows := slices.Collect(slices.Chunk(entries, k))
	return &Reproduction{m, value, m.values(state.x), rows[:k:k], rows[k:], next, state.notes, state}, nil
}

// nextGeneration checks F and V, given one after the other, and returns F V⁻¹ and its spectral radius.
func (m *Model) nextGeneration(entries []float64) (next [][]float64, radius float64, err error) {
	k := len(m.def.Infected)
	f, v := entries[:k*k], entries[k*k:]
	name := func(index int) string { return m.def.stateNames[m.def.Infected[index]] }
	lu := linear.Real(k)
	for e := range f {
		i, j := e/k, e%k
		noise := 1e-12 * (math.Abs(f[e]) + math.Abs(v[j*k+j]))
		switch {
		case !linear.Finite(f[e], v[e]):
			return nil, 0, fmt.Errorf("the equation of %s has no finite derivative by %s", name(i), name(j))
		case f[e] < -noise:
			return nil, 0, fmt.Errorf("new infections in %s fall as %s rises, but the next-generation method needs F to be non-negative", name(i), name(j))
		case i != j && v[e] > noise:
			return nil, 0, fmt.Errorf("apart from new infections, %s loses people at a rate set by %s, so V is not a matrix of transitions", name(i), name(j))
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
			return nil, 0, errors.New("the infected compartments do not empty even without new infections: " +
				"some infected people never recover or die, or some new infections are not marked as such")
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
	small := linear.Rows(len(receiving), len(receiving))
	for r, i := range receiving {
		for c, j := range receiving {
			small[r][c] = next[i][j]
		}
	}
	switch {
	case len(small) == 0:
		return next, 0, nil
	case !linear.Finite(slices.Concat(next...)...):
		return nil, 0, errors.New("the next-generation matrix overflows")
	case len(small) == 1:
		return next, max(small[0][0], 0), nil
	}
	values, ok := eigenvalues(small)
	if !ok {
		return nil, 0, errors.New("the eigenvalues of the next-generation matrix could not be computed")
	}
	return next, max(real(values[0]), 0), nil
}

// Formulas returns F and V as formulas, in which states stand for their disease-free values.
func (r *Reproduction) Formulas() (f, v [][]Formula) {
	d := r.Model.def
	empty := map[expr.Slot]*expr.Node{}
	for _, i := range d.Infected {
		empty[d.States[i].Node.Slot] = expr.Zero
	}
	write := func(entries []*expr.Node) (rows [][]Formula) {
		for row := range slices.Chunk(entries, len(d.Infected)) {
			var formulas []Formula
			for _, entry := range row {
				if !entry.HasKinks() {
					entry = expr.Substitute(entry, empty)
				}
				formulas = append(formulas, formulaOf(expr.Simplify(entry)))
			}
			rows = append(rows, formulas)
		}
		return rows
	}
	return write(d.generation().f), write(d.generation().v)
}

// dominantVectors returns w and y with w'(F - R0 V) = 0 and (F - R0 V) y = 0, if they are unique and w'Vy is not zero.
func (r *Reproduction) dominantVectors() (w, y []float64, ok bool) {
	k := len(r.F)
	values, ok := eigenvalues(r.NextGeneration)
	if !ok || k > 1 && math.Hypot(real(values[1])-r.Value, imag(values[1])) < 1e-7*r.Value {
		return nil, nil, false
	}
	var eigen mat.Eigen
	if !eigen.Factorize(mat.NewDense(k, k, slices.Concat(r.NextGeneration...)), mat.EigenBoth) {
		return nil, nil, false
	}
	var left, right mat.CDense
	eigen.LeftVectorsTo(&left)
	eigen.VectorsTo(&right)
	values = eigen.Values(nil)
	dominant := 0
	for i, v := range values {
		if real(v) > real(values[dominant]) {
			dominant = i
		}
	}
	w, y = make([]float64, k), make([]float64, k)
	for i := range k {
		w[i], y[i] = real(left.At(i, dominant)), real(right.At(i, dominant))
	}
	lu := linear.Real(k)
	if copy(lu.Matrix, slices.Concat(r.V...)); !lu.Factor() {
		return nil, nil, false
	}
	lu.Solve(y)
	return w, y, true
}
