package defaults

import (
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/tblab-go/tblab/tbmodels"
)

// Kind is what a name of a model measures, as far as its formula shows.
type Kind int

// The kinds.
const (
	Other   Kind = iota // a parameter, a control, an array of rates, or no name at all
	People              // a compartment, or a sum of compartments
	Flow                // people in a unit of time, or a counter of them
	PerHead             // what stays the same when the whole population grows
)

// KindOf tells what a name measures.
func KindOf(m *tbmodels.Model, name string) Kind {
	switch {
	case slices.Contains(Compartments(m), name):
		return People
	case slices.Contains(Counters(m), name):
		return Flow
	case !slices.ContainsFunc(m.Lets(), func(let tbmodels.Equation) bool { return let.Left.Text == name }):
		return Other
	case !GrowsWithPopulation(m, name):
		return PerHead
	}
	// A sum of compartments is whole wherever they are, and a rate is not.
	if value := atProbe(m, name, 1); value == math.Floor(value) && !usesParameter(m, name) {
		return People
	}
	return Flow
}

// usesParameter reports whether a let is written with any parameter.
func usesParameter(m *tbmodels.Model, name string) bool {
	k := slices.IndexFunc(m.Lets(), func(let tbmodels.Equation) bool { return let.Left.Text == name })
	right := m.Lets()[k].Right
	return slices.ContainsFunc(m.Parameters(), func(p tbmodels.Quantity) bool { return mentions(right, p.Name) })
}

// atProbe evaluates a formula at the horizon, with a prime number of people in each compartment, times a factor.
// It is NaN where the formula has no value.
func atProbe(m *tbmodels.Model, formula string, factor float64) float64 {
	expression, err := m.Expression(formula)
	if err != nil {
		return math.NaN()
	}
	primes := []float64{1009, 1013, 1019, 1021, 1031, 1033, 1039}
	state := tbmodels.Values{"t": max(m.Start(), m.Horizon())}
	for i, q := range m.States() {
		state[q.Name] = factor * primes[i%len(primes)]
	}
	value, err := expression.At(state)
	if err != nil {
		return math.NaN()
	}
	return value
}

// GrowsWithPopulation tells a number of people, or a flow of them, from a share or a rate per head.
func GrowsWithPopulation(m *tbmodels.Model, formula string) bool {
	once, twice := atProbe(m, formula, 1), atProbe(m, formula, 2)
	return once == 0 || !(math.Abs(twice/once-1) < 1e-9)
}

// RateOf returns the rate that a counter adds up. Any other formula is taken to be a rate already.
func RateOf(m *tbmodels.Model, formula string) string {
	if !slices.Contains(Counters(m), strings.TrimSpace(formula)) {
		return formula
	}
	counter, _ := m.Expression(Total(m, strings.TrimSpace(formula))) // the model gave the name
	return counter.Derivative().Formula().Text
}

// Onset returns the rate at which people become infectious, and the compartments that they enter.
// Both are empty if the model does not show that.
func Onset(m *tbmodels.Model) (formula, into string) {
	if len(m.Infected()) == 0 {
		return "", ""
	}
	infectious := Infectious(m)
	isInfectious := func(entry string) bool {
		name, _, _ := strings.Cut(entry, "[")
		return slices.Contains(infectious, name) || slices.Contains(infectious, entry)
	}
	var terms []string
	for _, flow := range m.Flows() {
		if isInfectious(flow.To) && !isInfectious(flow.From) {
			terms = append(terms, flow.Rate.Text)
		}
	}
	if terms == nil {
		return "", ""
	}
	return strings.Join(terms, " + "), strings.Join(infectious, " or ")
}

// Everyone is the formula of the whole population.
func Everyone(m *tbmodels.Model) string {
	compartments := Compartments(m)
	if atStart, err := m.AsOf(m.Start()); err == nil {
		if r0, err := atStart.R0(); err == nil { // its state has no running totals
			compartments = Whole(m, slices.DeleteFunc(entryNames(m), func(name string) bool {
				_, living := r0.DiseaseFree[name]
				return !living
			}))
		}
	}
	total := Total(m, compartments...)
	if KindOf(m, "N") == People && atProbe(m, "N", 1) == atProbe(m, total, 1) {
		return "N"
	}
	return total
}

func entryNames(m *tbmodels.Model) (names []string) {
	for _, state := range m.States() {
		names = append(names, state.Name)
	}
	return names
}

// Among scales a flow from the model's population to one of so many people.
func Among(m *tbmodels.Model, flow string, people float64) string {
	bracketed := func(formula string) string {
		if strings.ContainsAny(formula, "+-") {
			return "(" + formula + ")"
		}
		return formula
	}
	return strconv.FormatFloat(people, 'f', -1, 64) + "*" + bracketed(flow) + "/" + bracketed(Everyone(m))
}

// raisingIncidence names the infected compartments whose members add to the new infections, for a model that has no
// next-generation matrix to show them.
func raisingIncidence(m *tbmodels.Model) (names []string) {
	incidence, err := m.Expression(m.Incidence().Text)
	if err != nil {
		return nil
	}
	infected := m.Infected()
	with := func(compartment string) float64 {
		state := m.Initial()
		for _, entry := range infected {
			if name, _, _ := strings.Cut(entry, "["); name != compartment && entry != compartment {
				state[entry] = 0
			} else {
				state[entry] = 1e-3 * max(state[entry], 1)
			}
		}
		state["t"] = m.Start()
		value, _ := incidence.At(state) // 0 where it has none
		return value
	}

	none, gains := with(""), map[string]float64{}
	for _, name := range Infected(m) {
		gains[name] = with(name) - none
	}
	// Imported infection can give any compartment a little weight.
	least := 1e-4 * slices.Max(append(slices.Collect(maps.Values(gains)), 0))
	return slices.DeleteFunc(Infected(m), func(name string) bool { return gains[name] <= least })
}
