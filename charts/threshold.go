package charts

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/tblab-go/tblab/internal/defaults"
	"github.com/tblab-go/tblab/tbmodels"
)

const maxShownMatrix = 12

var r0Symbol = tbmodels.Formula{Text: "R0", LaTeX: `\mathcal{R}_0`}

// R0 shows the basic reproduction number with the matrices F and V that give it, or the reason why there is none.
func R0(m *tbmodels.Model) View {
	if m == nil {
		return explain(errNoResult)
	}
	r, err := m.R0()
	if err != nil {
		return typeset(m, explain(err))
	}
	return R0Of(r)
}

// R0Of is [R0] for a result at hand, which in a large model saves much time.
func R0Of(r *tbmodels.Reproduction) View {
	if r == nil || r.Model == nil {
		return explain(errNoResult)
	}
	m := r.Model
	meaning := "above 1, so a few cases can start an epidemic"
	switch {
	case formatNumber(r.Value) == "1":
		meaning = "at the threshold, to the digits shown"
	case r.Value < 1:
		meaning = "below 1, so a few cases die out"
	}
	views := []View{Note("%s = %s: %s.", r0Symbol, formatNumber(r.Value), meaning)}
	for _, strain := range r.Strains() {
		views = append(views, Note("The infection that enters %s has %s = %s by itself.",
			firstFew(defaults.Whole(m, strain.Compartments), ", "), r0Symbol, formatNumber(strain.R0)))
	}
	if infected := m.Infected(); len(m.Arrays()) > 0 && len(infected) > 4 || r.F == nil {
		totals := tbmodels.Values{}
		for _, c := range compartmentsOf(m) {
			totals[c.symbol().Text], _ = c.total(r.DiseaseFree)
		}
		views = append(views, Note("It is the spectral radius of the next-generation matrix over the %d entries of "+
			"%s, at the disease-free state (%s).", len(infected), firstFew(defaults.Infected(m), ", "),
			listOccupied(totals)))
	} else if len(infected) <= maxShownMatrix {
		f, v := m.OwnSymbol("F"), m.OwnSymbol("V")
		product := compose("%s*%s^-1", "%s %s^{-1}", f, v)
		gains, moves := r.Formulas()
		views = append(views,
			Note("It is the spectral radius of %s, where %s holds the new infections and %s the other movements of %s.",
				product, f, v, strings.Join(infected, ", ")),
			matrices(matrixOf(f, infected, gains), matrixOf(v, infected, moves)),
			Note("At the disease-free state (%s) these are", listOccupied(r.DiseaseFree)),
			matrices(matrixOf(f, infected, r.F), matrixOf(v, infected, r.V),
				matrixOf(product, infected, r.NextGeneration)))
	} else if r.F != nil {
		views = append(views, matrixTable("The new infections", infected, r.F),
			matrixTable("The other movements", infected, r.V))
	}
	return typeset(m, Group(append(views, warnings(r.Notes))...))
}

func listOccupied(state tbmodels.Values) string {
	occupied := tbmodels.Values{}
	for name, value := range state {
		if value != 0 {
			occupied[name] = value
		}
	}
	if len(occupied) == 0 {
		return "all 0"
	}
	return listValues(occupied) + ", the rest 0"
}

func matrixTable(title string, names []string, matrix [][]float64) Table {
	table := Table{Title: title, Columns: []string{"row", "column", "value"}, Caption: "All other entries are 0."}
	for i, row := range matrix {
		for j, value := range row {
			if value != 0 {
				table.Add(names[i], names[j], value)
			}
		}
	}
	return table
}

// Sensitivity shows the normalised sensitivity indices of R0 as bars and as a table, the largest first,
// or the reason why there are none.
func Sensitivity(m *tbmodels.Model) View {
	if m == nil {
		return explain(errNoResult)
	}
	r, err := m.R0()
	if err != nil {
		return explain(err)
	}
	result, err := r.Sensitivity()
	if err != nil {
		return explain(err)
	}
	return SensitivityOf(result)
}

// SensitivityOf is [Sensitivity] for a result at hand.
func SensitivityOf(result *tbmodels.Sensitivity) View {
	if result == nil || result.Model == nil {
		return explain(errNoResult)
	}
	m := result.Model
	const maxShownBars = 40
	indices, pooled := poolIndices(m, result.Indices)
	slices.SortStableFunc(indices, func(a, b tbmodels.Index) int {
		return cmp.Compare(math.Abs(b.Value), math.Abs(a.Value))
	})
	raises, lowers := Bars{Name: "raises R₀", Color: Red}, Bars{Name: "lowers R₀", Color: Blue}
	chart := BarChart{
		Title: "Sensitivity of R₀",
		Axis:  Axis{Label: "% change in R₀ for 1% more"}, Stacked: true,
		Model: m,
	}
	table := Table{Title: "Sensitivity indices", Columns: []string{"parameter", "index", "meaning"}}
	quantities := slices.Concat(pooled, m.Parameters(), m.States())
	var idle []string
	for _, index := range indices {
		if index.Value == 0 {
			idle = append(idle, index.Parameter)
			continue
		}
		if i := stateIndex(quantities, index.Parameter); i >= 0 {
			table.Add(symbol(quantities[i]), index.Value, quantities[i].Description)
		} else {
			table.Add(index.Parameter, index.Value, "")
		}
		if len(chart.Categories) < maxShownBars {
			up, down := index.Value, math.NaN()
			if index.Value < 0 {
				up, down = down, up
			}
			chart.Categories = append(chart.Categories, index.Parameter)
			raises.Values, lowers.Values = append(raises.Values, up), append(lowers.Values, down)
		} else {
			chart.Caption = fmt.Sprintf("The %d largest indices.", maxShownBars)
		}
	}
	if len(table.Rows) == 0 {
		return Group(Note("No parameter has an index other than 0."), warnings(result.Notes))
	}
	if idle != nil {
		table.Caption = "The index is 0 for " + firstFew(idle, ", ") + "."
	}
	chart.Bars = []Bars{raises, lowers}
	return typeset(m, Group(Grid(2, orInText(chart), compacted(table)), warnings(result.Notes)))
}

// poolIndices gives a large array one index, which is that of all its entries changing together, and a quantity to
// name it by.
func poolIndices(m *tbmodels.Model, all []tbmodels.Index) (indices []tbmodels.Index, pooled []tbmodels.Quantity) {
	const maxApart = 4
	for _, a := range m.Arrays() {
		if len(a.Entries) > maxApart {
			description := strings.TrimPrefix(a.Description+", all entries together", ", ")
			pooled = append(pooled, tbmodels.Quantity{Name: a.Name, LaTeX: a.LaTeX, Description: description})
		}
	}
	for _, index := range all {
		name, _, _ := strings.Cut(index.Parameter, "[")
		switch last := len(indices) - 1; {
		case stateIndex(pooled, name) < 0:
			indices = append(indices, index)
		case last >= 0 && indices[last].Parameter == name:
			indices[last].Value += index.Value
		default:
			indices = append(indices, tbmodels.Index{Parameter: name, Value: index.Value})
		}
	}
	return indices, pooled
}
