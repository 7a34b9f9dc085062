package lower

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/tblab-go/tblab/internal/lang/expr"
)

// twins is a random model, written once with strata and once, by the loops here, with a line for each level.
type twins struct {
	random         *rand.Rand
	levels         [][]string
	numeric        []bool
	states, params []shape
	indexed, plain []string
}

// shape is an array's name and its strata.
type shape struct {
	name   string
	strata []int
}

// binding gives each index that is in scope a level.
type binding map[string]int

// phrase is a formula in both spellings.
type phrase struct {
	indexed string
	plain   func(binding) string
}

type variable struct {
	name    string
	stratum int
}

func (w *twins) number() string { return fmt.Sprint(1 + w.random.IntN(99)) }

// over calls visit with the indices added to the binding, at each combination of their levels.
func (w *twins) over(indices []variable, b binding, visit func()) {
	if len(indices) == 0 {
		visit()
		return
	}
	for level := range w.levels[indices[0].stratum] {
		b[indices[0].name] = level
		w.over(indices[1:], b, visit)
	}
}

// entry refers to an array, by an index in scope where pick chooses one and otherwise by a level.
func (w *twins) entry(a shape, pick func(stratum int) string) phrase {
	written, fixed := make([]string, len(a.strata)), make([]int, len(a.strata))
	names := make([]string, len(a.strata))
	for k, s := range a.strata {
		fixed[k] = w.random.IntN(len(w.levels[s]))
		if written[k], names[k] = w.levels[s][fixed[k]], pick(s); names[k] != "" {
			written[k] = names[k]
		}
	}
	return phrase{
		indexed: a.name + "[" + strings.Join(written, ", ") + "]",
		plain: func(b binding) string {
			name := a.name
			for k, s := range a.strata {
				level := fixed[k]
				if names[k] != "" {
					level = b[names[k]]
				}
				name += "_" + w.levels[s][level]
			}
			return name
		},
	}
}

func (w *twins) anyOf(scope []variable) func(int) string {
	return func(stratum int) string {
		for _, k := range w.random.Perm(len(scope)) {
			if scope[k].stratum == stratum && w.random.IntN(5) > 0 {
				return scope[k].name
			}
		}
		return ""
	}
}

func (w *twins) formula(scope []variable, depth int) phrase {
	arrays := slices.Concat(w.states, w.params)
	array := arrays[w.random.IntN(len(arrays))]
	switch choice := w.random.IntN(6); {
	case depth == 0:
		return w.entry(array, w.anyOf(scope))
	case choice == 0 && len(scope) > 0 && w.numeric[scope[0].stratum]:
		i := scope[0]
		return phrase{
			indexed: "exp(-" + i.name + "/20)",
			plain:   func(b binding) string { return "exp(-" + w.levels[i.stratum][b[i.name]] + "/20)" },
		}
	case choice == 1 && len(scope) > 0:
		i, yes, no := scope[0], w.formula(scope, depth-1), w.formula(scope, depth-1)
		return phrase{
			indexed: fmt.Sprintf("if(%s > %s, %s, %s)", i.name, w.levels[i.stratum][0], yes.indexed, no.indexed),
			plain:   func(b binding) string { return [2]phrase{no, yes}[min(b[i.name], 1)].plain(b) },
		}
	case choice <= 3:
		return w.sum(scope, array, depth)
	}

	x, y, sign := w.formula(scope, depth-1), w.formula(scope, depth-1), string("+*/"[w.random.IntN(3)])
	return phrase{
		indexed: "(" + x.indexed + sign + y.indexed + ")",
		plain:   func(b binding) string { return "(" + x.plain(b) + sign + y.plain(b) + ")" },
	}
}

func (w *twins) sum(scope []variable, array shape, depth int) phrase {
	i := variable{name: fmt.Sprint("j", depth), stratum: array.strata[0]}
	inner, outer := append([]variable{i}, scope...), w.anyOf(scope)
	factor := w.entry(array, func(stratum int) string {
		if stratum == i.stratum {
			return i.name
		}
		return outer(stratum)
	})
	rest := w.formula(inner, depth-1)
	return phrase{
		indexed: fmt.Sprintf("sum(%s, %s*%s)", i.name, factor.indexed, rest.indexed),
		plain: func(b binding) string {
			var terms []string
			w.over([]variable{i}, b, func() { terms = append(terms, factor.plain(b)+"*"+rest.plain(b)) })
			return "(" + strings.Join(terms, " + ") + ")"
		},
	}
}

// values declares the entries of an array one by one, and returns them as a list.
func (w *twins) values(keyword, name string, strata []int) string {
	if len(strata) == 0 {
		value := w.number()
		w.plain = append(w.plain, keyword+" "+name+" = "+value)
		return value
	}
	var parts []string
	for _, level := range w.levels[strata[0]] {
		parts = append(parts, w.values(keyword, name+"_"+level, strata[1:]))
	}
	return "[" + strings.Join(parts, ", ") + "]"
}

