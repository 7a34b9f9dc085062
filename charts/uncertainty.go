package charts

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/tblab-go/tblab/internal/numeric/linear"
	"github.com/tblab-go/tblab/solvers/sampling"
	"github.com/tblab-go/tblab/tbmodels"
)

// Ranges tabulates the ranges of a sample beside the model's own values.
func Ranges(m *tbmodels.Model, ranges []tbmodels.Range) View {
	if m == nil {
		return explain(errNoResult)
	}
	table := Table{Title: "Ranges", Columns: []string{"name", "value", "from", "to", "distribution"}}
	for _, r := range ranges {
		value, err := m.Value(r.Name)
		if err != nil {
			return explain(err)
		}
		distribution := "uniform"
		if r.Log {
			distribution = "log-uniform"
		}
		if math.IsInf(r.Low, -1) {
			table.Add(r.Name, value, nil, nil, "its prior")
			continue
		}
		table.Add(r.Name, value, r.Low, r.High, distribution)
	}
	return table
}

func rangeAxis(r tbmodels.Range) Axis { return Axis{Label: r.Name, Log: r.Log} }

func sampleCount(s tbmodels.Sampled) string {
	return fmt.Sprintf("%d Latin hypercube samples; %d failed.", s.Samples, s.Failed)
}

// R0Map colours R0 over two values, with the threshold contour and the point where the model stands.
func R0Map(r *tbmodels.R0Map) View {
	if r == nil || r.Model == nil || len(r.Ranges) != 2 {
		return explain(errNoResult)
	}
	across, up := r.Ranges[0], r.Ranges[1]
	heat := HeatMap{
		Title: "R₀ over " + across.Name + " and " + up.Name, X: rangeAxis(across), Y: rangeAxis(up),
		XValues: r.X, YValues: r.Y, Z: r.R0, ZLabel: "R₀", Contours: []float64{1},
		Caption: fmt.Sprintf("%d points; %d without an R₀.", r.Samples, r.Failed),
		Model:   r.Model,
	}
	x, errX := r.Model.Value(across.Name)
	y, errY := r.Model.Value(up.Name)
	if errX == nil && errY == nil && across.Low <= x && x <= across.High && up.Low <= y && y <= up.High {
		heat.Series = []Series{{Name: "the model's values", X: []float64{x}, Y: []float64{y}, Style: Points}}
	}
	return Group(heat, warnings(r.Notes))
}

// Bands plots each formula's median, with the bands that hold half and 95% of the samples.
func Bands(b *tbmodels.Bands) View {
	if b == nil || b.Model == nil {
		return explain(errNoResult)
	}
	var panels []View
	for _, band := range b.Bands {
		chart, color := bandPanel(b.Model, band)
		chart.Series = []Series{
			{Name: "95% of samples", X: b.T, Low: band.Low95, High: band.High95, Color: color},
			{Name: "half of samples", X: b.T, Low: band.Low50, High: band.High50, Color: color},
			{Name: "median", X: b.T, Y: band.Median, Color: color},
		}
		panels = append(panels, chart)
	}
	return Group(Grid(min(len(panels), 2), panels...), Note("%s", sampleCount(b.Sampled)), warnings(b.Notes))
}

func bandPanel(m *tbmodels.Model, band tbmodels.Band) (Chart, Color) {
	c := newCurve(m, band.Formula)
	return Chart{Title: c.title, X: runAxis(m), Y: c.axis(), Model: m}, cmp.Or(c.color, Blue)
}

// largestFirst orders the indices up to count by the size of a value.
func largestFirst(count int, value func(j int) float64) []int {
	order := make([]int, count)
	for j := range order {
		order[j] = j
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(math.Abs(value(b)), math.Abs(value(a))) })
	return order
}

func strongestFirst(p *tbmodels.PRCC) []int {
	return largestFirst(len(p.Coefficients), func(j int) float64 { return p.Coefficients[j].Value })
}

func (b *Bars) addEstimate(e sampling.Estimate) {
	b.Values, b.Low, b.High = append(b.Values, e.Value), append(b.Low, e.Low), append(b.High, e.High)
}

// PRCC draws the partial rank correlations with their intervals, strongest first.
func PRCC(p *tbmodels.PRCC) View {
	if p == nil || len(p.Ranges) == 0 || len(p.Coefficients) != len(p.Ranges) {
		return explain(errNoResult)
	}
	chart := BarChart{
		Title: "What drives " + p.Output, Axis: Axis{Label: "partial rank correlation", Min: -1, Max: 1},
		Bars: []Bars{{Name: "PRCC", Color: Blue}}, Caption: "Whiskers are 95% confidence intervals. " +
			sampleCount(p.Sampled),
		Model: p.Model,
	}
	for _, j := range strongestFirst(p) {
		chart.Categories = append(chart.Categories, p.Ranges[j].Name)
		chart.Bars[0].addEstimate(p.Coefficients[j].Estimate)
	}
	return Group(chart, warnings(p.Notes))
}

