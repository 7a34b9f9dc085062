package charts

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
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

// Equations typesets the model's differential equations, its instant moves, its counters and the derived quantities
// that they use. A model with strata keeps its indices, and its flows stand for the equations that they add up to.
// The notes on how its text was read follow.
func Equations(m *tbmodels.Model) View {
	if m == nil {
		return explain(errNoResult)
	}
	outline := m.Outline()
	var views []View
	if len(outline.Equations) > 0 {
		views = append(views, displayed(outline.Equations...))
	}
	written := slices.DeleteFunc(outline.Flows, func(t tbmodels.Transfer) bool { return t.Ends.Text == "" })
	if len(m.Arrays()) > 0 && len(written) > 0 {
		views = append(views, transferTable("Flows, for every level of each index", "total rate", written))
	}
	if moves := m.Moves(); len(moves) > 0 {
		views = append(views, transferTable("Instant moves", "amount", moves))
	}
	if len(outline.Counters) > 0 {
		views = append(views, Note("Counted from 0:"), displayed(outline.Counters...))
	}
	if len(outline.Lets) > 0 {
		views = append(views, Note("where"), displayed(outline.Lets...))
	}
	for _, note := range m.Notes() {
		views = append(views, Note("%s", note))
	}
	return typeset(m, Group(views...))
}

func transferTable(title, value string, transfers []tbmodels.Transfer) View {
	table := Table{Title: title, Columns: []string{"from and to", value, "meaning"}}
	for _, t := range transfers {
		table.Add(t.Ends, t.Rate, strings.Trim(t.Description+" "+describeTimes(t.Times), " "))
	}
	return compacted(table)
}

func describeTimes(times []float64) string {
	texts := make([]string, len(times))
	for k, t := range times {
		texts[k] = strconv.FormatFloat(t, 'g', 8, 64)
	}
	switch last := len(texts) - 1; {
	case last < 0:
		return ""
	case last > 4:
		return fmt.Sprintf("at %s, %s, … %s", texts[0], texts[1], texts[last])
	}
	return "at " + strings.Join(texts, ", ")
}

// Parameters tabulates the model's parameters, initial values and controls. An array takes one row, and a parameter
// that has one stratum twice, as a contact matrix does, is drawn too.
func Parameters(m *tbmodels.Model) View {
	if m == nil {
		return explain(errNoResult)
	}
	parameters := Table{Title: "Parameters", Columns: []string{"parameter", "value", "meaning"}}
	var matrices []View
	arrays := m.Arrays()
	for list := m.Parameters(); len(list) > 0; {
		k := slices.IndexFunc(arrays, func(a tbmodels.Array) bool { return a.Entries[0] == list[0].Name })
		if k < 0 {
			parameters.Add(symbol(list[0]), list[0].Value, list[0].Description)
			list = list[1:]
			continue
		}
		a := arrays[k]
		parameters.Add(tbmodels.Formula{Text: a.Name, LaTeX: a.LaTeX}, summarise(a, list[:len(a.Entries)]),
			a.Description)
		if len(a.Strata) == 2 && a.Strata[0].Name == a.Strata[1].Name && len(a.Entries) > 1 {
			matrices = append(matrices, ContactMatrix(m, a.Name))
		}
		list = list[len(a.Entries):]
	}

	states := Table{Title: "Compartments", Columns: []string{"compartment", "initial value", "meaning"}}
	for _, c := range compartmentsOf(m) {
		states.Add(c.symbol(), c.Value, c.Description)
	}
	controls := Table{Title: "Controls", Columns: []string{"control", "at rest", "least", "most", "meaning"}}
	for _, c := range m.Controls() {
		controls.Add(symbol(c.Quantity), c.Value, c.Min, c.Max, c.Description)
	}
	tables := Grid(2, compacted(parameters), Group(compacted(states), compacted(controls)))
	if matrices == nil {
		return tables
	}
	return Group(tables, Grid(2, matrices...))
}

// summarise writes an array's values by level if they are few, and otherwise their range.
func summarise(a tbmodels.Array, entries []tbmodels.Quantity) any {
	const maxListed = 6
	var values extent
	var listed []string
	for _, entry := range entries {
		values.add(Axis{}, entry.Value)
		if len(entries) <= maxListed {
			levels := strings.Trim(strings.TrimPrefix(entry.Name, a.Name), "[]")
			listed = append(listed, levels+": "+formatNumber(entry.Value))
		}
	}
	switch {
	case values.low == values.high:
		return values.low
	case listed != nil:
		return strings.Join(listed, "; ")
	}
	return fmt.Sprintf("%d values from %s to %s", len(entries), formatNumber(values.low), formatNumber(values.high))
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
	table := Table{
		Title:   "The field on each face",
		Columns: []string{"face", "rate of change there", "never negative?", "counter-example"},
	}
	faces := result.Faces
	for _, c := range compartmentsOf(m) {
		face := weakest(faces[:len(c.entries)])
		faces = faces[len(c.entries):]
		if c.hasStrata() {
			table.Caption = "Every level was examined. Of a compartment with strata, the first with the weakest " +
				"verdict is shown."
		}
		verdict, example := Warning("undecided"), face.Reason
		switch face.Proof {
		case tbmodels.Proved:
			verdict = Good("proved")
		case tbmodels.Refuted:
			verdict, example = Bad("refuted"),
				"the rate is "+formatNumber(face.RateThere)+" at "+listValues(face.Counterexample)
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
	return typeset(m, Group(conclusion, compacted(table)))
}

func weakest(faces []tbmodels.Face) tbmodels.Face {
	for _, proof := range []tbmodels.Proof{tbmodels.Refuted, tbmodels.Undecided} {
		if i := slices.IndexFunc(faces, func(face tbmodels.Face) bool { return face.Proof == proof }); i >= 0 {
			return faces[i]
		}
	}
	return faces[0]
}

func listValues(values tbmodels.Values) string {
	var parts []string
	for _, name := range slices.Sorted(maps.Keys(values)) {
		parts = append(parts, name+" = "+formatNumber(values[name]))
	}
	return firstFew(parts, ", ")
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
	n := m.OwnSymbol("N")
	balance := Group(Note("The total %s of all compartments changes at the rate", n),
		displayed(joined(" = ", derivativeOf(n), result.Balance)))
	if len(m.Arrays()) > 0 && strings.Count(result.Balance.Text, "[") > maxShownMatrix {
		balance = Note("%s is the total of all compartments, over all their levels.", n)
	}
	return typeset(m, Group(balance, conclusion))
}
