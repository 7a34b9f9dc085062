package system

import (
	"cmp"
	"math"
	"slices"
	"sort"
	"strconv"

	"github.com/tblab-go/tblab/internal/lang/expr"
	"github.com/tblab-go/tblab/internal/numeric/linear"
)

// searchBudget bounds the operations that one search may enclose, for one part and for all together.
const partBudget, searchBudget = 5_000_000, 30_000_000

// timeSearch bisects an interval of time for the places where parts of formulas switch or bend.
type timeSearch struct {
	from, to  float64
	share     float64 // of its range, by which a part that bends may change between two times
	bothSides bool    // whether to keep the times next to a jump too
	found     []float64

	lo, hi      expr.Env
	work        []expr.Interval
	spent, stop int
}

func newTimeSearch(env *expr.Env, from, to, share float64) *timeSearch {
	s := &timeSearch{from: from, to: to, share: share, lo: *env, hi: *env}
	s.lo[expr.Time], s.hi[expr.Time] = []float64{from}, []float64{to}
	return s
}

// examine searches every part, and returns the first that it had to give up on, or nil.
func (s *timeSearch) examine(parts []timedPart) (unresolved *expr.Node) {
	for _, part := range parts {
		s.work = slices.Grow(s.work[:0], part.encloser.Size())[:part.encloser.Size()]
		s.stop = min(s.spent+partBudget, searchBudget)
		if part.switches {
			s.findSwitches(part, s.from, s.to)
		} else {
			s.findBends(part)
		}
		if s.spent >= s.stop && unresolved == nil {
			unresolved = part.node
		}
	}
	return unresolved
}

// times returns what has been found, ascending.
func (s *timeSearch) times() []float64 {
	slices.Sort(s.found)
	return slices.Compact(s.found)
}

func (s *timeSearch) enclose(part timedPart, from, to float64) []expr.Interval {
	s.spent += len(s.work)
	s.lo[expr.Time][0], s.hi[expr.Time][0] = from, to
	return part.encloser.Exactly(&s.lo, &s.hi, s.work)
}

// branch numbers the smooth branch that a switching part is on between two times, if it is certain to be on one.
func (s *timeSearch) branch(part timedPart, from, to float64) (number float64, certain bool) {
	operands := s.enclose(part, from, to)
	a, b := operands[0], operands[1]
	above := func(x, y float64) float64 {
		if x > y {
			return 1
		}
		return 0
	}
	var least, most float64
	switch part.node.Op {
	case expr.Floor:
		least, most = math.Floor(a.Lo), math.Floor(a.Hi)
	case expr.Lookup:
		knots := part.node.Knots()
		piece := func(x float64) float64 {
			return float64(sort.Search(len(knots), func(k int) bool { return knots[k] > x }))
		}
		least, most = piece(a.Lo), piece(a.Hi)
	case expr.Less:
		least, most = above(b.Lo, a.Hi), above(b.Hi, a.Lo)
	default:
		least, most = above(a.Lo, b.Hi), above(a.Hi, b.Lo)
	}
	return least, least == most
}

// findSwitches bisects down to neighbouring numbers wherever the part may change its branch.
func (s *timeSearch) findSwitches(part timedPart, from, to float64) {
	if _, certain := s.branch(part, from, to); certain || s.spent >= s.stop {
		return
	}
	middle := from + (to-from)/2
	if from < 0 && to > 0 {
		middle = 0
	}
	if middle > from && middle < to && to-from > 1e-30*(s.to-s.from) {
		if s.undefined(part, from) && s.undefined(part, middle) && s.undefined(part, to) {
			return
		}
		s.findSwitches(part, from, middle)
		s.findSwitches(part, middle, to)
		return
	}
	before, _ := s.branch(part, from, from)
	after, _ := s.branch(part, to, to)
	if before == after {
		return
	}

	// A solver keeps to its own side of either number, so take the one that the text is likelier to have.
	written := func(t float64) int { return len(strconv.FormatFloat(t, 'g', -1, 64)) }
	at := to
	if written(from) < written(to) {
		at = from
	}
	s.found = append(s.found, at)
	if op := part.node.Op; s.bothSides && op != expr.Min && op != expr.Max && op != expr.Abs &&
		s.jumps(part, from, to) {
		s.found = append(s.found, from, to)
	}
}

