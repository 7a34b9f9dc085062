package tbmodels

import "github.com/tblab-go/tblab/internal/lang/expr"

// Symbol returns a name as the model's equations write it, and whether the model has that name.
func (m *Model) Symbol(name string) (Formula, bool) {
	if def := m.system.Def; def.Lookup(name) == nil && def.Array(name) == nil {
		return Formula{}, false
	}
	return Formula{Text: name, LaTeX: expr.NameLaTeX(name)}, true
}
