package charts

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/tblab-go/tblab/data"
	"github.com/tblab-go/tblab/internal/numeric/linear"
	"github.com/tblab-go/tblab/tbmodels"
)

// Data plots observed series with their published bounds, and says where they come from and what they lack.
func Data(series ...data.Series) View {
	if len(series) == 0 {
		return explain(errNoResult)
	}
	chart := dataPanel(series[0])
	if len(series) > 1 {
		chart.Title = series[0].Name
	}
	var captions []string
	for _, s := range series {
		chart.Series = append(chart.Series, dataPoints(s, cmp.Or(s.Place, s.Name)))
		if caption := dataCaption(s); !slices.Contains(captions, caption) {
			captions = append(captions, caption)
		}
		if len(s.Missing) > 0 {
			captions = append(captions, fmt.Sprintf("%s has no value at %d of its times.", cmp.Or(s.Place, s.Name),
				len(s.Missing)))
		}
		for _, note := range s.Notes {
			captions = append(captions, sentence(note))
		}
	}
	chart.Caption = strings.TrimSpace(strings.Join(captions, " "))
	return chart
}

func dataPanel(s data.Series) Chart {
	return Chart{
		Title: strings.Trim(s.Place+": "+s.Name, ": "),
		X:     Axis{Label: cmp.Or(s.TimeUnit, "time")},
		Y:     Axis{Label: s.Name},
	}
}

func dataPoints(s data.Series, name string) Series {
	return Series{Name: name, X: s.Times, Y: s.Values, Low: s.Low, High: s.High, Style: Points}
}

func dataCaption(s data.Series) string {
	caption := ""
	if s.Source != "" {
		caption = "Source: " + s.Source + "."
	}
	if s.Low != nil {
		caption += " Whiskers are the source's bounds."
	}
	return caption
}

// Fit gives every warning and says what was compared with what. It plots the fitted model against each series, beside
// the residuals, and then gives the estimates.
func Fit(f *tbmodels.Fit) View {
	if f == nil || f.Model == nil {
		return explain(errNoResult)
	}
	var panels, compared []View
	for _, s := range f.Series {
		chart := dataPanel(s.Data)
		if len(s.T) > 0 {
			chart.X.Min, chart.X.Max = s.T[0], s.T[len(s.T)-1] // the same for the residuals
		}
		observed := dataPoints(s.Data, "data")
		observed.Color = Red // as beside a posterior
		chart.Series = []Series{observed, {Name: "fitted " + s.Formula, X: s.T, Y: s.Curve, Color: Blue}}
		chart.Caption = strings.TrimSpace(shapeCaption(s.Shape, len(s.Data.Times)) + " " + dataCaption(s.Data))
		likelihood := "Likelihood: " + cmp.Or(s.Law, s.Likelihood.String())
		if s.Likelihood == tbmodels.NegativeBinomial && s.Law == "" {
			likelihood += ", size k = " + formatNumber(s.Noise)
		} else if s.Noise > 0 {
			likelihood += ", standard deviation " + formatNumber(s.Noise)
		}
		compared = append(compared, Note("%s %s.", s.Compared, likelihood))
		panels = append(panels, chart, Chart{
			Title: "Data minus model", X: chart.X, Y: Axis{
				Label: "standard deviations",
				Marks: []Mark{{Value: 0}},
			},
			Series: []Series{{Name: "residual", X: s.Data.Times, Y: s.Residuals, Style: Points, Color: Blue}},
		})
	}
	views := []View{fitWarnings(f.Model, f.Follows(), f.Warnings), Group(compared...), Grid(2, panels...), estimatesTable(f)}
	if linear.Finite(f.R0Low) {
		views = append(views, Note("%s is %s at the best fit. Fits within the 95%% limit give it at least the range "+
			"%s to %s.",
			Math("R_0"), formatNumber(f.R0), formatNumber(f.R0Low), formatNumber(f.R0High)))
	}
	return Group(views...)
}

// fitWarnings marks as a failed check the warning that a model does not follow its data, which it inherits first.
func fitWarnings(m *tbmodels.Model, follows bool, all []string) View {
	if follows || m == nil || len(m.Warnings()) == 0 {
		return warnings(all)
	}
	unfollowed := m.Warnings()[0]
	others := slices.DeleteFunc(slices.Clone(all), func(warning string) bool { return warning == unfollowed })
	return Group(Bad("%s", unfollowed), warnings(others))
}

func shapeCaption(s tbmodels.Shape, values int) string {
	switch {
	case s.Misfit != "":
		return s.Misfit
	case values < 3:
		return "There are too few values to show a shape."
	case s.Gap > 1:
		return "The data scatter so widely that even a gap of more than twofold from the model may be chance."
	}
	return fmt.Sprintf("Averaged over three or more values in a row, model and data differ by up to %.0f%%.",
		math.Ceil(100*s.Gap))
}

func estimatesTable(f *tbmodels.Fit) Table {
	table := Table{
		Title: "Estimates", Columns: []string{"name", "estimate", "95% from", "to", "range searched", "identified"},
		Caption: fmt.Sprintf("Intervals by profile likelihood. %d of %d searches reached this fit. AIC %s. %s",
			f.Agreeing, f.Starts, formatNumber(f.AIC), strings.Join(f.Notes, " ")),
	}
	for _, e := range f.Estimates {
		var low, high, verdict any = nil, nil, "not checked"
		if p := e.Profile; p != nil {
			if low, high, verdict = p.Low, p.High, Warning("no"); e.Identified {
				verdict = Good("yes")
			}
			if p.OpenBelow {
				low = "no limit found"
			}
			if p.OpenAbove {
				high = "no limit found"
			}
		}
		table.Add(e.Name, e.Value, low, high, formatNumber(e.Bounds.Low)+" to "+formatNumber(e.Bounds.High), verdict)
	}
	return table
}

// Profiles plots how much worse the best fit gets as each unknown is held at other values.
// The 95% interval is where the curve stays below the line; a flat curve is a value that the data do not identify.
func Profiles(f *tbmodels.Fit) View {
	if f == nil || len(f.Estimates) == 0 {
		return explain(errNoResult)
	}
	var panels []View
	for _, e := range f.Estimates {
		p := e.Profile
		if p == nil {
			return Warning("There are no profiles, because the fit skipped its intervals.")
		}
		panels = append(panels, Chart{
			Title: "Profile of " + e.Name, X: Axis{Label: e.Name, Log: p.Low > 0 && p.High > 30*p.Low},
			Y: Axis{
				Label: "rise in deviance",
				Min:   0,
				Max:   math.Ceil(1.4 * f.Threshold),
				Marks: []Mark{{f.Threshold, "95%"}},
			},
			Series: []Series{
				{Name: "profile", X: p.Values, Y: p.Rise, Color: Blue},
				{Name: "estimate", X: []float64{e.Value}, Y: []float64{0}, Style: Points, Color: Red},
			},
			Model: f.Model,
		})
	}
	if len(panels) == 4 {
		return Grid(2, panels...)
	}
	return Grid(min(len(panels), 3), panels...)
}
