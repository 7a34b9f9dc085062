package rational

import (
	"github.com/tblab-go/tblab/internal/lang/expr"
	"github.com/tblab-go/tblab/internal/system"
)

// SourceOf describes a model to the algebra. A parameter that is varied no longer follows its formula.
func SourceOf(m *system.System, vary *expr.Node) *Source {
	source := &Source{Model: m.Def.Model, Env: m.Env(m.Initial), Follows: map[expr.Slot]*expr.Node{}}
	for _, d := range m.Def.Params {
		if d.Value.Uses(system.ByParam) && !m.IsSet(d.Node.Name) && (vary == nil || vary.Slot != d.Node.Slot) {
			source.Follows[d.Node.Slot] = d.Value
		}
	}
	for i, d := range m.Def.States {
		if m.IsSet(d.Node.Name) {
			source.Initial = append(source.Initial, expr.Number(m.Initial[i]))
		} else {
			source.Initial = append(source.Initial, d.Value)
		}
	}
	return source
}
