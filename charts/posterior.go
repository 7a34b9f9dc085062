package charts

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/stat"

	"github.com/tblab-go/tblab/internal/numeric/linear"
	"github.com/tblab-go/tblab/solvers/mcmc"
	"github.com/tblab-go/tblab/tbmodels"
)

func hasDraws(p *tbmodels.Posterior) bool {
	empty := func(u tbmodels.Unknown) bool { return len(u.Draws) == 0 || len(u.Draws[0]) == 0 }
	return p != nil && len(p.Unknowns) > 0 && !slices.ContainsFunc(p.Unknowns, empty)
}

// threeDigits rounds a result of sampling, whose further digits are noise.
func threeDigits(v float64) float64 {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(v, 'g', 3, 64), 64)
	return rounded
}

// Posterior tabulates the unknowns with their intervals and diagnostics, then each separate mode, and every warning.
func Posterior(p *tbmodels.Posterior) View {
	if !hasDraws(p) {
		return explain(errNoResult)
	}
	draws := p.Unknowns[0].Draws
	table := Table{
		Title: "Posterior",
		Columns: []string{"name", "prior", "median", "95% from", "to", "width against prior", "R-hat",
			"effective size"},
		Caption: fmt.Sprintf("%d chains of %d draws. A width near 100%% means that the interval is the prior's: the "+
			"data say little of that unknown by itself. The effective size is the lesser of bulk and tail. %s",
			len(draws), len(draws[0]), strings.Join(p.Notes, " ")),
	}
	for _, u := range p.Unknowns {
		var median, width any = u.Median, nil
		if math.IsNaN(u.Median) {
			median = Warning("see the modes")
		}
		if before := slices.Sorted(slices.Values(u.PriorDraws)); len(before) > 0 {
			low, high := mcmc.Quantile(before, 0.025), mcmc.Quantile(before, 0.975)
			axis := Axis{Log: spansDecades(low, high) && u.Low > 0}
			ratio := (axis.position(u.High) - axis.position(u.Low)) / (axis.position(high) - axis.position(low))
			width = fmt.Sprintf("%.0f%%", 100*ratio)
		}
		table.Add(u.Name, u.Prior, median, u.Low, u.High, width, math.Round(1000*u.RHat)/1000,
			math.Floor(min(u.ESS, u.TailESS)))
	}

	views := []View{posteriorVerdict(p), table}
	for k, mode := range p.Modes {
		within := Table{Title: fmt.Sprintf("Mode %d", k+1), Columns: []string{"name", "median", "95% from", "to"}}
		if !math.IsNaN(mode.Share) {
			within.Title += fmt.Sprintf(", with probability %.2f", mode.Share)
		}
		for j, s := range mode.Unknowns[:min(len(mode.Unknowns), len(p.Unknowns))] {
			within.Add(p.Unknowns[j].Name, s.Median, s.Low, s.High)
		}
		views = append(views, within)
	}
	return Group(views...)
}

// posteriorVerdict is green only if nothing speaks against the result.
func posteriorVerdict(p *tbmodels.Posterior) View {
	verdict := Good("The chains converged.")
	switch {
	case !p.Converged:
		verdict = Bad("The chains did not converge.")
	case !p.Follows():
		verdict = Note("The chains converged, which shows only that the sampling is complete.")
	case len(p.Warnings) > 0:
		verdict = Note("The chains converged.")
	}
	views := []View{fitWarnings(p.Model, p.Follows(), p.Warnings), verdict}
	for _, c := range p.Checks {
		views = append(views, Note("%s Likelihood: %s.", c.Compared, c.Law))
	}
	return Group(views...)
}

func spansDecades(low, high float64) bool { return low > 0 && high > 10*low }

func allPositive(samples ...[]float64) bool {
	return !slices.ContainsFunc(slices.Concat(samples...), func(v float64) bool { return v <= 0 })
}

