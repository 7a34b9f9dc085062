package mcmc

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
)

// peak is a local maximum, with the Laplace approximation about it.
type peak struct {
	Draw
	shape   component
	logMass float64
	reached int // by how many climbs
}

// findPeaks returns the peaks that may hold any of the mass, the largest first. It climbs from further batches of
// starts for as long as one of those has been reached only once, which suggests that there are more to find.
func (s *sampler) findPeaks(ctx context.Context) ([]peak, error) {
	const mostBatches, mostPeaks, negligible = 5, 12, 15
	random := s.stream(0)
	s.measureSpread(random)

	var peaks []peak
	var failure error
	for batch := range mostBatches {
		starts, why, err := s.chooseStarts(ctx, random, batch == 0)
		if err != nil {
			return nil, err
		}
		if failure = cmp.Or(failure, why); len(starts) == 0 {
			continue
		}

		climbs := make([]*climb, len(starts))
		err = s.parallel(ctx, len(starts), func(i int) {
			climbs[i] = s.climbFrom(ctx, starts[i])
			s.report(0.1 * float64(i+1) / float64(len(starts)))
		})
		if err != nil {
			return nil, err
		}
		for _, c := range climbs {
			s.result.Starts++
			s.result.Evaluations += c.evaluations
			if found, ok := c.peak(); ok {
				peaks = addPeak(peaks, found)
			}
		}
		if len(peaks) == 0 {
			continue
		}

		slices.SortStableFunc(peaks, func(a, b peak) int { return cmp.Compare(b.logMass, a.logMass) })
		floor := peaks[0].logMass - negligible
		peaks = slices.DeleteFunc(peaks, func(p peak) bool { return p.logMass < floor })
		if !slices.ContainsFunc(peaks, func(p peak) bool { return p.reached == 1 && p.logMass > floor+negligible/2 }) {
			break
		}
	}
	if len(peaks) == 0 {
		return nil, fmt.Errorf("no point was found at which to start: %w",
			cmp.Or(failure, errors.New("the density is zero wherever it was tried")))
	}
	s.result.Agreeing = peaks[0].reached
	return peaks[:min(len(peaks), mostPeaks)], nil
}

// addPeak counts a peak as a known one if each lies well within the other's approximation.
func addPeak(peaks []peak, found peak) []peak {
	const near = 4
	for i, known := range peaks {
		if max(known.shape.distance(found.X), found.shape.distance(known.X)) > near {
			continue
		}
		if found.LogDensity > known.LogDensity {
			peaks[i] = found
		}
		peaks[i].reached = known.reached + 1
		return peaks
	}
	return append(peaks, found)
}

// measureSpread takes each coordinate's scale from the middle two thirds of some scattered points.
func (s *sampler) measureSpread(random *rand.Rand) {
	const count = 120
	columns, x := make([][]float64, len(s.Start)), make([]float64, len(s.Start))
	for range count {
		s.Scatter(random, x)
		for j, v := range x {
			columns[j] = append(columns[j], v)
		}
	}
	for _, column := range columns {
		slices.Sort(column)
		spread := (column[count*5/6] - column[count/6]) / 2
		if !(spread > 0 && spread < math.Inf(1)) {
			spread = 1
		}
		s.spread = append(s.spread, spread)
	}
}

// chooseStarts picks a batch of starts among scattered points, and says why the first that was ruled out was so.
func (s *sampler) chooseStarts(ctx context.Context, random *rand.Rand, first bool) (starts []Draw, why, err error) {
	const batch, tried = 12, 240
	candidates, failures := make([]Draw, tried), make([]error, tried)
	for i := range candidates {
		candidates[i].X = slices.Clone(s.Start)
		if i > 0 || !first {
			s.Scatter(random, candidates[i].X)
		}
	}
	err = s.parallel(ctx, tried, func(i int) {
		candidates[i].LogDensity, failures[i] = s.evaluate(candidates[i].X, make([]float64, s.Residuals))
	})
	s.result.Evaluations += tried

	// The best few often share one valley, so half of the starts are taken as they come.
	candidates = slices.DeleteFunc(candidates, func(d Draw) bool { return math.IsInf(d.LogDensity, -1) })
	slices.SortStableFunc(candidates[min(batch/2, len(candidates)):], func(a, b Draw) int {
		return cmp.Compare(b.LogDensity, a.LogDensity)
	})
	return candidates[:min(batch, len(candidates))], cmp.Or(failures...), err
}
