// Package bifurcation follows a model's equilibria as one value changes, by pseudo-arclength continuation (Keller,
// 1977) from the equilibria that full searches find at several values. Folds, transcritical points and Hopf points are
// located by bisection.
package bifurcation

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/tblab-go/tblab/internal/analysis/equilibria"
	"github.com/tblab-go/tblab/internal/analysis/reproduction"
	"github.com/tblab-go/tblab/internal/analysis/stability"
	"github.com/tblab-go/tblab/internal/numeric/linear"
	"github.com/tblab-go/tblab/internal/system"
	"github.com/tblab-go/tblab/solvers/roots"
)

// Result is how a model's equilibria change with one parameter.
type Result struct {
	// System is the reduced model, whose states the points have.
	System    *system.System
	Parameter string
	// Branches holds each curve of equilibria, point by point, the disease-free ones first.
	// Events lie on their branch too.
	Branches [][]Point
	Events   []Point
	Notes    []string
}

// Event is something that happens at a point of a branch.
type Event string

// The events. At a fold the branch turns back; at a transcritical point another branch crosses it; at a Hopf point
// it loses or gains stability through oscillation.
const (
	Fold          Event = "fold"
	Transcritical Event = "transcritical"
	Hopf          Event = "Hopf"
)

// Point is an equilibrium at one value of the parameter.
type Point struct {
	equilibria.Point
	Parameter float64
	// R0 is NaN where the model has none.
	R0 float64
	// Event is "" at an ordinary point.
	Event Event
}

// Follow follows every branch of non-negative equilibria, by pseudo-arclength continuation, as a parameter or a
// resting control runs over an interval. Branches are picked up from full searches at 14 values, so one that
// lies wholly between two of them is missed.
func Follow(ctx context.Context, m *system.System, parameter string, from, to float64) (*Result, error) {
	if err := m.Def.NeedDense("bifurcation diagram"); err != nil {
		return nil, err
	}
	if !(from < to) {
		return nil, fmt.Errorf("the interval of %s, from %v to %v, is empty", parameter, from, to)
	}
	for _, end := range []float64{from, to} {
		if _, err := m.With(system.Values{parameter: end}); err != nil {
			return nil, err
		}
	}

	// Which compartments lead back to disease may depend on the parameter being other than zero.
	inside, err := m.With(system.Values{parameter: from + 0.4371*(to-from)})
	if err != nil {
		return nil, err
	}
	reduced, notes := equilibria.Reduce(inside)
	c := &continuation{Result: &Result{System: reduced, Parameter: parameter, Notes: notes}, from: from, to: to}
	seeds, err := c.seeds(ctx)
	if err != nil {
		return nil, err
	}
	for _, seed := range seeds {
		if err := c.follow(ctx, seed); err != nil {
			return nil, err
		}
	}
	if len(c.Branches) == 0 {
		c.note("No equilibrium was found in this range. A population that grows or shrinks for ever has none.")
	}
	slices.SortStableFunc(c.Branches, func(a, b []Point) int { return cmp.Compare(a[len(a)/2].Kind, b[len(b)/2].Kind) })
	slices.SortStableFunc(c.Events, func(a, b Point) int { return cmp.Compare(a.Parameter, b.Parameter) })
	return c.Result, nil
}

// continuation works with the parameter as a share, from 0 to 1, of its interval.
type continuation struct {
	*Result
	from, to float64
	scales   []float64 // the largest value of each state among the seeds
	traced   map[string][]*roots.Curve
}

type branchSeed struct {
	share float64
	x     []float64
}

func (c *continuation) value(share float64) float64 {
	return min(max(c.from+share*(c.to-c.from), c.from), c.to)
}

func (c *continuation) at(share float64) (*equilibria.Balance, error) {
	m, err := c.System.With(system.Values{c.Parameter: c.value(share)})
	if err != nil {
		return nil, err
	}
	return equilibria.NewBalance(m), nil
}

