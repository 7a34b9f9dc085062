package r0formula

import (
	"testing"

	"github.com/tblab-go/tblab/internal/analysis/modeltest"
	"github.com/tblab-go/tblab/internal/analysis/rational"
	"github.com/tblab-go/tblab/internal/analysis/rational/rationaltest"
)

func derive(s *rational.System, diseaseFree []float64) *R0 {
	sheet := rational.NewSheet(s)
	return modeltest.Must(Derive(sheet, modeltest.Must(s.DiseaseFree(sheet.Balance(sheet.Rates()), diseaseFree))))
}

func TestTheRouteThroughLatency(t *testing.T) {
	m := modeltest.New(t, rationaltest.SEIR)
	rationaltest.General(t, m, func(s *rational.System) {
		r0 := derive(s, rationaltest.SEIRFree)
		rationaltest.Same(t, m, r0.Formula, "beta*Lambda*k/(mu*(k + mu)*(r + mu))")
		rationaltest.Same(t, m, r0.Index(r0.Leading(), m.Def.Names["k"].Slot), "mu/(k + mu)")

		route := r0.Leading().Routes[0]
		rationaltest.Same(t, m, route.Chance, "k/(k + mu)")
		rationaltest.Same(t, m, route.Time, "1/(r + mu)")
		rationaltest.Same(t, m, route.Rate, "beta*Lambda/mu")
	})
}

func TestTheStrongerStrainLeads(t *testing.T) {
	m := modeltest.New(t, rationaltest.SEIR, "param c = 0.1; state J = 1; infected J; S => J : c*S*J; J -> : r*J")
	rationaltest.General(t, m, func(s *rational.System) {
		r0 := derive(s, []float64{500, 0, 0, 0})
		if len(r0.Strains) != 2 {
			t.Fatalf("there are %d strains, want 2", len(r0.Strains))
		}
		rationaltest.Same(t, m, r0.Leading().Formula, "c*Lambda/(mu*r)")
	})
}
