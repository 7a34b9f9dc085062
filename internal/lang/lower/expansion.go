package lower

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/tblab-go/tblab/internal/lang/expr"
	"github.com/tblab-go/tblab/internal/lang/flat"
	"github.com/tblab-go/tblab/internal/lang/syntax"
	"github.com/tblab-go/tblab/internal/pattern"
)

// Expansion writes a model as Text does, but with its strata written out: S[child,neg] becomes the plain name
// S_child_neg, and each statement comes once for each combination of levels.
func Expansion(m *flat.Model, set map[string]float64) string {
	w := &expander{model: m, set: set, plain: map[string]string{}}
	w.rename()

	if m.Title != "" {
		w.line(m.Title, "model")
	}
	w.declarations()
	w.clock()
	w.dynamics()
	w.goals()
	return w.String()
}

type expander struct {
	strings.Builder
	model *flat.Model
	set   map[string]float64
	plain map[string]string // for each entry, and each sum of an array
}

var (
	punctuation = strings.NewReplacer("[", "_", ",", "_", "]", "", ".", "p", "-", "m")
	indexedName = pattern.Lazy(`[\pL\pM\pN_]+(\[[^\]]*\]|\([\pL\pM\pN_]+\))`)
)

func (w *expander) rename() {
	taken := map[string]bool{}
	for _, a := range w.model.Arrays {
		var names []string
		for _, d := range w.model.Entries(&a) {
			name := punctuation.Replace(d.Node.Name)
			for taken[name] || w.model.Names[name] != nil {
				name += "_"
			}
			w.plain[d.Node.Name], taken[name], names = name, true, append(names, name)
		}
		w.plain["sum("+a.Name+")"] = "(" + strings.Join(names, " + ") + ")"
	}
}

func (w *expander) rewrite(formula string) string {
	return indexedName().ReplaceAllStringFunc(formula, func(name string) string { return cmp.Or(w.plain[name], name) })
}

// line writes a statement. Its nodes are formulas to rewrite.
func (w *expander) line(description, format string, args ...any) {
	for k, arg := range args {
		if n, ok := arg.(*expr.Node); ok {
			args[k] = w.rewrite(n.String())
		}
	}
	fmt.Fprintf(w, format, args...)
	if description != "" {
		w.WriteString(" " + syntax.Quote(description))
	}
	w.WriteByte('\n')
}

func (w *expander) list(nodes ...*expr.Node) string {
	parts := make([]string, len(nodes))
	for k, n := range nodes {
		parts[k] = w.rewrite(n.String())
	}
	return strings.Join(parts, ", ")
}

func (w *expander) present(name string, written *expr.Node) *expr.Node {
	if value, isSet := w.set[name]; isSet {
		return expr.Number(value)
	}
	return written
}

func (w *expander) declarations() {
	type statement struct {
		flat.Declaration
		format, tail string
	}
	m := w.model
	var all []statement
	add := func(format string, list []flat.Declaration) (first int) {
		for _, d := range list {
			all = append(all, statement{Declaration: d, format: format})
		}
		return len(all) - len(list)
	}

	add("param %v = %v%s", m.Params)
	for _, p := range m.Priors {
		all[p.Param].tail = fmt.Sprintf(" ~ %s(%s)", p.Family, w.list(p.Arguments...))
		if p.Lower != nil || p.Upper != nil {
			lower := cmp.Or(p.Lower, expr.Named("-inf", expr.Zero))
			upper := cmp.Or(p.Upper, expr.Named("inf", expr.Zero))
			all[p.Param].tail += " in [" + w.list(lower, upper) + "]"
		}
	}
	first := add("control %v = %v%s", m.Controls)
	for k, d := range m.Controls {
		all[first+k].tail = " in [" + w.list(d.Lower, d.Upper) + "]"
	}
	first = add("let %v = %v%s", m.Lets)
	for _, k := range m.Outputs {
		all[first+k].format = "output %v = %v%s"
	}
	add("state %v = %v%s", m.States)
	add("count %v : %v%s", m.Counters)

	slices.SortStableFunc(all, func(a, b statement) int { return cmp.Compare(a.At.Line, b.At.Line) })
	for _, s := range all {
		w.line(s.Description, s.format, s.Node, w.present(s.Node.Name, s.Value), s.tail)
	}
}

