package question

import (
	"cmp"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/tblab-go/tblab/charts"
	"github.com/tblab-go/tblab/tbmodels"
)

const r0Name = "R₀"

var r0Symbol = tbmodels.Formula{Text: "R0", LaTeX: `\mathcal{R}_0`}

// number rounds to the five digits that tables show.
func number(v float64) string { return rounded(v, 5) }

// exact keeps all the digits that a user would type.
func exact(v float64) string { return rounded(v, 8) }

func rounded(v float64, digits int) string {
	if size := math.Abs(v); size >= math.Pow10(digits) && size < 1e15 {
		return strconv.FormatFloat(v, 'f', 0, 64)
	}
	return strings.Replace(strconv.FormatFloat(v, 'g', digits, 64), "e-0", "e-", 1)
}

func sortedNames(values tbmodels.Values) []string { return slices.Sorted(maps.Keys(values)) }

// valuesOf lists all that can be set.
func valuesOf(m *tbmodels.Model) []tbmodels.Quantity {
	all := slices.Concat(m.Parameters(), m.States())
	for _, control := range m.Controls() {
		all = append(all, control.Quantity)
	}
	return append(all, tbmodels.Quantity{Name: "horizon", Value: m.Horizon()})
}

// differences lists the values of a model that an earlier copy of it did not have.
func differences(before, after *tbmodels.Model) []tbmodels.Quantity {
	old := map[string]float64{}
	for _, q := range valuesOf(before) {
		old[q.Name] = q.Value
	}
	return slices.DeleteFunc(valuesOf(after), func(q tbmodels.Quantity) bool {
		value, known := old[q.Name]
		return !known || value == q.Value
	})
}

// A statement is one line of a preface.
type statement struct {
	tone   func(format string, args ...any) charts.Text
	format string
	args   []any
	// withinLabel means that the case's own label says as much.
	withinLabel bool
}

func (s statement) after(lead string) charts.Text {
	return s.tone("%s"+s.format, append([]any{lead}, s.args...)...)
}

func (s statement) String() string { return s.after("").String() }

// preface says which values differ from those written, and gives the notes and warnings of the cases:
// first what they share, and then what each has alone.
func preface(cases ...*Subject) charts.View {
	said := make([][]statement, len(cases))
	count := map[string]int{}
	for i, s := range cases {
		said[i] = s.statements()
		for _, line := range said[i] {
			count[line.String()]++
		}
	}

	var shared, own []charts.View
	for i, s := range cases {
		for _, line := range said[i] {
			switch {
			case count[line.String()] >= len(cases):
				if i == 0 {
					shared = append(shared, line.after(""))
				}
			case line.withinLabel:
			case strings.Contains(line.String(), "“"+s.Label+"”"):
				own = append(own, line.after(""))
			default:
				own = append(own, line.after(s.Label+": "))
			}
		}
	}
	return charts.Group(append(shared, own...)...)
}

func (s *Subject) statements() []statement {
	var lines []statement
	if values := s.listChanges(""); values.count > 0 {
		lines = append(lines, statement{tone: charts.Warning, format: "Your values: " + values.format + ".", args: values.args})
	}

	causes := slices.Clone(s.scenarios)
	for _, c := range s.changes {
		if c.cause != "" && !slices.Contains(causes, c.cause) {
			causes = append(causes, c.cause)
		}
	}
	for _, cause := range causes {
		line := statement{tone: charts.Note, format: "%s changes no value.", args: []any{cause}, withinLabel: true}
		if values := s.listChanges(cause); values.count > 0 {
			line.format, line.args, line.withinLabel = "%s: "+values.format+".", append(line.args, values.args...), false
		} else if !slices.Contains(s.scenarios, cause) {
			continue
		}
		lines = append(lines, line)
	}

	for _, note := range s.Notes {
		lines = append(lines, statement{tone: charts.Note, format: "%s", args: []any{note}, withinLabel: true})
	}
	for _, warning := range s.Warnings {
		lines = append(lines, statement{tone: charts.Warning, format: "%s", args: []any{warning}})
	}
	return lines
}

// changeList is the format and the arguments of a list of changed values.
type changeList struct {
	format string
	args   []any
	count  int
}

func (s *Subject) listChanges(cause string) (list changeList) {
	const most = 12
	var items []string
	for _, c := range s.changes {
		if c.cause != cause || c.varied {
			continue
		}
		old, err := s.written.Value(c.name)
		if err == nil && old == c.value && c.overrides == "" {
			continue
		}
		if list.count++; list.count > most {
			continue
		}

		value := exact(c.value)
		if cause != "" {
			value = number(c.value)
		}
		switch {
		case c.overrides != "":
			value += " in place of your " + c.overrides
		case err == nil:
			value += " in place of " + exact(old)
		case s.Paper != nil:
			value += ", which this system does not use"
		}
		items, list.args = append(items, "%s = %s"), append(list.args, s.symbol(c.name), value)
	}
	if list.count > most {
		items, list.args = append(items, "and %d more"), append(list.args, list.count-most)
	}
	list.format = strings.Join(items, "; ")
	return list
}

// symbol writes a name as the equations do, and an initial value as such.
func (s *Subject) symbol(name string) any {
	symbol, found := s.Model.Symbol(name)
	if !found {
		return name
	}
	if _, isState := s.Model.Initial()[symbol.Text]; isState {
		start := "(" + exact(s.Model.Start()) + ")"
		return tbmodels.Formula{Text: symbol.Text + start, LaTeX: symbol.LaTeX + start}
	}
	return symbol
}

// labelled names each case that has no label by what sets it apart from the others.
func labelled(cases []*Subject) []*Subject {
	named := make([]*Subject, len(cases))
	taken := map[string]int{}
	for i, s := range cases {
		own := slices.DeleteFunc(slices.Clone(s.tags), func(tag string) bool {
			return !slices.ContainsFunc(cases, func(other *Subject) bool { return !slices.Contains(other.tags, tag) })
		})
		named[i] = s.Copy()
		label := cmp.Or(s.Label, strings.Join(own, ", "), "baseline")
		if s.Label == "" && slices.ContainsFunc(cases, func(other *Subject) bool { return other.title() != s.title() }) {
			label = strings.Join(append([]string{s.title()}, own...), ", ")
		}
		if taken[label]++; taken[label] > 1 {
			label += " (" + strconv.Itoa(taken[label]) + ")"
		}
		named[i].Label = label
	}
	return named
}

func (s *Subject) title() string {
	if s.Paper != nil {
		return s.Paper.Authors
	}
	return s.Model.Title()
}
