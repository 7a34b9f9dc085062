package mcmc

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"slices"
)

// chain is one Markov chain, with random numbers of its own.
type chain struct {
	*sampler
	random *rand.Rand
	at     Draw

	logProposal float64   // the mixture's density at the present point
	shares      []float64 // of each component in that density
	stride      float64   // of a local step, from 0 (stay) to 1 (forget the present point)
	localSteps  int       // after each independent proposal

	kept         []Draw
	thin, sweeps int // one sweep in thin is kept

	evaluations, proposed, ruledOut int
	failure                         error
	trial, trialShares, residuals   []float64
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
			at:         peaks[i%serious].Draw,
			stride:     0.5,
			localSteps: 1,
			trial:      make([]float64, len(s.Start)),
			residuals:  make([]float64, s.Residuals),
		})
	}
}

// cost is the number of evaluations in a sweep.
func (c *chain) cost() int { return 1 + c.localSteps }

// tune gives the chains a new proposal, adapts their steps to it, and forgets the draws so far.
func (s *sampler) tune(ctx context.Context, proposal mixture, sweeps int) error {
	const wantedAcceptance, rare = 0.3, 0.08
	leaps := make([]int, s.Chains)
	err := s.eachChain(ctx, func(i int, c *chain) {
		c.shares, c.trialShares = make([]float64, len(proposal)), make([]float64, len(proposal))
		c.logProposal = proposal.logDensity(c.at.X, c.shares)
		for k := 0; k < sweeps && ctx.Err() == nil; k++ {
			if c.leap(proposal) {
				leaps[i]++
			}
			// Robbins-Monro, on the logarithm of the stride.
			surprise := -wantedAcceptance
			if c.step(proposal) {
				surprise++
			}
			c.stride = min(c.stride*math.Exp(2*surprise/math.Sqrt(float64(k+4))), 1)
		}
		c.kept, c.thin, c.sweeps = nil, 1, 0
		c.proposed, c.ruledOut, c.failure = 0, 0, nil
	})

	// Where independent proposals rarely succeed, most of the effort goes into local steps.
	slices.Sort(leaps)
	for _, c := range s.chains {
		c.localSteps = 1
		if float64(leaps[len(leaps)/2]) < rare*float64(sweeps) {
			c.localSteps = 3
		}
	}
	return err
}

// advance prolongs every chain, without adapting anything.
func (s *sampler) advance(ctx context.Context, proposal mixture, sweeps int) error {
	most := max(2000, int(8*s.ESS)/s.Chains)
	return s.eachChain(ctx, func(_ int, c *chain) {
		for k := 0; k < sweeps && ctx.Err() == nil; k++ {
			c.leap(proposal)
			for range c.localSteps {
				c.step(proposal)
			}
			c.keep(most)
		}
	})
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
	c.kept = append(c.kept, c.at)
	if len(c.kept) < 2*most {
		return
	}
	for k := range most {
		c.kept[k] = c.kept[2*k+1]
	}
	c.kept, c.thin = c.kept[:most], 2*c.thin
}

// leap proposes a point from the mixture, wherever the chain is.
func (c *chain) leap(proposal mixture) bool {
	proposal.draw(c.random, c.trial)
	return c.judge(proposal)
}

// step proposes a nearby point, within a component that is likely to have produced the present one.
// Its stride varies, so that a chain also gets out of places that are narrower than the rest.
func (c *chain) step(proposal mixture) bool {
	stride := c.stride
	if c.random.IntN(4) == 0 {
		stride *= math.Pow(10, -c.random.Float64())
	}
	k := choose(c.random, len(proposal), func(k int) float64 { return c.shares[k] })
	proposal[k].nudge(c.random, c.at.X, stride, c.trial)
	return c.judge(proposal)
}

// judge accepts or rejects the trial. Both kinds of proposal are reversible for the mixture, so the Hastings ratio
// is that of the density to the mixture's.
func (c *chain) judge(proposal mixture) bool {
	c.evaluations++
	c.proposed++
	value, err := c.evaluate(c.trial, c.residuals)
	if err != nil {
		c.ruledOut++
		c.failure = cmp.Or(c.failure, err)
		return false
	}
	logProposal := proposal.logDensity(c.trial, c.trialShares)
	if !((value-logProposal)-(c.at.LogDensity-c.logProposal) > -c.random.ExpFloat64()) {
		return false
	}
	c.at, c.logProposal = Draw{X: slices.Clone(c.trial), LogDensity: value}, logProposal
	c.shares, c.trialShares = c.trialShares, c.shares
	return true
}

// choose picks one of n by their probabilities.
func choose(random *rand.Rand, n int, probability func(k int) float64) int {
	left := random.Float64()
	for k := range n - 1 {
		if left -= probability(k); left < 0 {
			return k
		}
	}
	return n - 1
}
