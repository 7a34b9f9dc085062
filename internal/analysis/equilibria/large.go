package equilibria

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/tblab-go/tblab/internal/analysis/stability"
	"github.com/tblab-go/tblab/internal/numeric/sparse"
	"github.com/tblab-go/tblab/internal/progress"
	"github.com/tblab-go/tblab/internal/system"
)

// largeDiseaseFree is diseaseFreeEquilibrium for a large model: the one to which the initial total comes with nobody
// infected.
func (b *Balance) largeDiseaseFree(ctx context.Context, totals []stability.Total) (*Baseline, error) {
	none := func() error {
		return system.NoAnswer("R0", "the model has no disease-free equilibrium: %s", b.whyNotDiseaseFree(nil))
	}
	if b.ChangingUninfected() != "" {
		return nil, none()
	}
	healthy := uninfected(b.System)
	start := b.naiveStart(totals)
	if start == nil {
		start = b.spread(healthy, 0, totals)
	}
	// A difference records how the infected divide, as between death and recovery, and says nothing of the time before.
	reference := b.Initial
	if slices.ContainsFunc(totals, func(total stability.Total) bool { return slices.Min(total.Weights) < 0 }) {
		reference = start
	} else if !keeps(start, totals, reference) {
		rescale(start, totals, reference)
	}

	// A compartment that starts empty may stay so although it could invade, so the second start fills them all.
	r := b.newRelaxation(healthy, totals)
	var unstable []float64
	for _, from := range [][]float64{start, b.spread(healthy, 0, totals)} {
		rest, err := r.relax(ctx, guess{x: from}, fromAfar)
		if errors.Is(err, errRestless) {
			continue
		}
		if err != nil {
			return nil, err
		}
		x := b.withoutDying(rest.x)
		if len(b.defined([]Steady{{X: x}})) == 0 || !keeps(x, totals, reference) {
			continue
		}
		if i := b.unresolved(x); i >= 0 {
			return nil, system.NoAnswer("R0", "without infection %s holds too few people to compute with (about "+
				"%.0e); leave out levels that nobody reaches", b.Def.StateNames[i], x[i])
		}
		growth, neutral, err := b.healthyModes(ctx, x)
		switch {
		case err != nil:
			return nil, err
		case growth:
			unstable = x
			continue
		}
		baseline := &Baseline{X: x, Isolated: neutral == 0 && len(totals) == 0, Notes: b.totalNotes(totals, x)}
		if neutral > len(totals) {
			baseline.Notes = append(baseline.Notes, NaiveNote)
		}
		return baseline, nil
	}
	if unstable != nil {
		return nil, system.NoAnswer("R0", "the disease-free equilibrium (%s) is unstable even without infection, so "+
			"the next-generation method does not apply", b.Describe(unstable))
	}
	return nil, none()
}

// healthyModes reports whether the uninfected compartments by themselves move away from an equilibrium, and in how many
// independent blocks they neither do that nor return.
func (b *Balance) healthyModes(ctx context.Context, x []float64) (growth bool, neutral int, err error) {
	jacobian, undefined := b.SparseJacobian(b.Env(x))
	if undefined != nil {
		return false, 0, ctx.Err() // the next-generation matrix reports this more exactly
	}
	healthy := uninfected(b.System)
	jacobian.Confine(healthy)
	_, fastest := jacobian.DiagonalRange()
	for _, members := range jacobian.Components() {
		order, _ := slices.BinarySearch(members, jacobian.Order)
		if order == 0 || !healthy[members[0]] {
			continue
		}
		values, _, err := sparse.Spectrum(ctx, jacobian.Select(members, order), system.DenseUpTo)
		if errors.Is(err, sparse.ErrNoEigenvalue) {
			return false, 0, system.NoAnswer("R0", "whether the disease-free state is stable without infection is "+
				"not known: %v", err)
		}
		if err != nil {
			return false, 0, err
		}
		growth = growth || real(values[0]) > 1e-11*fastest
		if math.Abs(real(values[0])) <= 1e-11*fastest {
			neutral++
		}
	}
	return growth, neutral, nil
}

// spread returns a state that fills a support evenly, with a share of the people infected and the totals as at the
// start.
func (b *Balance) spread(s Support, infectedShare float64, totals []stability.Total) []float64 {
	counts, shares := map[bool]float64{}, map[bool]float64{true: infectedShare, false: 1 - infectedShare}
	for _, i := range s.members() {
		counts[b.Def.IsInfected[i]]++
	}
	x, size := make([]float64, len(s)), b.TypicalSize()
	for _, i := range s.members() {
		x[i] = size * shares[b.Def.IsInfected[i]] / counts[b.Def.IsInfected[i]]
	}
	rescale(x, totals, b.Initial)
	return x
}

// largeSearch gathers the equilibria of a large model.
type largeSearch struct {
	*Balance
	totals []stability.Total
	found  []Steady
	// doubts say where the search did less than it usually does.
	doubts []string
}

