package checks

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/tblab-go/tblab/tbmodels"
)

// A sample is one case: random values, by key, for whatever is asked of it.
type sample struct {
	trial        *trial
	model        *tbmodels.Model
	held         tbmodels.Values
	values       tbmodels.Values
	costateScale float64
}

func newSample(t *trial, model *tbmodels.Model, held tbmodels.Values) *sample {
	// Costates of very different sizes put a control at either bound, or between them.
	return &sample{t, model, held, tbmodels.Values{}, math.Pow(10, t.uniform(-4, 2.5))}
}

func (s *sample) value(key string) (float64, error) {
	if value, drawn := s.values[key]; drawn {
		return value, nil
	}
	value, err := s.draw(key)
	s.values[key] = value
	return value, err
}

func (s *sample) draw(key string) (float64, error) {
	name, point, inSeries := strings.Cut(key, "@")
	t := s.trial
	for _, fixed := range []tbmodels.Values{t.Set, s.held} {
		if value, set := fixed[name]; set {
			return value, nil
		}
	}
	if parameter, found := find(s.model.Parameters(), name); found {
		return t.vary(parameter.Value), nil
	}
	states := s.model.States()
	if _, found := find(states, name); found {
		total := 0.0
		for _, state := range states {
			total += state.Value
		}
		return t.uniform(0.1, 2) * total / float64(len(states)), nil
	}
	for _, control := range s.model.Controls() {
		if control.Name == name {
			return t.uniform(control.Min, control.Max), nil
		}
	}
	if _, found := find(states, strings.TrimPrefix(name, costatePrefix)); found {
		return s.costateScale * t.uniform(-1, 1), nil
	}
	switch {
	case name == "t" && inSeries:
		index, err := strconv.Atoi(point)
		return (float64(index) + t.uniform(0, 0.9)) * s.model.Horizon() / seriesLength, err
	case name == "t":
		return t.uniform(0, s.model.Horizon()), nil
	case name == "h":
		return math.Pow(10, t.uniform(-3, 0)), nil
	case name == "discount":
		return t.uniform(0.01, 0.08), nil
	}
	return 0, fmt.Errorf("the model has no parameter, state or control called %s", name)
}

// vary returns between half and twice a value. One below 1 stays so, since it may be a share.
func (t *trial) vary(value float64) float64 {
	high := math.Ln2
	if 0 < value && value < 1 {
		high = min(high, -math.Log(value))
	}
	return value * math.Exp(t.uniform(-math.Ln2, high))
}

// varied returns the model with every parameter drawn.
func (t *trial) varied(model *tbmodels.Model) (*tbmodels.Model, error) {
	s := newSample(t, model, nil)
	for _, parameter := range model.Parameters() {
		if _, err := s.value(parameter.Name); err != nil {
			return nil, err
		}
	}
	return model.With(s.values)
}

// split returns the model with the parameters among the values, and the other values.
func split(model *tbmodels.Model, values tbmodels.Values) (*tbmodels.Model, tbmodels.Values, error) {
	parameters, rest := tbmodels.Values{}, tbmodels.Values{}
	declared := model.Parameters()
	for key, value := range values {
		if _, found := find(declared, key); found {
			parameters[key] = value
		} else {
			rest[key] = value
		}
	}
	model, err := model.With(parameters)
	return model, rest, err
}

func find(quantities []tbmodels.Quantity, name string) (tbmodels.Quantity, bool) {
	if i := slices.IndexFunc(quantities, func(q tbmodels.Quantity) bool { return q.Name == name }); i >= 0 {
		return quantities[i], true
	}
	return tbmodels.Quantity{}, false
}
