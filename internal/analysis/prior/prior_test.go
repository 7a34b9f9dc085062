package prior

import (
	"math"
	"testing"

	"github.com/tblab-go/tblab/internal/analysis/modeltest"
)

func lawOf(t *testing.T, text string) Law {
	t.Helper()
	return modeltest.Must(NewJoint(modeltest.New(t, "param p = 0.5 ~ "+text, "state x = 1; x' = -p*x"))).Laws[0]
}

func TestQuantilesMatchClosedForms(t *testing.T) {
	const z = 0.6744897501960817 // the normal law's upper quartile
	for text, want := range map[string]float64{
		"normal(1, 2)":                1 + 2*z,
		"lognormal(1, 2)":             math.Exp(1 + 2*z),
		"uniform(0, 4)":               3,
		"beta(2, 1)":                  math.Sqrt(0.75),
		"gamma(1, 2)":                 math.Ln2,
		"exponential(2)":              math.Ln2,
		"cauchy(1, 2)":                3,
		"cauchy(0, 1) in [0, inf]":    1 + math.Sqrt2,
		"exponential(1) in [0.25, 1]": -math.Log(0.25*math.Exp(-0.25) + 0.75*math.Exp(-1)),
	} {
		modeltest.Near(t, text, lawOf(t, text).Quantile(0.75), want, 1e-9)
	}
}

func TestAFreedDensityHasWeightOne(t *testing.T) {
	for _, text := range []string{"normal(1, 2)", "normal(1, 2) in [0, inf]", "gamma(3, 2) in [0.1, 2]", "beta(2, 5)"} {
		const step = 0.01
		law, weight := lawOf(t, text), 0.0
		for free := -30.0; free < 30; free += step {
			x, logSlope := law.Bound(free)
			weight += step * math.Exp(law.LogDensity(x)+logSlope)
		}
		modeltest.Near(t, text, weight, 1, 1e-6)
		x, _ := law.Bound(law.Free(0.5))
		modeltest.Near(t, text+", there and back", x, 0.5, 1e-12)
	}
}
