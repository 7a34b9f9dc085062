package mcmc

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
)

// leap proposes a point from the mixture, wherever the chain is.
func (c *chain) leap() bool {
	c.propose(nil)
	return c.judge(&c.trial, c.trial.logProposal-c.at.logProposal)
}

// step proposes a nearby point.
func (c *chain) step() bool {
	c.propose(&c.at)
	return c.judge(&c.trial, c.trial.logProposal-c.at.logProposal)
}

// tour runs a short chain on the surrogate, and proposes where that ends (Liu's surrogate transition). Its leaps and
// steps come in random order, which keeps it reversible.
func (c *chain) tour() bool {
	first := c.likeness(c.at.X)
	if math.IsInf(first, -1) {
		return false
	}
	from, present := &c.at, first
	for range c.tourLength {
		if c.random.IntN(2) == 0 {
			c.propose(nil)
		} else {
			c.propose(from)
		}
		if value := c.likeness(c.trial.X); c.accepts(value - present - (c.trial.logProposal - from.logProposal)) {
			c.trial, c.tourist = c.tourist, c.trial
			from, present = &c.tourist, value
		}
	}
	return from != &c.at && c.judge(from, present-first)
}

// propose writes a trial: any point of the mixture, or one near a place, within a component that is likely to have
// produced that. Both kinds are reversible for the mixture.
func (c *chain) propose(near *place) {
	if near == nil {
		c.proposal.draw(c.random, c.trial.X)
	} else {
		// The stride varies, so that a chain also gets out of places that are narrower than the rest.
		stride := c.stride
		if c.random.IntN(4) == 0 {
			stride *= math.Pow(10, -c.random.Float64())
		}
		k := choose(c.random, len(c.proposal), func(k int) float64 { return near.shares[k] })
		c.proposal[k].nudge(c.random, near.X, stride, c.trial.X)
	}
	c.trial.logProposal = c.proposal.logDensity(c.trial.X, c.trial.shares)
}

// judge moves to a place or stays. The proposal is reversible for a law whose log density there is higher by bias.
func (c *chain) judge(to *place, bias float64) bool {
	c.evaluations++
	c.proposed++
	value, err := c.evaluate(to.X, c.residuals)
	if err != nil {
		c.ruledOut++
		c.failure = cmp.Or(c.failure, err)
		return false
	}
	draw := Draw{X: slices.Clone(to.X), LogDensity: value}
	c.remember(draw)
	if c.favour != nil {
		bias -= c.favour(value) - c.favour(c.at.LogDensity)
	}
	if !c.accepts(value - c.at.LogDensity - bias) {
		return false
	}
	c.at.Draw, c.at.logProposal = draw, to.logProposal
	copy(c.at.shares, to.shares)
	return true
}

func (c *chain) accepts(logRatio float64) bool { return logRatio > -c.random.ExpFloat64() }

// remember saves the evaluation just made for the next surrogate. Later ones gradually replace the earlier.
func (c *chain) remember(draw Draw) {
	if len(c.examples) < c.examplesWanted()/c.Chains {
		c.examples = append(c.examples, example{Draw: draw, residuals: slices.Clone(c.residuals)})
	} else if k := c.random.IntN(c.proposed); k < len(c.examples) {
		c.examples[k].Draw = draw
		copy(c.examples[k].residuals, c.residuals)
	}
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
