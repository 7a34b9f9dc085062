package control

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/tblab-go/tblab/internal/numeric/linear"
)

// survey holds the sizes of things under low, middling and high effort. They set the scales that one start
// cannot, since under it the cost or a state may stay at zero.
type survey struct {
	cost      float64 // under middling effort
	leastCost float64 // the least that is not zero
	states    []float64
	sides     []side
}

func newSurvey(ctx context.Context, p *Problem, line *timeline, stake float64) *survey {
	v := &survey{states: make([]float64, len(p.Initial))}
	for i, limit := range p.Limits {
		for k, bound := range []float64{limit.Lower, limit.Upper} {
			if linear.Finite(bound) {
				sign := float64(2*k - 1)
				v.sides = append(v.sides, side{
					limit:     i,
					final:     limit.Final,
					sign:      sign,
					bound:     bound,
					size:      1,
					stiffness: 1,
				})
			}
		}
	}

	d := &descent{shooter: newShooter(ctx, p, line, coarseTolerance)}
	d.sides = v.sides
	var runs [][]float64
	for _, effort := range []float64{0.5, 1, 0} {
		d.load(p.constantEffort(effort), line.grid(coarseIntervals))
		if math.IsInf(d.forward(d.controls, nil), 1) {
			continue
		}
		v.cost = cmp.Or(v.cost, d.gross)
		if d.gross > 0 {
			v.leastCost = min(cmp.Or(v.leastCost, d.gross), d.gross)
		}
		for i, x := range d.knotStates {
			v.states[i%d.n] = max(v.states[i%d.n], math.Abs(x))
		}
		runs = append(runs, d.excesses)
	}
	v.cost = withinStake(cmp.Or(v.cost, 1), stake)

	for i := range v.sides {
		v.scaleSide(i, runs)
	}
	return v
}

// scaleSide sets a side's size, and a stiffness at which breaking it by as much as the controls can move it costs
// well more than the objective.
func (v *survey) scaleSide(i int, runs [][]float64) {
	side := &v.sides[i]
	var largest, reach float64
	for _, run := range runs {
		for entry := i; entry < len(run); entry += len(v.sides) {
			if linear.Finite(run[entry]) {
				largest = max(largest, math.Abs(side.value(run[entry])))
				reach = max(reach, math.Abs(run[entry]-runs[0][entry]))
			}
		}
	}

	side.size = max(math.Abs(side.bound), 1e-4*largest)
	if side.bound == 0 {
		side.size = cmp.Or(largest, 1)
	}
	reach = max(cmp.Or(reach/side.size, 1), 1e-6)
	side.stiffness = 10 * v.cost / (reach * reach)
	side.firstStiffness = side.stiffness
}

// adopt prepares a descent for the limits, or for Newton's method alone.
func (d *descent) adopt(v *survey) {
	d.survey = v
	d.sides = slices.Clone(v.sides)
	d.regrid(nil)
	d.lastFall = 1
	d.secondOrder = d.pathLimits && d.suitsNewton()
}

// settle minimises on the present grid within the limits, by the method of multipliers.
// It reports whether the objective settled, and gives a *LimitError if the limits cannot be met on this grid.
func (d *descent) settle(tolerance float64, iterations int) (settled bool, err error) {
	const rounds, trace = 60, 1e-7
	if len(d.sides) == 0 {
		return d.descend(tolerance, iterations)
	}

	allowed := max(10*tolerance, 1e-9)
	previous := slices.Repeat([]float64{math.Inf(1)}, len(d.sides))
	for range rounds {
		// Minimise the augmented Lagrangian. A failed trial may have been the last pass, so make another.
		settled, err = d.descend(tolerance, iterations)
		if err != nil {
			return false, err
		}
		if !d.secondOrder {
			d.forward(d.controls, d.mesh)
		}

		// Stop when the limits are met, and what is paid for slack or excess no longer matters.
		worst := d.worstExcesses()
		d.excess = slices.Max(worst)
		misses, imbalance := d.misses()
		copy(d.multipliers, d.prices)
		if d.excess <= allowed && imbalance <= 10*tolerance*d.scale {
			return settled, nil
		}

		// Stiffen the sides that are slow to settle, until it is plain that stiffness does not help.
		for i := range d.sides {
			side := &d.sides[i]
			if misses[i] <= max(previous[i]/10, allowed/10) {
				continue
			}
			overwhelming := side.stiffness*worst[i]*worst[i] > 1e6*max(d.gross, d.survey.cost)
			stuck := worst[i] > allowed && misses[i] > 0.9*previous[i]
			stiffest := side.stiffness > 1e13*side.firstStiffness
			switch {
			case d.pathLimits && !d.secondOrder && !overwhelming && side.stiffness > 1e8*side.firstStiffness:
				return false, d.tooLarge()
			case stuck && (overwhelming || stiffest):
				return false, d.conflict(worst, allowed)
			case stiffest && d.excess > trace:
				return false, d.conflict(worst, trace)
			case stiffest:
				return false, nil
			}
			side.stiffness *= d.stiffening()
		}
		previous = misses
	}
	return false, nil
}

// stiffening is the factor by which a penalty is stiffened. Newton's method hardly minds a stiff one.
func (d *descent) stiffening() float64 {
	if d.secondOrder {
		return 100
	}
	return 10
}

// misses returns for each side how far it is from being either met exactly or unpriced, and the sum of each price
// times its excess, which bounds the error that this leaves in the objective.
func (l *ledger) misses() (bySide []float64, imbalance float64) {
	bySide = make([]float64, len(l.sides))
	for entry, price := range l.prices {
		i := entry % len(l.sides)
		bySide[i] = max(bySide[i], math.Abs(price-l.multipliers[entry])/l.sides[i].stiffness)
		if price > 0 {
			imbalance += price * math.Abs(l.excesses[entry])
		}
	}
	return bySide, imbalance
}

// conflict names the limits that are broken, and those whose prices show that they stand in the way.
func (d *descent) conflict(worst []float64, allowed float64) *LimitError {
	totals := make([]float64, len(d.sides))
	for entry, price := range d.prices {
		totals[entry%len(d.sides)] += price
	}

	e := &LimitError{excess: slices.Max(worst)}
	for i, side := range d.sides {
		involved := worst[i] > allowed || totals[i] > 1e-3*slices.Max(totals)
		if involved && !slices.Contains(e.Limits, side.limit) {
			e.Limits = append(e.Limits, side.limit)
			e.Names = append(e.Names, d.limitName(side.limit))
			e.Nearest = append(e.Nearest, side.value(worst[i]))
		}
	}
	return e
}

// forgetPrices puts the method of multipliers back to its beginning.
func (d *descent) forgetPrices() {
	clear(d.multipliers)
	copy(d.sides, d.survey.sides)
}

// reach settles on the coarse grid. Limits that it is too coarse to meet get finer ones, for as long as that helps
// or they are all but met.
func (d *descent) reach(tolerance float64, iterations int) error {
	const halvings, nearMiss = 4, 0.01

	excess := math.Inf(1)
	for halving := 0; ; halving++ {
		_, err := d.settle(tolerance, iterations)
		conflict := asLimitError(err)
		if conflict == nil || halving == halvings || 2*len(d.knots) > maxKnots {
			return err
		}
		if conflict.excess > max(0.8*excess, nearMiss) {
			return err
		}
		excess = conflict.excess
		halved, _ := d.halve()
		d.load(d.schedule(), halved)
		d.forgetPrices()
	}
}