// undefined reports whether an operand has no value at a time, as one in a branch that is not taken may.
func (s *timeSearch) undefined(part timedPart, t float64) bool {
	return slices.ContainsFunc(s.enclose(part, t, t), func(r expr.Interval) bool { return r.Lo != r.Hi })
}

// jumps reports whether the part's value differs at two neighbouring times.
func (s *timeSearch) jumps(part timedPart, from, to float64) bool {
	s.lo[expr.Time][0], s.hi[expr.Time][0] = from, to
	before, after := expr.Eval(part.node, &s.lo), expr.Eval(part.node, &s.hi)
	return math.Abs(after-before) > 1e-9*(math.Abs(before)+math.Abs(after))
}

type sample struct{ t, value float64 }

// findBends samples a smooth part until nothing is hidden between the samples, and marks each stretch of its range
// that it passes through. It works in rounds, because the range is only learnt as the peaks are found.
func (s *timeSearch) findBends(part timedPart) {
	lowest, highest := math.Inf(1), math.Inf(-1)
	var samples []sample
	take := func(t float64) sample {
		r := s.enclose(part, t, t)[0]
		if r.Lo != r.Hi || !linear.Finite(r.Lo) {
			return sample{t, math.NaN()}
		}
		lowest, highest = min(lowest, r.Lo), max(highest, r.Lo)
		samples = append(samples, sample{t, r.Lo})
		return samples[len(samples)-1]
	}

	open := [][2]sample{{take(s.from), take(s.to)}}
	for round := 0; len(open) > 0 && s.spent < s.stop; round++ {
		const evenRounds = 3
		// Changes within rounding of the part's size are not worth following.
		scale := max(highest-lowest, 1e-9*max(math.Abs(lowest), math.Abs(highest)))
		var next [][2]sample
		for _, piece := range open {
			a, b := piece[0], piece[1]
			narrow := b.t-a.t <= 1e-13*max(s.to-s.from, math.Abs(a.t))
			if narrow || round >= evenRounds && s.isPlain(part, a, b, scale) {
				continue
			}
			middle := take(a.t + (b.t-a.t)/2)
			next = append(next, [2]sample{a, middle}, [2]sample{middle, b})
		}
		open = next
	}

	slices.SortFunc(samples, func(a, b sample) int { return cmp.Compare(a.t, b.t) })
	stretch := s.share / 2 * max(highest-lowest, 1e-9*max(math.Abs(lowest), math.Abs(highest)))
	for k, marked := 1, 0; k < len(samples); k++ {
		if math.Abs(samples[k].value-samples[marked].value) > stretch {
			if s.bothSides {
				s.found = append(s.found, samples[k-1].t)
			}
			s.found = append(s.found, samples[k].t)
			marked = k
		}
	}
}

// isPlain reports whether a part changes little between two samples, wherever between them it is taken.
func (s *timeSearch) isPlain(part timedPart, a, b sample, scale float64) bool {
	if math.IsNaN(a.value) || math.IsNaN(b.value) {
		// It overflows, or lies in a branch that is not taken. Only the edge of that needs finding.
		return math.IsNaN(a.value) && math.IsNaN(b.value) && !s.hasFiniteValues(part, a.t, b.t)
	}
	r := s.enclose(part, a.t, b.t)[0]
	slack := s.share / 4 * scale
	return math.Abs(b.value-a.value) <= s.share*scale &&
		r.Lo >= min(a.value, b.value)-slack && r.Hi <= max(a.value, b.value)+slack
}

// hasFiniteValues reports whether a part that overflows at two times may come down between them.
func (s *timeSearch) hasFiniteValues(part timedPart, from, to float64) bool {
	r := s.enclose(part, from, to)[0]
	return linear.Finite(r.Lo) || linear.Finite(r.Hi)
}
