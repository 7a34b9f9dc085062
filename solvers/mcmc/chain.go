package mcmc

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
)

// place is a point with what the mixture says of it.
type place struct {
	Draw
	logProposal float64   // the mixture's density
	shares      []float64 // of each component in that density
}

// chain is one Markov chain, with random numbers of its own.
type chain struct {
	*sampler
	random *rand.Rand
	at     place

	proposal   mixture
	stride     float64                   // of a local step, from 0 (stay) to 1 (forget the present point)
	localSteps int                       // after each independent proposal
	likeness   func(x []float64) float64 // the surrogate, while it is of use
	tourLength int                       // the moves on the surrogate for one evaluation of the density

	favour func(logDensity float64) float64 // added to the log density while the chain explores

	kept         []Draw
	thin, sweeps int // one sweep in thin is kept
	examples     []example

	evaluations, proposed, ruledOut int
	failure                         error
	trial, tourist                  place
	residuals                       []float64
}

// startChains deals the chains out among the peaks that may matter, so that R-hat shows it if they cannot cross.
func (s *sampler) startChains(peaks []peak) {
	serious := 1
	for serious < len(peaks) && peaks[serious].logMass > peaks[0].logMass-math.Log(1000) {
		serious++
	}
	for i := range s.Chains {
		s.chains = append(s.chains, &chain{
			sampler:    s,
			random:     s.stream(i + 1),
			at:         place{Draw: peaks[i%serious].Draw},
			stride:     0.5,
			localSteps: 1,
			residuals:  make([]float64, s.Residuals),
		})
	}
}

// cost is the number of evaluations in a sweep, rounded up.
func (c *chain) cost() int {
	if c.likeness != nil {
		return 2
	}
	return 1 + c.localSteps
}

// tune gives the chains a new proposal and surrogate, adapts their steps to them, and forgets the draws so far.
func (s *sampler) tune(ctx context.Context, proposal mixture, likeness *surrogate, sweeps int) error {
	const wantedAcceptance, rare, trusted = 0.3, 0.08, 0.3
	leaps, tours := make([]int, s.Chains), make([]int, s.Chains)
	err := s.eachChain(ctx, func(i int, c *chain) {
		c.adopt(proposal, likeness)
		for k := 0; k < sweeps && ctx.Err() == nil; k++ {
			if c.leap() {
				leaps[i]++
			}
			// Robbins-Monro, on the logarithm of the stride.
			surprise := -wantedAcceptance
			if c.step() {
				surprise++
			}
			c.stride = min(c.stride*math.Exp(2*surprise/math.Sqrt(float64(k+4))), 1)

			// A tour is as long as it takes for about eight leaps to succeed.
			c.tourLength = min(8*(k+3)/(leaps[i]+1), 40)
			if likeness != nil && c.tour() {
				tours[i]++
			}
		}
		c.kept, c.thin, c.sweeps = nil, 1, 0
		c.proposed, c.ruledOut, c.failure = 0, 0, nil
	})

	median := func(counts []int) float64 {
		slices.Sort(counts)
		return float64(counts[len(counts)/2]) / float64(sweeps)
	}
	for _, c := range s.chains {
		// Where independent proposals rarely succeed, most of the effort goes into local steps.
		if c.localSteps = 1; median(leaps) < rare {
			c.localSteps = 3
		}
		if median(tours) < max(trusted, median(leaps)) {
			c.likeness = nil
		}
	}
	return err
}

func (c *chain) adopt(proposal mixture, likeness *surrogate) {
	c.proposal, c.likeness = proposal, nil
	if likeness != nil {
		c.likeness = likeness.evaluator()
	}
	for _, p := range []*place{&c.at, &c.trial, &c.tourist} {
		p.X, p.shares = slices.Clone(c.at.X), make([]float64, len(proposal))
	}
	c.at.logProposal = proposal.logDensity(c.at.X, c.at.shares)
}

// advance prolongs every chain, without adapting anything.
func (s *sampler) advance(ctx context.Context, sweeps int) error {
	most := max(2000, int(8*s.ESS)/s.Chains)
	return s.eachChain(ctx, func(_ int, c *chain) {
		for k := 0; k < sweeps && ctx.Err() == nil; k++ {
			c.sweep()
			c.keep(most)
		}
	})
}

func (c *chain) sweep() {
	if c.likeness == nil {
		c.leap()
		for range c.localSteps {
			c.step()
		}
		return
	}

	// Some moves ignore the surrogate, so that a chain enters and leaves the places which that undervalues.
	c.tour()
	switch c.random.IntN(12) {
	case 0:
		c.leap()
	case 1:
		c.step()
	}
}

func (s *sampler) eachChain(ctx context.Context, run func(i int, c *chain)) error {
	err := s.parallel(ctx, s.Chains, func(i int) { run(i, s.chains[i]) })
	for _, c := range s.chains {
		s.result.Evaluations += c.evaluations
		c.evaluations = 0
	}
	return err
}

// keep records the present point. A chain that grows too long is thinned by half, since it must be a slow one.
func (c *chain) keep(most int) {
	if c.sweeps++; c.sweeps%c.thin != 0 {
		return
	}
	c.kept = append(c.kept, c.at.Draw)
	if len(c.kept) < 2*most {
		return
	}
	for k := range most {
		c.kept[k] = c.kept[2*k+1]
	}
	c.kept, c.thin = c.kept[:most], 2*c.thin
}
