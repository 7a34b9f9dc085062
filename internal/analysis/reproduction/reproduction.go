// Package reproduction computes the basic and the effective reproduction number, and the sensitivity of the first.
//
// R0 is the spectral radius of the next-generation matrix F V⁻¹ at the disease-free state (van den Driessche and
// Watmough, Mathematical Biosciences 180, 2002). R_t takes the same matrices with every rate per head frozen at a
// state.
package reproduction

import (
	"context"
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"github.com/tblab-go/tblab/internal/analysis/equilibria"
	"github.com/tblab-go/tblab/internal/analysis/stability"
	"github.com/tblab-go/tblab/internal/system"
)

// Result is the basic reproduction number, with what it was computed from.
type Result struct {
	// System is the reduced model (see [equilibria.Reduce]); the matrices are in the order of its infected states.
	System   *system.System
	Value    float64
	Baseline *equilibria.Baseline
	// F has the new infections, V the transitions, and NextGeneration is F V⁻¹. They are nil above
	// [system.DenseUpTo] infected compartments.
	F, V, NextGeneration [][]float64
	Notes                []string

	pencil *pencil // of a large model
	blocks []block
}

// Basic computes R0 with the controls at rest. Where there is no disease-free state, or the method's assumptions fail,
// the error is a [*system.NoAnswerError].
func Basic(ctx context.Context, full *system.System) (*Result, error) {
	m, notes := equilibria.Reduce(full)
	r, err := basic(ctx, m)
	if err != nil {
		return nil, err
	}
	r.Notes = slices.Concat(notes, r.Notes)
	return r, nil
}

func basic(ctx context.Context, m *system.System) (*Result, error) {
	if m.Def.IsLarge() {
		return largeBasic(ctx, m)
	}
	g := generationOf(m.Def)
	if g.obstacle != "" {
		return nil, system.NoAnswer("R0", "%s", g.obstacle)
	}
	baseline, err := equilibria.DiseaseFreeState(ctx, m)
	if err != nil {
		return nil, err
	}

	k := len(m.Def.Infected)
	entries := make([]float64, 2*k*k)
	g.program.Bind(m.FromInside(m.Env(baseline.X))).Run(entries)
	next, value, err := nextGeneration(m, entries)
	if err != nil {
		return nil, system.NoAnswer("R0", "%v", err)
	}
	rows := slices.Collect(slices.Chunk(entries, k))
	r := &Result{System: m, Value: value, Baseline: baseline, F: rows[:k:k], V: rows[k:], NextGeneration: next}
	if err := r.checkThreshold(); err != nil {
		return nil, err
	}
	r.Notes = slices.Concat(baseline.Notes, r.growthNotes(ctx))
	return r, nil
}

// checkThreshold refuses an R0 that lies on the other side of 1 than the leading eigenvalue demands.
//
// If no infected equation depends on an uninfected state at the disease-free state, the Jacobian is block triangular,
// and the conditions already checked on F and V make the two agree (van den Driessche and Watmough's theorem 2).
// Otherwise the eigenvalue is computed.
func (r *Result) checkThreshold() error {
	m := r.System
	g := generationOf(m.Def)
	couplings := make([]float64, g.couplings)
	g.coupling.Bind(m.FromInside(m.Env(r.Baseline.X))).Run(couplings)
	if !slices.ContainsFunc(couplings, func(v float64) bool { return math.Abs(v) > 1e-80 }) {
		return nil
	}
	_, spectrum, err := stability.Spectrum(m, m.Env(r.Baseline.X))
	if err != nil {
		return system.NoAnswer("R0", "it could not be held against the eigenvalues: there is %v", err)
	}
	return r.agreesWith(real(spectrum[0]), 1e-9*cmplx.Abs(spectrum[len(spectrum)-1]))
}

func (r *Result) agreesWith(leading, noise float64) error {
	// A conserved total adds an eigenvalue of zero, and a growing population one equal to its growth.
	grows := leading > max(r.Baseline.Growth, 0)+noise
	if r.Value < 1-1e-6 && grows || r.Value > 1+1e-6 && !grows && r.Baseline.Growth == 0 {
		return system.NoAnswer("R0", "the next-generation matrix gives %.6g, but the leading eigenvalue at the "+
			"disease-free state is %.6g, so that number is no threshold; a compartment that carries infection may "+
			"be missing from the infected line", r.Value, leading)
	}
	return nil
}

// growthNotes give the threshold for the infected share of a population that grows or shrinks. Growth dilutes the
// infected as one more way out of every compartment would.
func (r *Result) growthNotes(ctx context.Context) []string {
	growth := r.Baseline.Growth
	if growth == 0 {
		return nil
	}
	trend := "grows"
	if growth < 0 {
		trend = "shrinks"
	}
	notes := []string{fmt.Sprintf("Without infection the population %s at the rate %.6g, so R0 is the number of "+
		"cases per case at its stable shares, shown at the initial total. The number infected rises if R0 is above 1.",
		trend, math.Abs(growth))}

	share, err := r.diluted(ctx, growth)
	if err != nil {
		return append(notes, "The infected share rises whatever R0 is, because the population shrinks faster than "+
			"the infected do.")
	}
	return append(notes, fmt.Sprintf("The infected share has another threshold: it rises if the same number with "+
		"the rate of growth added to each exit rate is above 1, and that is %.6g.", share))
}

// diluted returns the reproduction number with a rate added to every exit rate.
func (r *Result) diluted(ctx context.Context, rate float64) (float64, error) {
	if r.pencil != nil {
		radius, _, err := r.pencil.diluted(rate).radii(ctx)
		return radius, err
	}
	k := len(r.F)
	entries := slices.Concat(slices.Concat(r.F...), slices.Concat(r.V...))
	for i := range k {
		entries[(k+i)*k+i] += rate
	}
	_, radius, err := nextGeneration(r.System, entries)
	return radius, err
}
