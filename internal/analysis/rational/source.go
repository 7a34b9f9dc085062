package rational

import (
	"github.com/tblab-go/tblab/internal/lang/expr"
	"github.com/tblab-go/tblab/internal/system"
)

// SourceOf describes a model to the algebra. A parameter that is varied no longer follows its formula.
func SourceOf(m *system.System, vary *expr.Node) *Source {
	source := &Source{Model: m.Def.Model, Env: m.Env(m.Initial), Follows: map[expr.Slot]*expr.Node{}}
	for _, d := range m.Def.Params {
		if formula := m.Follows(d); formula != nil && (vary == nil || vary.Slot != d.Node.Slot) {
			source.Follows[d.Node.Slot] = formula
		}
	}
	source.Initial = m.InitialFormulas()
	return source
}
