package fit

import (
	"cmp"
	"context"
	"math"
	"slices"
)

// Profile is the best deviance as one parameter is held at other values and
// the rest are fitted again.
type Profile struct {
	// Low and High end the 95% interval, which spans every value found to fit.
	Low, High float64
	// OpenBelow and OpenAbove mean that the data do not close the interval on that
	// side: it runs to the parameter's bound, or to where the model has no answer.
	OpenBelow, OpenAbove bool
	// LeansOn lists the other parameters that press on their bounds at an end of
	// the interval: with wider bounds for them it would be wider too.
	LeansOn []int

	Values []float64 // increasing
	Rise   []float64 // in deviance above the best fit
}

// side is one half of a profile.
type side struct {
	parameter int
	direction float64
	points    []point
	end       float64
	open      bool
	pressed   []int
	cutoff    float64 // the deviance at which end was found
}

const maxProfileRounds = 6

// profiles walks each side of each parameter. One walk may meet a better
// optimum, or a good fit beyond another's end, so walks repeat until they agree.
func (s *search) profiles(ctx context.Context, optima []point, threshold float64) ([]Profile, []point, error) {
	known := slices.Clone(optima)
	sides := make([]side, 2*len(s.ranges))
	for i := range sides {
		sides[i] = side{parameter: i / 2, direction: float64(i%2*2 - 1), cutoff: math.Inf(1)}
	}
	best := optima[0]
	for round, done := 0, s.Starts; ; round, done = round+1, -1 {
		cutoff := best.deviance + threshold
		var stale []*side
		for i := range sides {
			w := &sides[i]
			reach := w.furthest(known, cutoff).z[w.parameter]
			if w.cutoff > cutoff+sameDeviance || w.direction*(reach-w.end) > 1e-3*math.Abs(w.end-best.z[w.parameter]) {
				if stale = append(stale, w); round == maxProfileRounds {
					w.end, w.open = reach, true
				}
			}
		}
		if len(stale) == 0 || round == maxProfileRounds {
			break
		}
		if err := s.parallel(ctx, done, len(stale), func(i int) error {
			s.walk(ctx, stale[i], best, known, cutoff)
			return nil
		}); err != nil {
			return nil, nil, err
		}
		for _, w := range stale {
			known = append(known, w.points...)
		}
		if lowest := slices.MinFunc(known, byDeviance); lowest.deviance < best.deviance {
			best = s.descend(ctx, lowest.z, noneHeld)
			known = slices.Insert(known, 0, best)
		}
	}
	profiles := make([]Profile, len(s.ranges))
	for j, r := range s.ranges {
		below, above := sides[2*j], sides[2*j+1]
		p := Profile{
			Low:       r.At(min(below.end, best.z[j])),
			High:      r.At(max(above.end, best.z[j])),
			OpenBelow: below.open,
			OpenAbove: above.open,
		}
		p.LeansOn = slices.Compact(slices.Sorted(slices.Values(slices.Concat(below.pressed, above.pressed))))
		points := slices.Concat([]point{best}, below.points, above.points)
		slices.SortStableFunc(points, func(a, b point) int {
			return cmp.Or(cmp.Compare(a.z[j], b.z[j]), byDeviance(a, b))
		})
		for _, q := range slices.CompactFunc(points, func(a, b point) bool { return a.z[j] == b.z[j] }) {
			p.Values, p.Rise = append(p.Values, r.At(q.z[j])), append(p.Rise, q.deviance-best.deviance)
		}
		profiles[j] = p
	}
	return profiles, known, ctx.Err()
}

// furthest gives the point under the cutoff that lies furthest on this side.
func (w *side) furthest(known []point, cutoff float64) point {
	found := slices.MinFunc(known, byDeviance)
	for _, p := range known {
		if p.deviance <= cutoff && w.direction*(p.z[w.parameter]-found.z[w.parameter]) > 0 {
			found = p
		}
	}
	return found
}

// walk steps outwards from the best fit, by steps that raise the deviance about
// a fifth of the way, until it passes the cutoff and every known good fit.
func (s *search) walk(ctx context.Context, w *side, best point, known []point, cutoff float64) {
	j, threshold := w.parameter, cutoff-best.deviance
	w.points, w.pressed, w.cutoff, w.open = nil, nil, cutoff, true
	reach := w.furthest(known, cutoff)
	previous, inside, step := best, best, 1e-3
	for range 200 {
		w.end = inside.z[j]
		target := min(max(w.end+w.direction*step, 0), 1)
		if target == w.end || ctx.Err() != nil {
			return
		}
		next := s.hold(ctx, j, target, inside, previous)
		rise := next.deviance - inside.deviance
		if rise > threshold/2 && step > 1e-9 {
			step /= 4
			continue
		}
		if next.deviance > cutoff {
			// Before ending the interval, make sure that no other valley fits here.
			next = s.retry(ctx, j, next, known)
		}
		if !math.IsInf(next.deviance, 1) {
			w.points = append(w.points, next)
		}
		switch {
		case next.deviance <= cutoff:
			previous, inside = inside, next
			step = min(step*min(max(threshold/5/math.Abs(rise), 0.5), 2.5), 0.08)
		case w.direction*(reach.z[j]-inside.z[j]) > 0:
			previous, inside, step = reach, reach, 1e-3
			w.points = append(w.points, reach)
		case math.IsInf(next.deviance, 1):
			return
		default:
			w.end, w.open = s.crossing(ctx, w, inside, next), false
			return
		}
	}
}

// hold fits the other parameters with parameter j at target, starting on the line through two neighbours.
func (s *search) hold(ctx context.Context, j int, target float64, near, far point) point {
	start := slices.Clone(near.z)
	start[j] = target
	if near.z[j] != far.z[j] {
		onLine := slices.Clone(start)
		for i := range onLine {
			if i != j {
				onLine[i] = min(max(near.z[i]+(far.z[i]-near.z[i])*(target-near.z[j])/(far.z[j]-near.z[j]), 0), 1)
			}
		}
		plain, extended := s.newEvaluation(), s.newEvaluation()
		if s.evaluate(onLine, extended) == nil && (s.evaluate(start, plain) != nil ||
			extended.deviance < plain.deviance) {
			start = onLine
		}
	}
	return s.descend(ctx, start, j)
}

func (s *search) retry(ctx context.Context, j int, found point, known []point) point {
	for _, other := range slices.Concat(s.starts[:min(3, len(s.starts))], known[:1]) {
		if again := s.hold(ctx, j, found.z[j], other, other); again.deviance < found.deviance {
			found = again
		}
	}
	return found
}

// crossing finds where the profile meets the cutoff, by false position kept away from the bracket's ends.
func (s *search) crossing(ctx context.Context, w *side, inside, outside point) float64 {
	j := w.parameter
	share := func() float64 { return (w.cutoff - inside.deviance) / (outside.deviance - inside.deviance) }
	between := func(share float64) float64 { return inside.z[j] + share*(outside.z[j]-inside.z[j]) }
	for i := 0; i < 12 && min(w.cutoff-inside.deviance, outside.deviance-w.cutoff) > 1e-3; i++ {
		middle := s.hold(ctx, j, between(min(max(share(), 0.05), 0.95)), inside, outside)
		if math.IsInf(middle.deviance, 1) {
			break
		}
		if w.points = append(w.points, middle); middle.deviance <= w.cutoff {
			inside = middle
		} else {
			outside = middle
		}
	}
	if w.pressed = inside.pressed; share() > 0.5 {
		w.pressed = outside.pressed
	}
	return between(share())
}
