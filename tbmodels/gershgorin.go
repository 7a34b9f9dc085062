package tbmodels

import (
	"github.com/tblab-go/tblab/internal/lang/expr"
	"github.com/tblab-go/tblab/internal/numeric/matrixbound"
)

// Disc holds Gershgorin's discs for one state: centred on its diagonal entry of the Jacobian, with the absolute sum
// of the rest of its row, or of its column, as radius.
type Disc struct {
	State                           string
	Center, RowRadius, ColumnRadius float64
}

// Gershgorin is the result of [Model.Gershgorin]. The row discs cover all eigenvalues, and so do the column discs.
type Gershgorin struct {
	Model       *Model
	Discs       []Disc
	Eigenvalues []complex128
	// Bound is the rightmost point of the better family. If it is negative at an equilibrium, that is locally stable;
	// otherwise the discs decide nothing.
	Bound float64
}

// Gershgorin encloses the eigenvalues of the Jacobian at a state.
func (m *Model) Gershgorin(state Values) (*Gershgorin, error) {
	env, err := m.envAt(state)
	if err != nil {
		return nil, err
	}
	jacobian, spectrum, err := m.spectrumAt(env)
	if err != nil {
		return nil, err
	}
	byColumns, byRows := matrixbound.Lozinskii(jacobian)
	g := &Gershgorin{Model: m, Eigenvalues: spectrum, Bound: min(byColumns, byRows)}
	rows, columns := matrixbound.Radii(jacobian)
	for i, name := range m.def.stateNames {
		g.Discs = append(g.Discs, Disc{name, jacobian[i][i], rows[i], columns[i]})
	}
	return g, nil
}

// spectrumAt returns the Jacobian and all its eigenvalues, the largest real part first.
func (m *Model) spectrumAt(env *expr.Env) (jacobian [][]float64, spectrum []complex128, err error) {
	if jacobian, err = m.jacobianAt(env); err != nil {
		return nil, nil, err
	}
	spectrum, ok := eigenvalues(jacobian)
	if !ok {
		return nil, nil, noAnswer("eigenvalues", "they could not be computed at %s", m.describeState(env[expr.State]))
	}
	return jacobian, spectrum, nil
}
