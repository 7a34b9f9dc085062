package main

import (
	"cmp"
	"math"

	"github.com/tblab-go/tblab/internal/question"
	"github.com/tblab-go/tblab/tbmodels"
)

// finite gives null for a number that JSON cannot hold.
func finite(value float64) *float64 { return finiteIf(value, true) }

// finiteIf also gives null for a number that does not exist.
func finiteIf(value float64, exists bool) *float64 {
	if !exists || math.IsNaN(value) || math.IsInf(value, 0) {
		return nil
	}
	return &value
}

type remarksJSON struct {
	Warnings []string `json:"warnings"`
	// Notes begin with what was assumed.
	Notes []string `json:"notes"`
}

type fitJSON struct {
	Estimates map[string]estimateJSON `json:"estimates"`
	Series    []fittedSeriesJSON      `json:"series"`
	Follows   bool                    `json:"follows"`
	Start     float64                 `json:"start"`
	Deviance  float64                 `json:"deviance"`
	AIC       float64                 `json:"aic"`
	R0        *float64                `json:"r0"`
	R0Low     *float64                `json:"r0_low"`
	R0High    *float64                `json:"r0_high"`
	remarksJSON
}

type estimateJSON struct {
	Value      float64  `json:"value"`
	Low        *float64 `json:"low"`
	High       *float64 `json:"high"`
	Identified *bool    `json:"identified"`
}

type comparedJSON struct {
	Name       string    `json:"name"`
	Place      string    `json:"place"`
	Likelihood string    `json:"likelihood"`
	T          []float64 `json:"t"`
	Observed   []float64 `json:"observed"`
	Expected   []float64 `json:"expected"`
	Compared   string    `json:"compared"`
	Misfit     string    `json:"misfit,omitempty"`
}

type fittedSeriesJSON struct {
	comparedJSON
	Formula  string    `json:"formula"`
	Noise    *float64  `json:"noise"`
	Period   *float64  `json:"period"`
	TimeUnit string    `json:"time_unit"`
	Missing  []float64 `json:"missing"`
}

func newFitJSON(answer question.Assuming[*tbmodels.Fit]) fitJSON {
	f, estimates := answer.Result, map[string]estimateJSON{}
	for _, e := range f.Estimates {
		estimate := estimateJSON{Value: e.Value}
		if p := e.Profile; p != nil {
			estimate.Low, estimate.High = finiteIf(p.Low, !p.OpenBelow), finiteIf(p.High, !p.OpenAbove)
			estimate.Identified = &e.Identified
		}
		estimates[e.Name] = estimate
	}
	return fitJSON{
		Estimates: estimates, Follows: f.Follows(), Start: f.Start, Deviance: f.Deviance, AIC: f.AIC,
		R0: finite(f.R0), R0Low: finite(f.R0Low), R0High: finite(f.R0High),
		remarksJSON: remarksJSON{Warnings: distinct(f.Warnings), Notes: distinct(answer.Assumed, f.Notes)},
		Series: each(f.Series, func(s tbmodels.FittedSeries) fittedSeriesJSON {
			return fittedSeriesJSON{
				comparedJSON: comparedJSON{
					Name: s.Data.Name, Place: s.Data.Place, Likelihood: cmp.Or(s.Law, s.Likelihood.String()),
					T: s.Data.Times, Observed: s.Data.Values, Expected: s.Expected, Compared: s.Compared,
					Misfit: s.Shape.Misfit,
				},
				Formula: s.Formula, Noise: finiteIf(s.Noise, s.Noise > 0), Period: finiteIf(s.Period, s.Period > 0),
				TimeUnit: cmp.Or(s.Data.TimeUnit, f.Model.TimeUnit()), Missing: append([]float64{}, s.Data.Missing...),
			}
		}),
	}
}

type posteriorJSON struct {
	Posterior   map[string]unknownJSON `json:"posterior"`
	Converged   bool                   `json:"converged"`
	Follows     bool                   `json:"follows"`
	Modes       []modeJSON             `json:"modes"`
	Series      []predictedJSON        `json:"series"`
	Evaluations int                    `json:"evaluations"`
	remarksJSON
}

type summaryJSON struct {
	Mean   *float64 `json:"mean"`
	SD     *float64 `json:"sd"`
	Low    *float64 `json:"low"`
	Median *float64 `json:"median"`
	High   *float64 `json:"high"`
}

func newSummaryJSON(s tbmodels.Summary) summaryJSON {
	return summaryJSON{
		Mean: finite(s.Mean), SD: finite(s.SD), Low: finite(s.Low), Median: finite(s.Median), High: finite(s.High),
	}
}

type unknownJSON struct {
	summaryJSON
	RHat    *float64 `json:"rhat"`
	ESS     *float64 `json:"ess"`
	TailESS *float64 `json:"ess_tail"`
}

type modeJSON struct {
	Share     *float64               `json:"share"`
	Posterior map[string]summaryJSON `json:"posterior"`
}

type predictedJSON struct {
	comparedJSON
	PredictedLow  []float64 `json:"predicted_low"`
	PredictedHigh []float64 `json:"predicted_high"`
}

func newPosteriorJSON(answer question.Assuming[*tbmodels.Posterior]) posteriorJSON {
	p, unknowns := answer.Result, map[string]unknownJSON{}
	for _, u := range p.Unknowns {
		unknowns[u.Name] = unknownJSON{
			summaryJSON: newSummaryJSON(u.Summary), RHat: finite(u.RHat), ESS: finite(u.ESS), TailESS: finite(u.TailESS),
		}
	}
	return posteriorJSON{
		Posterior: unknowns, Converged: p.Converged, Follows: p.Follows(), Evaluations: p.Evaluations,
		remarksJSON: remarksJSON{Warnings: distinct(p.Warnings), Notes: distinct(answer.Assumed, p.Notes)},
		Modes: each(p.Modes, func(mode tbmodels.Mode) modeJSON {
			within := map[string]summaryJSON{}
			for j, u := range p.Unknowns {
				within[u.Name] = newSummaryJSON(mode.Unknowns[j])
			}
			return modeJSON{Share: finite(mode.Share), Posterior: within}
		}),
		Series: each(p.Checks, func(c tbmodels.PredictiveCheck) predictedJSON {
			return predictedJSON{
				comparedJSON: comparedJSON{
					Name: c.Data.Name, Place: c.Data.Place, Likelihood: c.Law,
					T: c.Data.Times, Observed: c.Data.Values, Expected: c.Expected.Median, Compared: c.Compared,
					Misfit: c.Shape.Misfit,
				},
				PredictedLow: c.Predicted.Low95, PredictedHigh: c.Predicted.High95,
			}
		}),
	}
}
