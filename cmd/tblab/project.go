package main

import (
	"cmp"
	"context"
	"errors"
	"io"
	"strings"

	"github.com/tblab-go/tblab/internal/question"
	"github.com/tblab-go/tblab/tbmodels"
)

const projectSynopsis = "tblab project MODEL [DATA]... [--draws CSV] [--project-from TIME] [--of FORMULA]... " +
	"[--total FORMULA]... [--end-tb] [--out PATH] [--json]"

func runProject(ctx context.Context, args []string, stdout, _ io.Writer) error {
	var bands, totals []string
	f := newDataFlags("project")
	f.StringVar(&f.data.Draws, "draws", "", "take the posterior from a `CSV` file of tblab fit --save-draws")
	f.Var(&f.data.ProjectFrom, "project-from", "the `TIME` from which totals are added up, if not where the data end")
	f.Func("of", "a `FORMULA` to follow in time, in place of the outputs (repeatable)", appendText(&bands))
	f.Func("total", "a rate or a counter to add up, as a `FORMULA`, in place of the cases, deaths and counters "+
		"(repeatable)", appendText(&totals))
	f.Func("target", "`FORMULA,TIME,LEVEL`: give the chance that it is then at most this (repeatable)", f.addTarget)
	endTB := f.Bool("end-tb", false, "give only the chances of meeting the milestones of WHO's End TB Strategy")
	samples := f.Int("samples", 400, "the most draws on which to run each scenario")
	files, err := parseFlags(f.FlagSet, projectSynopsis, args, stdout)
	if err != nil {
		return err
	}

	q := question.Project(bands, totals)
	if *endTB {
		q, err = question.Targets(), f.refuse("does not go with --end-tb", "of", "total", "target")
	}
	if f.data.Draws != "" {
		err = cmp.Or(err, f.refuse("is for sampling, which --draws replaces", "chains", "max-evaluations", "seed"))
	}
	if *samples < 2 {
		err = cmp.Or[error](err, usageError{errors.New("--samples must be at least 2")})
	}
	if err != nil {
		return err
	}
	s, err := f.withData(projectSynopsis, files)
	if err != nil {
		return err
	}
	s.Samples = *samples

	answer, err := q.Ask(ctx, s)
	if err != nil {
		return err
	}
	return f.deliver(stdout, s.Model.Title(), newProjectionJSON(answer.Result), answer.View())
}

func (f *dataFlags) addTarget(text string) error {
	if parts := question.List(text); len(parts) == 3 {
		time, timeErr := readNumber(parts[1])
		level, levelErr := readNumber(parts[2])
		if timeErr == nil && levelErr == nil {
			f.data.Targets = append(f.data.Targets,
				tbmodels.Target{Formula: strings.TrimSpace(parts[0]), Time: time, Level: level})
			return nil
		}
	}
	return errors.New("write FORMULA,TIME,LEVEL, such as incidence,2030,50")
}

type projectionJSON struct {
	From        float64         `json:"from"`
	Until       float64         `json:"until"`
	Draws       int             `json:"draws"`
	Failed      int             `json:"failed"`
	Converged   bool            `json:"converged"`
	Follows     bool            `json:"follows"`
	LeftOut     []string        `json:"left_out"`
	PastChanged []string        `json:"past_changed"`
	T           []float64       `json:"t"`
	Scenarios   []projectedJSON `json:"scenarios"`
	remarksJSON
}

type projectedJSON struct {
	Name    string               `json:"name"`
	Bands   map[string]bandJSON  `json:"bands"`
	Totals  map[string]totalJSON `json:"totals"`
	Targets []targetJSON         `json:"targets"`
}

type bandJSON struct {
	Low    []*float64 `json:"low"`
	Median []*float64 `json:"median"`
	High   []*float64 `json:"high"`
}

type totalJSON struct {
	Value        summaryJSON `json:"value"`
	Averted      summaryJSON `json:"averted"`
	ShareAverted summaryJSON `json:"share_averted"`
}

type targetJSON struct {
	Formula string      `json:"formula"`
	Time    float64     `json:"time"`
	Chance  *float64    `json:"chance"`
	Value   summaryJSON `json:"value"`
	Ceiling summaryJSON `json:"ceiling"`
}

func newProjectionJSON(answer question.Assuming[*tbmodels.Projection]) projectionJSON {
	p := answer.Result
	return projectionJSON{
		From: p.From, Until: p.Until, Draws: p.Draws, Failed: p.Failed, Converged: p.Posterior.Converged, T: p.T,
		Follows: p.Posterior.Follows(), LeftOut: distinct(p.LeftOut), PastChanged: distinct(p.PastChanged),
		Scenarios:   each(p.Scenarios, newProjectedJSON),
		remarksJSON: remarksJSON{Warnings: distinct(p.Warnings), Notes: distinct(answer.Assumed, p.Notes)},
	}
}

func newProjectedJSON(s tbmodels.Projected) projectedJSON {
	scenario := projectedJSON{Name: s.Name, Bands: map[string]bandJSON{}, Totals: map[string]totalJSON{}}
	for _, b := range s.Bands {
		scenario.Bands[b.Formula] = bandJSON{
			Low: each(b.Low95, finite), Median: each(b.Median, finite), High: each(b.High95, finite),
		}
	}
	for _, t := range s.Totals {
		scenario.Totals[t.Formula] = totalJSON{
			Value: newSummaryJSON(t.Value), Averted: newSummaryJSON(t.Averted),
			ShareAverted: newSummaryJSON(t.ShareAverted),
		}
	}
	scenario.Targets = each(s.Targets, func(a tbmodels.Attainment) targetJSON {
		return targetJSON{
			Formula: a.Formula, Time: a.Time, Chance: finite(a.Chance),
			Value: newSummaryJSON(a.Value), Ceiling: newSummaryJSON(a.Ceiling),
		}
	})
	return scenario
}
