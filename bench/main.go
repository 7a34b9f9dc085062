// Command bench measures tblab beside the tools it replaces, and prints the tables of docs/performance.md.
//
//	go run ./bench [sweep] [control] [limits] [derive] [posterior] [scale] [strata] [countries]
//
// With no argument it runs all but countries, which needs WHO's files. It installs the peers on first use.
package main

import (
	"context"
	"fmt"
	"math"
	"os"
	"os/signal"
	"runtime"
	"slices"
	"time"
)

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	err := run(ctx, os.Args[1:])
	stop()
	if err != nil {
		fmt.Fprintln(os.Stderr, "bench:", err)
		os.Exit(1)
	}
}

func run(ctx context.Context, chosen []string) error {
	parts := map[string]func(context.Context) error{
		"sweep": benchSweep, "control": benchControl, "limits": benchLimits, "derive": benchDerive, "scale": benchScale,
		"posterior": benchPosterior, "strata": benchStrata, "countries": benchCountries,
	}
	if len(chosen) == 0 {
		chosen = []string{"sweep", "control", "limits", "derive", "posterior", "scale", "strata"}
	}
	fmt.Printf("%s, %s/%s, %d cores\n", runtime.Version(), runtime.GOOS, runtime.GOARCH, runtime.NumCPU())
	for _, name := range chosen {
		if parts[name] == nil {
			return fmt.Errorf("there is no benchmark %q; choose sweep, control, limits, derive, posterior, strata, "+
				"scale or countries", name)
		}
		fmt.Println()
		if err := parts[name](ctx); err != nil {
			return fmt.Errorf("%s: %w", name, err)
		}
	}
	return nil
}

// timings runs the work several times on the given number of cores, and returns the seconds each took, shortest first.
func timings(repeats, cores int, work func() error) ([]float64, error) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(cores))
	seconds := make([]float64, repeats)
	for k := range seconds {
		began := time.Now()
		if err := work(); err != nil {
			return []float64{math.NaN()}, err
		}
		seconds[k] = time.Since(began).Seconds()
	}
	slices.Sort(seconds)
	return seconds, nil
}
