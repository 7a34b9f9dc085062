package checks

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/tblab-go/tblab/tbmodels"
)

// checkLeaks plants terms in a sound model: some empty a compartment, and some only look as if they might.
func checkLeaks(t *trial, model *tbmodels.Model) error {
	leaks := t.answer.(func(func([]float64) []float64, int) []int)
	for range caseCount {
		s, err := t.variedSystem(model)
		if err != nil {
			return err
		}
		n := s.size
		if t.Edges {
			n += t.random.IntN(3)
		}
		var want []int
		planted := make([]func(x []float64) float64, n)
		for i := range planted {
			j, kind := (i+1+t.random.IntN(n-1))%n, t.random.IntN(8)
			planted[i] = func(x []float64) float64 {
				others := floats.Sum(x) - x[i] - x[j]
				switch {
				case kind == 0 && t.Edges: // only where j is full and the rest are empty
					return -5*x[j] + 20*others
				case kind == 1 && t.Edges: // only where all are empty
					return -5 + others + x[j]
				case kind <= 1:
					return -5 * x[j]
				}
				return -0.01 * x[i] * x[j]
			}
			if kind <= 1 {
				want = append(want, i)
			}
		}
		field := func(x []float64) []float64 {
			rates := append(s.field(x[:s.size], make([]float64, len(s.controls))), make([]float64, n-s.size)...)
			for i := range rates {
				rates[i] += planted[i](x)
			}
			return rates
		}
		var got []int
		t.call(func() { got = leaks(field, n) })
		if err := sameIndices(got, want,
			"it reports a compartment that cannot go negative. Is that compartment empty where you test it, and is "+
				"a rate of zero a leak?",
			"it misses a compartment that can go negative. A leak may show at only one corner of the face."); err != nil {
			return err
		}
	}
	return nil
}

func sameIndices(got, want []int, tooMany, tooFew string) error {
	lacks := func(indices []int) func(int) bool {
		return func(i int) bool { return !slices.Contains(indices, i) }
	}
	switch {
	case slices.ContainsFunc(got, lacks(want)):
		return errors.New(tooMany)
	case slices.ContainsFunc(want, lacks(got)):
		return errors.New(tooFew)
	case !slices.Equal(got, want):
		return fmt.Errorf("it returns %v; give each index once, in increasing order", got)
	}
	return nil
}

// checkStable multiplies out polynomials from roots chosen on a known side of the imaginary axis.
func checkStable(t *trial) error {
	stable := t.answer.(func([]float64) bool)
	for i := range 10 * caseCount {
		degree, want := 1+t.random.IntN(6), i%2 == 0
		if t.Edges {
			degree += t.random.IntN(4)
		}
		onAxis := t.Edges && !want && degree <= 3 && i%4 == 1
		a := []float64{1}
		for len(a) <= degree {
			decay, frequency := t.uniform(0.2, 3), t.uniform(0.5, 4)
			if onAxis { // whole numbers keep the arithmetic exact
				decay, frequency = float64(int(1)<<t.random.IntN(3)), float64(1+t.random.IntN(3))
			}
			switch {
			case len(a) > 1 || want:
			case onAxis:
				decay = 0
			default:
				decay *= -0.1 // so slight that the coefficients often stay positive
			}
			if len(a) < degree && t.random.IntN(3) > 0 {
				a = multiply(a, []float64{1, 2 * decay, decay*decay + frequency*frequency})
			} else {
				a = multiply(a, []float64{1, decay})
			}
		}
		if t.Edges {
			floats.Scale([]float64{1, -2, 0x1p-40}[t.random.IntN(3)], a)
		}
		var got bool
		t.call(func() { got = stable(slices.Clone(a)) })
		if got == want {
			continue
		}
		hint := "Check how each row of the array comes from the two above it, down to the last row."
		switch {
		case onAxis:
			hint = "A root on the imaginary axis does not have a negative real part."
		case a[0] < 0:
			hint = "Changing the sign of every coefficient leaves the roots alone."
		case a[0] < 1:
			hint = "Scaling every coefficient leaves the roots alone."
		case got && slices.Min(a) > 0:
			hint = "Positive coefficients are necessary, but from degree 3 on they are not enough. " + hint
		}
		return fmt.Errorf("it returns %v for the coefficients %.4g.\n  %s", got, a, hint)
	}
	return nil
}

func multiply(a, b []float64) []float64 {
	product := make([]float64, len(a)+len(b)-1)
	for i, factor := range a {
		floats.AddScaled(product[i:i+len(b)], factor, b)
	}
	return product
}

// checkIndex hands over R0 as a function of one parameter, whose exact index the library knows.
func checkIndex(t *trial, model *tbmodels.Model) error {
	index := t.answer.(func(func(float64) float64, float64) float64)
	names := []string{"mu", "theta", "alpha", "d1", "m", "n", "q", "beta"}
	for i := range caseCount {
		m, err := t.varied(model)
		if err != nil {
			return err
		}
		name, unit := names[i%len(names)], 1.0
		if t.Edges {
			unit = math.Pow(10, t.uniform(-12, 12))
		}
		r0, err := m.R0()
		if err != nil {
			return err
		}
		exact, err := r0.Sensitivity()
		if err != nil {
			return err
		}
		want := exact.Indices[slices.IndexFunc(exact.Indices, func(index tbmodels.Index) bool {
			return index.Parameter == name
		})].Value
		parameter, _ := find(m.Parameters(), name)
		f := func(value float64) float64 {
			if r0, err := reproductionAt(m, tbmodels.Values{name: value / unit}); err == nil && value > 0 {
				return r0
			}
			return math.NaN()
		}
		value, got := parameter.Value*unit, 0.0
		t.call(func() { got = index(f, value) })
		near := func(candidate float64) bool { return math.Abs(got-candidate) < 1e-3*math.Abs(candidate) }
		hint := "Compare your formula with the definition."
		switch {
		case math.Abs(got-want) < 1e-8:
			continue
		case near(-want):
			hint = "The sign is wrong."
		case near(want*r0.Value/value) || near(want*r0.Value) || near(want/value):
			hint = "The derivative is right, but the index is a ratio of two relative changes."
		case near(2*want) || near(want/2):
			hint = "It is off by a constant factor. How far apart are your two points?"
		case t.Edges:
			hint = "A step that suits one size of v does not suit another."
		case math.Abs(got-want) < 1e-2:
			hint = "It is close, but not within 1e-8. Think about the order of your difference and the size of " +
				"its step."
		}
		return fmt.Errorf("it gives %.9g for R0 as a function of %s, at v = %.4g.\n  %s", got, name, value, hint)
	}
	return nil
}
