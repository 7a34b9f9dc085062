package tbmodels

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"os"
	"slices"

	"github.com/tblab-go/tblab/data"
	"github.com/tblab-go/tblab/internal/analysis/calibration"
	"github.com/tblab-go/tblab/internal/analysis/posterior"
)

// PosteriorSettings adjusts [Model.Posterior]. The zero value works.
// A seed gives the same draws on any number of cores.
type PosteriorSettings struct {
	// Start is as in [FitSettings].
	Start float64
	// Chains is by default 4. Each uses one core.
	Chains int
	// ESS is the bulk and tail effective size that every unknown must reach, by default 1000.
	ESS float64
	// MaxEvaluations is roughly how many runs of the model the chains may make before they give up, by default a
	// million.
	MaxEvaluations int
	Seed           uint64
	// Workers is by default the number of cores.
	Workers int
	// Progress is called one call at a time, with an estimate that never falls. charts.Progress makes a bar.
	Progress func(done, total int)
}

// Posterior is draws of a model's unknowns, given its priors and data.
type Posterior struct {
	// Model has the values of the most probable draw.
	Model    *Model
	Unknowns []Unknown
	// Converged means that every unknown has an R-hat of at most 1.01 and the effective sizes asked for.
	Converged bool
	// Modes is nil unless the draws fall into separate groups. The largest comes first.
	Modes []Mode
	// Checks has one entry for each observe line.
	Checks []PredictiveCheck
	// Evaluations counts the runs of the model. It is 0 for draws that were loaded.
	Evaluations int
	// Warnings say why the numbers may mislead. Notes say how the data were used.
	Warnings, Notes []string

	result *posterior.Result
}

// Summary describes the draws of one number. The central 95% lie between Low and High.
type Summary struct {
	Mean, SD, Low, Median, High float64
}

// Unknown is a parameter that has a prior. Its Mean, SD and Median are NaN if the posterior's modes differ in it.
type Unknown struct {
	Name string
	Summary
	// RHat is the rank-normalised split R-hat. ESS and TailESS are the bulk and tail effective sizes.
	RHat, ESS, TailESS float64
	// Draws[c][k] is draw k of chain c. The same place in each unknown is one joint draw.
	Draws [][]float64
	// Prior is written as in the model's text, and PriorDraws is a sample of it.
	Prior      string
	PriorDraws []float64
}

// Mode is a group of draws that lies apart from the rest.
type Mode struct {
	// Share is its probability, or NaN if the chains did not converge.
	Share    float64
	Unknowns []Summary // in the order of the posterior's
}

// PredictiveCheck sets a series beside what the draws say of it, at its own times.
type PredictiveCheck struct {
	Data data.Series
	Law  string // the right side of its observe line
	// Expected is the spread of the model's value, and Predicted that of new data, which also scatter about it.
	Expected, Predicted Band
	// Outside counts the values beyond Predicted's 95%.
	Outside int
	// Compared is as in a [FittedSeries], and Shape is that of Expected's median.
	Compared string
	Shape    Shape
}

// Follows reports whether the model follows every series, which chains can converge without.
func (p *Posterior) Follows() bool {
	return !slices.ContainsFunc(p.Checks, func(c PredictiveCheck) bool { return c.Shape.Misfit != "" })
}

// Observed returns the columns of data that the model's observe lines name.
func (m *Model) Observed() []string {
	var columns []string
	for _, o := range m.system.Def.Observations {
		columns = append(columns, o.Column)
	}
	return columns
}

// Posterior draws the parameters that have priors, given the data. Each observe line takes the series that has its
// column's name; they may come from any files, and have one value or many. A model without observe lines takes none,
// and gives draws from its priors. Chains that do not converge are no error: see [Posterior.Converged].
func (m *Model) Posterior(ctx context.Context, series []data.Series, settings *PosteriorSettings) (*Posterior, error) {
	return posteriorOf(posterior.Sample(ctx, m.system, series, posterior.Settings(orDefault(settings))))
}

// LoadPosterior reads the draws that [Posterior.Save] wrote, and takes the arguments that [Model.Posterior] took.
// It refuses the draws if the model or the data have changed in any way that matters to them.
func (m *Model) LoadPosterior(ctx context.Context, path string, series []data.Series,
	settings *PosteriorSettings) (*Posterior, error) {
	raw, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	text, err := drawsAsSaved(raw)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	p, err := posteriorOf(posterior.Read(ctx, m.system, series, text, posterior.Settings(orDefault(settings))))
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return p, nil
}

func posteriorOf(r *posterior.Result, err error) (*Posterior, error) {
	if err != nil {
		return nil, public(err)
	}
	return &Posterior{
		Model:       &Model{system: r.Best},
		Unknowns:    each(r.Unknowns, unknownOf),
		Converged:   r.Converged,
		Modes:       each(r.Modes, modeOf),
		Checks:      each(r.Checks, predictiveCheckOf),
		Evaluations: r.Evaluations,
		Warnings:    r.Warnings,
		Notes:       r.Notes,
		result:      r,
	}, nil
}

func unknownOf(u posterior.Unknown) Unknown {
	return Unknown{
		Name:       u.Name,
		Summary:    Summary(u.Summary),
		RHat:       u.RHat,
		ESS:        u.Bulk,
		TailESS:    u.Tail,
		Draws:      u.Draws,
		Prior:      u.Prior,
		PriorDraws: u.PriorDraws,
	}
}

func modeOf(m posterior.Mode) Mode {
	return Mode{Share: m.Share, Unknowns: each(m.Unknowns, func(s posterior.Summary) Summary { return Summary(s) })}
}

func predictiveCheckOf(c posterior.Check) PredictiveCheck {
	return PredictiveCheck{
		Data:      c.Data,
		Law:       c.Law,
		Expected:  Band(c.Expected),
		Predicted: Band(c.Predicted),
		Outside:   c.Outside,
		Compared:  c.Compared,
		Shape:     Shape(c.Shape),
	}
}

var errNoDraws = errors.New("the posterior has no draws: make it with Model.Posterior or Model.LoadPosterior")

// Save writes the draws as CSV, with the columns .chain, .iteration and .draw, each unknown, and the log density lp__.
func (p *Posterior) Save(path string) error {
	if p.result == nil {
		return errNoDraws
	}
	var content bytes.Buffer
	if err := p.result.WriteCSV(&content); err != nil {
		return err
	}
	return os.WriteFile(path, content.Bytes(), 0o644)
}

// From returns [Posterior.Model] restarted at a time on the data's clock, as [Fit.From] does.
func (p *Posterior) From(ctx context.Context, when float64) (*Model, error) {
	switch {
	case p.result == nil:
		return nil, errNoDraws
	case len(p.Checks) == 0:
		return modelOf(p.result.Best.Restart(ctx, when))
	}
	return modelOf(calibration.Restart(ctx, p.result.Best, p.result.Clock, when))
}
