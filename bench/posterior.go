package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/tblab-go/tblab/data"
	"github.com/tblab-go/tblab/data/table"
	"github.com/tblab-go/tblab/solvers/mcmc"
	"github.com/tblab-go/tblab/tbmodels"
)

// The two posteriors. peers/posterior.py has the same equations and priors.
const (
	lynxHareModel = `horizon 1900 to 1920 "year"
param alpha = 0.5 ~ normal(1, 0.5) in [0, inf]
param beta = 0.03 ~ normal(0.05, 0.05) in [0, inf]
param gamma = 0.8 ~ normal(1, 0.5) in [0, inf]
param delta = 0.03 ~ normal(0.05, 0.05) in [0, inf]
param u0 = 30 ~ lognormal(log(10), 1)
param v0 = 4 ~ lognormal(log(10), 1)
param sigma1 = 0.5 ~ lognormal(-1, 1)
param sigma2 = 0.5 ~ lognormal(-1, 1)
state u = u0
state v = v0
u' = (alpha - beta*v)*u
v' = (delta*u - gamma)*v
observe hare ~ lognormal(u, sigma1)
observe lynx ~ lognormal(v, sigma2)`

	tuberculosisModel = `horizon 2000 to 2025 "year"
param beta = 9 ~ lognormal(log(10), 0.5)
param fast = 0.08 ~ lognormal(log(0.1), 0.3)
param slow = 0.001 ~ lognormal(log(0.001), 0.5)
param cure = 0.8 ~ lognormal(0, 0.5)
param fatal = 0.15 ~ lognormal(log(0.15), 0.5)
param I0 = 400 ~ lognormal(log(300), 0.7)
param sigma1 = 0.05 ~ lognormal(log(0.1), 1)
param sigma2 = 0.05 ~ lognormal(log(0.1), 1)
state S = 60000
state E = 6*I0
state L = 37000
state I = I0
S' = 1500 - beta*S*I/1e5 - 0.015*S
E' = beta*S*I/1e5 - (1.015 + fast)*E
L' = E + cure*I - (0.015 + slow)*L
I' = fast*E + slow*L - (0.015 + cure + fatal)*I
let incidence = fast*E + slow*L
let deaths = fatal*I
observe incidence ~ lognormal(incidence, sigma1)
observe deaths ~ lognormal(deaths, sigma2)`
)

const lynxHarePath = "../shared/data/lynx-hare.csv"

// posteriorTask is a posterior as peers/posterior.py reads it.
type posteriorTask struct {
	Name   string
	Start  []float64   // the values written in the model
	Values [][]float64 // of each series, a year apart
	text   string
	series []data.Series
}

func benchPosterior(ctx context.Context) error {
	peers, err := newPeers(ctx)
	if err != nil {
		return err
	}
	defer peers.remove()

	fmt.Println("| Posterior | Sampler | Seconds | Least effective size | A second | tblab on one core is faster by |")
	fmt.Println("| --- | --- | --- | --- | --- | --- |")
	for _, task := range []*posteriorTask{
		{Name: "lynx-hare", text: lynxHareModel},
		{Name: "tuberculosis", text: tuberculosisModel},
	} {
		err := task.prepare(ctx)
		if errors.Is(err, fs.ErrNotExist) {
			fmt.Printf("| %s | not run: there is no %s | | | | |\n", task.Name, lynxHarePath)
			continue
		}
		if err == nil {
			err = task.compare(ctx, peers)
		}
		if err != nil {
			return fmt.Errorf("%s: %w", task.Name, err)
		}
	}
	return nil
}

// prepare reads the pelts, or simulates tuberculosis data with errors of 5%.
func (task *posteriorTask) prepare(ctx context.Context) error {
	m := tbmodels.Must(tbmodels.Parse(task.Name, task.text))
	for _, parameter := range m.Parameters() {
		task.Start = append(task.Start, parameter.Value)
	}
	random := rand.New(rand.NewPCG(1, 1))
	for _, column := range m.Observed() {
		var series data.Series
		if task.text == lynxHareModel {
			file, err := table.Load(lynxHarePath, nil)
			if err != nil {
				return err
			}
			series = tbmodels.Must(file.Series(table.Query{Column: column}))
		} else {
			series = tbmodels.Must(m.Synthetic(ctx, column, nil))
			for k := range series.Values {
				series.Values[k] *= math.Exp(0.05 * random.NormFloat64())
			}
		}
		task.series, task.Values = append(task.series, series), append(task.Values, series.Values)
	}
	return nil
}

// sample times the median of five seeds, from the model's text to the checked result.
func (task *posteriorTask) sample(ctx context.Context,
	cores int) (p *tbmodels.Posterior, seconds, size float64, err error) {
	var sizes []float64
	times, err := timings(5, cores, func() (err error) {
		m := tbmodels.Must(tbmodels.Parse(task.Name, task.text))
		if p, err = m.Posterior(ctx, task.series, &tbmodels.PosteriorSettings{Seed: uint64(len(sizes))}); err != nil {
			return err
		}
		least := math.Inf(1)
		for _, u := range p.Unknowns {
			least = min(least, u.ESS, u.TailESS)
		}
		sizes = append(sizes, least)
		return nil
	})
	if err != nil {
		return nil, 0, 0, err
	}
	slices.Sort(sizes)
	return p, times[2], sizes[2], nil
}

func (task *posteriorTask) compare(ctx context.Context, peers *peers) error {
	var ours *tbmodels.Posterior
	var rate float64
	for _, cores := range []int{runtime.NumCPU(), 1} {
		p, seconds, size, err := task.sample(ctx, cores)
		if err != nil {
			return err
		}
		ours, rate = p, size/seconds
		fmt.Printf("| %s | tblab, cores: %d | %.2f | %.0f | %.0f | |\n", task.Name, cores, seconds, size, rate)
	}

	for _, sampler := range []string{"emcee", "numpyro"} {
		output, err := peers.run(ctx, tbmodels.Must(json.Marshal(task)), peers.python, "posterior.py", sampler)
		if err != nil {
			return err
		}
		var theirs struct {
			Seconds float64
			Draws   [][][]float64 // by unknown and chain
		}
		if err := json.Unmarshal(output, &theirs); err != nil {
			return err
		}
		size := math.Inf(1)
		for j, chains := range theirs.Draws {
			d, u := mcmc.Diagnose(chains), ours.Unknowns[j]
			size = min(size, d.Bulk, d.Tail)
			if mean := stat.Mean(slices.Concat(chains...), nil); math.Abs(mean-u.Mean) > 0.25*u.SD {
				return fmt.Errorf("%s gives %s a mean of %.4g, and tblab %.4g", sampler, u.Name, mean, u.Mean)
			}
		}
		fmt.Printf("| %s | %s | %.2f | %.0f | %.0f | %.1fx |\n",
			task.Name, sampler, theirs.Seconds, size, size/theirs.Seconds, rate*theirs.Seconds/size)
	}
	return nil
}
