// Package live puts sliders on a model in a notebook, and solves it again whenever one moves.
//
// It needs a running kernel, and holds the cell until its Done button is pressed. For a slider that also works in
// exported pages, see [charts.Slide].
package live

import (
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"os/signal"
	"strconv"

	"github.com/janpfeifer/gonb/gonbui"

	"github.com/tblab-go/tblab/charts"
	"github.com/tblab-go/tblab/tbmodels"
)

const maxSliders = 30

// Slider varies one value of a model: a parameter or weight, an initial value, a resting control or "horizon".
// It starts at the value that the model has, and is real-valued.
type Slider struct {
	Name     string
	Min, Max float64
	Log      bool // equal distances are equal ratios
}

// Settings adjusts [Explore]. The zero value works.
type Settings struct {
	// Formulas are plotted over time, as by [charts.Trajectory]; none means all the compartments.
	Formulas []string
	// Only names the controls to optimise; none means all.
	Only []string
	// NoControl leaves out the optimal control.
	NoControl bool
}

// Explore shows the sliders above the model's R0, trajectories and optimal control, which it redraws in place as they
// move. When Done is pressed it leaves the last picture in the notebook, and returns the model with the chosen values.
//
// Where nobody can move a slider, it shows the model as it is and returns: at once in 'tblab run' and outside a
// notebook, and after 20 seconds without an answer from a browser otherwise.
func Explore(ctx context.Context, m *tbmodels.Model, sliders []Slider, settings *Settings) (*tbmodels.Model, error) {
	e, err := newExplorer(m, sliders, settings)
	if err != nil {
		return nil, err
	}
	if !gonbui.IsNotebook || os.Getenv("TBLAB_HEADLESS") == "1" {
		picture := e.finalPicture(ctx, m)
		if ctx.Err() != nil {
			return nil, ctx.Err()
		}
		charts.Show(charts.Note("The sliders need a running notebook in a browser."), e.valuesNote(m), picture)
		return m, nil
	}
	// Catching the kernel's interrupt lets the explorer take its dead sliders away.
	ctx, stop := signal.NotifyContext(ctx, os.Interrupt)
	defer stop()
	return e.run(ctx, openPanel(e))
}

func newExplorer(m *tbmodels.Model, sliders []Slider, settings *Settings) (*explorer, error) {
	if m == nil {
		return nil, errors.New("there is no model to explore")
	}
	if len(sliders) == 0 || len(sliders) > maxSliders {
		return nil, fmt.Errorf("give 1 to %d sliders, not %d", maxSliders, len(sliders))
	}
	e := &explorer{model: m, sliders: sliders, timing: usualTiming}
	if settings != nil {
		e.Settings = *settings
	}
	e.draw = e.solve
	named := map[string]bool{}
	for _, s := range sliders {
		value, err := m.Value(s.Name)
		if err == nil {
			_, err = m.With(tbmodels.Values{s.Name: value})
		}
		switch {
		case err != nil:
			return nil, fmt.Errorf("slider %q: %w", s.Name, err)
		case named[s.Name]:
			return nil, fmt.Errorf("there are two sliders for %q", s.Name)
		case !(s.Min < s.Max) || math.IsInf(s.Max-s.Min, 0) || s.Log && (s.Min <= 0 || math.IsInf(s.Max/s.Min, 0)):
			return nil, fmt.Errorf("slider %q runs from %g to %g: Min must be below Max, both finite, and positive "+
				"with Log", s.Name, s.Min, s.Max)
		case value < s.Min || value > s.Max:
			return nil, fmt.Errorf("slider %q runs from %g to %g, which leaves out the model's value %g", s.Name, s.Min,
				s.Max, value)
		}
		named[s.Name] = true
	}
	if len(e.Only) > 0 {
		if _, err := m.OptimalitySystem(e.Only...); err != nil {
			return nil, err
		}
	}
	return e, nil
}

// position is where a value lies on the slider, from 0 to 1.
func (s Slider) position(value float64) float64 {
	if s.Log {
		return math.Log(value/s.Min) / math.Log(s.Max/s.Min)
	}
	return (value - s.Min) / (s.Max - s.Min)
}

func formatValue(value float64) string { return strconv.FormatFloat(value, 'g', -1, 64) }
