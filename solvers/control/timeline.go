package control

import (
	"cmp"
	"math"
	"slices"

	"github.com/tblab-go/tblab/internal/numeric/linear"
)

// timeline cuts a problem's time into pieces, on each of which everything is smooth.
//
// Each piece stops a hair short of the breaks at its ends, so a function asked at any knot gives that piece's side.
// The gap is an interval of the control grid like any other, except that nothing is integrated across it:
// the controls are free to jump there, and the state makes its jumps.
type timeline struct {
	// opening and closing lie at the two ends, and have no width unless there is a break there.
	opening, closing seam
	seams            []seam
}

// seam is the gap around a break, or around several that differ only by rounding.
type seam struct {
	at       float64 // the break
	from, to float64
	jumps    []int
}

func newTimeline(p *Problem) *timeline {
	// The margin also covers a formula whose own rounding switches it a few floating-point numbers early or late.
	margin := 1e-14 * max(math.Abs(p.Start), math.Abs(p.Horizon))
	all := []seam{{at: p.Start, from: p.Start, to: p.Start}}
	for _, t := range p.breaksAndJumps() {
		if t < p.Start || t > p.Horizon {
			continue
		}
		if t-all[len(all)-1].to > 8*margin {
			all = append(all, seam{at: t, from: t - margin})
		}
		last := &all[len(all)-1]
		last.to = t + margin
		if k, isJump := slices.BinarySearch(p.Jumps, t); isJump {
			last.jumps = append(last.jumps, k)
		}
	}

	if p.Horizon-all[len(all)-1].to > 8*margin || len(all) == 1 {
		all = append(all, seam{from: p.Horizon})
	}
	line := &timeline{opening: all[0], seams: all[1 : len(all)-1], closing: all[len(all)-1]}
	line.closing.at = p.Horizon
	return line
}

// breaksAndJumps returns every time that a step must not cross, ascending.
func (p *Problem) breaksAndJumps() []float64 {
	times := slices.Concat(p.Breaks, p.Jumps)
	slices.Sort(times)
	return slices.Compact(times)
}

// piece returns the ends of piece k, which lies before seam k.
func (l *timeline) piece(k int) (from, to float64) {
	from, to = l.opening.to, l.closing.from
	if k > 0 {
		from = l.seams[k-1].to
	}
	if k < len(l.seams) {
		to = l.seams[k].from
	}
	return from, to
}

// pieceAt returns the number of the piece that holds t, and whether t is where a seam begins.
func (l *timeline) pieceAt(t float64) (k int, atSeam bool) {
	return slices.BinarySearchFunc(l.seams, t, func(s seam, t float64) int { return cmp.Compare(s.from, t) })
}

// seamFrom returns the seam that begins at a knot, or nil.
func (l *timeline) seamFrom(knot float64) *seam {
	if k, atSeam := l.pieceAt(knot); atSeam {
		return &l.seams[k]
	}
	return nil
}

// grid returns knots about as far apart as the given number of equal intervals would be.
// Even the briefest piece has several, so that the controls can act within a campaign.
func (l *timeline) grid(intervals int) []float64 {
	const fewestInPiece, spare = 4, 256
	fewest := min(max(spare/(len(l.seams)+1), 1), fewestInPiece, intervals)

	var knots []float64
	for k := range len(l.seams) + 1 {
		from, to := l.piece(k)
		share := (to - from) / (l.closing.from - l.opening.to)
		count := max(int(math.Ceil(share*float64(intervals))), fewest)
		knots = append(knots, linear.Grid(from, to, count+1)...)
	}
	return slices.Compact(knots)
}

// closeSeams returns the knots with both sides of each seam moved onto its break.
func (l *timeline) closeSeams(knots []float64) []float64 {
	closed := slices.Clone(knots)
	for k, t := range knots {
		if seam := l.seamFrom(t); seam != nil {
			closed[k] = seam.at
			closed[k+1] = seam.at
		}
	}
	closed[0] = l.opening.at
	closed[len(closed)-1] = l.closing.at
	return closed
}
