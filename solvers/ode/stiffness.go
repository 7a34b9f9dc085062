package ode

import (
	"math"

	"github.com/tblab-go/tblab/internal/numeric/linear"
)

// The automatic method weighs work, counted in explicit steps. An implicit step with a dense Jacobian costs two or
// three of them in a small problem and dozens in one of sixty components, so stiffness alone does not decide.
// The implicit method is tried with a little credit, earns the explicit steps that it saves, and leaves when it is in
// debt. These amounts are in implicit steps.
const (
	trialCredit = 5  // lets its step grow
	mostCredit  = 20 // limits what is lost once the problem stops being stiff
	firstPause  = 12 // the explicit work after a trial that did not pay; it doubles with each
	mostPause   = 100
)

// stiffness is what a run remembers from one method to the next.
type stiffness struct {
	pause, resumeAt int // in explicit steps, and in all steps
}

// implicitCost estimates an implicit step's work in explicit steps. The weights are fitted to timings.
func (r *run) implicitCost() float64 {
	if r.Linear != nil {
		return 6 // or more, if the factors fill in
	}
	n, rates := float64(len(r.y)), float64(r.RatesWork)
	if rates == 0 {
		rates = 2 * n
	}
	return (11*rates + n*(15+n*(5+n/60)) + 60) / (6*rates + 6*n + 40)
}

// worthTrying is how many explicit steps must lie ahead to repay a trial, and the preparing of the Jacobian.
func (r *run) worthTrying() float64 {
	if r.Linear != nil {
		return 4000
	}
	return max(300, 50*float64(len(r.y)))
}

// unsuited watches h times the dominant eigenvalue, estimated from the last two stages, which share their time.
func (d *dormandPrince) unsuited(h float64) bool {
	d.steps++
	if d.steps%8 != 0 && d.stiffSigns == 0 || d.solution.Steps < d.resumeAt {
		return false
	}
	cost, remaining := d.implicitCost(), (d.End-d.t)/h
	if remaining < d.worthTrying() {
		return false
	}
	// The stability boundary is at 3.3, but at tight tolerances accuracy holds the step of a stiff problem below it.
	// Such a problem is worth a trial if that is cheap, or the way is long.
	const manySteps = 30_000
	limit := min(cost/5, 2.5)
	if remaining > manySteps {
		limit = min(limit, 0.7)
	}
	var rateChange, stateChange float64
	for i, y := range d.yNew {
		scale := d.AbsTol[i] + d.RelTol*math.Abs(y)
		df, dy := (d.fNew[i]-d.k[4][i])/scale, (y-d.stage[i])/scale
		rateChange, stateChange = rateChange+df*df, stateChange+dy*dy
	}
	if h*h*rateChange > limit*limit*stateChange {
		d.stiffSigns, d.calmSigns = d.stiffSigns+1, 0
	} else if d.calmSigns++; d.calmSigns >= 6 {
		d.stiffSigns = 0
	}
	return d.stiffSigns >= 15
}

func (m *radau) unsuited(h float64) bool {
	if m.Linear != nil {
		m.fastestRate = m.Linear.FastestRate() / 2 // a bound for transfers is about twice the rate
	} else if m.steps%4 == 0 {
		m.fastestRate = linear.SpectralRadius(m.jacobian, len(m.y), m.scratch)
	}
	m.steps++
	// The explicit method would need z/3.3 steps to be stable, and some more to be accurate. Where a mistake is
	// cheap, it is taken to be held near the step at which it gave way.
	z, cost := h*m.fastestRate, m.implicitCost()
	saved := max(1, z/3.3+0.7*math.Sqrt(z), z/(cost/4))
	m.credit, m.attempts = m.credit+saved/cost-float64(m.attempts), 0
	if m.credit >= mostCredit {
		m.credit, m.pause = mostCredit, 0
	}
	if m.credit >= 0 {
		return false
	}
	m.pause = min(max(2*m.pause, int(firstPause*cost)), int(mostPause*cost))
	m.resumeAt = m.solution.Steps + m.pause
	return true
}
