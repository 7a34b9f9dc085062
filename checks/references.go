package checks

import (
	"context"
	"fmt"
	"maps"
	"math"
	"strings"

	"gonum.org/v1/gonum/integrate"

	"github.com/tblab-go/tblab/tbmodels"
)

func single(value float64, err error) (tbmodels.Values, error) {
	return tbmodels.Values{"result": value}, err
}

func addMatrix(values tbmodels.Values, name string, rows [][]float64) tbmodels.Values {
	for i, row := range rows {
		for j, entry := range row {
			values[fmt.Sprintf("%s[%d][%d]", name, i, j)] = entry
		}
	}
	return values
}

func without(values tbmodels.Values, key string) tbmodels.Values {
	values = maps.Clone(values)
	delete(values, key)
	return values
}

func evaluate(m *tbmodels.Model, formula string, at tbmodels.Values) (float64, error) {
	expression, err := m.Expression(formula)
	if err != nil {
		return 0, err
	}
	return expression.At(at)
}

func populationWithoutTBDeaths(m *tbmodels.Model, at tbmodels.Values) (tbmodels.Values, error) {
	values := without(at, "t")
	values["delta1"], values["delta2"], values["beta"], values["horizon"] = 0, 0, 0, at["t"]
	m, err := m.With(values)
	if err != nil {
		return nil, err
	}
	run, err := m.Simulate(context.Background(), &tbmodels.SimulateSettings{RelTol: 1e-12, Times: []float64{at["t"]}})
	if err != nil {
		return nil, err
	}
	total := 0.0
	for _, state := range m.States() {
		total += run.States[state.Name][len(run.T)-1]
	}
	return single(total, nil)
}

func endemicState(m *tbmodels.Model, _ tbmodels.Values) (tbmodels.Values, error) {
	equilibria, err := m.Equilibria(context.Background())
	if err != nil {
		return nil, err
	}
	endemic, err := equilibria.Find(tbmodels.Endemic)
	return endemic.State, err
}

func diseaseFreeState(m *tbmodels.Model, _ tbmodels.Values) (tbmodels.Values, error) {
	r0, err := m.R0()
	if err != nil {
		return nil, err
	}
	return r0.DiseaseFree, nil
}

func reproductionAt(m *tbmodels.Model, values tbmodels.Values) (float64, error) {
	m, err := m.With(values)
	if err != nil {
		return 0, err
	}
	r0, err := m.R0()
	if err != nil {
		return 0, err
	}
	return r0.Value, nil
}

func reproductionNumber(m *tbmodels.Model, _ tbmodels.Values) (tbmodels.Values, error) {
	return single(reproductionAt(m, nil))
}

// thresholdOf gives the least value of a rate that keeps R0 from exceeding 1. In
// the models that use it 1/R0 is linear in the rate, so two values fix the line.
func thresholdOf(rate string) Reference {
	return func(m *tbmodels.Model, _ tbmodels.Values) (tbmodels.Values, error) {
		atZero, err := reproductionAt(m, tbmodels.Values{rate: 0})
		if err != nil {
			return nil, err
		}
		atOne, err := reproductionAt(m, tbmodels.Values{rate: 1})
		return single(max(0, (1-1/atZero)/(1/atOne-1/atZero)), err)
	}
}

func nextGenerationMatrices(m *tbmodels.Model, _ tbmodels.Values) (tbmodels.Values, error) {
	r0, err := m.R0()
	if err != nil {
		return nil, err
	}
	return addMatrix(addMatrix(tbmodels.Values{}, "F", r0.F), "V", r0.V), nil
}

func jacobian(m *tbmodels.Model, at tbmodels.Values) (tbmodels.Values, error) {
	rows, err := m.Jacobian(at)
	return addMatrix(tbmodels.Values{}, "", rows), err
}

// positiveStep takes gains at the old state, and losses at the old rate per head of the new state.
func positiveStep(m *tbmodels.Model, at tbmodels.Values) (tbmodels.Values, error) {
	h, at := at["h"], without(at, "h")
	gains, losses, next := tbmodels.Values{}, tbmodels.Values{}, tbmodels.Values{}
	for _, flow := range m.Flows() {
		rate, err := evaluate(m, flow.Rate.Text, at)
		if err != nil {
			return nil, err
		}
		// An empty compartment loses nobody, but still has a rate per head.
		one := maps.Clone(at)
		if flow.From != "" {
			one[flow.From] = 1
		}
		perHead, err := evaluate(m, flow.Rate.Text, one)
		if err != nil {
			return nil, err
		}
		gains[flow.To] += rate
		losses[flow.From] += perHead
	}
	for _, state := range m.States() {
		next[state.Name] = (at[state.Name] + h*gains[state.Name]) / (1 + h*losses[state.Name])
	}
	return next, nil
}

func discountedOutcome(m *tbmodels.Model, at tbmodels.Values) (tbmodels.Values, error) {
	running, _ := m.Costs()
	var times, infections, costs []float64
	for point := range seriesLength {
		now := tbmodels.Values{}
		for key, value := range at {
			if name, found := strings.CutSuffix(key, atPoint("", point)); found {
				now[name] = value
			}
		}
		incidence, err := evaluate(m, m.Incidence().Text, now)
		if err != nil {
			return nil, err
		}
		for _, state := range m.States() {
			now[state.Name] = 0 // leaves the cost of the controls
		}
		cost, err := evaluate(m, running.Text, now)
		if err != nil {
			return nil, err
		}
		weight := math.Exp(-at["discount"] * now["t"])
		times, infections, costs = append(times, now["t"]), append(infections, weight*incidence),
			append(costs, weight*cost)
	}
	return tbmodels.Values{
		"infections": integrate.Trapezoidal(times, infections), "cost": integrate.Trapezoidal(times, costs),
	}, nil
}
