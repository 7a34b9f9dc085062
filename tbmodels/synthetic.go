package tbmodels

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/tblab-go/tblab/data"
	"github.com/tblab-go/tblab/internal/numeric/linear"
)

// SyntheticSettings adjusts [Model.Synthetic]. The zero value gives values without noise.
type SyntheticSettings struct {
	// Times, ascending, are by default 0, 1, 2 and so on, below the horizon.
	Times []float64
	// Likelihood and Period are as in an [Observation].
	Likelihood Likelihood
	Period     float64
	// Noise is the standard deviation for least squares, and the size k for the negative binomial.
	Noise float64
	Seed  uint64
}

// Synthetic simulates observations of a formula, labelled as synthetic. Fitting them shows what data of that kind
// and amount could tell, because the true values are known.
func (m *Model) Synthetic(ctx context.Context, formula string, settings *SyntheticSettings) (data.Series, error) {
	var s SyntheticSettings
	if settings != nil {
		s = *settings
	}
	if s.Noise < 0 || !linear.Finite(s.Noise) || s.Likelihood == NegativeBinomial && s.Noise == 0 {
		return data.Series{}, fmt.Errorf("the noise cannot be %v with %v", s.Noise, s.Likelihood)
	}
	series := data.Series{Name: formula, Place: "synthetic data", Source: "synthetic, simulated from the model", TimeUnit: m.def.TimeUnit, Times: slices.Clone(s.Times)}
	if len(s.Times) == 0 {
		if err := m.needHorizon(); err != nil {
			return data.Series{}, err
		}
		for t := 0.0; t < m.horizon && t <= maxObservations; t++ {
			series.Times = append(series.Times, t)
		}
	}
	series.Values = make([]float64, len(series.Times))
	o, err := m.newObserver(Observation{Formula: formula, Data: series, Period: s.Period}, 0)
	if err != nil {
		return data.Series{}, fmt.Errorf("synthetic series: %w", err)
	}
	path, err := m.solveUntil(ctx, o.end())
	if err != nil {
		return data.Series{}, err
	}
	if err := o.predict(m, path, series.Times, series.Values); err != nil {
		return data.Series{}, err
	}
	source := rand.NewPCG(s.Seed, 1)
	for k, mean := range series.Values {
		if s.Likelihood != LeastSquares && (mean < -1e-6 || mean > 1e15) {
			return data.Series{}, fmt.Errorf("%.60s is %.4g at time %v, which cannot be an expected count", formula, mean, series.Times[k])
		}
		series.Values[k] = s.draw(mean, source)
	}
	return series, nil
}

func (s SyntheticSettings) draw(mean float64, source rand.Source) float64 {
	if s.Likelihood == LeastSquares {
		return distuv.Normal{Mu: mean, Sigma: s.Noise, Src: source}.Rand()
	}
	if s.Likelihood == NegativeBinomial {
		mean *= distuv.Gamma{Alpha: s.Noise, Beta: 1, Src: source}.Rand() / s.Noise
	}
	return distuv.Poisson{Lambda: math.Max(mean, 0), Src: source}.Rand()
}
