package charts

import (
	"encoding/json"
	"math"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
	"testing"
)

// drawnChart is a chart as the browser receives it. A gap is nil.
type drawnChart struct {
	Option struct {
		Title struct{ Text string }
		XAxis struct {
			Name, Type string
			Min, Max   float64
		}
		YAxis  struct{ Name, Type string }
		Series []struct {
			Name, ID, Type string
			Data           seriesData
			ItemStyle      struct{ Color string }
			LineStyle      struct {
				Type  string
				Width float64
			}
		}
	}
	Columns [][]*float64
	Thinned bool
}

func (c drawnChart) values(series, dimension int) []float64 {
	var values []float64
	for _, v := range c.Columns[c.Option.Series[series].Data.Columns[dimension]] {
		if v == nil {
			v = new(math.NaN())
		}
		values = append(values, *v)
	}
	return values
}

var specAttribute = regexp.MustCompile(`data-spec='([^']*)'`)

func drawnCharts(t *testing.T, views ...View) []drawnChart {
	t.Helper()
	var found []drawnChart
	for _, match := range specAttribute.FindAllStringSubmatch(HTML(views...), -1) {
		var chart drawnChart
		if err := json.Unmarshal([]byte(match[1]), &chart); err != nil {
			t.Fatal(err)
		}
		found = append(found, chart)
	}
	if len(found) == 0 {
		t.Fatalf("no chart in %s", plainText(views))
	}
	return found
}

func wantContains(t *testing.T, got string, wanted ...string) {
	t.Helper()
	for _, want := range wanted {
		if !strings.Contains(got, want) {
			t.Errorf("%q is missing from %.3000s", want, got)
		}
	}
}

func TestValuesWithoutAPlaceLeaveGaps(t *testing.T) {
	chart := Chart{
		Y:      Axis{Log: true, Min: math.Inf(-1), Max: 1, Marks: []Mark{{Value: math.NaN()}}},
		Series: []Series{{X: []float64{0, 1, 2, 3, 4}, Y: []float64{1, math.NaN(), math.Inf(1), 0, 5}}},
	}
	wantContains(t, HTML(chart), "[1,null,null,0,5]", "Not drawn: 2 values")
}

func TestMarkupStaysText(t *testing.T) {
	const name = `</script><img src=x onerror='a'>&amp;`
	one := []float64{1, 2}
	chart := Chart{Title: name, Caption: name, X: Axis{Label: name, Marks: []Mark{{1, name}}},
		Series: []Series{{Name: name, X: one, Y: one, Labels: []string{name, name}}}}
	page := HTML(chart, Heading(name), Bad("%s", name), Math(name), Math(`\text{`+name+"}"),
		Table{Title: name, Columns: []string{name}, Rows: [][]any{{name, Good("%s", name)}}, Caption: name},
		BarChart{Title: name, Categories: []string{name}, Bars: []Bars{{Name: name}}},
		Slider{Label: name, Frames: []Frame{{name, chart}}})
	if strings.Contains(page, "<img") || strings.Count(page, "</script>") != 1 {
		t.Errorf("markup got through: %s", page)
	}
	if got := drawnCharts(t, chart)[0].Option.Series[0].Name; got != name {
		t.Errorf("the name arrives as %q", got)
	}
}

func TestMalformedChartsShowTheReason(t *testing.T) {
	two := []float64{1, 2}
	for want, view := range map[string]View{
		"2 X values and 0 Y values": Chart{Series: []Series{{X: two}}},
		"2 Low and 0 High":          &Chart{Series: []Series{{X: two, Low: two}}},
		"nothing to draw":           Chart{},
		"2 values for 0 categories": BarChart{Bars: []Bars{{Values: two}}},
		"2 rows of 2 values":        HeatMap{XValues: two, YValues: two},
		"finite and increasing":     HeatMap{XValues: []float64{2, 1}, YValues: two},
		"it has 0 frames":           Slider{},
		"starts at frame 3":         Slider{Frames: make([]Frame, 1), Start: 3},
		"cannot be typeset":         Math(`\frac{`),
	} {
		wantContains(t, HTML(view, nil, (*Table)(nil)), want)
	}
}

func TestExtremeNumbersStillGiveAChart(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	pool := []float64{
		0, 1, -1, 1 + 1e-15, 5e-324, 1e-310, 1e300, math.MaxFloat64, -math.MaxFloat64, math.Inf(1), math.NaN(),
	}
	number := func() float64 { return pool[random.IntN(len(pool))] }
	pair := func() []float64 { return []float64{number(), number()} }
	axis := func() Axis {
		return Axis{
			Log:   random.IntN(2) == 0,
			Min:   number(),
			Max:   number(),
			Marks: []Mark{{Value: number()}}[:random.IntN(2)],
		}
	}
	for range 1000 {
		for _, view := range []View{
			Chart{
				X:      axis(),
				Y:      axis(),
				Series: []Series{{X: pair(), Y: pair(), Low: pair(), High: pair(), Style: Style(random.IntN(7))}},
			},
			BarChart{
				Axis:       axis(),
				Categories: []string{"a", "b"},
				Bars:       []Bars{{Values: pair(), Low: pair(), High: pair()}},
			},
			HeatMap{
				XValues:  []float64{0, 1},
				YValues:  []float64{0, 1},
				Z:        [][]float64{pair(), pair()},
				Contours: pair(),
			},
		} {
			var w htmlWriter
			if view.writeHTML(&w); !strings.Contains(w.String(), "data-spec") {
				t.Fatalf("%+v gives %s", view, w.String())
			}
		}
	}
}

