package threshold

import (
	"testing"

	"github.com/tblab-go/tblab/internal/analysis/modeltest"
	"github.com/tblab-go/tblab/internal/analysis/r0formula"
	"github.com/tblab-go/tblab/internal/analysis/rational"
	"github.com/tblab-go/tblab/internal/analysis/rational/rationaltest"
)

func TestWhereR0IsOne(t *testing.T) {
	m := modeltest.New(t, rationaltest.SEIR)
	rationaltest.General(t, m, func(s *rational.System) {
		sheet := rational.NewSheet(s)
		state := modeltest.Must(s.DiseaseFree(sheet.Balance(sheet.Rates()), rationaltest.SEIRFree))
		r0 := modeltest.Must(r0formula.Derive(sheet, state))

		cure := modeltest.Must(Find(sheet, r0, m.Def.Names["r"]))
		rationaltest.Same(t, m, cure.Formula, "beta*Lambda*k/(mu*(k + mu)) - mu")
		usual := modeltest.Must(Usual(sheet, r0))
		rationaltest.Same(t, m, usual.Formula, "mu*(k + mu)*(r + mu)/(Lambda*k)")

		// With w's infected entries adding up to 1 and v·w = 1, b is the slope of the leading eigenvalue in beta.
		free := sheet.Write(state[s.States[0]], state[s.States[1]], state[s.States[2]])
		a, b, err := Coefficients(sheet, free, usual)
		if err != nil || !(a < 0) {
			t.Fatalf("a is %v (%v), want a forward bifurcation", a, err)
		}
		modeltest.Near(t, "b", b, 0.05*500/(0.07+0.52), 1e-9)
	})
}
