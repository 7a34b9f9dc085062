package main

import (
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"runtime"
	"runtime/debug"
	"strconv"
	"strings"

	"github.com/tblab-go/tblab/internal/numeric/linear"
	"github.com/tblab-go/tblab/tbmodels"
)

// byAge is a model of five compartments by two HIV states by ages, in which every age infects every other.
// With 100 ages they are single years.
func byAge(ages int) string {
	const text = `horizon 200 "year"
strata age = 0 to LAST
strata hiv = neg, pos
param beta = 14
param fast[hiv] = [0.1, 0.5]
param slow[hiv] = [0.001, 0.05]
state S[age, hiv] = 500*WIDTH
state E[age, hiv] = 0
state L[age, hiv] = 0
state I[age, hiv] = WIDTH
state T[age, hiv] = 0
infected E, L, I, T
let mu[a in age] = 0.001*exp(0.055*a*WIDTH)
let mixing[a in age, b in age] = WIDTH*(0.005 + 0.04*exp(-abs(a - b)*WIDTH/6))
let share[b] = sum(g, I[b, g])/sum(g, S[b, g] + E[b, g] + L[b, g] + I[b, g] + T[b, g])
let force[a] = beta*sum(b, mixing[a, b]*share[b])
-> S[0, neg] : 1500
S[a, neg] -> S[a, pos] : 0.001*S[a, neg]
S[a, g] => E[a, g] : force[a]*S[a, g]
E[a, g] -> I[a, g] : fast[g]*E[a, g]
E[a, g] -> L[a, g] : 0.9*E[a, g]
L[a, g] -> I[a, g] : slow[g]*L[a, g]
I[a, g] -> T[a, g] : 0.8*I[a, g]
T[a, g] -> L[a, g] : 2*T[a, g]
S[a, g] -> : mu[a]*S[a, g]
E[a, g] -> : mu[a]*E[a, g]
L[a, g] -> : mu[a]*L[a, g]
I[a, g] -> : (mu[a] + 0.15)*I[a, g]
T[a, g] -> : mu[a]*T[a, g]
ageing age : 1/WIDTH
`
	return strings.NewReplacer("LAST", strconv.Itoa(ages-1), "WIDTH", fmt.Sprint(100/float64(ages))).Replace(text)
}

var benchedAges = []int{10, 100, 500}

// errorTarget is the worst error, in any compartment in any year, that a simulation may have.
const errorTarget = 1e-6

// entry is one method's simulation at the loosest tolerance that meets the target.
type entry struct {
	method                    string
	tolerance, worst, seconds float64
}

func benchStrata(ctx context.Context) error {
	if err := benchStrataAnalysis(ctx); err != nil {
		return err
	}
	p, err := newPeers(ctx)
	if err != nil {
		return err
	}
	defer p.remove()
	if err := p.prepareR(ctx); err != nil {
		return err
	}
	if _, err := p.run(ctx, nil, "R", "CMD", "SHLIB", "strata.c"); err != nil {
		return err
	}

	fmt.Println("\n| Compartments | Simulated by | Tolerance | Worst error | ms | Speed against the faster peer |")
	fmt.Println("| ---: | --- | ---: | ---: | ---: | ---: |")
	for _, ages := range benchedAges {
		sciPy, err := fastestOf(ctx, p, ages, "SciPy `%s`, Numba model", p.python, "strata.py")
		if err != nil {
			return err
		}
		deSolve, err := fastestOf(ctx, p, ages, "R deSolve `%s`, compiled C model", "Rscript", "strata.R")
		if err != nil {
			return err
		}
		own, err := simulateByAge(ctx, ages, filepath.Join(p.dir, "exact.bin"))
		if err != nil {
			return err
		}
		for _, e := range []entry{deSolve, sciPy, own} {
			fmt.Printf("| %d | %s | %.1e | %.1e | %.2f | %.2fx |\n",
				10*ages, e.method, e.tolerance, e.worst, 1e3*e.seconds, min(deSolve.seconds, sciPy.seconds)/e.seconds)
		}
	}
	return nil
}

