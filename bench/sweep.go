package main

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/tblab-go/tblab/data"
	"github.com/tblab-go/tblab/internal/numeric/linear"
	"github.com/tblab-go/tblab/solvers/ode"
	"github.com/tblab-go/tblab/solvers/sampling"
	"github.com/tblab-go/tblab/tbmodels"
)

const (
	sweepRuns = 10_000
	relTol    = 1e-8
	absTol    = 1e-8
)

func builtIn(name string) *tbmodels.Model {
	return tbmodels.Must(tbmodels.Parse(name, tbmodels.Must(data.ModelText(name))))
}

// sweepTask is the job that every contestant does.
type sweepTask struct {
	model                                      *tbmodels.Model
	parameters, initial, times, betas, checked []float64
}

// simulation calls use with each state at the task's times. The series last only for that call.
type simulation func(beta float64, use func(state int, series []float64)) error

func newSweepTask() *sweepTask {
	task := &sweepTask{
		model:   builtIn("viriyapong2026"),
		betas:   linear.Grid(0.01, 0.2, sweepRuns),
		checked: linear.Grid(0.01, 0.2, 20),
	}
	task.times = linear.Grid(0, task.model.Horizon(), 101)
	for _, name := range strings.Fields("Lambda beta mu alpha epsilon theta m n d1 d2 q w p") {
		task.parameters = append(task.parameters, tbmodels.Must(task.model.Value(name)))
	}
	for _, state := range task.model.States() {
		task.initial = append(task.initial, state.Value)
	}
	return task
}

func (task *sweepTask) fromText(ctx context.Context, release bool) simulation {
	settings := &tbmodels.SimulateSettings{RelTol: relTol, AbsTol: absTol, Times: task.times}
	states := task.model.States()
	return func(beta float64, use func(int, []float64)) error {
		model, err := task.model.With(tbmodels.Values{"beta": beta})
		if err != nil {
			return err
		}
		trajectory, err := model.Simulate(ctx, settings)
		if err != nil {
			return err
		}
		for i, state := range states {
			use(i, trajectory.States[state.Name])
		}
		if release {
			trajectory.Release()
		}
		return nil
	}
}

func (task *sweepTask) byHand(ctx context.Context) simulation {
	settings, p := &ode.Settings{RelTol: relTol, AbsTol: []float64{absTol}, Times: task.times}, task.parameters
	lambda := p[0]
	mu := p[2]
	alpha := p[3]
	epsilon := p[4]
	theta := p[5]
	m := p[6]
	n := p[7]
	d1 := p[8]
	d2 := p[9]
	q := p[10]
	w := p[11]
	relapse := p[12]
	return func(beta float64, use func(int, []float64)) error {
		rates := func(_ float64, y, dy []float64) {
			s, l, i, tl, ti, r := y[0], y[1], y[2], y[3], y[4], y[5]
			infections := beta * s * i
			dy[5] = m*tl + n*ti - mu*r
			dy[0] = lambda - infections - mu*s
			dy[1] = infections + relapse*tl + (1-w)*q*ti - (alpha+mu)*l
			dy[2] = alpha*epsilon*l + w*q*ti - (theta+mu+d1)*i
			dy[3] = alpha*(1-epsilon)*l - (relapse+m+mu)*tl
			dy[4] = theta*i - (q+n+mu+d2)*ti
		}
		solution, err := ode.Solve(ctx, ode.Problem{
			Rates:   rates,
			Initial: task.initial,
			End:     task.model.Horizon(),
		}, settings)
		if err != nil {
			return err
		}
		for i, series := range solution.Y {
			use(i, series)
		}
		solution.Release()
		return nil
	}
}

// timed is a contestant's seconds for the sweep, and its values for the checked runs.
type timed struct {
	seconds float64
	values  []float64
}

func (task *sweepTask) values(simulate simulation) ([]float64, error) {
	var values []float64
	for _, beta := range task.checked {
		if err := simulate(beta, func(_ int, series []float64) { values = append(values, series...) }); err != nil {
			return nil, err
		}
	}
	return values, nil
}

// sweep returns the whole job, on as many cores as Go may use.
func (task *sweepTask) sweep(ctx context.Context, simulate simulation) func() error {
	run := func(i int, out []float64) error {
		return simulate(task.betas[i], func(state int, series []float64) {
			if state == 2 {
				out[0] = series[len(series)-1]
			}
		})
	}
	return func() error {
		done := 0
		problem := sampling.Problem{
			Runs:      sweepRuns,
			Outputs:   1,
			NewWorker: func() sampling.Run { return run },
			Collect:   func(int, []float64) { done++ },
		}
		if _, err := sampling.Sweep(ctx, problem, nil); err != nil || done == sweepRuns {
			return err
		}
		return fmt.Errorf("only %d runs succeeded", done)
	}
}