// searchLarge is AllSteady for a large model.
func (b *Balance) searchLarge(
	ctx context.Context, totals []stability.Total,
) (states []Steady, notes []string, err error) {
	const stage = "Finding equilibria"
	progress.Report(ctx, stage, 0, 1)
	defer progress.Report(ctx, stage, 1, 1)

	s := &largeSearch{Balance: b, totals: totals}
	notes = b.totalNotes(totals, b.Initial)
	baseline, err := b.largeDiseaseFree(ctx, totals)
	if _, none := errors.AsType[*system.NoAnswerError](err); err != nil && !none {
		return nil, nil, err
	}
	if baseline != nil {
		s.found, notes = []Steady{{X: baseline.X}}, baseline.Notes
	}

	supports := s.infectedSupports(baseline)
	for k, support := range supports {
		report := func(share float64) { progress.Report(ctx, stage, int(99*(float64(k)+share))/len(supports), 100) }
		if err := s.searchSupport(ctx, support, baseline, report); err != nil {
			return nil, nil, err
		}
	}

	method := fmt.Sprintf("With %d compartments the search is narrower than for a small model: one disease-free "+
		"state, and for each strain and all together the states reached from much and from little infection, and "+
		"those on the branch that leaves the disease-free state. Others may exist.", len(b.Initial))
	return s.found, slices.Concat(notes, b.accumulatorNotes(), []string{method}, s.doubts), ctx.Err()
}

// infectedSupports returns the compartments that each strain fills, and then those that all do together. It leaves out
// any in which the infection must run out of people.
func (s *largeSearch) infectedSupports(baseline *Baseline) []Support {
	const maxStrains = 8
	var supports []Support
	consider := func(seed Support) {
		support, _ := s.closure(seed)
		support = s.drained(support)
		known := func(other Support) bool { return slices.Equal(support, other) }
		if hasInfected(s.System, support) && !slices.ContainsFunc(supports, known) {
			supports = append(supports, support)
		}
	}

	strains := s.strains(baseline)
	if len(strains) > maxStrains {
		s.doubts = append(s.doubts, fmt.Sprintf("The infection has %d parts that can persist apart, too many to try "+
			"each alone; equilibria in which only some persist may be missing.", len(strains)))
		strains = nil
	}
	for _, strain := range strains {
		seed := SupportOf(baseline.X)
		for _, i := range strain {
			seed[i] = true
		}
		consider(seed)
	}
	consider(s.everything())
	return supports
}

// strains returns the sets of infected compartments that lead to one another near the disease-free state.
func (s *largeSearch) strains(baseline *Baseline) [][]int {
	if baseline == nil {
		return nil
	}
	jacobian, err := s.SparseJacobian(s.Env(baseline.X))
	if err != nil {
		return nil
	}
	jacobian.Confine(s.Def.IsInfected)
	var strains [][]int
	for _, members := range jacobian.Components() {
		order, _ := slices.BinarySearch(members, jacobian.Order)
		infects := func(i int) bool { return !s.Def.NewInfections[i].Is(0) }
		// A compartment by itself is a strain only if its cases infect others into it, as in an SIS model.
		if len(members) > 1 && (slices.ContainsFunc(members[:order], infects) || !s.Def.MarksInfections()) ||
			order == 1 && infects(members[0]) && jacobian.Select(members, 1).Dense()[0][0] > 0 {
			strains = append(strains, members[:order])
		}
	}
	return strains
}

func (s *largeSearch) searchSupport(
	ctx context.Context, support Support, baseline *Baseline, report func(float64),
) error {
	r := s.newRelaxation(support, s.totals)
	for _, share := range []float64{0.9, 1e-3} {
		if err := s.settleFrom(ctx, r, s.spread(support, share, s.totals), fromAfar); err != nil {
			return err
		}
	}
	report(0.2)
	if baseline == nil || floats.Sum(baseline.X) == 0 {
		return nil
	}
	return s.followBranch(ctx, r, baseline.X, report)
}

// settleFrom relaxes from a state, and keeps where that ends if it is a new equilibrium with infection.
func (s *largeSearch) settleFrom(ctx context.Context, r *relaxation, from []float64, p pace) error {
	rest, err := r.relax(ctx, guess{x: from}, p)
	if errors.Is(err, errRestless) {
		if p.fromNearby {
			s.doubt(fmt.Sprintf("There seems to be an equilibrium with about %.3g infected, but it could not be "+
				"found exactly, and is missing unless it is listed.", s.InfectedTotal(from)))
		}
		return nil
	}
	if err != nil {
		return err
	}
	x := s.withoutDying(rest.x)
	if s.InfectedTotal(x) <= 1e-12*floats.Sum(x) || !keeps(x, s.totals, s.Initial) {
		return nil
	}
	same := func(known Steady) bool {
		infected := s.InfectedTotal(x)
		return floats.Distance(known.X, x, 1) <= 1e-6*floats.Sum(x) &&
			math.Abs(s.InfectedTotal(known.X)-infected) <= 1e-3*infected
	}
	if !slices.ContainsFunc(s.found, same) {
		s.found = append(s.found, s.defined([]Steady{{X: x}})...)
	}
	return nil
}

// unresolved returns a compartment so small that the relaxation left it out of balance, or -1. Its value is then
// arbitrary, and yet a share of it may weigh as much in a force of infection as any other.
func (b *Balance) unresolved(x []float64) int {
	b.moveTo(x)
	for i, v := range x {
		if gain, loss := b.sides(i); v > 0 && v < b.trace() && math.Abs(gain-loss) > 1e-6*(gain+loss) {
			return i
		}
	}
	return -1
}
