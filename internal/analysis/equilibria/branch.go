package equilibria

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/tblab-go/tblab/internal/lang/expr"
	"github.com/tblab-go/tblab/internal/lang/flat"
	"github.com/tblab-go/tblab/internal/system"
)

// boostedField is the rates with every infection multiplied by 1 plus a costate.
var boostedField = system.Derive(func(d *system.Definition) *expr.Program {
	moved := slices.Clone(d.NewInfections)
	for _, flow := range d.Flows {
		if flow.Infection && flow.From != flat.Outside {
			moved[flow.From] = expr.Minus(moved[flow.From], flow.Rate)
		}
	}
	// An equation does not say whose loss an infection is, so the losses are recognised by their terms.
	gains := map[uint64]bool{}
	for i, equation := range d.Equations {
		if equation != nil {
			for _, term := range expr.Expand(d.NewInfections[i], 0) {
				gains[statesKey(term)] = true
			}
		}
	}
	rates := make([]*expr.Node, len(d.Field))
	for i, equation := range d.Equations {
		if equation != nil {
			for _, term := range expr.Expand(expr.Minus(equation, d.NewInfections[i]), 0) {
				if gains[statesKey(term)] && len(term.Factors) > 1 {
					moved[i] = expr.Plus(moved[i], term.Node())
				}
			}
		}
		rates[i] = expr.Plus(d.Field[i], expr.Times(extraUnknown, moved[i]))
	}
	return expr.Compile(rates, system.ByState|expr.Of(expr.Costate))
})

func statesKey(term expr.Term) uint64 {
	_, states := term.Split(system.ByState)
	return states.Key()
}

// station is a point of a branch: the equilibrium that has a certain share of its people infected, if transmission is
// multiplied by 1 + extra.
type station struct {
	guess
	logOdds float64 // of that share
}

// branch is the equilibria that leave the disease-free state as transmission changes. Unlike transmission, the infected
// share keeps rising through the fold of a backward bifurcation, so it leads to the unstable equilibria too.
type branch struct {
	search       *largeSearch
	plain, bound *relaxation
}

// followBranch finds the equilibria on the branch, which lie where its extra transmission is zero.
func (s *largeSearch) followBranch(
	ctx context.Context, plain *relaxation, healthy []float64, report func(float64),
) error {
	const first, last, shortest, hopeless = -18.0, 9.0, 0.04, 50
	if !s.Def.MarksInfections() {
		s.doubt("No new infections are marked, so that branch was not followed, and unstable equilibria may be " +
			"missing.")
		return nil
	}
	b := branch{search: s, plain: plain, bound: s.newRelaxation(plain.free, s.totals)}
	b.bound.field = boostedField(s.Def).Bind(s.Env(nil))

	// The start must have the infected share already: no change of transmission could bring it there in a short step.
	start := s.spread(plain.free, 0.5, s.totals)
	share := math.Exp(first) * floats.Sum(healthy) / s.InfectedTotal(start)
	for i, v := range start {
		start[i] = (1-share)*healthy[i] + share*v
	}
	here, err := b.reach(ctx, guess{x: start}, first, pace{steps: fromAfar.steps, tolerance: 1e-9})
	stations := []station{here}
	for stride := 4.0; err == nil && here.logOdds < last; {
		report(0.2 + 0.8*(here.logOdds-first)/(last-first))
		// Little bends while the infected are few.
		stride = min(stride, max(0.5, (-3-here.logOdds)/3))
		var next station
		next, err = b.step(ctx, here, here.logOdds+stride)
		if errors.Is(err, errRestless) && stride > shortest {
			stride, err = stride/3, nil
			continue
		}
		if err != nil {
			break
		}
		stations = append(stations, next)
		if err = b.examine(ctx, stations[max(len(stations)-3, 0):]); next.extra > hopeless && next.extra > here.extra {
			break
		}
		here, stride = next, 1.5*stride
	}

	if !errors.Is(err, errRestless) {
		return err
	}
	// A branch ends where no transmission, however great, infects more people. Only an earlier end is news.
	if n := len(stations); n < 2 || stations[n-1].extra < max(stations[n-2].extra, 0) {
		s.doubt(fmt.Sprintf("A branch could not be followed beyond an infected share of %.2g, so unstable "+
			"equilibria may be missing.", 1/(1+math.Exp(-stations[n-1].logOdds))))
	}
	return nil
}

func (s *largeSearch) doubt(note string) { s.doubts = system.AddNotes(s.doubts, note) }

// reach returns the station at given log odds of being infected.
func (b branch) reach(ctx context.Context, from guess, logOdds float64, p pace) (station, error) {
	b.bound.border = slices.Repeat([]float64{-math.Exp(logOdds)}, len(from.x))
	for _, i := range b.search.Def.Infected {
		b.bound.border[i] = 1
	}
	rest, err := b.bound.relax(ctx, from, p)
	if err == nil && (rest.extra <= -1 || floats.Sum(rest.x) < 1e-9*b.search.TypicalSize()) {
		err = errRestless
	}
	return station{guess: rest, logOdds: logOdds}, err
}

// step is reach from a station nearby.
func (b branch) step(ctx context.Context, from station, logOdds float64) (station, error) {
	return b.reach(ctx, from.guess, logOdds, pace{fromNearby: true, steps: 15, tolerance: 1e-9})
}

// examine looks for equilibria among the latest stations: between the last two, or in a dip at the middle of three.
func (b branch) examine(ctx context.Context, latest []station) error {
	n := len(latest)
	if latest[n-2].extra*latest[n-1].extra <= 0 {
		return b.cross(ctx, latest[n-2], latest[n-1])
	}
	if n < 3 {
		return nil
	}
	left, middle, right := latest[0], latest[1], latest[2]
	for range 16 {
		depth, rims := math.Abs(middle.extra), []float64{math.Abs(left.extra), math.Abs(right.extra)}
		// A smooth dip goes little further below its middle point than its rims lie above that.
		if left.extra*middle.extra <= 0 || depth > slices.Min(rims) || depth > 2*(slices.Max(rims)-depth) {
			return nil
		}
		// Golden-section search, in the wider of the two gaps.
		if math.Abs(left.logOdds-middle.logOdds) > math.Abs(right.logOdds-middle.logOdds) {
			left, right = right, left
		}
		probe, err := b.step(ctx, middle, middle.logOdds+(right.logOdds-middle.logOdds)/(math.Phi*math.Phi))
		switch {
		case err != nil:
			return err
		case probe.extra*middle.extra <= 0:
			return errors.Join(b.cross(ctx, middle, probe), b.cross(ctx, probe, right))
		case math.Abs(probe.extra) < depth:
			left, middle = middle, probe
		default:
			right = probe
		}
	}
	return nil
}

// cross finds the equilibrium between stations on either side of it, by the Illinois form of the secant method.
func (b branch) cross(ctx context.Context, one, other station) error {
	weight := one.extra
	for range 30 {
		if math.Abs(other.extra) < 1e-10 || math.Abs(other.logOdds-one.logOdds) < 1e-4 {
			break
		}
		next, err := b.step(ctx, other, other.logOdds+(one.logOdds-other.logOdds)*other.extra/(other.extra-weight))
		if err != nil {
			return err
		}
		if weight /= 2; next.extra*other.extra < 0 {
			one, weight = other, other.extra
		}
		other = next
	}
	return b.search.settleFrom(ctx, b.plain, other.x, polish)
}
