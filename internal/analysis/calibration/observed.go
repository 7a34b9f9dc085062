package calibration

import (
	"context"
	"errors"
	"math"
	"slices"
	"strings"

	"github.com/tblab-go/tblab/data"
	"github.com/tblab-go/tblab/internal/analysis/uncertainty"
	"github.com/tblab-go/tblab/internal/lang/expr"
	"github.com/tblab-go/tblab/internal/lang/flat"
	"github.com/tblab-go/tblab/internal/numeric/linear"
	"github.com/tblab-go/tblab/internal/system"
	"github.com/tblab-go/tblab/solvers/fit"
)

// FitObserved is [Fit] for the model's own observe lines. The unknowns are the parameters that have priors and
// whatever else has a range. A prior only says how far to search, and a range takes its place.
func FitObserved(ctx context.Context, m *system.System, series []data.Series, ranges []uncertainty.Range,
	s Settings) (*Result, error) {
	e, err := NewEvidence(m, series, s.Start)
	if err != nil {
		return nil, err
	}
	c := &calibration{model: m}
	if c.unknowns, err = withPriors(m, ranges); err != nil {
		return nil, err
	}
	// The far tails of a prior are no range that the user chose, so only the given ones are warned of.
	var warnings []string
	if _, err = uncertainty.CheckRanges(m, c.unknowns); err == nil && len(ranges) > 0 {
		warnings, err = uncertainty.CheckRanges(m, ranges)
	}
	if err != nil {
		return nil, err
	}

	s.Start = e.Start
	f, found, err := c.search(ctx, c.poseObserved(ctx, e), s)
	if err != nil {
		return nil, err
	}
	f.Clock, f.Warnings = e.Clock(), slices.Concat(warnings, e.Warnings)
	if err := describeLines(ctx, f, e); err != nil {
		return nil, err
	}
	c.describeR0(ctx, f, found)
	c.judge(f, found)
	end, err := e.End(f.System)
	if err != nil {
		return nil, err
	}
	f.judgeShapes(end)
	f.Notes = system.AddNotes(f.Notes, e.Notes...)
	if len(m.Def.Priors) > 0 {
		f.note("This is maximum likelihood: the priors only set the ranges searched.")
	}
	return f, nil
}

// withPriors adds a range for each parameter that has a prior and none of its own.
func withPriors(m *system.System, ranges []uncertainty.Range) ([]uncertainty.Range, error) {
	if len(m.Def.Priors) == 0 {
		if len(ranges) == 0 {
			return nil, errors.New("nothing is unknown: give a parameter a prior, as in param beta = 8 ~ " +
				"lognormal(2, 0.5), or a range (--fit)")
		}
		return uncertainty.SearchRanges(m, ranges)
	}
	priors, err := uncertainty.Priors(m)
	if err != nil {
		return nil, err
	}
	priors = slices.DeleteFunc(priors, func(p uncertainty.Range) bool {
		same := func(r uncertainty.Range) bool { return m.Def.Lookup(r.Name) == m.Def.Lookup(p.Name) }
		return slices.ContainsFunc(ranges, same)
	})
	return uncertainty.SearchRanges(m, append(priors, ranges...))
}

// poseObserved predicts two numbers for each value: the mean of its term, and the logarithm of its spread.
func (c *calibration) poseObserved(ctx context.Context, e *Evidence) fit.Problem {
	predict := func(x, predicted []float64) error {
		m, err := uncertainty.WithSample(c.model, c.unknowns, x)
		if err != nil {
			return err
		}
		expected, _, err := e.Expect(ctx, m, fitTolerance)
		if err != nil {
			return err
		}
		for i, term := range e.Terms(expected) {
			predicted[2*i], predicted[2*i+1] = term.Mean, 0
			if term.Spread > 0 {
				predicted[2*i+1] = math.Log(term.Spread)
			}
		}
		return nil
	}
	score := func(predicted, residuals, variance []float64) (deviance float64) {
		e.Each(func(l *Line, k, i int) {
			term := Term{Mean: predicted[2*i], Spread: math.Exp(predicted[2*i+1])}
			logLikelihood, _, _ := l.Score(k, term)
			slope, information := l.spreadScore(k, term)
			deviance -= 2 * logLikelihood
			residuals[2*i], variance[2*i] = l.scaled[k]-term.Mean, max(l.variance(term), 1e-24)
			residuals[2*i+1], variance[2*i+1] = slope/information, 1/information
		})
		return deviance
	}
	return fit.Problem{
		Predict: func(x, predicted []float64) error {
			return uncertainty.AtSample(c.unknowns, x, predict(x, predicted))
		},
		Custom: &fit.Custom{
			Predictions:  2 * e.Values,
			Observations: e.Values,
			NoiseLevels:  c.countNoiseLevels(e),
			Score:        score,
		},
	}
}

// countNoiseLevels counts the unknowns that are behind some line's spread, and behind no line's first argument.
func (c *calibration) countNoiseLevels(e *Evidence) int {
	def := c.model.Def
	centres := append(def.Formulas(flat.Rates|flat.Counts|flat.Amounts|flat.Times), c.model.InitialFormulas()...)
	var spreads []*expr.Node
	for _, l := range e.Lines {
		centres, spreads = append(centres, l.Arguments[0]), append(spreads, l.Arguments[1:]...)
	}
	inCentres, inSpreads := c.model.ParamsBehind(centres...), c.model.ParamsBehind(spreads...)
	count := 0
	for _, r := range c.unknowns {
		if slot := def.Lookup(r.Name).Slot; slot.Class == expr.Param && inSpreads[slot.Index] &&
			!inCentres[slot.Index] {
			count++
		}
	}
	return count
}

// describeLines adds the fitted model's account of each series.
func describeLines(ctx context.Context, f *Result, e *Evidence) error {
	expected, notes, err := e.Expect(ctx, f.System, fitTolerance)
	if err != nil {
		return err
	}
	f.Warnings = system.AddNotes(f.Warnings, notes...)
	end, err := e.End(f.System)
	if err != nil {
		return err
	}
	path, err := solveUntil(ctx, f.System, end)
	if err != nil {
		return err
	}

	terms := e.Terms(expected)
	for _, l := range e.Lines {
		times := l.Data.Times
		series := Series{Observation: l.observer.Observation, Law: l.Law(), Compared: l.Compared}
		series.Shape = l.Shape(expected[:len(times)])
		likelihoods := map[string]fit.Likelihood{poisson: fit.Poisson, negbinomial: fit.NegativeBinomial}
		series.Likelihood = likelihoods[l.Family]
		for k := range times {
			series.Expected = append(series.Expected, expected[k].Centre)
			series.Residuals = append(series.Residuals, l.Standardised(k, terms[k]))
		}
		expected, terms = expected[len(times):], terms[len(times):]

		series.T = linear.Grid(times[0], times[len(times)-1], 201)
		series.Curve = make([]float64, len(series.T))
		if _, err := l.observer.predict(f.System, path, series.T, series.Curve); err != nil {
			series.T, series.Curve = times, series.Expected // the formula need be defined only where there are data
		}
		f.Series = append(f.Series, series)
	}
	return nil
}

// Law writes the right side of the observe line.
func (l *Line) Law() string {
	var arguments []string
	for _, argument := range l.Arguments {
		arguments = append(arguments, argument.String())
	}
	if l.Published {
		arguments[1] = strings.TrimSuffix("published + "+arguments[1], " + 0")
	}
	text := l.Family + "(" + strings.Join(arguments, ", ") + ")"
	if l.Over != nil {
		text += " over " + l.Over.String()
	}
	return text
}
