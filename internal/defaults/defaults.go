// Package defaults makes the choices that let a question be asked of any model, whatever its names.
package defaults

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/tblab-go/tblab/tbmodels"
)

// Whole replaces the entries of an array by its name, wherever a list has them all.
func Whole(m *tbmodels.Model, entries []string) []string {
	listed := map[string]bool{}
	for _, name := range entries {
		listed[name] = true
	}
	arrayOf := map[string]string{}
	for _, array := range m.Arrays() {
		if !slices.ContainsFunc(array.Entries, func(entry string) bool { return !listed[entry] }) {
			for _, entry := range array.Entries {
				arrayOf[entry] = array.Name
			}
		}
	}

	var names []string
	for _, name := range entries {
		if array, found := arrayOf[name]; found {
			name = array
		}
		if !slices.Contains(names, name) {
			names = append(names, name)
		}
	}
	return names
}

// Compartments names the states as they were declared.
func Compartments(m *tbmodels.Model) []string {
	var names []string
	for _, state := range m.States() {
		names = append(names, state.Name)
	}
	return Whole(m, names)
}

// Infected names the infected compartments as they were declared.
func Infected(m *tbmodels.Model) []string { return Whole(m, m.Infected()) }

// Counters names the running totals as they were declared.
func Counters(m *tbmodels.Model) []string {
	counters := m.Outputs()
	for _, let := range m.Lets() {
		counters = slices.DeleteFunc(counters, func(name string) bool { return name == let.Left.Text })
	}
	return Whole(m, counters)
}

// Total is the formula that adds up compartments or counters, each over its strata.
func Total(m *tbmodels.Model, names ...string) string {
	terms := slices.Clone(names)
	for _, array := range m.Arrays() {
		if k := slices.Index(terms, array.Name); k >= 0 && array.Additive {
			terms[k] = "sum(" + array.Name + ")"
		}
	}
	return strings.Join(terms, " + ")
}

// Indices returns R0 and its indices to the parameters, the strongest first.
func Indices(m *tbmodels.Model) (r0 float64, indices []tbmodels.Index, err error) {
	reproduction, err := m.R0()
	if err != nil {
		return 0, nil, err
	}
	sensitivity, err := reproduction.Sensitivity()
	if err != nil {
		return 0, nil, err
	}

	isParameter := map[string]bool{}
	for _, parameter := range m.Parameters() {
		isParameter[parameter.Name] = true
	}
	indices = slices.DeleteFunc(sensitivity.Indices, func(i tbmodels.Index) bool { return !isParameter[i.Parameter] })
	// Rounding keeps equal indices in the order of the text.
	strength := func(i tbmodels.Index) int { return int(min(math.Round(1e6*math.Abs(i.Value)), 1e15)) }
	slices.SortStableFunc(indices, func(a, b tbmodels.Index) int { return strength(b) - strength(a) })
	return reproduction.Value, indices, nil
}

// Transmission picks from [Indices] the parameter that raises R0 most, preferring one that is called beta.
func Transmission(indices []tbmodels.Index) (chosen tbmodels.Index, found bool) {
	for _, index := range indices {
		if index.Value <= 0 {
			continue
		}
		if strings.HasPrefix(index.Parameter, "beta") || strings.HasPrefix(index.Parameter, "β") {
			return index, true
		}
		if !found {
			chosen, found = index, true
		}
	}
	return chosen, found
}

// AcrossThreshold returns a range of a parameter that holds its value and should take R0 across 1.
// Without a name it takes the parameter of [Transmission].
func AcrossThreshold(m *tbmodels.Model, parameter string) (tbmodels.Range, error) {
	r0, indices, _ := Indices(m) // without them, a named parameter still gets a range around its value
	chosen := tbmodels.Index{Parameter: parameter}
	if parameter == "" {
		chosen, _ = Transmission(indices)
	} else if k := slices.IndexFunc(indices, func(i tbmodels.Index) bool { return i.Parameter == parameter }); k >= 0 {
		chosen = indices[k]
	}
	for _, control := range m.Controls() {
		if control.Name == parameter {
			return tbmodels.Between(parameter, control.Min, control.Max), nil
		}
	}

	value, err := m.Value(chosen.Parameter)
	if err != nil && parameter != "" {
		return tbmodels.Range{}, err
	}
	if err != nil || value <= 0 {
		return tbmodels.Range{}, &tbmodels.NoAnswerError{
			Question: "bifurcation diagram", Reason: "R0 suggests no parameter and range to vary; name them to get one",
		}
	}
	threshold := value
	if chosen.Value != 0 {
		threshold *= min(max(math.Pow(r0, -1/chosen.Value), 1e-3), 1e3)
	}
	return tbmodels.Between(chosen.Parameter, 0.5*min(value, threshold), 1.25*max(value, threshold)), nil
}

// EquilibriumNames names each equilibrium by its kind, and numbers those of one kind.
func EquilibriumNames(e *tbmodels.Equilibria) []string {
	total, seen := map[tbmodels.EquilibriumKind]int{}, map[tbmodels.EquilibriumKind]int{}
	for _, point := range e.Points {
		total[point.Kind]++
	}
	names := make([]string, len(e.Points))
	for i, point := range e.Points {
		if names[i] = string(point.Kind); point.Kind == tbmodels.Unclassified {
			names[i] = "equilibrium"
		}
		if seen[point.Kind]++; total[point.Kind] > 1 {
			names[i] += fmt.Sprintf(" %d", seen[point.Kind])
		}
	}
	return names
}

// Infectious names, as they were declared, the compartments that cause infections at the start. Where the model does
// not show which they are, it names all the infected, or else all the compartments.
func Infectious(m *tbmodels.Model) []string {
	var names []string
	if atStart, err := m.AsOf(m.Start()); err == nil {
		if r0, err := atStart.R0(); err == nil {
			for j, entry := range r0.Model.Infected() {
				name, _, _ := strings.Cut(entry, "[")
				transmits := slices.ContainsFunc(r0.F, func(row []float64) bool { return row[j] > 0 })
				if transmits && !slices.Contains(names, name) {
					names = append(names, name)
				}
			}
		}
	}
	if len(names) == 0 {
		names = raisingIncidence(m)
	}
	if len(names) == 0 {
		names = Infected(m)
	}
	if len(names) == 0 {
		names = Compartments(m)
	}
	return names
}