// Scatter plots the sampled output against the named ranges, by default the three strongest.
// It shows whether the output only rises or only falls with each, as PRCC assumes.
func Scatter(p *tbmodels.PRCC, names ...string) View {
	const shown = 1000
	if p == nil || len(p.Ranges) == 0 || len(p.Coefficients) != len(p.Ranges) || len(p.Inputs) != len(p.Ranges) {
		return explain(errNoResult)
	}
	chosen := strongestFirst(p)[:min(3, len(p.Ranges))]
	if len(names) > 0 {
		chosen = nil
	}
	for _, name := range names {
		j := slices.IndexFunc(p.Ranges, func(r tbmodels.Range) bool { return r.Name == name })
		if chosen = append(chosen, j); j < 0 {
			return explain(fmt.Errorf("%q was not sampled", name))
		}
	}
	var panels []View
	for _, j := range chosen {
		n := min(shown, len(p.Values), len(p.Inputs[j]))
		panels = append(panels, Chart{
			Title: fmt.Sprintf("%s: PRCC %.2f", p.Ranges[j].Name, p.Coefficients[j].Value), X: rangeAxis(p.Ranges[j]),
			Y:       Axis{Label: p.Output},
			Series:  []Series{{X: p.Inputs[j][:n], Y: p.Values[:n], Style: OpenPoints, Color: Blue}},
			Model:   p.Model,
			Caption: someOf(n, len(p.Values), "samples"),
		})
	}
	return Grid(min(len(panels), 3), panels...)
}

// PRCCOverTime plots the partial rank correlations against time, for up to eight ranges: those that reach furthest from
// zero.
func PRCCOverTime(p *tbmodels.PRCCOverTime) View {
	if p == nil || p.Model == nil || len(p.Coefficients) != len(p.Ranges) {
		return explain(errNoResult)
	}
	lines, reach := make([]Series, len(p.Ranges)), make([]float64, len(p.Ranges))
	for j, r := range p.Ranges {
		lines[j] = Series{Name: r.Name, X: p.T}
		for _, c := range p.Coefficients[j] {
			lines[j].Y, lines[j].Low, lines[j].High = append(lines[j].Y, c.Value), append(lines[j].Low, c.Low),
				append(lines[j].High, c.High)
			if linear.Finite(c.Value) {
				reach[j] = max(reach[j], math.Abs(c.Value))
			}
		}
	}
	chart := Chart{
		Title: "What drives " + p.Formula + ", over time", X: runAxis(p.Model), Height: 420,
		Y:       Axis{Label: "partial rank correlation", Min: -1, Max: 1, Marks: []Mark{{Value: 0}}},
		Caption: "Bands are 95% confidence intervals. " + sampleCount(p.Sampled),
		Model:   p.Model,
	}
	for rank, j := range largestFirst(len(lines), func(j int) float64 { return reach[j] }) {
		if rank == len(palette) {
			chart.Caption += fmt.Sprintf(" The other %d ranges stay within ±%.2f.", len(lines)-rank, reach[j])
			break
		}
		chart.Series = append(chart.Series, lines[j])
	}
	return Group(chart, warnings(p.Notes))
}

// Sobol draws the first-order and total indices with their intervals, largest first.
func Sobol(s *tbmodels.Sobol) View {
	if s == nil || len(s.Ranges) == 0 || len(s.First) != len(s.Ranges) || len(s.Total) != len(s.Ranges) {
		return explain(errNoResult)
	}
	chart := BarChart{
		Title: "Where the variance of " + s.Output + " comes from", Axis: Axis{Label: "share of the variance"},
		Bars: []Bars{{Name: "alone (first order)"}, {Name: "with interactions (total)"}},
		Caption: fmt.Sprintf("Mean %s, standard deviation %s. Whiskers are 95%% confidence intervals; an index "+
			"below 0, or a first order above its total, is sampling error. %s",
			formatNumber(s.Mean), formatNumber(s.StdDev), sampleCount(s.Sampled)),
		Model: s.Model,
	}
	for _, j := range largestFirst(len(s.Total), func(j int) float64 { return s.Total[j].Value }) {
		chart.Categories = append(chart.Categories, s.Ranges[j].Name)
		chart.Bars[0].addEstimate(s.First[j])
		chart.Bars[1].addEstimate(s.Total[j])
	}
	return Group(chart, warnings(s.Notes))
}
