package endemicformula

import (
	"testing"

	"github.com/tblab-go/tblab/internal/analysis/modeltest"
	"github.com/tblab-go/tblab/internal/analysis/rational"
	"github.com/tblab-go/tblab/internal/analysis/rational/rationaltest"
)

func TestSEIRIsLinearInTheForceOfInfection(t *testing.T) {
	m := modeltest.New(t, rationaltest.SEIR)
	rationaltest.General(t, m, func(s *rational.System) {
		sheet := rational.NewSheet(s)
		written := modeltest.Must(Reduce(sheet)).Write(sheet, nil)
		if len(written.Polynomial) != 2 {
			t.Fatalf("the polynomial is %v, want a linear one", written.Polynomial)
		}
		rationaltest.Same(t, m, written.Solved[0], "(k + mu)*(r + mu)/(beta*k)")
		rationaltest.Same(t, m, written.Solved[2], "Lambda*k/((k + mu)*(r + mu)) - mu/beta")
	})
}

func TestReinfectionMakesItQuadratic(t *testing.T) {
	m := modeltest.New(t, rationaltest.SEIR, "param p = 0.4; E -> I : p*beta*E*I")
	rationaltest.General(t, m, func(s *rational.System) {
		if degree := len(modeltest.Must(Reduce(rational.NewSheet(s))).Coefficients) - 1; degree != 2 {
			t.Errorf("the degree is %d, want 2", degree)
		}
	})
}
