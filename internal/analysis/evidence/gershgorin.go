package evidence

import (
	"github.com/tblab-go/tblab/internal/analysis/stability"
	"github.com/tblab-go/tblab/internal/lang/expr"
	"github.com/tblab-go/tblab/internal/numeric/matrixbound"
	"github.com/tblab-go/tblab/internal/system"
)

// Disc holds Gershgorin's discs for one state: centred on its diagonal entry of the Jacobian, with the absolute sum
// of the rest of its row, or of its column, as radius.
type Disc struct {
	State                           string
	Center, RowRadius, ColumnRadius float64
}

// Gershgorin is the result of Enclose. The row discs cover all eigenvalues, and so do the column discs.
type Gershgorin struct {
	Discs       []Disc
	Eigenvalues []complex128
	// Bound is the rightmost point of the better family. If it is negative at an equilibrium, that is locally stable;
	// otherwise the discs decide nothing.
	Bound float64
}

// Enclose encloses the eigenvalues of the Jacobian at a state.
func Enclose(full *system.System, state system.Values) (*Gershgorin, error) {
	if err := full.Def.NeedDense("Gershgorin discs"); err != nil {
		return nil, err
	}
	env, err := full.EnvAt(state)
	if err != nil {
		return nil, err
	}
	m, _ := full.Living()
	env[expr.State] = m.Vector(full.Named(env[expr.State]))
	jacobian, spectrum, err := stability.Spectrum(m, env)
	if err != nil {
		return nil, err
	}
	byColumns, byRows := matrixbound.Lozinskii(jacobian)
	g := &Gershgorin{Eigenvalues: spectrum, Bound: min(byColumns, byRows)}
	rows, columns := matrixbound.Radii(jacobian)
	for i, name := range m.Def.StateNames {
		g.Discs = append(g.Discs, Disc{name, jacobian[i][i], rows[i], columns[i]})
	}
	return g, nil
}
