package main

import (
	"context"
	"fmt"
	"runtime"
	"strings"

	"github.com/tblab-go/tblab/internal/numeric/linear"
	"github.com/tblab-go/tblab/tbmodels"
)

// regions writes a model of six compartments in each of several regions that infect their neighbours.
func regions(count int) string {
	var b strings.Builder
	b.WriteString("horizon 25\nparam beta = 9\nparam mu = 0.02\ncontrol u1 = 0 in [0, 0.8]\ncontrol u2 = 0 in " +
		"[0, 0.8]\n")
	each := func(lines string) {
		for k := range count {
			b.WriteString(strings.NewReplacer("@", fmt.Sprint(k), "&", fmt.Sprint((k+1)%count), ";",
				"\n").Replace(lines + ";"))
		}
	}
	each("state S@ = 1000 + 50*@;state L@ = 100;state I@ = 5 + @;state A@ = 0;state T@ = 0;state R@ = 0;infected " +
		"L@, I@, A@, T@")
	each("let N@ = S@ + L@ + I@ + A@ + T@ + R@")
	each("-> S@ : 20 + @;S@ => L@ : (1 - u1)*beta*S@*(0.9*I@/N@ + 0.1*I&/N&);L@ -> I@ : 0.02*L@;L@ -> A@ : " +
		"0.05*L@;I@ -> T@ : (0.4 + u2)*I@")
	each("A@ -> L@ : 0.3*A@;T@ -> I@ : 0.1*T@;A@ -> R@ : 0.5*A@;T@ -> R@ : T@;R@ -> S@ : 0.05*R@")
	each("S@ -> : mu*S@;L@ -> : mu*L@;I@ -> : (mu + 0.1)*I@;A@ -> : mu*A@;T@ -> : mu*T@;R@ -> : mu*R@")
	fmt.Fprintf(&b, "minimize %d*(u1^2 + u2^2)", 20*count)
	for k := range count {
		fmt.Fprintf(&b, " + I%d", k)
	}
	return b.String()
}

// measure returns the shortest of three times, and what one run allocates in all, which bounds its peak memory.
func measure(work func() error) (string, error) {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	seconds, err := timings(3, 1, work)
	runtime.ReadMemStats(&after)
	return fmt.Sprintf("%.1f ms, %.1f MB", 1e3*seconds[0], float64(after.TotalAlloc-before.TotalAlloc)/3e6), err
}

func discard[T any](_ T, err error) error { return err }

func benchScale(ctx context.Context) error {
	sized := func(count int) *tbmodels.Model { return tbmodels.Must(tbmodels.Parse("regions", regions(count))) }
	longer := func(factor int) *tbmodels.Model {
		return tbmodels.Must(sized(1).With(tbmodels.Values{"horizon": 25 * float64(factor)}))
	}
	fmt.Println("| Work, from the text | Grows in | Usual size | Ten times |\n| --- | --- | ---: | ---: |")
	for _, job := range []struct {
		name, grows string
		work        func(factor int) error
	}{
		{"Simulate", "compartments, 6 to 60", func(k int) error { return discard(sized(k).Simulate(ctx, nil)) }},
		{"Positivity and bound", "compartments", func(k int) error { sized(k).Population(); return nil }},
		{
			"R0 and its indices", "compartments", func(k int) error {
				return discard(tbmodels.Must(sized(k).R0()).Sensitivity())
			},
		},
		{"Equilibria and stability", "compartments", func(k int) error { return discard(sized(k).Equilibria(ctx)) }},
		{"Optimal control", "compartments", func(k int) error { return discard(sized(k).Optimize(ctx, nil)) }},
		{
			"Bifurcation diagram", "compartments", func(k int) error {
				return discard(sized(k).Bifurcation(ctx, "beta", 0, 10))
			},
		},
		{"Simulate", "horizon, 25 to 250", func(k int) error { return discard(longer(k).Simulate(ctx, nil)) }},
		{"Optimal control", "horizon", func(k int) error { return discard(longer(k).Optimize(ctx, nil)) }},
		{"Simulate", "output times, 10,000 to 100,000", func(k int) error {
			return discard(sized(1).Simulate(ctx, &tbmodels.SimulateSettings{Times: linear.Grid(0, 25, 10_000*k)}))
		}},
	} {
		fmt.Printf("| %s | %s |", job.name, job.grows)
		for _, factor := range []int{1, 10} {
			result, err := measure(func() error { return job.work(factor) })
			if err != nil {
				return fmt.Errorf("%s: %w", job.name, err)
			}
			fmt.Printf(" %s |", result)
		}
		fmt.Println()
	}
	return nil
}
