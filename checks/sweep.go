package checks

import (
	"context"
	"errors"
	"fmt"
	"math"
	"reflect"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/interp"

	"github.com/tblab-go/tblab/tbmodels"
)

// checkStep measures the order of a step on rotations, whose solutions are known.
func checkStep(t *trial) error {
	step := t.answer.(func(func(float64, []float64) []float64, float64, []float64, float64) []float64)
	for i := range caseCount {
		size, h, speed, drift := 2, 0.04, t.uniform(1, 2), 0.0
		if i >= caseCount/2 {
			drift = t.uniform(0.5, 1)
		}
		if t.Edges {
			size, h = 2+2*t.random.IntN(4), -h
		}
		start, y := t.uniform(0, 1), t.vector(size, 0.5, 1)
		calls := 0
		f := func(time float64, y []float64) []float64 {
			calls++
			rates := make([]float64, size)
			for k := 0; k < size; k += 2 {
				rates[k], rates[k+1] = -(speed+drift*time)*y[k+1], (speed+drift*time)*y[k]
			}
			return rates
		}
		var misses [2]float64
		for k, h := range []float64{h, h / 2} {
			sin, cos := math.Sincos(h * (speed + drift*(start+h/2)))
			given := slices.Clone(y)
			var got []float64
			calls = 0
			t.call(func() { got = step(f, start, given, h) })
			switch {
			case !slices.Equal(given, y):
				return errors.New("it changes the slice y that it was given; build the stages and the result in " +
					"new slices")
			case len(got) != size:
				return fmt.Errorf("it returns %d values for a state of %d", len(got), size)
			case calls != 4:
				return fmt.Errorf("it calls f %d times, and the method has four stages", calls)
			}
			for j := 0; j < size; j += 2 {
				misses[k] += math.Hypot(got[j]-(cos*y[j]-sin*y[j+1]), got[j+1]-(sin*y[j]+cos*y[j+1]))
			}
		}
		order := math.Log2(misses[0]/misses[1]) - 1
		switch {
		case order > 3.7:
		case t.Edges:
			return errors.New("it is not of order 4 for a step backwards in time, with up to eight states")
		case drift != 0:
			return errors.New("it is of order 4 only where f does not depend on t; look at the time of each stage")
		case order > 0.5:
			return fmt.Errorf("its order is about %.0f, not 4; look at which slope leads to each stage, and how far",
				order)
		default:
			return errors.New("it does not follow the solution even for short steps; look at the weights, and at " +
				"where h multiplies")
		}
	}
	return nil
}

// checkSweep compares a student's control with the library's optimum.
func checkSweep(t *trial, model *tbmodels.Model) error {
	const problems, allowed = 4, 0.002
	sweep := reflect.ValueOf(t.answer)
	for range problems {
		m, err := t.varied(model)
		if err != nil {
			return err
		}
		horizon, steps, ill := t.uniform(30, 60), 300+t.random.IntN(100), t.uniform(0.05, 0.2)
		start := []float64{1 - 2*ill, ill, ill, 0}
		if m, err = m.With(tbmodels.Values{"horizon": horizon, "s": start[0], "e": start[1],
			"i": start[2]}); err != nil {
			return err
		}
		s, err := newSystem(m)
		if err != nil {
			return err
		}
		problem := reflect.New(sweep.Type().In(0)).Elem()
		for name, value := range map[string]any{
			"field":   func(x []float64, u float64) []float64 { return s.field(x, []float64{u}) },
			"adjoint": func(x, l []float64, u float64) []float64 { return s.adjoint(x, l, []float64{u}) },
			"law":     func(x, l []float64) float64 { return s.minimiser(x, l)[0] },
			"start":   start, "horizon": horizon, "steps": steps,
		} {
			if problem.Kind() != reflect.Struct || !problem.FieldByName(name).IsValid() ||
				problem.FieldByName(name).Type() != reflect.TypeOf(value) {
				return fmt.Errorf("the type Problem needs the field %s %T; run the cell that declares it", name, value)
			}
			writable(problem.FieldByName(name)).Set(reflect.ValueOf(value))
		}
		var got []float64
		t.call(func() { got = sweep.Call([]reflect.Value{problem})[0].Interface().([]float64) })
		if len(got) != steps+1 {
			return fmt.Errorf("it returns %d values for %d steps; give the control at every grid point, both ends "+
				"included", len(got), steps)
		}
		best, err := m.Optimize(context.Background(), nil)
		if err != nil {
			return fmt.Errorf("the check could not work out its own answer: %w", err)
		}
		if distance := meanDistance(got, best, horizon); !(distance < allowed) {
			return fmt.Errorf("the control is on average %.2g from the optimum, and may be %g at most.\n  %s", distance,
				allowed, sweepHint(got, distance))
		}
	}
	return nil
}

func meanDistance(u []float64, best *tbmodels.Solution, horizon float64) float64 {
	var times, values []float64
	for k, time := range best.T {
		if k == 0 || time > best.T[k-1] {
			times, values = append(times, time), append(values, best.Controls["u"][k])
		}
	}
	var optimum interp.PiecewiseLinear
	if optimum.Fit(times, values) != nil {
		return math.NaN()
	}
	sum := 0.0
	for k, value := range u {
		sum += math.Abs(value - optimum.Predict(horizon*float64(k)/float64(len(u)-1)))
	}
	return sum / float64(len(u))
}

func sweepHint(u []float64, distance float64) string {
	switch {
	case floats.HasNaN(u):
		return "It holds NaN: one of the two passes blew up. Check the direction of each."
	case slices.Max(u) < 0.01:
		return "It never leaves zero. Check the direction of the backward pass, and that the new control is used."
	case u[len(u)-1] > 0.01:
		return "It is not zero at the horizon, where effort can no longer pay. Where do the costates start?"
	case distance < 0.02:
		return "It is close. Iterate until it settles, and check which grid values each step uses."
	}
	return "Print the change at each round. If it does not fall, shorten the move; if it does, check the direction " +
		"of each pass."
}