func (c *continuation) note(text string) {
	c.Notes = system.AddNotes(c.Notes, text)
}

func (c *continuation) seeds(ctx context.Context) ([]branchSeed, error) {
	var seeds []branchSeed
	c.scales, c.traced = make([]float64, len(c.System.Initial)), map[string][]*roots.Curve{}
	// Unround shares, so that none falls on a threshold or on an end where a term vanishes.
	for _, share := range append(linear.Grid(0.0437, 0.9571, 12), 0.00113, 0.99917) {
		b, err := c.at(share)
		if err != nil {
			return nil, err
		}
		states, notes, err := b.AllSteady(ctx, b.ConservedTotals())
		if err != nil {
			return nil, err
		}
		naive := slices.Contains(notes, equilibria.NaiveNote)
		if naive && !slices.Contains(c.Notes, equilibria.NaiveNote) {
			c.note(equilibria.NaiveNote)
			c.followNaive(ctx)
		}
		if slices.Contains(notes, equilibria.IncompleteNote) {
			c.note(equilibria.IncompleteNote)
		}
		for _, s := range states {
			switch {
			case s.OnFamily:
				c.note("Equilibria that are not isolated are left out.")
			case !naive || b.InfectedTotal(s.X) > 0:
				seeds = append(seeds, branchSeed{share, s.X})
				for i, v := range s.X {
					c.scales[i] = max(c.scales[i], v)
				}
			}
		}
	}
	return seeds, nil
}

func (c *continuation) point(ctx context.Context, share float64, x []float64) Point {
	p := Point{Parameter: c.value(share), R0: math.NaN()}
	b, err := c.at(share)
	if err != nil {
		p.Stability = &stability.Result{Verdict: stability.Undetermined, Reason: err.Error()}
		return p
	}
	p.Point = equilibria.Classify(b.System, x, b.ConservedTotals())
	if r0, err := reproduction.Basic(ctx, b.System); err == nil {
		p.R0 = r0.Value
	}
	return p
}

func (c *continuation) follow(ctx context.Context, seed branchSeed) error {
	b, err := c.at(seed.share)
	if err != nil {
		return err
	}
	s := equilibria.SupportOf(seed.x)
	conditions := b.Conditions(s, b.ConservedTotals())
	if conditions == nil {
		c.note(fmt.Sprintf("The equilibrium at %s = %.6g, %s could not be followed.", c.Parameter, c.value(seed.share),
			b.Describe(seed.x)))
		return nil
	}
	start, last := append(conditions.Logs(seed.x), seed.share), len(conditions.Members)
	if slices.ContainsFunc(c.traced[s.Key()], func(curve *roots.Curve) bool { return passesThrough(curve, start) }) {
		return nil
	}
	tooFar := func(p, q []float64) bool {
		far := math.Abs(p[last]-q[last]) > 0.0125
		for k, i := range conditions.Members {
			a, b := math.Exp(p[k]), math.Exp(q[k])
			far = far || math.Abs(a-b) > 0.025*max(c.scales[i], a)
		}
		return far
	}
	curve, err := roots.Trace(ctx, c.extend(conditions), start, tooFar)
	if err != nil {
		return err
	}
	c.traced[s.Key()] = append(c.traced[s.Key()], curve)
	at := func(p []float64) Point { return c.point(ctx, p[last], conditions.State(p)) }
	var branch []Point
	for k, p := range curve.Points {
		if branch = append(branch, at(p)); slices.Contains(curve.Folds, k) {
			branch[k].Event = Fold
		}
	}
	c.addBranch(branch, func(k int) Point {
		return at(curve.Locate(k, func(p []float64) bool { return at(p).Stability.Verdict == stability.Unstable }))
	})
	for end, ending := range map[int]roots.Ending{0: curve.First, len(branch) - 1: curve.Last} {
		if share := curve.Points[end][last]; ending == roots.Stuck && share > 1e-6 && share < 1-1e-6 {
			c.note(fmt.Sprintf("A branch could not be followed past %s = %.6g.", c.Parameter, c.value(share)))
		}
	}
	return nil
}

