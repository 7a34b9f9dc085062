package tbmodels

import (
	"context"

	"github.com/tblab-go/tblab/internal/analysis/equilibria"
	"github.com/tblab-go/tblab/internal/analysis/evidence"
)

// EvidenceSettings adjusts the numerical evidence on global stability. The zero value works.
// Such evidence can refute an argument, but proves nothing: it tries finitely many states at one set of parameters.
type EvidenceSettings struct {
	// Total bounds the sum of the states in the region that is sampled; 0 means the population's long-run limit.
	// Conserved totals keep their initial values.
	Total float64
	// Samples is the number of states tried, at most 1,000,000; 0 means 2000.
	Samples int
	// Starts is the number of trajectories, at most 500; 0 means 12.
	Starts int
	// Duration is their length; 0 means 15 times the slowest time scale of the equilibria.
	Duration float64
	Seed     uint64
}

// Check is a condition tried at many points.
type Check struct {
	Condition     string
	Tried, Failed int
	// Of those, these lie along trajectories, and the rest were drawn from the region.
	TriedOnPaths, FailedOnPaths int
	// Counterexample is where it failed by most, and Value the quantity there. They are zero if it never failed.
	Counterexample Values
	Value          float64
}

func checkOf(c evidence.Check) Check {
	return Check{
		Condition:      c.Condition,
		TriedOnPaths:   c.TriedOnPaths,
		FailedOnPaths:  c.FailedOnPaths,
		Tried:          c.Tried,
		Failed:         c.Failed,
		Counterexample: c.Counterexample,
		Value:          c.Value,
	}
}

// Approach is one trajectory of a [Convergence].
type Approach struct {
	Start Values
	// Limit is the index of the equilibrium that it reached, or -1 if it ended near none.
	Limit int
	// Distance, at the times T, is from the equilibrium that it ended nearest: the largest difference in any
	// compartment, as a share of the region's total.
	Distance []float64
}

// Convergence is the result of [Model.Convergence].
type Convergence struct {
	Model      *Model
	Equilibria []Equilibrium
	T          []float64
	Approaches []Approach
}

// Convergence follows trajectories from random states of the region, and sees which equilibrium each reaches.
// It is evidence on global stability, not proof.
func (m *Model) Convergence(ctx context.Context, settings *EvidenceSettings) (*Convergence, error) {
	c, err := evidence.Converge(ctx, m.system, (*evidence.Settings)(settings))
	if err != nil {
		return nil, public(err)
	}
	approaches := each(c.Approaches, func(a evidence.Approach) Approach {
		return Approach{Start: a.Start, Limit: a.Limit, Distance: a.Distance}
	})
	return &Convergence{Model: m, Equilibria: pointsOf(c.Equilibria), T: c.T, Approaches: approaches}, nil
}

// Lyapunov is numerical evidence on a candidate Lyapunov function V. Values of V are relative to that at the
// equilibrium.
type Lyapunov struct {
	Model       *Model
	Function    Formula
	Equilibrium Equilibrium
	// Paths holds V along each trajectory, at the times T.
	T     []float64
	Paths [][]float64
	// Values and Rates hold V and dV/dt at each sampled state.
	Values, Rates []float64
	// Minimum checks that V is least at the equilibrium, and Decrease that it never rises,
	// at the samples and along the trajectories.
	Minimum, Decrease Check
	// Supported means that neither check failed, and that V does fall somewhere.
	Supported bool
}

// Lyapunov tests a function of the states against the equilibrium of a kind. In the function, a state's name followed
// by _star is its value at that equilibrium. The result is evidence on global stability, not proof.
func (m *Model) Lyapunov(ctx context.Context, kind EquilibriumKind, function string,
	settings *EvidenceSettings) (*Lyapunov, error) {
	l, err := evidence.TryLyapunov(ctx, m.system, equilibria.Kind(kind), function, (*evidence.Settings)(settings))
	if err != nil {
		return nil, public(err)
	}
	return &Lyapunov{
		Model:       m,
		Function:    Formula(l.Function),
		Equilibrium: equilibriumOf(l.System, l.Equilibrium),
		T:           l.T,
		Paths:       l.Paths,
		Values:      l.Values,
		Rates:       l.Rates,
		Minimum:     checkOf(l.Minimum),
		Decrease:    checkOf(l.Decrease),
		Supported:   l.Supported,
	}, nil
}

// CastilloChavez is numerical evidence on the conditions of Castillo-Chavez, Feng and Huang (2002). With uninfected
// states X and infected states Z, write dZ/dt = A Z - Ĝ(X, Z), where A is the Jacobian in Z at the disease-free state.
// That state is globally stable if R0 < 1 and the conditions H1 and H2 hold.
type CastilloChavez struct {
	Model *Model
	R0    float64
	// A and Remainders are in the order of Model.Infected.
	A [][]float64
	// Return is H1: with nobody infected, every start leads to the disease-free state.
	Return Check
	// Metzler, that A is not negative off its diagonal, and Remainders, that no entry of Ĝ is negative, make up H2.
	Metzler    bool
	Remainders []Check
	// Supported means that R0 < 1 and no condition failed.
	Supported bool
}

// CastilloChavez tests those conditions over the region. The result is evidence on global stability, not proof.
func (m *Model) CastilloChavez(ctx context.Context, settings *EvidenceSettings) (*CastilloChavez, error) {
	c, err := evidence.TryCastilloChavez(ctx, m.system, (*evidence.Settings)(settings))
	if err != nil {
		return nil, public(err)
	}
	return &CastilloChavez{
		Model:      m,
		R0:         c.R0,
		A:          c.A,
		Return:     checkOf(c.Return),
		Metzler:    c.Metzler,
		Remainders: each(c.Remainders, checkOf),
		Supported:  c.Supported,
	}, nil
}

// CompoundSettings adjusts [Model.Compound]. The zero value works.
type CompoundSettings struct {
	EvidenceSettings
	// States names the 2 to 16 states whose Jacobian is taken; none means all.
	States []string
	// Scaling is the diagonal of Q: a positive formula for each pair of those states, in the order (1,2), (1,3), ...,
	// (2,3), ... None means the identity.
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

// Compound follows the measures along trajectories from the region. The result is evidence on global stability, not
// proof.
func (m *Model) Compound(ctx context.Context, settings *CompoundSettings) (*Compound, error) {
	s := orDefault(settings)
	c, err := evidence.TryCompound(ctx, m.system, evidence.CompoundSettings{
		Settings: evidence.Settings(s.EvidenceSettings),
		States:   s.States,
		Scaling:  s.Scaling,
	})
	if err != nil {
		return nil, public(err)
	}
	return &Compound{
		Model:     m,
		Pairs:     c.Pairs,
		Matrix:    c.Matrix,
		Abscissa:  c.Abscissa,
		T:         c.T,
		SumNorm:   Lozinskii(c.SumNorm),
		MaxNorm:   Lozinskii(c.MaxNorm),
		Supported: c.Supported,
		Notes:     c.Notes,
	}, nil
}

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
	g, err := evidence.Enclose(m.system, state)
	if err != nil {
		return nil, public(err)
	}
	discs := each(g.Discs, func(d evidence.Disc) Disc { return Disc(d) })
	return &Gershgorin{Model: m, Discs: discs, Eigenvalues: g.Eigenvalues, Bound: g.Bound}, nil
}