func (w *twins) declare(keyword, name string, strata []int) shape {
	var names []string
	for _, s := range strata {
		names = append(names, fmt.Sprint("group", s))
	}
	values := w.values(keyword, name, strata)
	w.indexed = append(w.indexed, fmt.Sprintf("%s %s[%s] = %s", keyword, name, strings.Join(names, ", "), values))
	return shape{name: name, strata: strata}
}

// whole refers to every entry of an array, and returns the indices that it takes.
func (w *twins) whole(a shape) (phrase, []variable) {
	var scope []variable
	return w.entry(a, func(stratum int) string {
		scope = append(scope, variable{name: fmt.Sprint("i", stratum), stratum: stratum})
		return scope[len(scope)-1].name
	}), scope
}

func (w *twins) flow(from, to shape, arrow string) {
	source, scope := w.whole(from)
	target, rate, b := w.entry(to, w.anyOf(scope)), w.formula(scope, 3), binding{}
	const line = "%s %s %s : %s*%[1]s"
	w.indexed = append(w.indexed, fmt.Sprintf(line, source.indexed, arrow, target.indexed, rate.indexed))
	w.over(scope, b, func() {
		w.plain = append(w.plain, fmt.Sprintf(line, source.plain(b), arrow, target.plain(b), rate.plain(b)))
	})
}

func (w *twins) ageing(stratum int) {
	var rates []string
	for range w.levels[stratum][1:] {
		rates = append(rates, "1/"+w.number())
	}
	w.indexed = append(w.indexed, fmt.Sprintf("ageing group%d : [%s]", stratum, strings.Join(rates, ", ")))

	for _, a := range w.states {
		state, scope := w.whole(a)
		b, index := binding{}, fmt.Sprint("i", stratum)
		w.over(scope, b, func() {
			if level, has := b[index]; has && level < len(rates) {
				from := state.plain(b)
				b[index]++
				w.plain = append(w.plain, fmt.Sprintf("%s -> %s : %s*%[1]s", from, state.plain(b), rates[level]))
				b[index]--
			}
		})
	}
}

func newTwins(seed uint64) *twins {
	w := &twins{random: rand.New(rand.NewPCG(seed, 11))}
	count := 1 + w.random.IntN(3)
	for s := range count {
		w.levels, w.numeric = append(w.levels, nil), append(w.numeric, w.random.IntN(2) == 0)
		for k := range 2 + w.random.IntN(2) {
			level := fmt.Sprint("level", s, k+1)
			if w.numeric[s] {
				level = fmt.Sprint(5 * k)
			}
			w.levels[s] = append(w.levels[s], strings.ReplaceAll(level, " ", "x"))
		}
		w.indexed = append(w.indexed, fmt.Sprintf("strata group%d = %s", s, strings.Join(w.levels[s], ", ")))
	}

	some := func() []int { return w.random.Perm(count)[:1+w.random.IntN(count)] }
	w.params = []shape{w.declare("param", "k", some()), w.declare("param", "C", []int{0, 0})}
	for _, name := range []string{"S", "E", "I"} {
		w.states = append(w.states, w.declare("state", name, some()))
	}
	for k, from := range w.states {
		w.flow(from, w.states[(k+1)%len(w.states)], []string{"=>", "->", "->"}[k])
	}
	w.ageing(w.states[0].strata[0])
	return w
}

func TestStratifiedModelsEqualTheirFlattenedTwins(t *testing.T) {
	for seed := range uint64(150) {
		w := newTwins(seed)
		text := strings.Join(w.indexed, "\n")
		indexed, err := ParseWith(text, nil)
		if err != nil {
			t.Fatalf("%v in:\n%s", err, text)
		}
		plain, err := ParseWith(strings.Join(w.plain, "\n"), nil)
		if err != nil || len(plain.States) != len(indexed.States) || len(plain.Flows) != len(indexed.Flows) {
			t.Fatalf("the twin differs in size (%v):\n%s", err, text)
		}

		env, plainEnv := initialEnv(indexed), initialEnv(plain)
		for i, state := range indexed.States {
			rate, infections := expr.Eval(indexed.Field[i], env), expr.Eval(indexed.NewInfections[i], env)
			if punctuation.Replace(state.Node.Name) != plain.States[i].Node.Name ||
				!near(rate, expr.Eval(plain.Field[i], plainEnv)) ||
				!near(infections, expr.Eval(plain.NewInfections[i], plainEnv)) {
				t.Fatalf("seed %d: %v differs from %v in:\n%s", seed, state.Node, plain.States[i].Node, text)
			}
		}
		if seed%10 == 0 {
			checkReadsBack(t, indexed)
		}
	}
}
