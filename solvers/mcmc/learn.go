package mcmc

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// learn saves the stage's draws for the next proposal. Chains that have no surrogate to take them far run again,
// on a flattened density.
func (s *sampler) learn(ctx context.Context, seen *history, size float64, sweeps int, explore bool) error {
	favour := flattening(s.chains)
	if !explore {
		seen.add(s.chains, size, favour)
		return nil
	}

	for _, c := range s.chains {
		c.favour, c.kept = favour, nil
	}
	err := s.advance(ctx, sweeps)
	for _, c := range s.chains {
		c.favour = nil
	}
	if err == nil {
		seen.add(s.chains, size, func(float64) float64 { return 0 })
	}
	return err
}

// history is the draws of the latest stages, from which the next proposal is learnt.
type history struct {
	stages [][][]float64
	sizes  []float64 // their effective sizes
}

func (h *history) add(chains []*chain, size float64, logWeight func(logDensity float64) float64) {
	const remembered = 2
	// A few draws for each effective one hold all that there is to learn.
	var draws []Draw
	for _, c := range chains {
		draws = append(draws, c.kept...)
	}
	points := resampled(draws, min(len(draws), int(min(max(4*size, 1000), 4000))), logWeight)
	oldest := max(0, len(h.stages)+1-remembered)
	h.stages, h.sizes = append(h.stages[oldest:], points), append(h.sizes[oldest:], size)
}

// flattening returns the logarithm of a factor that favours points of less than the chains' typical density. A proposal
// learnt under it reaches into the far ends of a curved valley, which chains otherwise visit too seldom to notice
// that they are missing them.
func flattening(chains []*chain) func(logDensity float64) float64 {
	const mostFavour = 5 // which keeps the favoured law proper
	power, typical := min(0.9/math.Sqrt(float64(len(chains[0].at.X))), 0.65), 0.0
	for _, c := range chains {
		for _, d := range c.kept {
			typical += d.LogDensity / float64(len(chains)*len(c.kept))
		}
	}
	return func(logDensity float64) float64 { return min(power*(typical-logDensity), mostFavour) }
}

// resampled takes about count points from the draws, each by its weight.
func resampled(draws []Draw, count int, logWeight func(logDensity float64) float64) [][]float64 {
	weights := make([]float64, len(draws))
	for i, d := range draws {
		weights[i] = math.Exp(logWeight(d.LogDensity))
	}
	floats.Scale(float64(count)/floats.Sum(weights), weights)

	var points [][]float64
	due := 0.5
	for i, weight := range weights {
		for due += weight; due >= 1; due-- {
			points = append(points, draws[i].X)
		}
	}
	return points
}

func (h *history) points() [][]float64 { return slices.Concat(h.stages...) }

func (h *history) size() float64 { return max(floats.Sum(h.sizes), 4) }

// learner fits mixtures to draws by expectation maximisation.
type learner struct {
	points [][]float64
	size   float64 // how many independent draws they are worth
}

// fitMixture begins with a component for each peak, and splits the components in two for as long as Akaike's
// criterion approves. Heavy-tailed guards are added, which also keep every peak within reach.
func fitMixture(points [][]float64, size float64, peaks []peak, spread []float64, touring bool) mixture {
	mostComponents, guarded := 16, 0.12
	if touring {
		// On a surrogate a rejection costs little, so a rough and wide mixture serves best.
		mostComponents, guarded = 2, 0.4
	}
	l := learner{points: points, size: size}
	var whole, guards mixture
	for _, p := range peaks {
		p.shape.weight = 1
		whole = append(whole, p.shape)
		guards = append(guards, p.shape.guard(math.Exp((p.logMass-peaks[0].logMass)/8)))
	}
	whole, score := l.improve(whole.rescaled(1), 4)

	d := float64(len(spread))
	best := whole
	for 2*len(best) <= mostComponents {
		finer, finerScore := l.improve(split(best, spread), 12)
		// Shrinkage leaves each component only part of its nominal freedom, and spreads mix faster than means.
		if added := float64(len(finer) - len(best)); added <= 0 || (finerScore-score)*size < added*(d+1)*(d+2)/4 {
			break
		}
		best, score = finer, finerScore
	}

	var wide mixture
	for _, c := range whole {
		wide = append(wide, c.guard(c.weight))
	}
	return slices.Concat(best.rescaled(0.97-guarded), wide.rescaled(guarded), guards.rescaled(0.03))
}

