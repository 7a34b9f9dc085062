package checks

import (
	"errors"
	"math"
	"slices"

	"github.com/tblab-go/tblab/tbmodels"
)

// checkCounterexample hands over pairs of formulas, some with a slip that the table's values hide.
func checkCounterexample(t *trial) error {
	type formula = func([]float64) float64
	search := t.answer.(func(printed, right formula, table []float64) ([]float64, bool))
	for i := range caseCount {
		table, roles, scale := t.vector(6, 0.05, 0.5), t.random.Perm(6), 1.0
		a, b, c, d := roles[0], roles[1], roles[2], roles[3]
		table[b], table[d] = table[a], 1
		if t.Edges {
			scale = math.Pow(10, t.uniform(-15, 15))
		}
		right := func(p []float64) float64 { return scale * p[a] * p[d] / ((p[a] + p[c]) * (p[b] + p[c])) }
		pairs := []struct {
			printed formula
			slip    string
		}{
			{func(p []float64) float64 { return p[d] / (p[b] + p[c]) * scale / (1 + p[c]/p[a]) }, ""},
			{func(p []float64) float64 { return right(p) * (1 + p[c]) }, "a slip that shows everywhere"},
			{func(p []float64) float64 { return right(p) * p[b] / p[a] }, "a mix-up of two parameters that are " +
				"equal in the table"},
			{func(p []float64) float64 { return right(p) / p[d] }, "a missing factor whose value in the table is 1"},
			{func(p []float64) float64 { return right(p) * min(1, 2*p[b]/p[a]) }, "a slip that shows in about a " +
				"tenth of the range"},
		}
		if !t.Edges {
			pairs = pairs[:4]
		}
		pair, given := pairs[i%len(pairs)], slices.Clone(table)
		var point []float64
		var found bool
		t.call(func() { point, found = search(pair.printed, right, given) })
		switch {
		case !slices.Equal(given, table):
			return errors.New("it changes the table that it was given; work on a copy")
		case found && pair.slip == "":
			return errors.New("it accuses a formula that is only rearranged. Rounding differs, by an amount that " +
				"scales with the values")
		case !found && pair.slip != "" && t.Edges:
			return errors.New("it misses " + pair.slip + ", in a formula whose values may be very large or very small")
		case !found && pair.slip != "":
			return errors.New("it misses " + pair.slip)
		case !found:
			continue
		case len(point) != len(table):
			return errors.New("the counterexample needs one value for each parameter")
		case !(math.Abs(pair.printed(point)/right(point)-1) > 1e-10):
			return errors.New("the formulas agree at the point that it returns")
		}
		for k, value := range point {
			if ratio := value / table[k]; !(ratio > 0.5-tolerance && ratio < 2+tolerance) {
				return errors.New("the counterexample has a value outside the range from half to twice the table's")
			}
		}
	}
	return nil
}

// checkAudit plants slips of the kinds that papers make in a right adjoint system.
func checkAudit(t *trial, model *tbmodels.Model) error {
	audit := t.answer.(func(func(x, l []float64) float64, func(x, l []float64) []float64, int) []int)
	for range caseCount {
		s, err := t.variedSystem(model)
		if err != nil {
			return err
		}
		u, size, kinds := t.vector(len(s.controls), 0.1, 0.9), 1.0, make([]int, s.size)
		if t.Edges {
			size = 0.002
		}
		var want []int
		for i := range kinds {
			if kinds[i] = t.random.IntN(12); kinds[i] < 4 {
				want = append(want, i)
			}
		}
		printed := func(x, l []float64) []float64 {
			rates := s.adjoint(x, l, u)
			for i, kind := range kinds {
				j := (i + 1) % s.size
				// A lost weight, a wrong sign, the wrong costate and the wrong state.
				if slips := []float64{2, -2 * l[i], l[j] - l[i], 0.05 * (x[j] - x[i]) * l[i]}; kind < len(slips) {
					rates[i] += size * slips[kind]
				}
			}
			return rates
		}
		var got []int
		t.call(func() { got = audit(func(x, l []float64) float64 { return s.hamiltonian(x, l, u) }, printed, s.size) })
		if err := sameIndices(got, want,
			"it accuses an equation that is right. Check the sign in the definition, your step and your tolerance.",
			"it misses a wrong equation. Equal or zero entries hide a wrong index, and a loose tolerance hides a "+
				"small term."); err != nil {
			return err
		}
	}
	return nil
}
