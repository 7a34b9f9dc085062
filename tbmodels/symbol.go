package tbmodels

import "github.com/tblab-go/tblab/internal/lang/expr"

// Symbol returns a name as the model's equations write it, and whether the model has that name.
func (m *Model) Symbol(name string) (Formula, bool) {
	if def := m.system.Def; def.Lookup(name) == nil && def.Array(name) == nil {
		return Formula{}, false
	}
	return Formula{Text: name, LaTeX: expr.NameLaTeX(name)}, true
}

// OwnSymbol returns the symbol that results use for something that is no part of the model, such as "N" for the total
// or "T" for the horizon. It is the usual letter unless that is one of the model's names.
func (m *Model) OwnSymbol(usual string) Formula {
	letter := m.system.Def.OwnLetter(usual)
	return Formula{Text: letter, LaTeX: expr.NameLaTeX(letter)}
}