// split halves each component across its longest axis, with lengths measured against the spread.
func split(m mixture, spread []float64) mixture {
	d := len(spread)
	var halves mixture
	for _, c := range m {
		relative := mat.NewSymDense(d, nil)
		for i := range d {
			for j := range i + 1 {
				relative.SetSym(i, j, c.scale.At(i, j)/(spread[i]*spread[j]))
			}
		}
		var eigen mat.EigenSym
		if !eigen.Factorize(relative, true) {
			halves = append(halves, c)
			continue
		}
		var axes mat.Dense
		eigen.VectorsTo(&axes)
		axis := mat.Col(nil, d-1, &axes)
		floats.Mul(axis, spread)
		floats.Scale(math.Sqrt(eigen.Values(nil)[d-1]), axis)

		c.weight /= 2
		for _, side := range []float64{-0.8, 0.8} {
			half := c
			half.centre = floats.AddScaledTo(make([]float64, d), c.centre, side, axis)
			halves = append(halves, half)
		}
	}
	return halves
}

// improve returns the mixture after some rounds, and the mean log density that it gave the draws in the last.
// Each scale is shrunk towards the one it began with, which keeps a component with few draws from collapsing.
func (l learner) improve(start mixture, rounds int) (mixture, float64) {
	m, anchors, score := slices.Clone(start), slices.Clone(start), 0.0
	for range rounds {
		sums, shares := make([]moments, len(m)), make([]float64, len(m))
		score = 0
		for _, x := range l.points {
			score += m.logDensity(x, shares) / float64(len(l.points))
			for k, share := range shares {
				if share > 1e-3 {
					sums[k].add(x, m[k].centre, share)
				}
			}
		}

		var next, nextAnchors mixture
		for k, sum := range sums {
			if c, ok := l.refit(m[k], anchors[k].scale, sum); ok {
				next, nextAnchors = append(next, c), append(nextAnchors, anchors[k])
			}
		}
		if len(next) == 0 {
			break
		}
		m, anchors = next.rescaled(1), nextAnchors
	}
	return m, score
}

// refit gives a component the mean and covariance of its draws. As the scale of a t law that is a little too wide,
// which is the safe side for a proposal.
func (l learner) refit(c component, anchor *mat.SymDense, sum moments) (component, bool) {
	weight := sum.weight / float64(len(l.points))
	if weight < 0.002 {
		return component{}, false
	}
	d := len(c.centre)
	trust := weight * l.size / (weight*l.size + float64(d)/2 + 1)
	floats.Scale(1/sum.weight, sum.first)
	scale := mat.NewSymDense(d, nil)
	for i := range d {
		for j := range i + 1 {
			covariance := sum.second[i*d+j]/sum.weight - sum.first[i]*sum.first[j]
			scale.SetSym(i, j, trust*covariance+(1-trust)*anchor.At(i, j))
		}
	}
	floats.Add(sum.first, c.centre)
	return newComponent(weight, sum.first, scale, c.freedom)
}

// moments are weighted sums of points' offsets from a centre, and of their products.
type moments struct {
	weight                float64
	first, second, offset []float64
}

func (m *moments) add(x, centre []float64, weight float64) {
	d := len(x)
	if m.first == nil {
		m.first, m.second, m.offset = make([]float64, d), make([]float64, d*d), make([]float64, d)
	}
	m.weight += weight
	floats.SubTo(m.offset, x, centre)
	for i, v := range m.offset {
		m.first[i] += weight * v
		floats.AddScaled(m.second[i*d:][:i+1], weight*v, m.offset[:i+1])
	}
}
