package charts

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/tblab-go/tblab/internal/defaults"
	"github.com/tblab-go/tblab/internal/numeric/linear"
	"github.com/tblab-go/tblab/tbmodels"
)

const notProof = "This is numerical evidence at these parameter values, not a proof."

// checkTable keeps the states drawn from the region apart from those along trajectories, since a chart shows only the
// first, and trajectories soon leave most of the region.
func checkTable(checks ...tbmodels.Check) Table {
	table := Table{Columns: []string{"condition", "points tried", "outcome", "worst counter-example"}}
	add := func(condition string, tried, failed int, worst string) {
		outcome := Good("holds")
		if failed > 0 {
			outcome = Bad("%d fail (%s)", failed, percentOf(failed, tried))
		}
		table.Add(condition, tried, outcome, worst)
	}
	for _, c := range checks {
		worst := ""
		if c.Failed > 0 {
			worst = formatNumber(c.Value) + " at " + listValues(c.Counterexample)
		}
		if c.TriedOnPaths == 0 {
			add(c.Condition, c.Tried, c.Failed, worst)
			continue
		}
		// The worst of both stands in the first row that fails.
		inRegion, onPaths := worst, ""
		if c.Failed == c.FailedOnPaths {
			inRegion, onPaths = "", worst
		}
		add(c.Condition+", over the region", c.Tried-c.TriedOnPaths, c.Failed-c.FailedOnPaths, inRegion)
		add(c.Condition+", along trajectories", c.TriedOnPaths, c.FailedOnPaths, onPaths)
	}
	return table
}

func percentOf(part, whole int) string {
	switch percent := 100 * float64(part) / float64(whole); {
	case percent < 1:
		return "under 1%"
	case percent > 99 && part < whole:
		return "over 99%"
	default:
		return fmt.Sprintf("%.0f%%", percent)
	}
}

// bundle makes a thin curve of each path, under one name.
func bundle(name string, color Color, times []float64, paths [][]float64) []Series {
	series := make([]Series, len(paths))
	for i, path := range paths {
		series[i] = Series{Name: name, X: times, Y: path, Style: Thin, Color: color}
	}
	return series
}

// above ends a path where it first falls to a level, below which a logarithmic axis would show only solver error.
func above(level float64, times, path []float64) (x, y []float64) {
	if end := slices.IndexFunc(path, func(v float64) bool { return v <= level }); end >= 0 {
		return times[:end], path[:end]
	}
	return times, path
}

// Lyapunov shows a candidate Lyapunov function along trajectories, and its derivative over the region.
func Lyapunov(l *tbmodels.Lyapunov) View {
	if l == nil || l.Model == nil {
		return explain(errNoResult)
	}
	conclusion := Good("The function behaves as a Lyapunov function for the %s state. %s", l.Equilibrium.Kind, notProof)
	if !l.Supported {
		conclusion = Bad("This is not a Lyapunov function for the %s state over the region. That state may be "+
			"globally stable all the same.", l.Equilibrium.Kind)
	}
	name := l.Model.OwnSymbol("U") // V is the matrix of R0, and often a compartment
	v := name.Text
	paths := Chart{
		Title: v + " along trajectories",
		X:     timeAxis(l.Model), Y: Axis{Label: v},
		Series: bundle("trajectory", Blue, l.T, l.Paths),
		Model:  l.Model,
	}
	var span extent
	span.add(Axis{}, l.Values...)
	if paths.Y.Log = l.Minimum.Failed == 0 && span.high > 0; paths.Y.Log {
		for i := range paths.Series {
			paths.Series[i].X, paths.Series[i].Y = above(1e-9*span.high, l.T, l.Paths[i])
		}
	}
	const maxShown = 2000
	falling := Series{Name: "falls", Style: Points, Color: Blue}
	rising := Series{Name: "rises", Style: Points, Color: Red}
	for i, rate := range l.Rates[:min(len(l.Rates), maxShown)] {
		s := &falling
		if rate > 0 && l.Decrease.Failed > 0 {
			s = &rising
		}
		// Logarithms in V make its derivative range over many orders of magnitude, with either sign.
		s.X, s.Y = append(s.X, l.Values[i]), append(s.Y, math.Abs(rate))
	}
	region := Chart{
		Title: fmt.Sprintf("d%s/dt at %d states of the region", v, len(falling.X)+len(rising.X)),
		X:     Axis{Label: v, Log: paths.Y.Log}, Y: Axis{Label: "size of d" + v + "/dt", Log: true},
		Series: slices.DeleteFunc([]Series{falling, rising}, func(s Series) bool { return len(s.X) == 0 }),
		Model:  l.Model,
	}
	if len(l.Rates) > maxShown {
		region.Caption = fmt.Sprintf("The first %d of the %d states drawn.", maxShown, len(l.Rates))
	}
	return typeset(l.Model, Group(displayed(joined(" = ", name, l.Function)), verdict(conclusion),
		compacted(checkTable(l.Minimum, l.Decrease)), orInText(Grid(2, paths, region))))
}

