package figure

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"image/color"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/plot/vg"
)

const maxPanels = 100

// spec is what is drawn of the data-spec attribute that charts/plot.go writes. Every release's is a subset of it.
type spec struct {
	Option struct {
		Title        struct{ Text string }
		XAxis, YAxis axis
		Series       []*series
	}
	Columns []column
	Ticks   [2][]float64
	Panels  []axis
	Symbols notation
	Heat    *heat
}

type axis struct {
	Name, Type string
	Scale      bool // it need not include zero
	Min, Max   *float64
	Data       []string // categories

	ticks  []float64 // of a logarithmic axis
	levels []string  // names for 0, 1, 2 and so on
}

type heat struct {
	Label  string
	Range  [2]float64
	Edges  [2]int
	Levels [2][]string

	cells          *series
	xEdges, yEdges []float64
}

type series struct {
	Name, ID, Type, Symbol, Step, Stack string
	SymbolSize                          float64
	ItemStyle                           struct{ Color string }
	LineStyle                           struct {
		Type           string
		Width, Opacity float64
	}
	MarkLine struct{ Data []mark }
	Data     struct {
		Columns []int
		Labels  []string
		Shape   string
		Panel   int
	}

	// A bar has its value and row. A band, whisker or interval has its place, low and high.
	values [][]float64
}

type mark struct {
	XAxis, YAxis *float64
	Name         string
}

// column has NaN for a gap.
type column []float64

func (c *column) UnmarshalJSON(text []byte) error {
	var values []*float64
	err := json.Unmarshal(text, &values)
	for _, v := range values {
		*c = append(*c, *cmp.Or(v, new(math.NaN())))
	}
	return err
}

// isFrame marks the invisible series that carries the marks and stretches the axes.
func (s *series) isFrame() bool { return strings.HasPrefix(s.ID, "frame") }

func (s *series) color() color.NRGBA { return parseColor(s.ItemStyle.Color) }

// parseColor reads #rrggbb. Anything else is ink.
func parseColor(hex string) color.NRGBA {
	c := color.NRGBA{A: 255}
	if _, err := fmt.Sscanf(hex, "#%02x%02x%02x", &c.R, &c.G, &c.B); err != nil {
		return color.NRGBA{R: ink.Y, G: ink.Y, B: ink.Y, A: 255}
	}
	return c
}

func faded(c color.NRGBA, opacity float64) color.NRGBA {
	c.A = uint8(255 * min(max(opacity, 0.01), 1))
	return c
}

// chart is a spec that has been checked.
type chart struct {
	title  string
	x      axis
	panels []*panel
	heat   *heat
	names  notation
	height vg.Length
}

func parseChart(text string) (*chart, error) {
	var s spec
	if err := json.Unmarshal([]byte(text), &s); err != nil {
		return nil, err
	}
	if len(s.Option.Series) == 0 || slices.Contains(s.Option.Series, nil) || len(s.Panels) > maxPanels {
		return nil, fmt.Errorf("a chart needs a series, and at most %d panels", maxPanels)
	}
	c := &chart{title: s.Option.Title.Text, x: s.Option.XAxis, heat: s.Heat, names: s.Symbols}
	y := s.Option.YAxis
	c.x.ticks, y.ticks = s.Ticks[0], s.Ticks[1]
	if c.heat != nil {
		c.x.levels, y.levels = c.heat.Levels[0], c.heat.Levels[1]
	}
	if len(s.Panels) == 0 {
		s.Panels = []axis{y}
	}
	for _, own := range s.Panels {
		y.Name, y.Scale = own.Name, own.Scale
		c.panels = append(c.panels, &panel{y: y})
	}
	for i, one := range s.Option.Series {
		if err := c.add(one, s.Columns); err != nil {
			return nil, fmt.Errorf("series %d: %w", i+1, err)
		}
	}
	if c.heat != nil && c.heat.cells == nil {
		return nil, errors.New("the heat map has no cells")
	}
	return c, nil
}

func pickColumns(columns []column, indices []int) ([][]float64, error) {
	var picked [][]float64
	for _, i := range indices {
		if i < 0 || i >= len(columns) {
			return nil, fmt.Errorf("there is no column %d", i)
		}
		picked = append(picked, columns[i])
	}
	return picked, nil
}

func (c *chart) add(s *series, columns []column) (err error) {
	wanted := 2
	if s.Data.Shape != "" {
		wanted = 3
	}
	if s.values, err = pickColumns(columns, s.Data.Columns); err != nil {
		return err
	}
	if len(s.values) != wanted || s.Data.Panel < 0 || s.Data.Panel >= len(c.panels) {
		return fmt.Errorf("it needs %d columns and a panel", wanted)
	}
	if s.Data.Shape == "cell" {
		return c.heat.addCells(s, columns)
	}
	n := len(s.values[0])
	if len(s.values[1]) != n || len(s.values[wanted-1]) != n || len(s.Data.Labels) > n {
		return errors.New("its columns differ in length")
	}
	home := c.panels[s.Data.Panel]
	home.series = append(home.series, s)
	return nil
}

func (h *heat) addCells(s *series, columns []column) error {
	if h == nil {
		return errors.New("its cells have no colour scale")
	}
	edges, err := pickColumns(columns, h.Edges[:])
	if err != nil {
		return err
	}
	h.cells, h.xEdges, h.yEdges = s, edges[0], edges[1]
	if len(h.xEdges) < 2 || len(h.yEdges) < 2 || (len(h.xEdges)-1)*(len(h.yEdges)-1) != len(s.values[2]) ||
		slices.ContainsFunc(slices.Concat(edges...), math.IsNaN) {
		return errors.New("its cells do not fill their grid")
	}
	return nil
}