func (w *expander) clock() {
	m := w.model
	switch end := w.present("horizon", m.Horizon); {
	case m.Start != nil:
		w.line(m.TimeUnit, "horizon %v to %v", m.Start, end)
	case end != nil:
		w.line(m.TimeUnit, "horizon %v", end)
	}
	if m.BurnIn != nil {
		w.line("", "start at equilibrium")
	}
}

func (w *expander) flow(lead string, f flat.Flow) {
	text := "->"
	if f.Infection {
		text = "=>"
	}
	if f.From != flat.Outside {
		text = w.list(w.model.States[f.From].Node) + " " + text
	}
	if f.To != flat.Outside {
		text += " " + w.list(w.model.States[f.To].Node)
	}
	w.line(f.Description, "%s%s : %v", lead, text, f.Rate)
}

func (w *expander) dynamics() {
	m := w.model
	var infected []*expr.Node
	for _, i := range m.Infected {
		infected = append(infected, m.States[i].Node)
	}
	if infected != nil {
		w.line("", "infected %s", w.list(infected...))
	}

	hasFlow, hasArrow := map[int]bool{}, map[int]bool{}
	for _, f := range m.Flows {
		w.flow("", f)
		hasFlow[f.From], hasFlow[f.To], hasArrow[f.To] = true, true, hasArrow[f.To] || f.Infection
	}
	for i, d := range m.States {
		if !hasFlow[i] {
			w.line("", "d%v/dt = %v", d.Node, m.Field[i])
		}
		if !hasArrow[i] && !m.NewInfections[i].Is(0) {
			w.line("", "new %v = %v", d.Node, m.NewInfections[i])
		}
	}

	for _, e := range m.Events {
		lead := "at " + w.list(e.Times...) + " : "
		if e.Every != nil {
			lead = fmt.Sprintf("every %s from %s to %s : ", w.list(e.Every), w.list(e.First), w.list(e.Last))
		}
		if len(e.Moves) > 1 {
			w.line("", "# The next %d moves take their amounts from the state before any of them; as separate lines "+
				"they would apply in turn.", len(e.Moves))
		}
		for _, move := range e.Moves {
			w.flow(lead, move)
		}
	}
}

func (w *expander) goals() {
	m := w.model
	for _, s := range m.Scenarios {
		text, separator := "scenario "+syntax.Quote(s.Name), " : "
		for _, set := range s.Set {
			text += separator + w.rewrite(set.Name) + " = " + w.list(set.Value)
			separator = ", "
		}
		w.line("", "%s", text)
	}
	for _, o := range m.Observations {
		over := ""
		if o.Over != nil {
			over = " over " + w.list(o.Over)
		}
		arguments := w.list(o.Arguments...)
		if o.Published {
			arguments = w.list(o.Arguments[0]) + ", published"
			if o.Arguments[1] != expr.Zero {
				arguments += " + " + w.list(o.Arguments[1])
			}
			if len(o.Arguments) > 2 {
				arguments += ", " + w.list(o.Arguments[2])
			}
		}
		w.line("", "observe %s ~ %s(%s)%s", syntax.Quote(o.Column), o.Family, arguments, over)
	}

	keyword, signed := "minimize", func(n *expr.Node) *expr.Node { return n }
	if m.Maximize {
		keyword, signed = "maximize", expr.Negate
	}
	if m.Running != nil {
		w.line("", "%s %v", keyword, signed(m.Running))
	}
	if m.Terminal != nil {
		w.line("", "terminal %v", signed(m.Terminal))
	}
	for _, c := range m.Constraints {
		side := [...]string{flat.Always: "%v", flat.Total: "total(%v)", flat.Final: "final(%v)"}[c.Span]
		w.line("", "subject to "+side+" %s %v", c.Formula, c.Relation, c.Bound)
	}
}