func TestThinningKeepsEveryIsolatedPeak(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 10 {
		n := 20_000 + random.IntN(80_000)
		s := Series{X: make([]float64, n), Y: make([]float64, n)}
		for i := range n {
			s.X[i], s.Y[i] = math.Pow(float64(i), 3), random.Float64()
		}
		var peaks []float64
		for k := range 40 {
			peaks = append(peaks, float64((k+2)*(1-k%2*2)))
			s.Y[k*n/40+random.IntN(n/100)] = peaks[k]
		}
		s.Y[n-10] = math.NaN()
		chart := drawnCharts(t, Chart{Series: []Series{s}})[0]
		kept := chart.values(0, 1)
		if len(kept) > maxLinePoints+10 || !chart.Thinned || !slices.ContainsFunc(kept, math.IsNaN) {
			t.Fatalf("%d of %d points, thinned %v, or the gap is lost", len(kept), n, chart.Thinned)
		}
		for _, peak := range peaks {
			if !slices.Contains(kept, peak) {
				t.Errorf("the peak of %g among %d points is lost", peak, n)
			}
		}
		var csv strings.Builder
		if err := WriteCSV(&csv, Chart{Series: []Series{s}}); err != nil || strings.Count(csv.String(), "\n") != n+1 {
			t.Errorf("the CSV lacks some of the %d points: %v", n, err)
		}
	}
}

func TestCloseValuesStayApart(t *testing.T) {
	y := []float64{1e9 + 0.25, 1e9 + 0.5}
	if got := drawnCharts(t, Chart{Series: []Series{{X: y, Y: y}}})[0].values(0, 1); !slices.Equal(got, y) {
		t.Errorf("got %v", got)
	}
}

func TestContourOfACone(t *testing.T) {
	var h HeatMap
	for i := range 41 {
		h.XValues, h.YValues = append(h.XValues, float64(i)/10-2), append(h.YValues, float64(i)/8-2.5)
	}
	for _, y := range h.YValues {
		var row []float64
		for _, x := range h.XValues {
			row = append(row, math.Hypot(x, y))
		}
		h.Z = append(h.Z, row)
	}
	circle, length := h.contour(1.03), 0.0
	for i := 0; i < len(circle.X); i += 3 {
		length += math.Hypot(circle.X[i+1]-circle.X[i], circle.Y[i+1]-circle.Y[i])
	}
	if want := 2 * math.Pi * 1.03; math.Abs(length/want-1) > 0.005 {
		t.Errorf("the contour is %g long, want %g", length, want)
	}
}

func TestContourAtASaddleCutsOffTheCornersUnlikeTheCentre(t *testing.T) {
	for _, sign := range []float64{1, -1} {
		h := HeatMap{
			XValues: []float64{0, 1},
			YValues: []float64{0, 1},
			Z:       [][]float64{{3 * sign, -sign}, {-sign, 3 * sign}},
		}
		line := h.contour(0)
		for _, i := range []int{0, 3} {
			if length := math.Hypot(line.X[i+1]-line.X[i],
				line.Y[i+1]-line.Y[i]); math.Abs(length-math.Sqrt2/4) > 1e-12 {
				t.Errorf("sign %g: a segment is %g long", sign, length)
			}
		}
	}
}

func TestSliderFramesShareTheirAxes(t *testing.T) {
	slider := Slide("a", []float64{1, 5}, func(a float64) View {
		return Group(Note("a is %g", a), Chart{Series: []Series{{X: []float64{0, 1}, Y: []float64{0, a}}}})
	})
	if got := drawnCharts(t, slider)[0].values(1, 1); !slices.Equal(got, []float64{0, 5}) {
		t.Errorf("the first frame covers %v", got)
	}
	slider.Rescale = true
	if got := drawnCharts(t, slider)[0].values(1, 1); len(got) != 0 {
		t.Errorf("rescaled, the first frame is still stretched to %v", got)
	}
}

func TestOutputsStaySmall(t *testing.T) {
	chart := Chart{Series: []Series{{X: []float64{0, 1}, Y: []float64{0, 1}}}}
	one, six := len(HTML(chart)), len(HTML(Grid(3, chart, chart, chart, chart, chart, chart)))
	if one > 16_000 || six-one > 5_000 || strings.Contains(HTML(Note("text")), "<script") {
		t.Errorf("one chart takes %d bytes and six take %d, or text carries the script", one, six)
	}
}
