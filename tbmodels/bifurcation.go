package tbmodels

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/tblab-go/tblab/internal/numeric/linear"
	"github.com/tblab-go/tblab/solvers/roots"
)

// Bifurcation is how a model's equilibria change with one parameter.
type Bifurcation struct {
	Model     *Model
	Parameter string
	// Branches holds each curve of equilibria, point by point, the disease-free ones first.
	// Events lie on their branch too.
	Branches [][]BranchPoint
	Events   []BranchPoint
	Notes    []string
}

// BranchEvent is something that happens at a point of a branch.
type BranchEvent string

// The events. At a fold the branch turns back; at a transcritical point another branch crosses it; at a Hopf point
// it loses or gains stability through oscillation.
const (
	Fold          BranchEvent = "fold"
	Transcritical BranchEvent = "transcritical"
	Hopf          BranchEvent = "Hopf"
)

// BranchPoint is an equilibrium at one value of the parameter.
type BranchPoint struct {
	Equilibrium
	Parameter float64
	// R0 is NaN where the model has none.
	R0 float64
	// Event is "" at an ordinary point.
	Event BranchEvent
}

// Bifurcation follows every branch of non-negative equilibria, by pseudo-arclength continuation, as a parameter or a
// resting control runs over an interval. Branches are picked up from full searches at 14 values, so one that
// lies wholly between two of them is missed.
func (m *Model) Bifurcation(ctx context.Context, parameter string, from, to float64) (*Bifurcation, error) {
	if !(from < to) {
		return nil, fmt.Errorf("the interval of %s, from %v to %v, is empty", parameter, from, to)
	}
	for _, end := range []float64{from, to} {
		if _, err := m.With(Values{parameter: end}); err != nil {
			return nil, err
		}
	}
	c := &continuation{Bifurcation: &Bifurcation{Model: m, Parameter: parameter}, from: from, to: to}
	seeds, err := c.seeds(ctx)
	if err != nil {
		return nil, err
	}
	for _, seed := range seeds {
		if err := c.follow(ctx, seed); err != nil {
			return nil, err
		}
	}
	slices.SortStableFunc(c.Branches, func(a, b []BranchPoint) int { return cmp.Compare(a[len(a)/2].Kind, b[len(b)/2].Kind) })
	slices.SortStableFunc(c.Events, func(a, b BranchPoint) int { return cmp.Compare(a.Parameter, b.Parameter) })
	return c.Bifurcation, nil
}

