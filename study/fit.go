package study

import (
	"context"
	"fmt"
	"os"

	"github.com/tblab-go/tblab/charts"
	"github.com/tblab-go/tblab/data"
	"github.com/tblab-go/tblab/internal/cell"
	"github.com/tblab-go/tblab/internal/question"
	"github.com/tblab-go/tblab/tbmodels"
)

// PlotData draws the data as they were read.
func (m Study) PlotData() []data.Series { return ask(m, question.PlotData()) }

// Fit estimates values from the data, by maximum likelihood, with their intervals and the residuals. The unknowns are
// what has a [Study.Range] or a prior. Files may be named here, as in Fit("cases.csv"), or by [Study.Data].
// Where the model does not say what the data measure or what is unknown, the answer says what it took.
func (m Study) Fit(files ...string) *tbmodels.Fit {
	a := ask(m.orData(files), question.Fit())
	if a.Result != nil {
		a.Result.Notes = append(a.Assumed, a.Result.Notes...)
	}
	return a.Result
}

func (m Study) orData(files []string) Study {
	if len(files) == 0 {
		return m
	}
	return m.Data(files...)
}

// Profiles shows how much worse the fit gets as each unknown is held at other values.
func (m Study) Profiles() { ask(m, question.Profiles()) }

// Fitted takes the fitted values, for any other question. Its answers carry the fit's warnings.
func (m Study) Fitted() Study {
	return m.change(func(ctx context.Context, s *question.Subject) (*question.Subject, error) { return s.Fitted(ctx) })
}

// AfterFit is [Study.Fitted], restarted from its state where the data end.
func (m Study) AfterFit() Study {
	return m.change(func(ctx context.Context, s *question.Subject) (*question.Subject, error) { return s.AfterFit(ctx) })
}

// keepingDraws lets the cells of one kernel share a posterior, in the folder that ends with the kernel.
func (m Study) keepingDraws() Study {
	return m.setData(func(d *question.Data) { d.Kept = os.Getenv("GONB_TMP_DIR") })
}

// Posterior draws the unknowns given the data, and shows how well the model follows each series. Files may be named
// as in [Study.Fit]. Later cells reuse the draws until the model, a value, the data or a setting changes.
func (m Study) Posterior(files ...string) *tbmodels.Posterior {
	a := ask(m.orData(files).keepingDraws(), question.Posterior())
	if a.Result != nil {
		a.Result.Notes = append(a.Assumed, a.Result.Notes...)
	}
	return a.Result
}

// SaveDraws writes the posterior's draws to a CSV file, for R, Python or [Study.Draws]. It replaces a file of that name.
func (m Study) SaveDraws(path string) {
	s := m.only(work())
	for _, input := range s.Data.Files {
		if sameFile(input, path) {
			cell.Stop(fmt.Errorf("%s holds the data: write the draws to another file", path))
		}
	}
	if err := m.Quietly().Posterior().Save(path); err != nil {
		cell.Stop(err)
	}
	charts.Show(charts.Note("Wrote %s.", path))
}

func sameFile(a, b string) bool {
	first, errFirst := os.Stat(a)
	second, errSecond := os.Stat(b)
	return errFirst == nil && errSecond == nil && os.SameFile(first, second)
}

// Marginals draws the prior beside the posterior of the named unknowns, by default the three that the data
// narrow most and the three that they narrow least.
func (m Study) Marginals(names ...string) { ask(m.keepingDraws(), question.Marginals(names...)) }

// Pairs draws unknowns against each other, by default the six pairs that correlate most.
func (m Study) Pairs(names ...string) { ask(m.keepingDraws(), question.Pairs(names...)) }

// Traces draws each chain of the named unknowns, by default the six that have the fewest effective draws.
func (m Study) Traces(names ...string) { ask(m.keepingDraws(), question.Traces(names...)) }

// Project runs the baseline and each scenario on the same draws. It draws formulas, by default the outputs, and adds
// up the cases, the deaths and the counters.
func (m Study) Project(formulas ...string) *tbmodels.Projection {
	return ask(m.keepingDraws(), question.Project(formulas, nil)).Result
}

// Targets gives each scenario's chance of meeting every [Study.Target] or, without any, WHO's End TB milestones.
func (m Study) Targets() *tbmodels.Projection {
	return ask(m.keepingDraws(), question.Targets()).Result
}

// Appraise compares the scenarios by a cost and a harm, as in Appraise("400*gamma*I", "d*I"). By default they are the
// model's "cost", and its "dalys" or else its "deaths".
func (m Study) Appraise(costAndHarm ...string) *tbmodels.Appraisal {
	if len(costAndHarm) == 0 {
		costAndHarm = []string{"", ""}
	}
	if len(costAndHarm) != 2 {
		cell.Stop(fmt.Errorf("give two formulas, a cost and a harm, or none; there are %d", len(costAndHarm)))
	}
	return ask(m.keepingDraws(), question.Appraise(costAndHarm[0], costAndHarm[1])).Result
}

// AfterPosterior takes the most probable draw, restarted from its state where the data end, for any other question.
// Its answers carry the posterior's warnings.
func (m Study) AfterPosterior() Study {
	return m.keepingDraws().change(func(ctx context.Context, s *question.Subject) (*question.Subject, error) {
		return s.AfterPosterior(ctx)
	})
}

// Budget finds the best controls within the model's limit on a total, and the best outcome under other bounds of it.
func (m Study) Budget(bounds ...float64) *tbmodels.LimitCurve {
	return ask(m, question.Budget(bounds...))
}
