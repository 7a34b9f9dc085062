package mcmc

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distuv"
)

// component is a multivariate Student's t law, with its weight in a mixture.
type component struct {
	weight  float64
	centre  []float64
	scale   *mat.SymDense
	freedom float64

	root        []float64 // the Cholesky factor of scale, row by row
	inverseRoot []float64
	logConstant float64
}

// heavyTails is the freedom of the components that guard against tails which the others miss.
const heavyTails = 3

// lightTails is the freedom of the rest. In many dimensions heavy tails would waste most proposals.
func lightTails(dimension int) float64 { return 6 + float64(dimension) }

// newComponent fails if the scale is not positive definite.
func newComponent(weight float64, centre []float64, scale *mat.SymDense, freedom float64) (component, bool) {
	var factors mat.Cholesky
	if !factors.Factorize(scale) {
		return component{}, false
	}
	var lower, inverse mat.TriDense
	factors.LTo(&lower)
	_ = inverse.InverseTri(&lower) // the only complaint can be of its condition, which scales alone may cause

	d := float64(len(centre))
	above, _ := math.Lgamma((freedom + d) / 2)
	below, _ := math.Lgamma(freedom / 2)
	return component{
		weight:      weight,
		centre:      centre,
		scale:       scale,
		freedom:     freedom,
		root:        lower.RawTriangular().Data,
		inverseRoot: inverse.RawTriangular().Data,
		logConstant: above - below - d/2*math.Log(freedom*math.Pi) - factors.LogDet()/2,
	}, true
}

// guard returns the component with heavy tails and another weight.
func (c component) guard(weight float64) component {
	heavy, _ := newComponent(weight, c.centre, c.scale, heavyTails) // the scale has been factorised before
	return heavy
}

// distance is the square of Mahalanobis's distance from the centre.
func (c *component) distance(x []float64) float64 {
	memory := make([]float64, 24) // of a constant size, so that it stays on the stack
	if len(x) > len(memory) {
		memory = make([]float64, len(x))
	}
	return c.whiten(x, memory)
}

// whiten writes a point in the coordinates in which the scale is 1, and returns the sum of their squares.
func (c *component) whiten(x, white []float64) float64 {
	d, sum := len(x), 0.0
	for i, v := range x {
		white[i] = v - c.centre[i]
	}
	for i := d - 1; i >= 0; i-- {
		row, entry := c.inverseRoot[i*d:][:i+1], 0.0
		for j, offset := range white[:len(row)] {
			entry += row[j] * offset
		}
		white[i] = entry
		sum += entry * entry
	}
	return sum
}

// nudge writes a Crank-Nicolson proposal from a point. A t law is a normal one of random variance, so the variance is
// first drawn as it is given the point.
func (c *component) nudge(random *rand.Rand, from []float64, stride float64, to []float64) {
	precision := distuv.Gamma{
		Alpha: (c.freedom + float64(len(from))) / 2,
		Beta:  (c.freedom + c.distance(from)) / 2,
		Src:   random,
	}.Rand()
	pull := math.Sqrt(1 - stride*stride)
	for i, centre := range c.centre {
		to[i] = centre + pull*(from[i]-centre)
	}
	c.addNoise(random, stride/math.Sqrt(precision), to)
}

func (c *component) addNoise(random *rand.Rand, size float64, x []float64) {
	d := len(x)
	for j := range d {
		noise := size * random.NormFloat64()
		for i := j; i < d; i++ {
			x[i] += c.root[i*d+j] * noise
		}
	}
}

// mixture is components whose weights add up to 1.
type mixture []component

// logDensity also writes each component's share of the density.
func (m mixture) logDensity(x, shares []float64) float64 {
	for k := range m {
		c := &m[k]
		shares[k] = c.logConstant - (c.freedom+float64(len(x)))/2*math.Log(1+c.distance(x)/c.freedom)
	}
	top := floats.Max(shares)
	for k := range m {
		shares[k] = m[k].weight * math.Exp(shares[k]-top)
	}
	total := floats.Sum(shares)
	floats.Scale(1/total, shares)
	return top + math.Log(total)
}

func (m mixture) draw(random *rand.Rand, x []float64) {
	c := &m[choose(random, len(m), func(k int) float64 { return m[k].weight })]
	precision := distuv.Gamma{Alpha: c.freedom / 2, Beta: c.freedom / 2, Src: random}.Rand()
	copy(x, c.centre)
	c.addNoise(random, 1/math.Sqrt(precision), x)
}

// rescaled makes the weights add up to a total.
func (m mixture) rescaled(total float64) mixture {
	sum := 0.0
	for _, c := range m {
		sum += c.weight
	}
	for k := range m {
		m[k].weight *= total / sum
	}
	return m
}

// laplaceMixture has a component at each peak. Their masses are rough, so the weights are evened out.
func laplaceMixture(peaks []peak) mixture {
	var m mixture
	for _, p := range peaks {
		weight := math.Exp((p.logMass - peaks[0].logMass) / 4)
		p.shape.weight = weight
		m = append(m, p.shape, p.shape.guard(weight/3))
	}
	return m.rescaled(1)
}
