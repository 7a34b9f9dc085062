package flat

import (
	"fmt"
	"strings"

	"github.com/tblab-go/tblab/internal/lang/expr"
	"github.com/tblab-go/tblab/internal/lang/syntax"
)

// UnknownName is the error for a name that the model lacks. It suggests the closest, or lists them all.
func UnknownName(kind, name string, known []string) error {
	const listed = 30
	if closest := syntax.Closest(name, known); closest != "" {
		return fmt.Errorf("the model has no %s %q; did you mean %q?", kind, name, closest)
	}
	if len(known) == 0 || len(known) > listed {
		return fmt.Errorf("the model has no %s %q", kind, name)
	}
	return fmt.Errorf("the model has no %s %q; it has %s", kind, name, strings.Join(known, ", "))
}

// Lookup returns what a name, in any of its spellings, means in a formula, or nil.
func (m *Model) Lookup(name string) *expr.Node {
	if n := m.Names[name]; n != nil {
		return n
	}
	return m.Names[syntax.Normalize(name)]
}
