package main

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/tblab-go/tblab/charts"
	"github.com/tblab-go/tblab/internal/numeric/linear"
	"github.com/tblab-go/tblab/tbmodels"
)

const leadingOnlyNote = "At this size only the leading eigenvalue is given. It is found by iteration, which does " +
	"not prove that none lies further right."

// isLong reports whether a model has too many compartments to print each one.
func isLong(m *tbmodels.Model) bool {
	const listedUpTo, withoutStrata = 40, 200
	states := m.States()
	stratified := slices.ContainsFunc(states, func(q tbmodels.Quantity) bool { return strings.Contains(q.Name, "[") })
	return len(states) > withoutStrata || stratified && len(states) > listedUpTo
}

// showingProgress returns a context whose work on a long model draws a bar, if standard error is a terminal.
func showingProgress(ctx context.Context, m *tbmodels.Model) context.Context {
	if !isLong(m) {
		return ctx
	}
	return charts.WithProgress(ctx)
}

// family is the entries that share a name, such as S for S[child] and S[adult].
type family struct {
	name    string
	members []string
}

func families(names []string) []family {
	var all []family
	for _, member := range names {
		name, _, _ := strings.Cut(member, "[")
		if len(all) == 0 || all[len(all)-1].name != name {
			all = append(all, family{name: name})
		}
		all[len(all)-1].members = append(all[len(all)-1].members, member)
	}
	return all
}

func stateFamilies(m *tbmodels.Model) []family { return families(columnNames(m)[:len(m.States())]) }

// totalsText is stateText with each compartment added up over its strata.
func totalsText(m *tbmodels.Model, point tbmodels.Values) string {
	var parts []string
	for _, f := range stateFamilies(m) {
		total, given := 0.0, false
		for _, member := range f.members {
			value, has := point[member]
			total, given = total+value, given || has
		}
		if given {
			parts = append(parts, fmt.Sprintf("%s = %.6g", f.name, total))
		}
	}
	const shown = 24
	if len(parts) > shown {
		return fmt.Sprintf("%s and %d more", strings.Join(parts[:shown], ", "), len(parts)-shown)
	}
	return strings.Join(parts, ", ")
}

// shortened cuts a long text between two of its words.
func shortened(text any) string {
	const width = 160
	whole := fmt.Sprint(text)
	if len(whole) <= width {
		return whole
	}
	return whole[:strings.LastIndex(whole[:width], " ")+1] + "..."
}

// summarise is print for a long model.
func (a *analysis) summarise(p printer) {
	p.line("%d compartments, shown as totals over their strata; --json has each one.", len(a.model.States()))
	a.summarisePositivity(p)
	a.summariseR0(p)
	if a.equilibria == nil {
		p.heading("No equilibria: %s.", a.whyNoEquilibrium)
		return
	}
	if len(a.equilibria.Points) == 0 {
		p.heading("No non-negative equilibrium was found.")
	}
	for _, e := range a.equilibria.Points {
		p.heading("Equilibrium (%s, %s): %s", e.Kind, e.Stability.Verdict, totalsText(a.model, e.State))
		p.line("  %s", e.Stability.Reason)
		if values := e.Stability.Eigenvalues; len(values) > 0 && imag(values[0]) != 0 {
			p.line("  leading eigenvalues: %.6g ± %.6gi", real(values[0]), imag(values[0]))
		}
	}
	p.notes(a.equilibria.Notes)
}

