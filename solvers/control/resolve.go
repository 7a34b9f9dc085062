package control

import (
	"math"
	"slices"

	"github.com/tblab-go/tblab/internal/numeric/linear"
)

// On a singular arc the objective hardly feels a zigzag of the control, so refinement leaves one there: it makes up
// for a junction that falls between knots, and feeds on the errors of the integration. This file takes both causes
// away. It solves again with an even grid on each arc, a jump at each junction, and several steps to an interval.

const (
	fewestArcIntervals, mostArcIntervals = 24, 192
	// arcTolerance is so small because an error of the control on an arc barely shows in the objective.
	arcTolerance = 1e-11
)

// resolution is a descent that solves again for the singular arcs of another.
type resolution struct {
	*descent
	original  Schedule
	intervals int // on each arc
}

// resolveArcs names the singular arcs in the result. It replaces the solution by one that is smooth on them, if that
// is as good.
func (d *descent) resolveArcs(tolerance float64) {
	arcs := d.findArcs(tolerance)
	if len(arcs) == 0 {
		return
	}

	r := &resolution{descent: d.fork(), original: d.schedule()}
	r.arcs = slices.Clone(arcs)
	enough := d.objective + 2*tolerance*d.scale
	resolved, err := r.converge(enough)
	mostKnots := 2 * len(r.knots) // more would mean that confirm has refined the arcs again
	if err == nil && r.confirm(tolerance) == nil && r.objective <= enough && len(r.knots) <= mostKnots {
		*d = *r.descent
		arcs = r.arcs
	} else {
		resolved = make([]bool, len(arcs))
	}

	closed := func(t float64) float64 {
		if k, found := slices.BinarySearch(d.knots, t); found {
			return d.result.Controls.T[k]
		}
		return t
	}
	for i, a := range arcs {
		d.result.SingularArcs = append(d.result.SingularArcs, SingularArc{
			Control: a.control, From: closed(a.ends[0].time), To: closed(a.ends[1].time), Resolved: resolved[i],
		})
	}
}

// fork returns a descent at the same point that shares no work space.
func (d *descent) fork() *descent {
	f := *d
	f.shooter = newShooter(d.ctx, d.Problem, d.line, min(d.tolerance, 1e-8))
	f.knots, f.stepShare = d.knots, d.stepShare
	f.sides, f.multipliers = slices.Clone(d.sides), slices.Clone(d.multipliers)
	f.history = slices.Clone(d.history)
	f.mesh, f.model = nil, nil
	f.round(d.rounding)
	f.turnToNewton()
	return &f
}

// converge doubles the grid until the objective is low enough and the controls on the arcs stay as they are.
// It reports for each arc whether they did.
func (r *resolution) converge(enough float64) (resolved []bool, err error) {
	resolved = make([]bool, len(r.arcs))
	var coarser Schedule
	for r.intervals = fewestArcIntervals; r.intervals <= mostArcIntervals; r.intervals *= 2 {
		if err := r.locateJunctions(); err != nil {
			return nil, err
		}
		for i := range r.arcs {
			resolved[i] = coarser.T != nil && r.agrees(&r.arcs[i], coarser)
		}
		if r.objective <= enough && !slices.Contains(resolved, false) {
			break
		}
		coarser = r.schedule()
	}
	return resolved, nil
}

// agrees reports whether the control on an arc is that of a coarser grid, away from the junctions.
func (r *resolution) agrees(a *arc, coarser Schedule) bool {
	margin := a.length() / fewestArcIntervals
	u := make([]float64, r.m)
	size, difference := 0.01*r.width(a.control), 0.0
	for k, t := range r.knots {
		if t > a.ends[0].time+margin && t < a.ends[1].time-margin {
			v := r.controlsOf(k)[a.control]
			size = max(size, math.Abs(v))
			difference = max(difference, math.Abs(v-coarser.At(t, u)[a.control]))
		}
	}
	return difference <= 0.005*size
}

// locateJunctions solves with a ramp across each junction, moves the junction to where a jump would spend the same,
// and narrows the ramp. The last solution has the jumps.
func (r *resolution) locateJunctions() error {
	const rounds, narrowest = 12, 0.005

	r.eachJunction(func(a *arc, end *junction) { end.reach = r.spacing(a) / 2 })
	for range rounds {
		if err := r.solve(true); err != nil {
			return err
		}
		present, located := r.schedule(), true
		r.eachJunction(func(a *arc, end *junction) {
			shift := r.shift(present, a.control, end)
			end.time += shift
			switch {
			case math.Abs(shift) >= 0.45*end.reach: // the jump may lie beyond the ramp
				end.reach, located = min(2*end.reach, r.spacing(a)/2), false
			case end.reach >= narrowest*r.spacing(a):
				end.reach, located = end.reach/6, false
			}
		})
		if located {
			break
		}
	}
	r.eachJunction(func(a *arc, end *junction) { end.reach = 1e-4 * r.spacing(a) })
	return r.solve(false)
}

func (r *resolution) spacing(a *arc) float64 { return a.length() / float64(r.intervals) }

