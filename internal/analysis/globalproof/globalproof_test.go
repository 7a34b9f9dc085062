package globalproof

import (
	"testing"

	"github.com/tblab-go/tblab/internal/analysis/modeltest"
	"github.com/tblab-go/tblab/internal/analysis/rational"
	"github.com/tblab-go/tblab/internal/analysis/rational/rationaltest"
	"github.com/tblab-go/tblab/internal/system"
)

func TestOnlyTheAttractingStateIsProved(t *testing.T) {
	for beta, endemic := range map[float64]bool{0.00145: false, 0.00146: true} { // R0 is 1 at 0.001456
		m := modeltest.Must(modeltest.New(t, rationaltest.SEIR).With(system.Values{"beta": beta}))
		rationaltest.Numerical(t, m, func(s *rational.System) {
			setting := modeltest.Must(NewSetting(s))
			if _, err := setting.DiseaseFree(rationaltest.SEIRFree); (err != nil) != endemic {
				t.Errorf("at beta = %v the proof of the disease-free state gives %v", beta, err)
			}
			if _, err := setting.Endemic(rationaltest.SEIRFree); (err == nil) != endemic {
				t.Errorf("at beta = %v the proof of the endemic state gives %v", beta, err)
			}
		})
	}
}

func TestWeightsAreKorobeinikovs(t *testing.T) {
	rationaltest.Numerical(t, modeltest.New(t, rationaltest.SEIR), func(s *rational.System) {
		weights := make([]float64, 3)
		for _, w := range modeltest.Must(modeltest.Must(NewSetting(s)).Endemic(rationaltest.SEIRFree)).Weights {
			weights[w.State] = w.Value
		}
		modeltest.Near(t, "S against E", weights[0]/weights[1], 1, 1e-12)
		modeltest.Near(t, "I against E", weights[2]/weights[1], 0.07/0.05, 1e-12)
	})
}