func (a *analysis) summarisePositivity(p printer) {
	const shown = 8
	positivity := a.model.Positivity()
	open := slices.DeleteFunc(slices.Clone(positivity.Faces), func(f tbmodels.Face) bool {
		return f.Proof == tbmodels.Proved
	})
	p.heading("Positivity: %s", positivity.Proof)
	p.line("  %d of the %d compartments are proved to lose nobody when empty", len(positivity.Faces)-len(open),
		len(positivity.Faces))
	for _, face := range open[:min(len(open), shown)] {
		p.line("  at %s = 0, d%[1]s/dt = %s (%s)", face.State, shortened(face.Rate), face.Proof)
		if face.Proof == tbmodels.Refuted {
			p.line("    it is %.6g at %s", face.RateThere, totalsText(a.model, face.Counterexample))
		}
	}
	if len(open) > shown {
		p.line("  and %d more", len(open)-shown)
	}
	population := a.model.Population()
	p.heading("Population: dN/dt = %s\n  %s", shortened(population.Balance), population.Conclusion)
}

func (a *analysis) summariseR0(p printer) {
	const shownStrains, shownIndices = 8, 20
	if a.r0 == nil {
		p.heading("No R0: %s.", a.whyNoR0)
		return
	}
	p.heading("R0 = %.6g at %s", a.r0.Value, totalsText(a.model, a.r0.DiseaseFree))
	strains := a.r0.Strains()
	slices.SortStableFunc(strains, func(a, b tbmodels.StrainR0) int { return cmp.Compare(b.R0, a.R0) })
	for _, strain := range strains[:min(len(strains), shownStrains)] {
		entered := strings.Join(strain.Compartments, ", ")
		if n := len(strain.Compartments); n > 3 {
			entered = fmt.Sprintf("%s and %d more", strain.Compartments[0], n-1)
		}
		p.line("  the infection that enters %s has R0 = %.6g by itself", entered, strain.R0)
	}
	if len(strains) > shownStrains {
		p.line("  and %d more have less, or as much", len(strains)-shownStrains)
	}
	p.notes(a.r0.Notes)

	if a.sensitivity == nil {
		p.heading("No sensitivity indices: %s.", a.whyNoIndices)
		return
	}
	indices, heading := slices.Clone(a.sensitivity.Indices), "Normalised sensitivity of R0"
	if len(indices) > shownIndices {
		heading += fmt.Sprintf(", the %d largest of %d", shownIndices, len(indices))
		slices.SortStableFunc(indices, func(a, b tbmodels.Index) int {
			return cmp.Compare(math.Abs(b.Value), math.Abs(a.Value))
		})
		indices = indices[:shownIndices]
	}
	p.heading("%s", heading)
	for _, index := range indices {
		p.line("  %s\t%+.4f", index.Parameter, index.Value)
	}
	p.notes(a.sensitivity.Notes[:min(len(a.sensitivity.Notes), shownIndices)])
}

// totalsOverTime prints a long model's compartments added up over their strata, and its outputs that have none, at all
// the trajectory's times or at eleven even ones.
func (p printer) totalsOverTime(tr *tbmodels.Trajectory, allTimes bool) {
	m := tr.Model
	p.line("%d compartments, shown as totals over their strata; --csv and --json have each one, and outputs by "+
		"stratum.",
		len(m.States()))
	states := stateFamilies(m)
	outputs := slices.DeleteFunc(m.Outputs(), func(name string) bool { return strings.Contains(name, "[") })
	table := charts.Table{Columns: []string{"t"}}
	for _, f := range states {
		table.Columns = append(table.Columns, f.name)
	}
	table.Columns = append(table.Columns, outputs...)

	times := tr.T
	if !allTimes {
		times = linear.Grid(m.Start(), m.Horizon(), 11)
	}
	for _, t := range times {
		k, exact := slices.BinarySearch(tr.T, t)
		if !exact && (k == len(tr.T) || k > 0 && t-tr.T[k-1] < tr.T[k]-t) {
			k--
		}
		row := []any{tr.T[k]}
		for _, f := range states {
			total := 0.0
			for _, member := range f.members {
				total += tr.States[member][k]
			}
			row = append(row, total)
		}
		for _, name := range outputs {
			row = append(row, tr.Outputs[name][k])
		}
		table.Add(row...)
	}
	p.rows(table)
	p.notes(tr.Notes)
}
