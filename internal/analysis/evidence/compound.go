package evidence

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/integrate"

	"github.com/tblab-go/tblab/internal/analysis/equilibria"
	"github.com/tblab-go/tblab/internal/analysis/formula"
	"github.com/tblab-go/tblab/internal/lang/expr"
	"github.com/tblab-go/tblab/internal/lang/flat"
	"github.com/tblab-go/tblab/internal/numeric/linear"
	"github.com/tblab-go/tblab/internal/numeric/matrixbound"
	"github.com/tblab-go/tblab/internal/system"
)

// CompoundSettings adjusts TryCompound. The fields are those of tbmodels.CompoundSettings.
type CompoundSettings struct {
	Settings
	States, Scaling []string
}

// Compound is numerical evidence for the geometric method of Li and Muldowney (1996). From the second additive compound
// of the Jacobian it forms B = Q' Q⁻¹ + Q J⁽²⁾ Q⁻¹. If a Lozinskii measure of B is negative on long-run average along
// every solution, areas shrink, which rules out cycles.
type Compound struct {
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

// TryCompound follows the measures along trajectories from the region. The result is evidence on global stability, not
// proof.
func TryCompound(ctx context.Context, full *system.System, o CompoundSettings) (*Compound, error) {
	if err := full.Def.NeedDense("sampled evidence"); err != nil {
		return nil, err
	}
	m, _ := equilibria.Reduce(full)
	b, err := newScaledCompound(m, &o)
	if err != nil {
		return nil, err
	}
	s, err := newSurvey(ctx, m, &o.Settings)
	if err != nil {
		return nil, err
	}
	endemic, err := s.equilibria.Of(equilibria.Endemic)
	if err != nil {
		return nil, err
	}
	c := &Compound{T: s.times, Notes: b.outsideInfluences()}
	for _, pair := range matrixbound.Pairs(len(b.states)) {
		c.Pairs = append(c.Pairs, [2]string{m.Def.StateNames[b.states[pair[0]]], m.Def.StateNames[b.states[pair[1]]]})
	}
	if c.Matrix, err = b.compoundAt(endemic.X); err != nil {
		return nil, err
	}
	spectrum, ok := linear.Eigenvalues(c.Matrix)
	if !ok {
		return nil, system.NoAnswer("compound matrix", "its eigenvalues could not be computed")
	}
	c.Abscissa, c.SumNorm.Average, c.MaxNorm.Average = real(spectrum[0]), math.Inf(-1), math.Inf(-1)
	for range s.Starts {
		path, err := s.path(ctx, s.region.Draw(s.random))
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
	*system.System
	states        []int
	scales, rates []*expr.Node // the diagonal of Q, and its derivative along solutions
}

func newScaledCompound(m *system.System, o *CompoundSettings) (*scaledCompound, error) {
	const maxStates = 16
	b, chosen := &scaledCompound{System: m}, o.States
	if len(chosen) == 0 {
		chosen = m.Def.StateNames
	}
	for _, name := range chosen {
		i, err := m.Def.StateIndex(name)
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
		return nil, fmt.Errorf("a compound matrix takes 2 to %d states, not %d; name them in the settings", maxStates,
			n)
	}
	if pairs := n * (n - 1) / 2; len(scaling) == 0 {
		scaling = slices.Repeat([]string{"1"}, pairs)
	} else if len(scaling) != pairs {
		return nil, fmt.Errorf("%d states make %d pairs, but the scaling has %d formulas", n, pairs, len(scaling))
	}
	for _, text := range scaling {
		scale, err := formula.Read(m.Def, text)
		if err != nil {
			return nil, err
		}
		b.scales, b.rates = append(b.scales, scale), append(b.rates, m.Def.AlongSolutions(scale))
	}
	return b, nil
}

func (b *scaledCompound) outsideInfluences() []string {
	var notes []string
	used := expr.Slots(flat.Pick(b.Def.Field, b.states)...)
	for j, state := range b.Def.States {
		if used[state.Node.Slot] && !slices.Contains(b.states, j) {
			notes = append(notes, fmt.Sprintf("The chosen equations depend on %s, which is left out, so they are "+
				"not a closed system.", state.Node.Name))
		}
	}
	return notes
}

func (b *scaledCompound) compoundAt(x []float64) ([][]float64, error) {
	jacobian, err := b.Jacobian(b.Env(x))
	if err != nil {
		return nil, err
	}
	return matrixbound.Compound(linear.Block(jacobian, b.states)), nil
}

func (b *scaledCompound) measuresAt(x []float64) (sumNorm, maxNorm float64, err error) {
	matrix, err := b.compoundAt(x)
	if err != nil {
		return 0, 0, err
	}
	env, q := b.Env(x), make([]float64, len(matrix))
	for i, scale := range b.scales {
		q[i] = expr.Eval(scale, env)
		if matrix[i][i] += expr.Eval(b.rates[i], env) / q[i]; q[i] <= 0 || !linear.Finite(q[i], matrix[i][i]) {
			return 0, 0, fmt.Errorf("the scaling %.60v is %v at %s, but must be positive and smooth", scale, q[i],
				b.Describe(x))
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
