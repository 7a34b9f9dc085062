package tbmodels

import (
	"slices"
	"strings"

	"github.com/tblab-go/tblab/internal/analysis/flows"
	"github.com/tblab-go/tblab/internal/lang/expr"
	"github.com/tblab-go/tblab/internal/lang/flat"
	"github.com/tblab-go/tblab/internal/system"
)

// Stratum is one way of dividing the population, such as by age.
type Stratum struct {
	Name   string
	Levels []string
}

// Array is a name that was declared with indices.
type Array struct {
	// LaTeX has the strata as its subscript.
	Name, LaTeX, Description string
	Strata                   []Stratum
	// Entries are its names in results, such as S[child,neg]. The last stratum changes fastest.
	Entries []string
	// Additive means that the entries count people or events, so that their total means something.
	Additive bool
}

// Arrays returns the states, parameters, controls, lets and counters that have indices, in the order of the text.
func (m *Model) Arrays() []Array {
	def := m.system.Def
	return each(def.Arrays, func(a flat.Array) Array {
		entries := def.Entries(&a)
		array := Array{
			Name:        a.Name,
			Description: entries[0].Description,
			Entries:     system.Names(entries),
			Additive:    a.Kind == flat.StateKind || a.Kind == flat.CounterKind,
		}
		var indices []string
		for _, stratum := range flat.Pick(def.Strata, a.Strata) {
			array.Strata = append(array.Strata, Stratum{Name: stratum.Name, Levels: slices.Clone(stratum.Levels)})
			indices = append(indices, stratum.Name)
		}
		array.LaTeX = expr.NameLaTeX(a.Name + "[" + strings.Join(indices, ",") + "]")
		return array
	})
}

// Description returns the quoted text on the line that declares a name, or "".
func (m *Model) Description(name string) string {
	def := m.system.Def
	if a := def.Array(name); a != nil {
		return def.Entries(a)[0].Description
	}
	node := def.Lookup(name)
	for _, list := range [][]flat.Declaration{def.States, def.Controls, def.Counters, def.Lets, def.Params} {
		if i := slices.IndexFunc(list, func(d flat.Declaration) bool { return d.Node == node }); i >= 0 {
			return list[i].Description
		}
	}
	return ""
}

// Transfer is a flow or an instant move as the text gives it: one line for all levels. From and To name whole
// compartments, such as S for S[a, h].
type Transfer struct {
	Flow
	// Ends writes both ends with their indices, and the arrow between them.
	Ends Formula
	// Times, ascending, are when an instant move happens, and its Rate is then an amount. A flow has none.
	Times []float64
}

// Outline is a model's dynamics with their indices kept, which is small however many levels there are.
type Outline struct {
	// Flows has the flows of the text. For states given by equations it has those that can be inferred,
	// which with strata are known only by their ends and one example of their rate.
	Flows []Transfer
	// Equations has, for a model with strata, only the equations that are written as such.
	Equations, Lets, Counters []Equation
}

// Outline returns the model as it was written.
func (m *Model) Outline() *Outline {
	def := m.system.Def
	outline := &Outline{}
	if len(def.Strata) == 0 {
		outline.Flows = each(flows.All(m.system), m.plainTransfer)
		outline.Equations, outline.Lets = m.Equations(), m.Lets()
		for _, d := range def.Counters {
			rate := Equation{Left: Formula(system.ShowDerivative(d.Node.Name)), Right: formulaOf(d.Value)}
			outline.Counters = append(outline.Counters, rate)
		}
		return outline
	}

	for _, line := range def.Indexed {
		switch line.Keyword {
		case "flow", "ageing":
			outline.Flows = append(outline.Flows, indexedTransfer(line))
		case "let", "output":
			outline.Lets = append(outline.Lets, Equation{Left: formulaOf(line.To.Node), Right: formulaOf(line.Value)})
		case "equation", "count":
			rate := Equation{Left: Formula(system.ShowDerivative(line.To.Node.Name)), Right: formulaOf(line.Value)}
			if line.Keyword == "count" {
				outline.Counters = append(outline.Counters, rate)
			} else {
				outline.Equations = append(outline.Equations, rate)
			}
		}
	}
	for _, example := range flows.BetweenCompartments(m.system) {
		transfer := m.plainTransfer(example)
		transfer.Ends = Formula{}
		transfer.Rate = Formula{Text: transfer.Rate.Text + ", ...", LaTeX: transfer.Rate.LaTeX + `,\; \dots`}
		transfer.From, _, _ = strings.Cut(transfer.From, "[")
		transfer.To, _, _ = strings.Cut(transfer.To, "[")
		outline.Flows = append(outline.Flows, transfer)
	}
	return outline
}

// Moves returns the instant moves, in the order of the text.
func (m *Model) Moves() []Transfer {
	def := m.system.Def
	var moves []Transfer
	for k, event := range def.Events {
		written := slices.IndexFunc(def.Indexed, func(line flat.Indexed) bool {
			return line.Keyword == "event" && line.At == event.At
		})
		var move Transfer
		if written >= 0 {
			move = indexedTransfer(def.Indexed[written])
		} else {
			move = m.plainTransfer(event.Moves[0])
		}
		move.Description = event.Description
		for _, occasion := range m.system.OccasionsUntil(m.system.End) {
			if slices.Contains(occasion.Events, k) {
				move.Times = append(move.Times, occasion.Time)
			}
		}
		if move.Times != nil {
			moves = append(moves, move)
		}
	}
	return moves
}

func (m *Model) plainTransfer(f flat.Flow) Transfer {
	def := m.system.Def
	end := func(state int) *expr.Node {
		if state == flat.Outside {
			return nil
		}
		return def.States[state].Node
	}
	return Transfer{Flow: m.flowOf(f), Ends: endsOf(end(f.From), end(f.To), f.Infection)}
}

func indexedTransfer(line flat.Indexed) Transfer {
	return Transfer{
		Flow: Flow{
			From:         line.From.Name,
			To:           line.To.Name,
			NewInfection: line.Infection,
			Rate:         formulaOf(line.Value),
			Description:  line.Description,
		},
		Ends: endsOf(line.From.Node, line.To.Node, line.Infection),
	}
}

// endsOf writes an arrow between two ends, of which one may be nil.
func endsOf(from, to *expr.Node, infection bool) Formula {
	ends := Formula{Text: "->", LaTeX: `\to`}
	if infection {
		ends = Formula{Text: "=>", LaTeX: `\Rightarrow`}
	}
	if from != nil {
		ends = Formula{Text: from.String() + " " + ends.Text, LaTeX: from.LaTeX() + " " + ends.LaTeX}
	}
	if to != nil {
		ends = Formula{Text: ends.Text + " " + to.String(), LaTeX: ends.LaTeX + " " + to.LaTeX()}
	}
	return ends
}
