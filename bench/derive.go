package main

import (
	"context"
	"encoding/json"
	"fmt"
	"math"
	"slices"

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
		task.States, task.Equations = append(task.States, state.Name), append(task.Equations, m.Equations()[i].Right.Text)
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
	const ourRepeats, theirRepeats = 9, 3
	p, err := newPeers(ctx)
	if err != nil {
		return err
	}
	defer p.remove()

	fmt.Println("| Model | tblab, all formulas and proofs, ms | SymPy, R0 and the polynomial, ms | Ratio |")
	fmt.Println("| --- | ---: | ---: | ---: |")
	for _, name := range []string{"kamalia2024", "viriyapong2026", "sangotola2024", "ogunyale", "otoo2021"} {
		text := builtIn(name).Text()
		var derivation *tbmodels.Derivation
		ours, err := timings(ourRepeats, 1, func() (err error) {
			derivation, err = tbmodels.Must(tbmodels.Parse(name, text)).Derive(ctx, nil)
			return err
		})
		if err != nil {
			return err
		}

		// SymPy caches results, so each of its runs is a new process.
		theirs := math.Inf(1)
		for range theirRepeats {
			output, err := p.run(ctx, tbmodels.Must(json.Marshal(newDeriveTask(derivation.Model))), p.python, "derive.py")
			if err != nil {
				return err
			}
			var answer deriveAnswer
			if err := json.Unmarshal(output, &answer); err != nil {
				return fmt.Errorf("%s: %w in %s", name, err, output)
			}
			if !answer.agrees(derivation) {
				return fmt.Errorf("%s: SymPy's formulas have other values, %+v", name, answer)
			}
			theirs = min(theirs, answer.Seconds)
		}
		fmt.Printf("| %s | %.1f | %.0f | %.1fx |\n", name, 1e3*ours[0], 1e3*theirs, theirs/ours[0])
	}
	return nil
}
