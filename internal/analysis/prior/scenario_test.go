package prior

import (
	"testing"

	"github.com/tblab-go/tblab/internal/analysis/modeltest"
)

func TestPriorsFollowAScenario(t *testing.T) {
	m := modeltest.New(t, "param top = 1; param a = 1 ~ uniform(0, 4); param b = 0.5 ~ uniform(0, top)",
		`param c = 10*a; state S = 1; dS/dt = 0; scenario "later" : top = c; scenario "itself" : top = b`)
	joint := modeltest.Must(NewJoint(modeltest.Must(m.Scenario("later"))))
	medians := modeltest.Must(joint.Walk(func(_ int, law *Law) float64 { return law.Quantile(0.5) }))
	modeltest.Near(t, "the median of b where a = 2", medians[1], 10, 1e-12)

	_, err := NewJoint(modeltest.Must(m.Scenario("itself")))
	modeltest.Says(t, err, "the prior of b depends on the unknown b")
}
