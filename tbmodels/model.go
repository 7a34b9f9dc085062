package tbmodels

import (
	"github.com/tblab-go/tblab/internal/system"
)

// Values gives numbers by name: a state of the model, or values to set.
type Values map[string]float64

// Model is a compartment model with values for its parameters. It never changes.
type Model struct {
	system *system.System
}

func modelOf(s *system.System, err error) (*Model, error) {
	if err != nil {
		return nil, public(err)
	}
	return &Model{system: s}, nil
}

// With returns a copy with other values of parameters, initial states, resting controls or "horizon". Whatever is
// written in terms of a parameter follows it, unless it has been set itself. Copies share their compiled code.
func (m *Model) With(values Values) (*Model, error) { return modelOf(m.system.With(values)) }

// AsOf returns a copy whose R0, equilibria and stability are those of the rates at one time, as if they never changed
// and no instant move were made. A model that changes with time has none otherwise. Its runs are as before.
func (m *Model) AsOf(time float64) (*Model, error) { return modelOf(m.system.AsOf(time)) }

// WithoutBurnIn returns a copy that starts from its initial values, even if the text says to start at equilibrium.
func (m *Model) WithoutBurnIn() *Model { return &Model{system: m.system.WithoutBurnIn()} }

// ChangesWithTime reports whether a rate depends on t or the model has instant moves, so that it needs [Model.AsOf].
func (m *Model) ChangesWithTime() bool { return m.system.Def.Has(system.NonAutonomous) }

// Value returns the value of a parameter, an initial state, a resting control, a let at the start, or "horizon".
func (m *Model) Value(name string) (float64, error) {
	return m.system.Value(name)
}

// byName pairs series with their names.
func byName(names []string, series [][]float64) map[string][]float64 {
	named := make(map[string][]float64, len(names))
	for i, name := range names {
		named[name] = series[i]
	}
	return named
}

// each converts every item of a list. It keeps nil as nil.
func each[From, To any](list []From, convert func(From) To) []To {
	if list == nil {
		return nil
	}
	converted := make([]To, len(list))
	for i, item := range list {
		converted[i] = convert(item)
	}
	return converted
}

// orDefault returns the settings, or their zero value for nil.
func orDefault[T any](settings *T) T {
	if settings == nil {
		return *new(T)
	}
	return *settings
}
