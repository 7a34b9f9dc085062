package main

import (
	"context"
	"encoding/json"
	"fmt"
	"math"
	"runtime"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/tblab-go/tblab/internal/reference"
	"github.com/tblab-go/tblab/tbmodels"
)

// controlTask is a reference problem as peers/control.py reads it.
type controlTask struct {
	States, Controls, Formulas    []string
	Constants                     map[string]float64
	Initial, Lower, Upper         []float64
	Starts                        [][2][]float64 // the controls in the first third of the time, and after it
	Horizon, Objective, Tolerance float64
	Limits                        []limitTask
}

func newControlTask(c reference.Case) *controlTask {
	m := tbmodels.Must(tbmodels.Must(tbmodels.Parse(c.Model, c.Text)).With(c.Set))
	task := &controlTask{
		Constants: map[string]float64{},
		Horizon:   m.Horizon(),
		Objective: c.Objective,
		Tolerance: c.Tolerance,
	}
	for i, state := range m.States() {
		task.States, task.Initial = append(task.States, state.Name), append(task.Initial, state.Value)
		task.Formulas = append(task.Formulas, m.Equations()[i].Right.Text)
	}
	running, _ := m.Costs()
	task.Formulas = append(task.Formulas, running.Text)
	for _, parameter := range m.Parameters() {
		task.Constants[parameter.Name] = parameter.Value
	}
	var middle []float64
	for _, u := range m.Controls() {
		if c.Only != nil && !slices.Contains(c.Only, u.Name) {
			task.Constants[u.Name] = u.Value
			continue
		}
		task.Controls, task.Lower, task.Upper = append(task.Controls, u.Name), append(task.Lower, u.Min),
			append(task.Upper, u.Max)
		middle = append(middle, (u.Min+u.Max)/2)
	}
	// These are the default starts of Model.Optimize.
	task.Starts = [][2][]float64{
		{task.Lower, task.Lower}, {middle, middle}, {task.Upper, task.Upper}, {task.Upper, task.Lower},
	}
	for j := 0; j < len(middle) && len(middle) > 1; j++ {
		alone := slices.Clone(task.Lower)
		alone[j] = task.Upper[j]
		task.Starts = append(task.Starts, [2][]float64{alone, alone})
	}
	return task
}

// solveFromText includes reading and compiling the model, as the peer's time includes its construction.
func solveFromText(ctx context.Context, c reference.Case, task *controlTask) error {
	settings := tbmodels.OptimizeSettings{Only: c.Only}
	if len(task.Limits) > 0 {
		settings.Tolerance = c.Tolerance / 10 // limits are met to five times this
	}
	m := tbmodels.Must(tbmodels.Must(tbmodels.Parse(c.Model, c.Text)).With(c.Set))
	solution, err := m.Optimize(ctx, &settings)
	if err != nil {
		return err
	}

	starts := 0
	for _, optimum := range solution.Optima {
		starts += len(optimum.Starts)
	}
	if starts != len(task.Starts) {
		return fmt.Errorf("%v: the peer is given other starts than tblab used", c)
	}
	if math.Abs(solution.Objective.Total/c.Objective-1) > c.Tolerance {
		return fmt.Errorf("%v: the objective is %v, not %v", c, solution.Objective.Total, c.Objective)
	}
	for k, limit := range task.Limits {
		if value := solution.Constraints[k].Value; limit.excess(value) > c.Tolerance {
			return fmt.Errorf("%v: %v reaches %v", c, limit, value)
		}
	}
	return nil
}

// race times problems on both sides, and prints a table.
type race struct {
	peers  *peers
	ratios []float64
}

func (r *race) begin() {
	r.ratios = nil
	fmt.Println("| Problem | tblab, ms | CasADi, ms | Its intervals | Ratio |\n| --- | ---: | ---: | ---: | ---: |")
}

func (r *race) run(ctx context.Context, c reference.Case, task *controlTask) error {
	ours, err := timings(2, 1, func() error { return solveFromText(ctx, c, task) })
	if err != nil {
		return err
	}
	output, err := r.peers.run(ctx, tbmodels.Must(json.Marshal(task)), r.peers.python, "control.py")
	if err != nil {
		return err
	}
	var theirs struct {
		Seconds   float64
		Intervals int
		Reached   bool
	}
	if err := json.Unmarshal(output, &theirs); err != nil {
		return fmt.Errorf("%v: %w in %s", c, err, output)
	}

	if !theirs.Reached {
		fmt.Printf("| %v | %.1f | tolerance not reached | %d | left out |\n", c, 1e3*ours[0], theirs.Intervals)
		return nil
	}
	ratio := theirs.Seconds / ours[0]
	r.ratios = append(r.ratios, ratio)
	fmt.Printf("| %v | %.1f | %.0f | %d | %.1fx |\n", c, 1e3*ours[0], 1e3*theirs.Seconds, theirs.Intervals, ratio)
	return nil
}

func (r *race) end() {
	if len(r.ratios) > 0 {
		fmt.Printf("\nGeometric mean over %d problems: %.1fx; lowest: %.1fx\n",
			len(r.ratios), stat.GeometricMean(r.ratios, nil), slices.Min(r.ratios))
	}
}

func benchControl(ctx context.Context) error {
	p, err := newPeers(ctx)
	if err != nil {
		return err
	}
	defer p.remove()
	cases, err := reference.Cases("control")
	if err != nil {
		return err
	}

	r := race{peers: p}
	r.begin()
	for _, c := range cases {
		if err := r.run(ctx, c, newControlTask(c)); err != nil {
			return err
		}
	}
	r.end()
	return benchSlider(ctx)
}

// benchSlider re-solves strategy E as a slider moves a weight and then beta: as the explorer first does, from the
// previous optimum, and then from all the default starts.
func benchSlider(ctx context.Context) error {
	const moves = 40
	model := builtIn("viriyapong2026")
	for _, cores := range slices.Compact([]int{1, min(runtime.NumCPU(), 2)}) {
		for _, search := range []string{"first frame", "full search"} {
			previous, err := model.Optimize(ctx, nil)
			if err != nil {
				return err
			}

			move := 0
			seconds, err := timings(moves, cores, func() error {
				share := float64(move%(moves/2)) / (moves / 2)
				values := []tbmodels.Values{{"W5": 2 + 38*share}, {"beta": 0.02 + 0.18*share}}[move/(moves/2)]
				move++

				var settings tbmodels.OptimizeSettings
				if search == "first frame" {
					settings = tbmodels.OptimizeSettings{From: previous, Tolerance: 1e-3}
				}
				previous, err = tbmodels.Must(model.With(values)).Optimize(ctx, &settings)
				return err
			})
			if err != nil {
				return err
			}
			fmt.Printf("Strategy E after a slider moves, %s, %d core(s): median %.0f ms, slowest of %d %.0f ms\n",
				search, cores, 1e3*seconds[moves/2], moves, 1e3*seconds[moves-1])
		}
	}
	return nil
}
