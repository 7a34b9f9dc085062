package charts

import (
	"fmt"
	"slices"
	"strings"

	"github.com/tblab-go/tblab/tbmodels"
)

// compartment is a state as it was declared. The views total one that has strata, so that they stay small.
type compartment struct {
	// Quantity has the initial total as its value.
	tbmodels.Quantity
	entries []string
}

func compartmentsOf(m *tbmodels.Model) []compartment {
	states, arrays := m.States(), m.Arrays()
	var all []compartment
	for len(states) > 0 {
		c := compartment{Quantity: states[0], entries: []string{states[0].Name}}
		if k := slices.IndexFunc(arrays, func(a tbmodels.Array) bool { return a.Entries[0] == c.Name }); k >= 0 {
			c.Name, c.LaTeX, c.entries = arrays[k].Name, arrays[k].LaTeX, arrays[k].Entries
			for _, entry := range states[1:len(c.entries)] {
				c.Value += entry.Value
			}
		}
		all = append(all, c)
		states = states[len(c.entries):]
	}
	return all
}

// compartmentIndex returns -1, which is layout.Outside, for a name that is no compartment.
func compartmentIndex(compartments []compartment, name string) int {
	return slices.IndexFunc(compartments, func(c compartment) bool { return c.Name == name })
}

func (c compartment) hasStrata() bool { return c.entries[0] != c.Name }

// total adds up the compartment at a state. A running total is missing from an equilibrium, and has none.
func (c compartment) total(state tbmodels.Values) (total float64, present bool) {
	for _, entry := range c.entries {
		value, given := state[entry]
		total, present = total+value, present || given
	}
	return total, present
}

// symbol names the compartment's total.
func (c compartment) symbol() tbmodels.Formula {
	if c.hasStrata() {
		return tbmodels.Formula{Text: "sum(" + c.Name + ")", LaTeX: `\sum ` + c.LaTeX}
	}
	return symbol(c.Quantity)
}

func arrayNamed(m *tbmodels.Model, name string) (array tbmodels.Array, found bool) {
	arrays := m.Arrays()
	if k := slices.IndexFunc(arrays, func(a tbmodels.Array) bool { return a.Name == name }); k >= 0 {
		return arrays[k], true
	}
	return tbmodels.Array{}, false
}

// firstFew joins items, and only counts those past the first dozen.
func firstFew(items []string, separator string) string {
	const shown = 12
	if len(items) <= shown+1 {
		return strings.Join(items, separator)
	}
	return fmt.Sprintf("%s and %d more", strings.Join(items[:shown], separator), len(items)-shown)
}
