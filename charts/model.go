package charts

import (
	"maps"
	"slices"
	"strings"

	"github.com/tblab-go/tblab/tbmodels"
)

func describe(q tbmodels.Quantity) string {
	if q.Description == "" {
		return q.Name
	}
	return q.Name + ": " + q.Description
}

func symbol(q tbmodels.Quantity) tbmodels.Formula {
	return tbmodels.Formula{Text: q.Name, LaTeX: q.LaTeX}
}

func alignEquations(equations []tbmodels.Equation) View {
	lines := make(aligned, len(equations))
	for i, equation := range equations {
		lines[i] = cellMath(equation)
	}
	return lines
}

// Equations typesets the model's differential equations, and the derived quantities that they use.
// The notes on how its text was read follow.
func Equations(m *tbmodels.Model) View {
	if m == nil {
		return explain(errNoResult)
	}
	views := []View{alignEquations(m.Equations())}
	if len(m.Lets()) > 0 {
		views = append(views, Note("where"), alignEquations(m.Lets()))
	}
	for _, note := range m.Notes() {
		views = append(views, Note("%s", note))
	}
	if len(views) == 1 {
		return views[0]
	}
	return Group(views...)
}

// Parameters tabulates the model's parameters, initial values and controls.
func Parameters(m *tbmodels.Model) View {
	if m == nil {
		return explain(errNoResult)
	}
	parameters := Table{Title: "Parameters", Columns: []string{"parameter", "value", "meaning"}}
	for _, p := range m.Parameters() {
		parameters.Add(symbol(p), p.Value, p.Description)
	}
	states := Table{Title: "Compartments", Columns: []string{"compartment", "initial value", "meaning"}}
	for _, s := range m.States() {
		states.Add(symbol(s), s.Value, s.Description)
	}
	controls := Table{Title: "Controls", Columns: []string{"control", "at rest", "least", "most", "meaning"}}
	for _, c := range m.Controls() {
		controls.Add(symbol(c.Quantity), c.Value, c.Min, c.Max, c.Description)
	}
	return Grid(2, compacted(parameters), Group(compacted(states), compacted(controls)))
}

// compacted drops a last column that is blank throughout, and is nil for a table without rows.
func compacted(t Table) View {
	if len(t.Rows) == 0 {
		return nil
	}
	last := len(t.Columns) - 1
	if !slices.ContainsFunc(t.Rows, func(row []any) bool { return cellText(row[last]) != "" }) {
		t.Columns = t.Columns[:last]
		for i, row := range t.Rows {
			t.Rows[i] = row[:last]
		}
	}
	return t
}

// Positivity shows, for each compartment, its rate of change when it is empty, and whether that can be negative.
func Positivity(m *tbmodels.Model) View {
	if m == nil {
		return explain(errNoResult)
	}
	result, states := m.Positivity(), m.States()
	table := Table{Title: "The field on each face", Columns: []string{"face", "rate of change there", "never negative?", "counter-example"}}
	for _, face := range result.Faces {
		verdict, example := Warning("undecided"), ""
		switch face.Proof {
		case tbmodels.Proved:
			verdict = Good("proved")
		case tbmodels.Refuted:
			verdict, example = Bad("refuted"), "the rate is "+formatNumber(face.RateThere)+" at "+listValues(face.Counterexample)
		}
		state := states[stateIndex(states, face.State)]
		table.Add(tbmodels.Formula{Text: state.Name + " = 0", LaTeX: state.LaTeX + " = 0"}, face.Rate, verdict, example)
	}
	conclusion := Warning("Positivity is undecided: no counter-example was found, and no proof either.")
	switch result.Proof {
	case tbmodels.Proved:
		conclusion = Good("Solutions that start non-negative stay non-negative: no empty compartment can lose anyone.")
	case tbmodels.Refuted:
		conclusion = Bad("Solutions can become negative: an empty compartment can still lose people.")
	}
	return Group(conclusion, compacted(table))
}

func listValues(values tbmodels.Values) string {
	var parts []string
	for _, name := range slices.Sorted(maps.Keys(values)) {
		parts = append(parts, name+" = "+formatNumber(values[name]))
	}
	return strings.Join(parts, ", ")
}

// Population shows the balance of the total population N, and its bound.
func Population(m *tbmodels.Model) View {
	if m == nil {
		return explain(errNoResult)
	}
	result := m.Population()
	conclusion := Warning("%s", sentence(result.Conclusion))
	if result.Bounded || result.Conserved {
		conclusion = Good("%s", sentence(result.Conclusion))
	}
	return Group(Note("The total %s of all compartments changes at the rate", Math("N")),
		Math(`\frac{dN}{dt} = `+result.Balance.LaTeX), conclusion)
}
