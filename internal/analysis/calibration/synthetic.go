package calibration

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/tblab-go/tblab/data"
	"github.com/tblab-go/tblab/internal/numeric/linear"
	"github.com/tblab-go/tblab/internal/system"
	"github.com/tblab-go/tblab/solvers/fit"
)

// SyntheticSettings adjusts Synthetic. The fields are those of tbmodels.SyntheticSettings.
type SyntheticSettings struct {
	Times      []float64
	Likelihood fit.Likelihood
	Period     float64
	Noise      float64
	Seed       uint64
}

// Synthetic simulates observations of a formula, labelled as synthetic. Fitting them shows what data of that kind
// and amount could tell, because the true values are known.
func Synthetic(ctx context.Context, m *system.System, formula string,
	settings *SyntheticSettings) (data.Series, error) {
	var s SyntheticSettings
	if settings != nil {
		s = *settings
	}
	if s.Noise < 0 || !linear.Finite(s.Noise) || s.Likelihood == fit.NegativeBinomial && s.Noise == 0 {
		return data.Series{}, fmt.Errorf("the noise cannot be %v with %v", s.Noise, s.Likelihood)
	}
	series := data.Series{
		Name:     formula,
		Place:    "synthetic data",
		Source:   "synthetic, simulated from the model",
		TimeUnit: m.Def.TimeUnit,
		Times:    slices.Clone(s.Times),
	}
	if len(s.Times) == 0 {
		if err := m.NeedHorizon(); err != nil {
			return data.Series{}, err
		}
		for t := m.Start; t < m.End && len(series.Times) <= maxObservations; t++ {
			series.Times = append(series.Times, t)
		}
	}
	series.Values = make([]float64, len(series.Times))
	o, err := newObserver(m, Observation{Formula: formula, Data: series, Period: s.Period}, m.Start)
	if err != nil {
		return data.Series{}, fmt.Errorf("synthetic series: %w", err)
	}
	path, err := solveUntil(ctx, m, o.end())
	if err != nil {
		return data.Series{}, err
	}
	notes, err := o.predict(m, path, series.Times, series.Values)
	if err != nil {
		return data.Series{}, err
	}
	series.Notes = system.AddNotes(path.Notes, notes...)

	source := rand.NewPCG(s.Seed, 1)
	for k, mean := range series.Values {
		if s.Likelihood != fit.LeastSquares && (mean < -1e-6 || mean > 1e15) {
			return data.Series{}, fmt.Errorf("%.60s is %.4g at time %v, which cannot be an expected count", formula,
				mean, series.Times[k])
		}
		series.Values[k] = s.draw(mean, source)
	}
	return series, nil
}

func (s SyntheticSettings) draw(mean float64, source rand.Source) float64 {
	if s.Likelihood == fit.LeastSquares {
		return distuv.Normal{Mu: mean, Sigma: s.Noise, Src: source}.Rand()
	}
	if s.Likelihood == fit.NegativeBinomial {
		mean *= distuv.Gamma{Alpha: s.Noise, Beta: 1, Src: source}.Rand() / s.Noise
	}
	return distuv.Poisson{Lambda: math.Max(mean, 0), Src: source}.Rand()
}
