package main

import (
	"context"
	"encoding/json"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/tblab-go/tblab/tbmodels"
)

// deriveTask is a model with one flow of new infections, as peers/derive.py reads it.
type deriveTask struct {
	States, Equations, Infected []string
	Source, Entry, Incidence    string
	Values                      map[string]float64
}

func newDeriveTask(m *tbmodels.Model) *deriveTask {
	task := &deriveTask{Infected: m.Infected(), Values: map[string]float64{}}
	for i, state := range m.States() {
		task.States, task.Equations = append(task.States, state.Name),
			append(task.Equations, m.Equations()[i].Right.Text)
	}
	for _, flow := range m.Flows() {
		if flow.NewInfection {
			task.Source, task.Entry, task.Incidence = flow.From, flow.To, flow.Rate.Text
		}
	}
	for _, parameter := range m.Parameters() {
		task.Values[parameter.Name] = parameter.Value
	}
	for _, control := range m.Controls() {
		task.Values[control.Name] = control.Value
	}
	return task
}

// deriveAnswer has SymPy's time, and the values of its formulas.
type deriveAnswer struct {
	Seconds, R0 float64
	Polynomial  []float64
}

// agrees reports whether tblab has the same R0 and, up to a factor, the same polynomial.
func (a *deriveAnswer) agrees(d *tbmodels.Derivation) bool {
	same := func(x, y float64) bool { return math.Abs(x-y) <= 1e-9*math.Abs(y) }
	r0 := 0.0
	if d.R0 != nil {
		r0 = d.R0.Value
	}
	return same(r0, a.R0) && d.Endemic != nil &&
		slices.EqualFunc(d.Endemic.Polynomial, a.Polynomial, func(c tbmodels.Coefficient, theirs float64) bool {
			return same(c.Value/d.Endemic.Polynomial[0].Value, theirs/a.Polynomial[0])
		})
}

// benchDerive sets each paper's whole derivation, from its text, beside SymPy's R0 and endemic polynomial.
func benchDerive(ctx context.Context) error {
	const repeats = 15
	p, err := newPeers(ctx)
	if err != nil {
		return err
	}
	defer p.remove()

	fmt.Println("| Model | tblab, ms | SymPy with linsolve, ms | Ratio | With DomainMatrix, ms | Ratio |")
	fmt.Println("| --- | ---: | ---: | ---: | ---: | ---: |")
	for _, name := range []string{"kamalia2024", "viriyapong2026", "sangotola2024", "ogunyale", "otoo2021"} {
		text := builtIn(name).Text()
		var derivation *tbmodels.Derivation
		ours, err := timings(repeats, 1, func() (err error) {
			derivation, err = tbmodels.Must(tbmodels.Parse(name, text)).Derive(ctx, nil)
			return err
		})
		if err != nil {
			return err
		}

		fmt.Printf("| %s | %.1f |", name, 1e3*ours[0])
		for _, solver := range []string{"linsolve", "DomainMatrix"} {
			theirs, err := timeSymPy(ctx, p, derivation, solver)
			switch {
			case err != nil:
				return fmt.Errorf("%s: %w", name, err)
			case math.IsInf(theirs, 1):
				fmt.Printf(" stopped after %v | |", symPyLimit)
			default:
				fmt.Printf(" %.0f | %.1fx |", 1e3*theirs, theirs/ours[0])
			}
		}
		fmt.Println()
	}
	return nil
}

const symPyLimit = 20 * time.Second

// timeSymPy returns the least of a few times, or infinity if a run passes the limit. SymPy caches results, so each run
// is a new process.
func timeSymPy(ctx context.Context, p *peers, d *tbmodels.Derivation, solver string) (float64, error) {
	const repeats = 2
	task, least := tbmodels.Must(json.Marshal(newDeriveTask(d.Model))), math.Inf(1)
	for range repeats {
		limited, cancel := context.WithTimeout(ctx, symPyLimit)
		output, err := p.run(limited, task, p.python, "derive.py", solver)
		late := limited.Err() != nil
		cancel()
		if late {
			return least, ctx.Err()
		}
		if err != nil {
			return 0, err
		}

		var answer deriveAnswer
		if err := json.Unmarshal(output, &answer); err != nil {
			return 0, fmt.Errorf("%w in %s", err, output)
		}
		if !answer.agrees(d) {
			return 0, fmt.Errorf("SymPy's formulas have other values, %+v", answer)
		}
		least = min(least, answer.Seconds)
	}
	return least, nil
}
