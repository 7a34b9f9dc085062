package invariance

import (
	"testing"

	"github.com/tblab-go/tblab/internal/analysis/modeltest"
	"github.com/tblab-go/tblab/internal/analysis/rational"
	"github.com/tblab-go/tblab/internal/analysis/rational/rationaltest"
)

func TestBirthsAndDeathsBoundTheTotal(t *testing.T) {
	m := modeltest.New(t, rationaltest.SEIR)
	rationaltest.General(t, m, func(s *rational.System) {
		faces := modeltest.Must(Positivity(s))
		rationaltest.Same(t, m, faces[0], "Lambda")
		rationaltest.Same(t, m, faces[2], "k*E")
		rationaltest.Same(t, m, modeltest.Must(Total(s)).Limit, "Lambda/mu")
	})
}

func TestAFixedOutflowIsNotProvedPositive(t *testing.T) {
	// The present values are harmless, but the proof is for all.
	m := modeltest.New(t, rationaltest.SEIR, "param doses = 1; S -> : doses")
	rationaltest.General(t, m, func(s *rational.System) {
		if faces, err := Positivity(s); err == nil {
			t.Errorf("positivity is proved by %v", faces)
		}
	})
}
