package lower

import (
	"maps"
	"slices"

	"github.com/tblab-go/tblab/internal/lang/flat"
	"github.com/tblab-go/tblab/internal/lang/syntax"
)

// Text writes a model as it was written, with other values for the flat names in set, which may include "horizon".
// Tables are written out, so that the text needs no other file. Comments are not kept.
func Text(m *flat.Model, set map[string]float64) string {
	replace := map[syntax.Expr][]syntax.Expr{}
	maps.Copy(replace, m.Contents)

	horizon, isSet := set["horizon"]
	statements := slices.Clone(m.Tree.Statements)
	if isSet && m.Horizon == nil {
		statements = append(statements, &syntax.Horizon{End: numeral(horizon)})
	}
	for _, s := range m.Tree.Statements {
		switch s := s.(type) {
		case *syntax.Horizon:
			if isSet {
				replace[s.End] = []syntax.Expr{numeral(horizon)}
			}
		case *syntax.Declaration:
			if value := presentValue(m, s.Name.Text, set); value != nil {
				replace[s.Value] = []syntax.Expr{value}
				nameStrata(m, s.Name, replace)
			}
		}
	}
	return syntax.Printer{Replace: replace}.File(&syntax.File{Statements: statements})
}

// nameStrata says what each index of a declaration runs over, which only its formula may have shown.
func nameStrata(m *flat.Model, name *syntax.Name, replace map[syntax.Expr][]syntax.Expr) {
	for k, item := range name.Indices {
		stratum := m.Strata[m.Array(name.Text).Strata[k]].Name
		if index := word(item); index != "" && index != stratum {
			replace[item] = []syntax.Expr{&syntax.Binding{Index: index, Over: &syntax.Name{Text: stratum}}}
		}
	}
}

// presentValue returns what to write for a declared name, or nil if none of it is set.
// The entries of an array that are not set keep their formulas, and so go on following other parameters.
func presentValue(m *flat.Model, name string, set map[string]float64) syntax.Expr {
	if value, isSet := set[name]; isSet {
		return numeral(value)
	}
	a := m.Array(name)
	isSet := func(d flat.Declaration) bool {
		_, found := set[d.Node.Name]
		return found
	}
	if a == nil || a.Kind == flat.LetKind || !slices.ContainsFunc(m.Entries(a), isSet) {
		return nil
	}

	var entries []syntax.Expr
	for _, d := range m.Entries(a) {
		if isSet(d) {
			entries = append(entries, numeral(set[d.Node.Name]))
		} else {
			entries = append(entries, &syntax.Number{Text: d.Value.String()})
		}
	}
	var lengths []int
	for _, stratum := range a.Strata {
		lengths = append(lengths, len(m.Strata[stratum].Levels))
	}
	return nested(entries, lengths)
}