// drawsAxis is logarithmic if the unknown's interval is wide, unless that would hide a draw from its tail.
func drawsAxis(label string, u tbmodels.Unknown) Axis {
	return Axis{Label: label, Log: spansDecades(u.Low, u.High) && allPositive(u.Draws...)}
}

// Predictive plots each series over the model's fit to it, and over the band in which new data should fall.
func Predictive(p *tbmodels.Posterior) View {
	if p == nil {
		return explain(errNoResult)
	}
	var panels []View
	for _, c := range p.Checks {
		times, fit, fresh := c.Data.Times, c.Expected, c.Predicted
		chart := dataPanel(c.Data)
		chart.Series = []Series{
			{Name: "new data, 95%", X: times, Low: fresh.Low95, High: fresh.High95, Color: Grey},
			{Name: "model, 95%", X: times, Y: fit.Median, Low: fit.Low95, High: fit.High95, Color: Blue},
			{Name: "data", X: times, Y: c.Data.Values, Style: Points, Color: Red},
		}
		if len(times) == 1 {
			chart = singleValuePanel(c)
		}
		chart.Caption = fmt.Sprintf("%s Likelihood: %s. Outside the 95%% for new data: %d of %d values.",
			shapeCaption(c.Shape, len(times)), c.Law, c.Outside, len(times))
		if c.Data.Source != "" {
			chart.Caption += " Source: " + c.Data.Source + "."
		}
		panels = append(panels, chart)
	}
	return Grid(min(len(panels), 2), panels...)
}

// singleValuePanel sets one value beside the model's, since a band needs two times.
func singleValuePanel(c tbmodels.PredictiveCheck) Chart {
	chart := dataPanel(c.Data)
	when := c.Data.Times[0]
	chart.X.Min, chart.X.Max = when-1, when+1
	whisker := func(name string, shift float64, b tbmodels.Band, color Color) Series {
		return Series{Name: name, X: []float64{when + shift}, Y: b.Median, Low: b.Low95, High: b.High95,
			Style: Points, Color: color}
	}
	observed := dataPoints(c.Data, "data")
	observed.Color = Red
	chart.Series = []Series{
		whisker("new data, 95%", -0.15, c.Predicted, Grey), whisker("model, 95%", 0.15, c.Expected, Blue), observed,
	}
	return chart
}

// eachUnknown draws a panel for the named unknowns, by default all.
func eachUnknown(p *tbmodels.Posterior, names []string, panel func(u tbmodels.Unknown) Chart) View {
	chosen, err := chooseUnknowns(p, names)
	if err != nil {
		return explain(err)
	}
	var panels []View
	for _, u := range chosen {
		chart := panel(u)
		chart.Title, chart.Height, chart.Model = u.Name, 240, p.Model
		panels = append(panels, chart)
	}
	return Grid(min(len(panels), 3), panels...)
}

func chooseUnknowns(p *tbmodels.Posterior, names []string) ([]tbmodels.Unknown, error) {
	if !hasDraws(p) {
		return nil, errNoResult
	}
	if len(names) == 0 {
		return p.Unknowns, nil
	}
	var chosen []tbmodels.Unknown
	for _, name := range names {
		j := slices.IndexFunc(p.Unknowns, func(u tbmodels.Unknown) bool { return u.Name == name })
		if j < 0 {
			return nil, fmt.Errorf("%q is not one of the posterior's unknowns", name)
		}
		chosen = append(chosen, p.Unknowns[j])
	}
	return chosen, nil
}

// evenly returns at most count of the values, at equal distances.
func evenly(values []float64, count int) []float64 {
	chosen := make([]float64, min(count, len(values)))
	for k := range chosen {
		chosen[k] = values[k*len(values)/len(chosen)]
	}
	return chosen
}

