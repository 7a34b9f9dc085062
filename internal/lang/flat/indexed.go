package flat

import "github.com/tblab-go/tblab/internal/lang/expr"

// Stratum is one way of dividing the population, such as by age.
type Stratum struct {
	Name   string
	Levels []string
	Values []float64 // of the levels, if they are numbers
}

// Kind is the list of a Model that holds a declaration.
type Kind int

// The kinds of declaration. An output is a let.
const (
	StateKind Kind = iota
	ParamKind
	ControlKind
	LetKind
	CounterKind
)

// Declarations returns the list of a kind.
func (m *Model) Declarations(kind Kind) *[]Declaration {
	return [...]*[]Declaration{&m.States, &m.Params, &m.Controls, &m.Lets, &m.Counters}[kind]
}

// Array is a name that was declared with indices.
type Array struct {
	Name   string
	Kind   Kind
	Strata []int // into Model.Strata
	// Its entries are the Count declarations of its kind from First on. The last stratum changes fastest.
	First, Count int
}

// Array returns the array of that name, or nil.
func (m *Model) Array(name string) *Array {
	for i := range m.Arrays {
		if m.Arrays[i].Name == name {
			return &m.Arrays[i]
		}
	}
	return nil
}

// Entries returns an array's declarations.
func (m *Model) Entries(a *Array) []Declaration {
	return (*m.Declarations(a.Kind))[a.First : a.First+a.Count]
}

// Levels returns, for each stratum of an array, the level of its entry with this number.
func (m *Model) Levels(a *Array, entry int) []int {
	levels := make([]int, len(a.Strata))
	for i := len(levels) - 1; i >= 0; i-- {
		count := len(m.Strata[a.Strata[i]].Levels)
		levels[i], entry = entry%count, entry/count
	}
	return levels
}

// Indexed is a statement as it was written, for views. A model with strata has one for each let, output, count, flow,
// event, equation and new, whether that has indices or not, and one for each state that ages.
// Its nodes give text and LaTeX, and may be added up, but have no value.
type Indexed struct {
	// Keyword is "let", "output", "count", "flow", "ageing", "event", "equation" or "new".
	Keyword string
	// From and To are the ends of a flow, an ageing or an event. For the others To is what the statement defines.
	From, To  Reference
	Infection bool
	Value     *expr.Node
	// A flow or an ageing became the Count Flows from First on, and an event became Events[First].
	// An ageing of a state with equations has none, since it is part of those.
	First, Count int
	Description  string
	At           Position // of an event, which tells it when a restart has dropped others
}

// Reference is a name with its indices as they were written. It is zero for the missing end of a flow.
type Reference struct {
	Name    string     // S
	Indices []string   // a, neg
	Node    *expr.Node // prints as S[a, neg]
}