// continuation works with the parameter as a share, from 0 to 1, of its interval.
type continuation struct {
	*Bifurcation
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

func (c *continuation) at(share float64) (*balance, error) {
	m, err := c.Model.With(Values{c.Parameter: c.value(share)})
	if err != nil {
		return nil, err
	}
	return m.newBalance(), nil
}

func (c *continuation) note(text string) {
	if !slices.Contains(c.Notes, text) {
		c.Notes = append(c.Notes, text)
	}
}

func (c *continuation) seeds(ctx context.Context) ([]branchSeed, error) {
	var seeds []branchSeed
	c.scales, c.traced = make([]float64, len(c.Model.initial)), map[string][]*roots.Curve{}
	// Unround shares, so that none falls on a threshold or on an end where a term vanishes.
	for _, share := range append(linear.Grid(0.0437, 0.9571, 12), 0.00113, 0.99917) {
		b, err := c.at(share)
		if err != nil {
			return nil, err
		}
		states, notes, err := b.allSteadyStates(ctx, b.conservedTotals())
		if err != nil {
			return nil, err
		}
		naive := slices.Contains(notes, naiveNote)
		if naive && !slices.Contains(c.Notes, naiveNote) {
			c.note(naiveNote)
			c.followNaive(ctx)
		}
		if slices.Contains(notes, incompleteNote) {
			c.note(incompleteNote)
		}
		for _, s := range states {
			switch {
			case s.onFamily:
				c.note("Equilibria that are not isolated are left out.")
			case !naive || b.infectedTotal(s.x) > 0:
				seeds = append(seeds, branchSeed{share, s.x})
				for i, v := range s.x {
					c.scales[i] = max(c.scales[i], v)
				}
			}
		}
	}
	return seeds, nil
}

func (c *continuation) point(share float64, x []float64) BranchPoint {
	p := BranchPoint{Parameter: c.value(share), R0: math.NaN()}
	b, err := c.at(share)
	if err != nil {
		p.Stability = &Stability{Verdict: Undetermined, Reason: err.Error()}
		return p
	}
	p.Equilibrium = b.equilibrium(x, b.conservedTotals())
	if r0, err := b.R0(); err == nil {
		p.R0 = r0.Value
	}
	return p
}

func (c *continuation) follow(ctx context.Context, seed branchSeed) error {
	b, err := c.at(seed.share)
	if err != nil {
		return err
	}
	s := supportOf(seed.x)
	system := b.newSteadySystem(s, b.conservedTotals())
	if system == nil {
		c.note(fmt.Sprintf("The equilibrium at %s = %.6g, %s could not be followed.", c.Parameter, c.value(seed.share), b.describeState(seed.x)))
		return nil
	}
	start, last := append(system.logs(seed.x), seed.share), len(system.members)
	if slices.ContainsFunc(c.traced[s.key()], func(curve *roots.Curve) bool { return passesThrough(curve, start) }) {
		return nil
	}
	tooFar := func(p, q []float64) bool {
		far := math.Abs(p[last]-q[last]) > 0.0125
		for k, i := range system.members {
			a, b := math.Exp(p[k]), math.Exp(q[k])
			far = far || math.Abs(a-b) > 0.025*max(c.scales[i], a)
		}
		return far
	}
	curve, err := roots.Trace(ctx, c.extend(system), start, tooFar)
	if err != nil {
		return err
	}
	c.traced[s.key()] = append(c.traced[s.key()], curve)
	at := func(p []float64) BranchPoint { return c.point(p[last], system.state(p)) }
	var branch []BranchPoint
	for k, p := range curve.Points {
		if branch = append(branch, at(p)); slices.Contains(curve.Folds, k) {
			branch[k].Event = Fold
		}
	}
	c.addBranch(branch, func(k int) BranchPoint {
		return at(curve.Locate(k, func(p []float64) bool { return at(p).Stability.Verdict == Unstable }))
	})
	for end, ending := range map[int]roots.Ending{0: curve.First, len(branch) - 1: curve.Last} {
		if share := curve.Points[end][last]; ending == roots.Stuck && share > 1e-6 && share < 1-1e-6 {
			c.note(fmt.Sprintf("A branch could not be followed past %s = %.6g.", c.Parameter, c.value(share)))
		}
	}
	return nil
}

// extend makes the parameter's share the last unknown of a steady system.
func (c *continuation) extend(system *steadySystem) roots.System {
	last := len(system.members)
	beside, scratch := make([]float64, system.size()), make([]float64, system.size()*(last+1))
	return roots.System{Equations: system.size(), Evaluate: func(p, f, jacobian []float64) {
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
		system.evaluate(there, p, beside, scratch)
		system.evaluate(here, p, f, jacobian)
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
	at := func(share float64) (BranchPoint, bool) {
		if b, err := c.at(share); err == nil {
			if x := b.naiveState(ctx, b.conservedTotals()); x != nil {
				return c.point(share, x), true
			}
		}
		return BranchPoint{}, false
	}
	var branch []BranchPoint
	var shares []float64
	for _, share := range linear.Grid(0, 1, 81) {
		if p, ok := at(share); ok {
			branch, shares = append(branch, p), append(shares, share)
		}
	}
	c.addBranch(branch, func(k int) BranchPoint {
		lo, hi, found := shares[k], shares[k+1], branch[k]
		for range 45 {
			if p, ok := at((lo + hi) / 2); ok && (p.Stability.Verdict == Unstable) == (branch[k].Stability.Verdict == Unstable) {
				lo, found = (lo+hi)/2, p
			} else {
				hi = (lo + hi) / 2
			}
		}
		return found
	})
}

// addBranch records a branch with its events. locate finds where stability changes between points k and k+1.
func (c *continuation) addBranch(points []BranchPoint, locate func(k int) BranchPoint) {
	var branch []BranchPoint
	for k, p := range points {
		branch = append(branch, p)
		if k+1 == len(points) || p.Event != "" || points[k+1].Event != "" {
			continue
		}
		before, after := p.Stability.Verdict, points[k+1].Stability.Verdict
		// A branch that runs into another fades to marginal at its end; that crossing is recorded on the other branch.
		fades := p.Kind == Endemic && (before == Marginal || after == Marginal)
		if (before == Unstable) == (after == Unstable) || before == Undetermined || after == Undetermined || fades {
			continue
		}
		change := locate(k)
		if change.Event = Transcritical; len(change.Stability.Eigenvalues) > 0 && imag(change.Stability.Eigenvalues[0]) != 0 {
			change.Event = Hopf
		}
		branch = append(branch, change)
	}
	for _, p := range branch {
		if p.Event != "" {
			if p.Event != Fold || p.Stability.Verdict != Unstable {
				p.Stability.Verdict, p.Stability.Reason = Marginal, "this is a "+string(p.Event)+" point"
			}
			c.Events = append(c.Events, p)
		}
	}
	if len(branch) > 0 {
		c.Branches = append(c.Branches, branch)
	}
}
