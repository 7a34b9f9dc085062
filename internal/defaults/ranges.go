package defaults

import (
	"regexp"
	"slices"
	"strings"

	"github.com/tblab-go/tblab/tbmodels"
)

// Ranges reaches a share to either side of each parameter on which a run depends. It keeps proportions at or below 1,
// and leaves out dates, of which a share means nothing.
func Ranges(m *tbmodels.Model, share float64) ([]tbmodels.Range, error) {
	ranges, err := m.Around(share)
	ranges = slices.DeleteFunc(ranges, func(r tbmodels.Range) bool { return isDate(m, (r.Low+r.High)/2) })
	for i, r := range ranges {
		ranges[i] = Possible(m, r)
	}
	return ranges, err
}

// Possible ends the range of a proportion at 1.
func Possible(m *tbmodels.Model, r tbmodels.Range) tbmodels.Range {
	if value, err := m.Value(r.Name); err == nil && value <= 1 && r.High > 1 && hasComplement(m.Expansion(), r.Name) {
		r.High = 1
	}
	return r
}

func isDate(m *tbmodels.Model, value float64) bool {
	const century = 100
	return m.Start() >= 1000 && value > m.Start()-century && value < m.Horizon()+century
}

// hasComplement tells a proportion p by a term such as 1 - p or 1 - a*p.
func hasComplement(text, name string) bool {
	term := `(^|[^\w.])1\s*-\s*([\pL\w]+\s*[-*]\s*)*` + regexp.QuoteMeta(name) + `($|[^\pL\w])`
	return regexp.MustCompile("(?m)" + term).MatchString(text)
}

// Levers names up to so many positive parameters: the transmission rate, then those that lower R0 most, then the
// rest. Without an R0 they come in the order of the text.
func Levers(m *tbmodels.Model, most int) []tbmodels.Quantity {
	var names []string
	if _, indices, err := Indices(m); err == nil {
		if transmission, found := Transmission(indices); found {
			names = append(names, transmission.Parameter)
		}
		// A rate of leaving an infected compartment is what a programme changes. Births and natural deaths are not.
		for _, index := range indices {
			if index.Value < 0 && !actsOnHealthy(m, index.Parameter) {
				names = append(names, index.Parameter)
			}
		}
		for _, index := range indices {
			if index.Value != 0 {
				names = append(names, index.Parameter)
			}
		}
	}
	ranges, _ := Ranges(m, 0.5) // the share is valid
	for _, r := range ranges {
		names = append(names, r.Name)
	}

	var levers []tbmodels.Quantity
	for _, name := range names {
		value, _ := m.Value(name) // the model gave the name
		lever := tbmodels.Quantity{Name: name, Value: value}
		if len(levers) < most && value > 0 && !isDate(m, value) && !slices.Contains(levers, lever) {
			levers = append(levers, lever)
		}
	}
	return levers
}

// actsOnHealthy reports whether a parameter is written in a flow into or out of the uninfected population.
func actsOnHealthy(m *tbmodels.Model, parameter string) bool {
	infected := m.Infected()
	return slices.ContainsFunc(m.Flows(), func(f tbmodels.Flow) bool {
		return !slices.Contains(infected, f.From) && !slices.Contains(infected, f.To) && mentions(f.Rate, parameter)
	})
}

// Weights lists the positive parameters that are written in the objective and in no equation.
func Weights(m *tbmodels.Model) []tbmodels.Quantity {
	running, terminal := m.Costs()
	return slices.DeleteFunc(m.Parameters(), func(p tbmodels.Quantity) bool {
		return p.Value <= 0 || !mentions(running, p.Name) && !mentions(terminal, p.Name) ||
			slices.ContainsFunc(m.Flows(), func(f tbmodels.Flow) bool { return mentions(f.Rate, p.Name) })
	})
}

func mentions(formula tbmodels.Formula, name string) bool {
	return strings.Contains(formula.Text, name) &&
		regexp.MustCompile(`(^|[^\pL\w])`+regexp.QuoteMeta(name)+`($|[^\pL\w])`).MatchString(formula.Text)
}
