package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"os"
	"slices"
	"strings"

	"github.com/tblab-go/tblab/charts"
	"github.com/tblab-go/tblab/internal/lang/lower"
	"github.com/tblab-go/tblab/internal/question"
	"github.com/tblab-go/tblab/tbmodels"
)

const fitSynopsis = "tblab fit MODEL DATA [--population N] [--observe [COLUMN=]FORMULA]... [--fit NAME=LOW:HIGH]... " +
	"[--place NAME] [--out PATH] [--json]\n" +
	"       tblab fit MODEL DATA... [--posterior [--save-draws CSV]]    for a model with priors and observe lines"

func runFit(ctx context.Context, args []string, stdout, _ io.Writer) error {
	f := newDataFlags("fit")
	f.IntVar(&f.data.Search.Starts, "starts", 12, "the number of searches")
	f.BoolVar(&f.data.Search.NoIntervals, "no-intervals", false, "skip the profile likelihoods")
	saveParams := f.String("save-params", "", "write the values set and fitted to a `CSV` file that --params reads")
	posterior := f.Bool("posterior", false, "draw from the posterior, in place of maximum likelihood")
	saveDraws := f.String("save-draws", "", "write the posterior's draws to a `CSV` file")
	files, err := parseFlags(f.FlagSet, fitSynopsis, args, stdout)
	if err != nil {
		return err
	}

	if *posterior {
		err = cmp.Or(f.refuse("does not go with --posterior", "starts", "no-intervals"),
			f.refuse("would keep one value of each unknown; use --save-draws with --posterior", "save-params"))
	} else if err = f.refuse("needs --posterior", "chains", "ess", "max-evaluations", "save-draws"); len(files) == 1 {
		err = usageError{fmt.Errorf("name the data files after the model's\nusage: %s", fitSynopsis)}
	}
	if err != nil {
		return err
	}
	s, err := f.withData(fitSynopsis, files, *saveParams, *saveDraws)
	if err != nil {
		return err
	}
	if *posterior {
		return f.drawPosterior(ctx, s, *saveDraws, stdout)
	}

	answer, err := question.Fit().Ask(ctx, s)
	if err != nil {
		return err
	}
	fitted := answer.Result.Result
	err = f.deliver(stdout, s.Model.Title(), newFitJSON(answer.Result), answer.View(), charts.Profiles(fitted))
	if *saveParams != "" {
		err = errors.Join(err, saveParameters(*saveParams, f.values, fitted))
	}
	return err
}

func (f *dataFlags) drawPosterior(ctx context.Context, s *question.Subject, saveDraws string, stdout io.Writer) error {
	answer, err := question.Posterior().Ask(ctx, s)
	if err != nil {
		return err
	}
	p := answer.Result.Result
	err = f.deliver(stdout, s.Model.Title(), newPosteriorJSON(answer.Result), answer.View(),
		charts.Marginals(p), charts.Pairs(p), charts.Traces(p))
	if saveDraws != "" {
		err = errors.Join(err, p.Save(saveDraws))
	}
	return err
}

// saveParameters keeps what was set with what was fitted, since the estimates hold only together with it.
func saveParameters(path string, set tbmodels.Values, f *tbmodels.Fit) error {
	rows := map[string]string{}
	for name, value := range set {
		rows[name] = fmt.Sprintf("%v,set", value)
	}
	for _, e := range f.Estimates {
		source := "fitted"
		if e.Profile != nil && !e.Identified {
			source = "fitted but not identified"
		}
		rows[lower.Normalize(e.Name)] = fmt.Sprintf("%v,%s", e.Value, source)
	}
	var text strings.Builder
	text.WriteString("name,value,source\n")
	for _, name := range slices.Sorted(maps.Keys(rows)) {
		fmt.Fprintf(&text, "%s,%s\n", name, rows[name])
	}
	return os.WriteFile(path, []byte(text.String()), 0o644)
}