// Traces plots each chain's draws of the named unknowns, by default all. Chains that have converged look alike.
func Traces(p *tbmodels.Posterior, names ...string) View {
	const shown = 250
	return eachUnknown(p, names, func(u tbmodels.Unknown) Chart {
		chart := Chart{X: Axis{Label: "draw"}, Y: drawsAxis("", u)}
		numbers := evenly(linear.Grid(1, float64(len(u.Draws[0])), len(u.Draws[0])), shown)
		for c, chain := range u.Draws {
			chart.Series = append(chart.Series,
				Series{X: numbers, Y: evenly(chain, shown), Style: Thin, Color: Color(c + 1)})
		}
		chart.Caption = fmt.Sprintf("R-hat %.3f; %d of each chain's %d draws.", u.RHat, len(numbers), len(u.Draws[0]))
		return chart
	})
}

// Marginals plots the prior against the posterior of the named unknowns, by default all.
func Marginals(p *tbmodels.Posterior, names ...string) View {
	return eachUnknown(p, names, func(u tbmodels.Unknown) Chart {
		after := slices.Sorted(slices.Values(slices.Concat(u.Draws...)))
		before := slices.Sorted(slices.Values(u.PriorDraws))
		low, high := mcmc.Quantile(after, 0.001), mcmc.Quantile(after, 0.999)
		first, last := low, high
		if len(before) > 0 {
			first, last = min(low, mcmc.Quantile(before, 0.02)), max(high, mcmc.Quantile(before, 0.98))
		}

		chart := Chart{X: Axis{Log: spansDecades(first, last) && allPositive(before, after)}, Y: Axis{Label: "density"}}
		prior, posterior := histogram(before, chart.X, first, last, 16), histogram(after, chart.X, low, high, 24)
		prior.Name, prior.Color, posterior.Name, posterior.Color = "prior", Grey, "posterior", Blue
		chart.Series = []Series{prior, posterior}
		return chart
	})
}

// histogram outlines the density of values from low to high, for each unit of distance along an axis.
func histogram(values []float64, axis Axis, low, high float64, bins int) Series {
	start, width := axis.position(low), (axis.position(high)-axis.position(low))/float64(bins)
	heights := make([]float64, bins)
	for _, v := range values {
		if bin := (axis.position(v) - start) / width; bin >= 0 && bin < float64(bins) {
			heights[int(bin)] += 1 / (width * float64(len(values)))
		}
	}
	outline := Series{X: []float64{low}, Y: slices.Concat([]float64{0}, heights, []float64{0}), Style: Steps}
	for bin := range bins + 1 {
		outline.X = append(outline.X, axis.valueAt(start+float64(bin)*width))
	}
	return outline
}

// Pairs plots the draws of the named unknowns against each other, by default the six pairs that correlate most.
// A thin cloud shows two unknowns that the data fix only together.
func Pairs(p *tbmodels.Posterior, names ...string) View {
	const shown, usual = 600, 6
	chosen, err := chooseUnknowns(p, names)
	if err != nil {
		return explain(err)
	}
	var panels []View
	var correlations []float64
	for j, up := range chosen {
		for _, across := range chosen[:j] {
			x, y := evenly(slices.Concat(across.Draws...), shown), evenly(slices.Concat(up.Draws...), shown)
			if len(x) != len(y) {
				return explain(errNoResult)
			}
			correlations = append(correlations, stat.Correlation(x, y, nil))
			panels = append(panels, Chart{
				Title:   fmt.Sprintf("correlation %.2f", correlations[len(panels)]),
				X:       drawsAxis(across.Name, across),
				Y:       drawsAxis(up.Name, up),
				Series:  []Series{{X: x, Y: y, Style: OpenPoints, Color: Blue}},
				Model:   p.Model,
				Caption: someOf(len(x), len(up.Draws)*len(up.Draws[0]), "draws"),
			})
		}
	}
	if len(names) == 0 {
		order := largestFirst(len(panels), func(k int) float64 { return correlations[k] })
		strongest := make([]View, min(usual, len(order)))
		for k := range strongest {
			strongest[k] = panels[order[k]]
		}
		panels = strongest
	}
	if len(panels) == 0 {
		return Note("One unknown makes no pair.")
	}
	return Grid(min(len(panels), 3), panels...)
}
