package formula_test

import (
	"errors"
	"testing"

	"github.com/tblab-go/tblab/internal/analysis/formula"
	"github.com/tblab-go/tblab/internal/analysis/modeltest"
	"github.com/tblab-go/tblab/internal/lang/expr"
	"github.com/tblab-go/tblab/internal/system"
)

func TestReadNamesThePlaceOfAMistake(t *testing.T) {
	m := modeltest.New(t, modeltest.SIS)
	_, err := formula.Read(m.Def, "S + extra")
	if mistake, ok := errors.AsType[*system.Mistake](err); !ok || mistake.Column != 5 || mistake.File != `"S + extra"` {
		t.Errorf("got %#v", err)
	}
	sum := modeltest.Must(formula.ReadWith(m.Def, "S + extra", map[string]*expr.Node{"extra": expr.Number(2)}))
	if got := expr.Eval(sum, m.Env(m.Initial)); got != 992 || m.Def.Names["extra"] != nil {
		t.Errorf("got %v, and the model has %v", got, m.Def.Names["extra"])
	}
}