// CastilloChavez shows how the conditions of Castillo-Chavez, Feng and Huang fare over the region.
func CastilloChavez(c *tbmodels.CastilloChavez) View {
	if c == nil || c.Model == nil {
		return explain(errNoResult)
	}
	a := c.Model.OwnSymbol("A")
	table := checkTable(append([]tbmodels.Check{c.Return}, c.Remainders...)...)
	for _, exact := range []struct {
		condition string
		holds     bool
	}{
		{"H2: " + a.Text + " is not negative off its diagonal", c.Metzler},
		{"R₀ = " + formatNumber(c.R0) + " is below 1", c.R0 < 1},
	} {
		outcome := Bad("no")
		if exact.holds {
			outcome = Good("yes")
		}
		table.Add(exact.condition, nil, outcome, "")
	}
	conclusion := Good("The conditions for a globally stable disease-free state are met. %s", notProof)
	if !c.Supported {
		conclusion = Bad("The conditions are not all met, so this theorem does not make the disease-free state " +
			"globally stable here.")
	}
	var matrix View
	if len(c.A) <= maxShownMatrix {
		matrix = Group(Note("The linear part of the equations for %s is", strings.Join(c.Model.Infected(), ", ")),
			matrices(matrixOf(a, c.Model.Infected(), c.A)))
	}
	return typeset(c.Model, Group(matrix, compacted(table), verdict(conclusion)), "A")
}

// Compound shows the second additive compound matrix at the endemic state, and the Lozinskii measures along
// trajectories.
func Compound(c *tbmodels.Compound) View {
	if c == nil || c.Model == nil {
		return explain(errNoResult)
	}
	var matrix View
	if len(c.Matrix) <= maxShownMatrix {
		var pairs []string
		for _, pair := range c.Pairs {
			pairs = append(pairs, "("+pair[0]+", "+pair[1]+")")
		}
		matrix = Group(Note("At the endemic state, with rows and columns for %s,", strings.Join(pairs, ", ")),
			matrices(matrixOf(compose("%s^[2]", "%s^{[2]}", c.Model.OwnSymbol("J")), pairs, c.Matrix)))
	}
	chart := Chart{
		Title: "Lozinskii measure along trajectories", X: timeAxis(c.Model), Y: Axis{
			Label: "measure",
			Marks: []Mark{{0, "areas shrink below this"}},
		},
		Series: slices.Concat(bundle("sum norm", Blue, c.T, c.SumNorm.Paths),
			bundle("maximum norm", Orange, c.T, c.MaxNorm.Paths)),
	}
	// Starts next to a face give brief, huge values that would flatten the part that matters.
	if reach := 3 * max(math.Abs(c.SumNorm.Average), math.Abs(c.MaxNorm.Average)); reach > 0 && linear.Finite(reach) {
		chart.Y.Min, chart.Y.Max = math.Floor(min(c.Abscissa, -reach/10)), math.Ceil(reach)
	}
	table := Table{Columns: []string{"quantity", "value"}}
	table.Add("long-run average in the sum norm", c.SumNorm.Average)
	table.Add("long-run average in the maximum norm", c.MaxNorm.Average)
	table.Add("least that any norm and scaling could give", c.Abscissa)
	conclusion := Good("A measure is negative on average, as the method requires. %s", notProof)
	if !c.Supported {
		conclusion = Warning("With this scaling and these norms the method decides nothing. %s", notProof)
	}
	return typeset(c.Model, Group(matrix, Grid(2, orInText(chart), table), verdict(conclusion), warnings(c.Notes)))
}

// Gershgorin draws the row discs and the column discs of a Jacobian, with its eigenvalues.
func Gershgorin(g *tbmodels.Gershgorin) View {
	if g == nil || g.Model == nil {
		return explain(errNoResult)
	}
	table := Table{Columns: []string{"compartment", "centre", "row radius", "column radius"}}
	for _, disc := range g.Discs {
		table.Add(disc.State, disc.Center, disc.RowRadius, disc.ColumnRadius)
	}
	conclusion := Good("One family of discs lies left of %s, so every eigenvalue has a negative real part.",
		formatNumber(g.Bound))
	if g.Bound >= 0 {
		conclusion = Warning("Both families reach the right half-plane, the better as far as %s, so the discs do "+
			"not decide stability.", formatNumber(g.Bound))
	}
	return typeset(g.Model, Group(orInText(discCharts(g)), table, verdict(conclusion)))
}

// Convergence shows how trajectories from many starts close in on the equilibria.
func Convergence(c *tbmodels.Convergence) View {
	if c == nil || c.Model == nil {
		return explain(errNoResult)
	}
	// Place 0 is for trajectories that reach no equilibrium.
	names := append([]string{"not settled"}, defaults.EquilibriumNames(&tbmodels.Equilibria{Points: c.Equilibria})...)
	counts := make([]int, len(names))
	chart := Chart{
		Title: "Convergence from many starts",
		X:     timeAxis(c.Model),
		Y:     Axis{Label: "distance (share of the population)", Log: true},
	}
	for _, a := range c.Approaches {
		counts[a.Limit+1]++
		s := Series{Name: names[a.Limit+1], Style: Thin, Color: Color(len(c.Equilibria) - a.Limit)}
		if a.Limit < 0 {
			s.Color = Grey
		}
		s.X, s.Y = above(1e-7, c.T, a.Distance)
		chart.Series = append(chart.Series, s)
	}
	table := Table{Columns: []string{"equilibrium", "local stability", "starts that reach it"}}
	for i, e := range c.Equilibria {
		table.Add(names[i+1], verdictText(e.Stability, "%s", e.Stability.Verdict), counts[i+1])
	}
	conclusion := Warning("The starts reach different equilibria, so none is globally stable.")
	if counts[0] > 0 {
		conclusion = Warning("%d of %d starts had not settled by the end: they need longer, or never settle.",
			counts[0], len(c.Approaches))
	} else if i := slices.Index(counts, len(c.Approaches)); i > 0 {
		conclusion = Good("All %d starts reach the %s state. %s", counts[i], names[i], notProof)
	}
	return Group(Grid(2, orInText(chart), table), verdict(conclusion))
}
