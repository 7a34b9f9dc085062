package tbmodels

import (
	"slices"

	"github.com/tblab-go/tblab/internal/lang/lower"
)

// Text writes the model, with its present values, in the model language. Indices are kept, and the numbers of
// tables are written in, so that the text needs no other file. Comments are not kept.
func (m *Model) Text() string { return lower.Text(m.system.Def.Model, m.system.Changes()) }

// Expansion is [Model.Text] with the strata written out: a statement for each combination of levels,
// with S_child_neg for S[child,neg].
func (m *Model) Expansion() string { return lower.Expansion(m.system.Def.Model, m.system.Changes()) }

// Notes say how the model's text was read, where a reader might assume otherwise:
// which way round a contact matrix is, for example.
func (m *Model) Notes() []string { return slices.Clone(m.system.Def.Notes) }