// fastestOf runs a peer, and returns the fastest of its methods.
func fastestOf(ctx context.Context, p *peers, ages int, title, program, script string) (entry, error) {
	output, err := p.run(ctx, nil, program, script, strconv.Itoa(ages), fmt.Sprint(errorTarget))
	if err != nil {
		return entry{}, err
	}
	best := entry{seconds: math.Inf(1)}
	for line := range strings.Lines(string(output)) {
		var e entry
		if _, err := fmt.Sscan(line, &e.method, &e.tolerance, &e.worst, &e.seconds); err != nil {
			return entry{}, fmt.Errorf("%s printed %q: %w", script, line, err)
		}
		if e.seconds < best.seconds {
			best = e
		}
	}
	if best.method == "" {
		return entry{}, fmt.Errorf("no method of %s met the target", script)
	}
	best.method = fmt.Sprintf(title, best.method)
	return best, nil
}

func simulateByAge(ctx context.Context, ages int, exactFile string) (entry, error) {
	raw, err := os.ReadFile(exactFile)
	if err != nil {
		return entry{}, err
	}
	exact := make([]float64, len(raw)/8)
	if _, err := binary.Decode(raw, binary.NativeEndian, exact); err != nil {
		return entry{}, err
	}
	model := tbmodels.Must(tbmodels.Parse("ages", byAge(ages)))
	for exponent := -5.0; exponent >= -12; exponent -= 0.25 {
		tolerance := math.Pow(10, exponent)
		settings := &tbmodels.SimulateSettings{RelTol: tolerance, AbsTol: tolerance, Times: linear.Grid(0, 200, 201)}
		trajectory, err := model.Simulate(ctx, settings)
		if err != nil {
			return entry{}, err
		}
		var values []float64
		for _, state := range model.States() {
			values = append(values, trajectory.States[state.Name]...)
		}
		if worst := worstError(values, exact); worst <= errorTarget {
			seconds, err := timings(15, 1, func() error { return discard(model.Simulate(ctx, settings)) })
			return entry{method: "tblab, one core", tolerance: tolerance, worst: worst, seconds: seconds[0]}, err
		}
	}
	return entry{}, errors.New("tblab did not meet the target")
}

// benchStrataAnalysis times each stage of tblab analyze once, on a model that has just been read.
func benchStrataAnalysis(ctx context.Context) error {
	fmt.Println("| Compartments | Reading | R0 | Indices | Equilibria and stability | Positivity and bound | All | " +
		"Memory |")
	fmt.Println("| ---: | ---: | ---: | ---: | ---: | ---: | ---: | ---: |")
	for _, ages := range benchedAges {
		debug.FreeOSMemory()
		var model *tbmodels.Model
		var r0 *tbmodels.Reproduction
		total := 0.0
		fmt.Printf("| %d |", 10*ages)
		for _, stage := range []func() error{
			func() (err error) { model, err = tbmodels.Parse("ages", byAge(ages)); return err },
			func() (err error) { r0, err = model.R0Context(ctx); return err },
			func() error { return discard(r0.SensitivityContext(ctx)) },
			func() error { return discard(model.Equilibria(ctx)) },
			func() error { model.Positivity(); model.Population(); return nil },
		} {
			seconds, err := timings(1, runtime.NumCPU(), stage)
			if err != nil {
				return err
			}
			total += seconds[0]
			fmt.Printf(" %.2f s |", seconds[0])
		}
		// What the runtime has ever asked of the system bounds the peak from above.
		var memory runtime.MemStats
		runtime.ReadMemStats(&memory)
		fmt.Printf(" %.2f s | %.0f MB |\n", total, float64(memory.Sys)/1e6)
	}
	return nil
}