// extend makes the parameter's share the last unknown of a steady system.
func (c *continuation) extend(conditions *equilibria.Conditions) roots.System {
	last := len(conditions.Members)
	beside, scratch := make([]float64, conditions.Size()), make([]float64, conditions.Size()*(last+1))
	return roots.System{Equations: conditions.Size(), Evaluate: func(p, f, jacobian []float64) {
		step := 1e-7 * max(p[last], 1e-4)
		if p[last] > 0.5 {
			step = -step
		}
		here, err := c.at(p[last])
		there, errBeside := c.at(p[last] + step)
		if err != nil || errBeside != nil {
			floats.AddConst(math.NaN(), f)
			return
		}
		conditions.Evaluate(there, p, beside, scratch)
		conditions.Evaluate(here, p, f, jacobian)
		for r := range f {
			jacobian[r*(last+1)+last] = (beside[r] - f[r]) / step
		}
	}}
}

func passesThrough(curve *roots.Curve, point []float64) bool {
	last := len(point) - 1
	beyond := func(p []float64) bool { return p[last] > point[last] }
	for k, p := range curve.Points[1:] {
		if beyond(p) != beyond(curve.Points[k]) && floats.Distance(curve.Locate(k, beyond), point, math.Inf(1)) < 1e-5 {
			return true
		}
	}
	return false
}

// followNaive samples the disease-free state of a model in which it is not unique, where there is no curve to continue.
func (c *continuation) followNaive(ctx context.Context) {
	at := func(share float64) (Point, bool) {
		if b, err := c.at(share); err == nil {
			if x := b.NaiveState(ctx, b.ConservedTotals()); x != nil {
				return c.point(ctx, share, x), true
			}
		}
		return Point{}, false
	}
	var branch []Point
	var shares []float64
	for _, share := range linear.Grid(0, 1, 81) {
		if p, ok := at(share); ok {
			branch, shares = append(branch, p), append(shares, share)
		}
	}
	c.addBranch(branch, func(k int) Point {
		lo, hi, found := shares[k], shares[k+1], branch[k]
		for range 45 {
			if p, ok := at((lo + hi) / 2); ok &&
				(p.Stability.Verdict == stability.Unstable) == (branch[k].Stability.Verdict == stability.Unstable) {
				lo, found = (lo+hi)/2, p
			} else {
				hi = (lo + hi) / 2
			}
		}
		return found
	})
}

// addBranch records a branch with its events. locate finds where stability changes between points k and k+1.
func (c *continuation) addBranch(points []Point, locate func(k int) Point) {
	var branch []Point
	for k, p := range points {
		branch = append(branch, p)
		if k+1 == len(points) || p.Event != "" || points[k+1].Event != "" {
			continue
		}
		before, after := p.Stability.Verdict, points[k+1].Stability.Verdict
		// A branch that runs into another fades to marginal at its end; that crossing is recorded on the other branch.
		fades := p.Kind == equilibria.Endemic && (before == stability.Marginal || after == stability.Marginal)
		if (before == stability.Unstable) == (after == stability.Unstable) || before == stability.Undetermined ||
			after == stability.Undetermined || fades {
			continue
		}
		change := locate(k)
		if change.Event = Transcritical; len(change.Stability.Eigenvalues) > 0 &&
			imag(change.Stability.Eigenvalues[0]) != 0 {
			change.Event = Hopf
		}
		branch = append(branch, change)
	}
	for _, p := range branch {
		if p.Event != "" {
			if p.Event != Fold || p.Stability.Verdict != stability.Unstable {
				p.Stability.Verdict, p.Stability.Reason = stability.Marginal, "this is a "+string(p.Event)+" point"
			}
			c.Events = append(c.Events, p)
		}
	}
	if len(branch) > 0 {
		c.Branches = append(c.Branches, branch)
	}
}