func (task *sweepTask) inGo(ctx context.Context, cores int, simulate simulation) (timed, error) {
	values, err := task.values(simulate)
	if err != nil {
		return timed{}, err
	}
	seconds, err := timings(5, cores, task.sweep(ctx, simulate))
	return timed{seconds[0], values}, err
}

// secondCore alternates one core and two, so that a machine whose speed drifts slows both alike.
func secondCore(sweep func() error) error {
	const pairs = 25
	gains := make([]float64, pairs)
	for k := range gains {
		one, errOne := timings(1, 1, sweep)
		two, errTwo := timings(1, 2, sweep)
		if err := errors.Join(errOne, errTwo); err != nil {
			return err
		}
		gains[k] = one[0] / two[0]
	}
	slices.Sort(gains)
	fmt.Printf("\nTwo cores against one, in %d pairs of sweeps: median %.2fx (quartiles %.2f to %.2f)\n", pairs,
		gains[pairs/2], gains[pairs/4], gains[3*pairs/4])
	return nil
}

func (task *sweepTask) inPeer(ctx context.Context, p *peers, program string, args ...string) (timed, error) {
	var input []byte
	for _, line := range [][]float64{task.parameters, task.initial, task.times, task.betas, task.checked,
		{relTol, absTol}} {
		input = fmt.Appendln(input, strings.Trim(fmt.Sprint(line), "[]"))
	}
	output, err := p.run(ctx, input, program, args...)
	if err != nil {
		return timed{}, err
	}
	var numbers []float64
	for _, word := range strings.Fields(string(output)) {
		v, err := strconv.ParseFloat(word, 64)
		if err != nil {
			return timed{}, err
		}
		numbers = append(numbers, v)
	}
	if want := 1 + len(task.checked)*len(task.initial)*len(task.times); len(numbers) != want {
		return timed{}, fmt.Errorf("%v printed %d numbers, not %d", args, len(numbers), want)
	}
	return timed{numbers[0], numbers[1:]}, nil
}

// worstError measures in the unit that the tolerances define: relative, and absolute for values below 1.
func worstError(values, exact []float64) float64 {
	worst := 0.0
	for k, v := range exact {
		worst = max(worst, math.Abs(values[k]-v)/(math.Abs(v)+absTol/relTol))
	}
	return worst
}

func benchSweep(ctx context.Context) error {
	p, err := newPeers(ctx)
	if err != nil {
		return err
	}
	defer p.remove()
	if err := p.prepareR(ctx); err != nil {
		return err
	}
	task := newSweepTask()
	exact, err := task.inPeer(ctx, p, p.python, "sweep.py", "exact")
	if err != nil {
		return err
	}
	fmt.Printf("| %d simulations | ms a run | Worst error | Speed against deSolve |\n| --- | ---: | ---: | ---: |\n",
		sweepRuns)
	var deSolve timed
	for _, contestant := range []struct {
		name string
		run  func() (timed, error)
	}{
		{
			"R deSolve `lsoda`, compiled C model", func() (timed, error) {
				return task.inPeer(ctx, p, "Rscript", "sweep.R")
			},
		},
		{"SciPy `odeint`, Numba model", func() (timed, error) { return task.inPeer(ctx, p, p.python, "sweep.py") }},
		{"tblab, one core", func() (timed, error) { return task.inGo(ctx, 1, task.fromText(ctx, true)) }},
		{"tblab, two cores", func() (timed, error) { return task.inGo(ctx, 2, task.fromText(ctx, true)) }},
		{
			"tblab without `Release`, one core", func() (timed, error) {
				return task.inGo(ctx, 1, task.fromText(ctx, false))
			},
		},
		{
			"tblab without `Release`, two cores", func() (timed, error) {
				return task.inGo(ctx, 2, task.fromText(ctx, false))
			},
		},
		{
			"Hand-written Go in tblab's integrator, one core", func() (timed, error) {
				return task.inGo(ctx, 1, task.byHand(ctx))
			},
		},
	} {
		result, err := contestant.run()
		if err != nil {
			return err
		}
		if deSolve.values == nil {
			deSolve = result
		}
		fmt.Printf("| %s | %.4f | %.1e | %.2fx |\n", contestant.name, 1e3*result.seconds/sweepRuns,
			worstError(result.values, exact.values), deSolve.seconds/result.seconds)
	}
	return secondCore(task.sweep(ctx, task.fromText(ctx, true)))
}
