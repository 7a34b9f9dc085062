package tbmodels

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/integrate"

	"github.com/tblab-go/tblab/internal/lang/expr"
	"github.com/tblab-go/tblab/internal/numeric/linear"
	"github.com/tblab-go/tblab/internal/numeric/matrixbound"
)

// CompoundSettings adjusts [Model.Compound]. The zero value works.
type CompoundSettings struct {
	EvidenceSettings
	// States names the 2 to 16 states whose Jacobian is taken; none means all.
	States []string
	// Scaling is the diagonal of Q: a positive formula for each pair of those states, in the order (1,2), (1,3), ..., (2,3), ...
	// None means the identity.
	Scaling []string
}

// Compound is numerical evidence for the geometric method of Li and Muldowney (1996). From the second additive compound
// of the Jacobian it forms B = Q' Q⁻¹ + Q J⁽²⁾ Q⁻¹. If a Lozinskii measure of B is negative on long-run average along
// every solution, areas shrink, which rules out cycles.
type Compound struct {
	Model *Model
	// Pairs names the rows and columns of Matrix, which is J⁽²⁾ at the endemic equilibrium.
	Pairs  [][2]string
	Matrix [][]float64
	// Abscissa is the largest real part of its eigenvalues. No measure can be lower there, whatever the norm and Q.
	Abscissa float64
	T        []float64
	// SumNorm and MaxNorm are the measures for those two vector norms.
	SumNorm, MaxNorm Lozinskii
	// Supported means that one of the two has a negative average, and that the chosen states form a closed system.
	Supported bool
	Notes     []string
}

// Lozinskii is a measure of B along trajectories.
type Lozinskii struct {
	// Paths holds it along each trajectory, at the times T.
	Paths [][]float64
	// Average is the largest of their averages over the second half of the time.
	Average float64
}

// Compound follows the measures along trajectories from the region. The result is evidence on global stability, not proof.
func (m *Model) Compound(ctx context.Context, settings *CompoundSettings) (*Compound, error) {
	var o CompoundSettings
	if settings != nil {
		o = *settings
	}
	b, err := m.newScaledCompound(&o)
	if err != nil {
		return nil, err
	}
	s, err := m.newSurvey(ctx, &o.EvidenceSettings)
	if err != nil {
		return nil, err
	}
	endemic, err := s.equilibria.Find(Endemic)
	if err != nil {
		return nil, err
	}
	c := &Compound{Model: m, T: s.times, Notes: b.outsideInfluences()}
	for _, pair := range matrixbound.Pairs(len(b.states)) {
		c.Pairs = append(c.Pairs, [2]string{m.def.stateNames[b.states[pair[0]]], m.def.stateNames[b.states[pair[1]]]})
	}
	if c.Matrix, err = b.compoundAt(m.vector(endemic.State)); err != nil {
		return nil, err
	}
	spectrum, ok := eigenvalues(c.Matrix)
	if !ok {
		return nil, noAnswer("compound matrix", "its eigenvalues could not be computed")
	}
	c.Abscissa, c.SumNorm.Average, c.MaxNorm.Average = real(spectrum[0]), math.Inf(-1), math.Inf(-1)
	for range s.Starts {
		path, err := s.path(ctx, s.region.draw(s.random))
		if err != nil {
			return nil, err
		}
		measures := linear.Rows(2, len(path))
		for k, x := range path {
			if measures[0][k], measures[1][k], err = b.measuresAt(x); err != nil {
				return nil, err
			}
		}
		c.SumNorm.add(s.times, measures[0])
		c.MaxNorm.add(s.times, measures[1])
	}
	c.Supported = min(c.SumNorm.Average, c.MaxNorm.Average) < 0 && c.Notes == nil
	return c, nil
}

func (l *Lozinskii) add(times, measure []float64) {
	end := times[len(times)-1]
	half, _ := slices.BinarySearch(times, end/2)
	l.Paths = append(l.Paths, measure)
	l.Average = max(l.Average, integrate.Trapezoidal(times[half:], measure[half:])/(end-times[half]))
}

// scaledCompound computes B.
type scaledCompound struct {
	*Model
	states        []int
	scales, rates []*expr.Node // the diagonal of Q, and its derivative along solutions
}

func (m *Model) newScaledCompound(o *CompoundSettings) (*scaledCompound, error) {
	const maxStates = 16
	b, chosen := &scaledCompound{Model: m}, o.States
	if len(chosen) == 0 {
		chosen = m.def.stateNames
	}
	for _, name := range chosen {
		i, err := m.stateIndex(name)
		if err != nil {
			return nil, err
		}
		if slices.Contains(b.states, i) {
			return nil, fmt.Errorf("the state %s is named twice", name)
		}
		b.states = append(b.states, i)
	}
	n, scaling := len(chosen), o.Scaling
	if n < 2 || n > maxStates {
		return nil, fmt.Errorf("a compound matrix takes 2 to %d states, not %d; name them in the settings", maxStates, n)
	}
	if pairs := n * (n - 1) / 2; len(scaling) == 0 {
		scaling = slices.Repeat([]string{"1"}, pairs)
	} else if len(scaling) != pairs {
		return nil, fmt.Errorf("%d states make %d pairs, but the scaling has %d formulas", n, pairs, len(scaling))
	}
	for _, text := range scaling {
		e, err := m.Expression(text)
		if err != nil {
			return nil, err
		}
		b.scales, b.rates = append(b.scales, e.node), append(b.rates, e.Derivative().node)
	}
	return b, nil
}

func (b *scaledCompound) outsideInfluences() []string {
	var notes []string
	used := expr.Slots(pick(b.def.Field, b.states)...)
	for j, state := range b.def.States {
		if used[state.Node.Slot] && !slices.Contains(b.states, j) {
			notes = append(notes, fmt.Sprintf("The chosen equations depend on %s, which is left out, so they are not a closed system.", state.Node.Name))
		}
	}
	return notes
}

func (b *scaledCompound) compoundAt(x []float64) ([][]float64, error) {
	jacobian, err := b.jacobianAt(b.env(x))
	if err != nil {
		return nil, err
	}
	rows := pick(jacobian, b.states)
	for i, row := range rows {
		rows[i] = pick(row, b.states)
	}
	return matrixbound.Compound(rows), nil
}

func (b *scaledCompound) measuresAt(x []float64) (sumNorm, maxNorm float64, err error) {
	matrix, err := b.compoundAt(x)
	if err != nil {
		return 0, 0, err
	}
	env, q := b.env(x), make([]float64, len(matrix))
	for i, scale := range b.scales {
		q[i] = expr.Eval(scale, env)
		if matrix[i][i] += expr.Eval(b.rates[i], env) / q[i]; q[i] <= 0 || !linear.Finite(q[i], matrix[i][i]) {
			return 0, 0, fmt.Errorf("the scaling %.60v is %v at %s, but must be positive and smooth", scale, q[i], b.describeState(x))
		}
	}
	for i, row := range matrix {
		for j := range row {
			row[j] *= q[i] / q[j]
		}
	}
	sumNorm, maxNorm = matrixbound.Lozinskii(matrix)
	return sumNorm, maxNorm, nil
}