// eachJunction visits the ends at which a control jumps, and then keeps their ramps within their pieces.
func (r *resolution) eachJunction(visit func(a *arc, end *junction)) {
	for i := range r.arcs {
		a := &r.arcs[i]
		for side := range a.ends {
			if end := &a.ends[side]; end.jumps {
				piece, _ := r.line.pieceAt(end.time)
				from, to := r.line.piece(piece)
				visit(a, end)
				end.reach = min(end.reach, 0.9*(end.time-from), 0.9*(to-end.time))
			}
		}
	}
}

// shift returns how far from the middle of a ramp lies the jump that has the same integral.
func (r *resolution) shift(s Schedule, j int, end *junction) float64 {
	at := func(offset float64) float64 { return s.At(end.time+offset, r.u)[j] }
	before, middle, after := at(-end.reach), at(0), at(end.reach)
	inner := at(-end.side * end.reach)
	switch slight := 1e-4 * r.width(j); {
	case math.Abs(inner-end.bound) < slight: // the time on the bound goes on
		return -end.side * end.reach
	case math.IsNaN(end.bound) && math.Abs(before-after) < slight:
		return 0
	case math.IsNaN(end.bound):
		return end.reach * min(max((middle-(before+after)/2)/(before-after), -1), 1)
	}

	// Whatever is spent off the bound just outside the ramp belongs to the arc too.
	from, to := end.time-end.side*end.reach, end.time+end.side*3*end.reach
	spent := 4 * (s.mean(j, min(from, to), max(from, to)) - end.bound) / (inner - end.bound)
	return end.side * end.reach * min(max(spent-1, -1), 1)
}

// solve lays the grid of the present arcs and optimises on it, from the local means of the present controls.
func (r *resolution) solve(ramps bool) error {
	present := r.schedule()
	r.load(present, r.grid(ramps))
	for i := range r.arcs {
		a := &r.arcs[i]
		r.stepShare = min(r.stepShare, max(r.spacing(a)/(3*r.duration()), 1e-3))
		from, to := a.ends[0].time+a.ends[0].reach, a.ends[1].time-a.ends[1].reach
		for k, t := range r.knots {
			if t >= from && t <= to {
				left, right := (r.knots[max(k-1, 0)]+t)/2, (t+r.knots[min(k+1, len(r.knots)-1)])/2
				r.controlsOf(k)[a.control] = r.clamp(a.control, present.mean(a.control, left, right))
			}
		}
	}
	r.lastFall = 1e-6
	_, err := r.settle(arcTolerance, 300)
	if err != nil {
		return err
	}
	return r.ctx.Err()
}

// grid returns the original knots outside the arcs, and on them even ones and those that other controls need.
func (r *resolution) grid(ramps bool) []float64 {
	var even, knots []float64
	for i := range r.arcs {
		a := &r.arcs[i]
		for _, end := range a.ends {
			knots = append(knots, end.time-end.reach, end.time+end.reach)
			if ramps {
				knots = append(knots, end.time)
			}
		}
		even = append(even, linear.Grid(a.ends[0].time, a.ends[1].time, r.intervals+1)[1:r.intervals]...)
	}
	for _, seam := range r.line.seams {
		knots = append(knots, seam.from, seam.to)
	}
	knots = append(knots, r.line.opening.to, r.line.closing.from)
	knots = append(knots, r.neededKnots()...)
	slices.Sort(knots)

	// An even knot that crowds another would only let the control zigzag.
	for i, t := range even {
		room := r.spacing(&r.arcs[i/(r.intervals-1)]) / 3
		k, _ := slices.BinarySearch(knots, t)
		if k > 0 && k < len(knots) && t-knots[k-1] > room && knots[k]-t > room {
			knots = slices.Insert(knots, k, t)
		}
	}
	return slices.Compact(knots)
}

// neededKnots returns the original knots that lie on no arc, and those without which a control that is not singular
// there would change.
func (r *resolution) neededKnots() (knots []float64) {
	s := r.original
	singular := func(j, k int) bool {
		return slices.ContainsFunc(r.arcs, func(a arc) bool {
			margin := r.spacing(&a) / 2
			return a.control == j && s.T[k] > a.ends[0].time-margin && s.T[k] < a.ends[1].time+margin
		})
	}
	allowed := 0.025 / float64(r.intervals)

	kept := 0
	for k, t := range s.T {
		onArc, bends := false, false
		for j, u := range s.U {
			if singular(j, k) {
				onArc = true
				continue
			}
			// Earlier knots have been held against nearly the same line, so fewer of them are tried.
			for i := k; i > kept && k+1 < len(s.T) && !bends; i -= 1 + (k-i)/4 {
				straight := u[kept] + (u[k+1]-u[kept])*(s.T[i]-s.T[kept])/(s.T[k+1]-s.T[kept])
				bends = math.Abs(u[i]-straight) > allowed*r.width(j)
			}
		}
		if !onArc || bends {
			knots, kept = append(knots, t), k
		}
	}
	return knots
}
