package tbmodels_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/tblab-go/tblab/tbmodels"
)

// relapsing is a TB model with drawn values, whose rates are also written out in Go.
type relapsing struct {
	beta, k, g, cure, w, mu, d float64
	// A campaign of this height and width treats extra cases around a time, as a box or as a bell.
	height, when, width float64
	bell                bool
}

func drawRelapsing(random *rand.Rand) relapsing {
	between := func(low, high float64) float64 { return low * math.Pow(high/low, random.Float64()) }
	p := relapsing{
		beta: between(0.3, 10), k: between(0.01, 1), g: between(0.3, 2), cure: between(1, 3), w: between(0.002, 0.1),
		mu: between(0.01, 0.03), d: between(0.05, 0.3), when: between(50, 290), width: between(1e-4, 1e-2),
		bell: random.IntN(2) == 0,
	}
	p.height = between(0.3, 2) / p.width
	return p
}

// text lists only L and I as infected, counts cases in a state and deaths in a counter, and declares them in any order.
func (p relapsing) text(random *rand.Rand, campaign bool) string {
	states := []string{"state S = 990", "state L = 0", "state I = 10", "state T = 0", "state R = 0", "state C = 0"}
	random.Shuffle(len(states), func(i, j int) { states[i], states[j] = states[j], states[i] })
	pulse := "0"
	if campaign && p.bell {
		pulse = fmt.Sprintf("%v*exp(-((t - %v)/%v)^2)", p.height, p.when, p.width)
	} else if campaign {
		pulse = fmt.Sprintf("if(abs(t - %v) < %v, %v, 0)", p.when, p.width, p.height)
	}
	return strings.Join(states, "\n") + fmt.Sprintf(`
horizon 300
infected L, I
param mu = %v
let found = %v*I
-> S : 1000*mu
S => L : %v*S*I/1000
L -> I : %v*L
I -> T : %v*I + found
T -> R : %v*T
R -> I : %v*R
S -> : mu*S
L -> : mu*L
I -> : (mu + %v)*I
T -> : mu*T
R -> : mu*R
-> C : found
count deaths : %[8]v*I`, p.mu, pulse, p.beta, p.k, p.g, p.cure, p.w, p.d)
}

type relapsingState [7]float64 // S, L, I, T, R, C, deaths

func (p relapsing) rates(x relapsingState, extra float64) relapsingState {
	s, l, i, tr, r := x[0], x[1], x[2], x[3], x[4]
	infections := p.beta * s * i / 1000
	return relapsingState{
		1000*p.mu - infections - p.mu*s,
		infections - (p.k+p.mu)*l,
		p.k*l + p.w*r - (p.g+extra+p.mu+p.d)*i,
		(p.g+extra)*i - (p.cure+p.mu)*tr,
		p.cure*tr - (p.w+p.mu)*r,
		extra * i,
		p.d * i,
	}
}

// march takes equal steps of the classical Runge-Kutta method.
func (p relapsing) march(x relapsingState, from, to float64, steps int, extra func(t float64) float64) relapsingState {
	h := (to - from) / float64(steps)
	ahead := func(x, slope relapsingState, by float64) relapsingState {
		for i := range x {
			x[i] += by * slope[i]
		}
		return x
	}
	for step := range steps {
		t := from + float64(step)*h
		k1 := p.rates(x, extra(t))
		k2 := p.rates(ahead(x, k1, h/2), extra(t+h/2))
		k3 := p.rates(ahead(x, k2, h/2), extra(t+h/2))
		k4 := p.rates(ahead(x, k3, h), extra(t+h))
		x = ahead(ahead(ahead(ahead(x, k1, h/6), k2, h/3), k3, h/3), k4, h/6)
	}
	return x
}

func noCampaign(float64) float64 { return 0 }

// casesPerCase follows one new infection through all its relapses.
func (p relapsing) casesPerCase() float64 {
	leaves := p.g + p.mu + p.d
	returns := p.g / leaves * p.cure / (p.cure + p.mu) * p.w / (p.w + p.mu)
	total := 0.0
	for ill := p.k / (p.k + p.mu); ill > 1e-18; ill *= returns {
		total += ill * p.beta / leaves
	}
	return total
}

func TestRandomModelsWithRelapseCountersAndPulsesAgreeWithBruteForce(t *testing.T) {
	random, start := rand.New(rand.NewPCG(9, 9)), relapsingState{990, 0, 10}
	names := []string{"S", "L", "I", "T", "R", "C", "deaths"}
	endemics := 0
	for trial := range 30 {
		p := drawRelapsing(random)
		what := func(name string) string { return fmt.Sprintf("trial %d (%+v): %s", trial, p, name) }

		// The run, with the brute force told where the campaign is.
		reach, during := p.width, func(float64) float64 { return p.height }
		if p.bell {
			reach = 7 * p.width
			during = func(t float64) float64 {
				z := (t - p.when) / p.width
				return p.height * math.Exp(-z*z)
			}
		}
		x := p.march(start, 0, p.when-reach, 20_000, noCampaign)
		x = p.march(x, p.when-reach, p.when+reach, 1000, during)
		x = p.march(x, p.when+reach, 300, 20_000, noCampaign)
		pulsed := tbmodels.Must(tbmodels.Parse("random", p.text(random, true)))
		final := tbmodels.Must(tbmodels.Must(pulsed.Simulate(t.Context(), nil)).At(300))
		for i, name := range names {
			agrees(t, what(name), final[name], x[i], 1e-5, 1e-9)
		}

		// The threshold, and where a very long run ends.
		m := tbmodels.Must(tbmodels.Parse("random", p.text(random, false)))
		r0 := tbmodels.Must(m.R0()).Value
		agrees(t, what("R0"), r0, p.casesPerCase(), 1e-10, 0)
		points := tbmodels.Must(m.Equilibria(t.Context())).Points
		if unstable := points[0].Stability.Verdict == tbmodels.Unstable; unstable != (r0 > 1) ||
			unstable != (len(points) == 2) {
			t.Fatalf("%s is %v beside %+v", what("R0"), r0, points)
		}
		if r0 > 1.2 {
			endemics++
			x = p.march(start, 0, 10_000, 50_000, noCampaign)
			for i, name := range names[:5] {
				agrees(t, what("endemic "+name), points[1].State[name], x[i], 1e-6, 0)
			}
		}
	}
	if endemics < 5 || endemics > 25 {
		t.Errorf("%d of the 30 models are endemic, so one side of the threshold is hardly tried", endemics)
	}
}
