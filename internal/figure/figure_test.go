package figure

import (
	"bytes"
	"encoding/xml"
	"errors"
	"image"
	"image/color"
	"image/png"
	"io"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/plot/vg"

	"github.com/tblab-go/tblab/charts"
	"github.com/tblab-go/tblab/tbmodels"
)

var (
	ends   = []float64{0, 1}
	blue   = color.NRGBA{R: 0x0c, G: 0x7b, B: 0xbf, A: 255}
	orange = color.NRGBA{R: 0xe6, G: 0x9f, A: 255}
)

func only(t *testing.T, view charts.View) *Figure {
	t.Helper()
	figures, err := Find(charts.HTML(view))
	if err != nil || len(figures) != 1 {
		t.Fatalf("found %d figures, %v", len(figures), err)
	}
	return figures[0]
}

func written(t *testing.T, f *Figure, format string, size Size) *bytes.Buffer {
	t.Helper()
	var out bytes.Buffer
	if err := f.Write(&out, format, size); err != nil {
		t.Fatalf("%s as %s: %v", f.Title, format, err)
	}
	return &out
}

// words returns the texts of the view's SVG, which must be well formed and hold only shapes.
func words(t *testing.T, view charts.View) (found []string) {
	t.Helper()
	svg := written(t, only(t, view), "svg", Size{})
	if strings.Contains(svg.String(), "NaN") || strings.Contains(svg.String(), "Inf") {
		t.Errorf("a coordinate is no number in %.2000s", svg)
	}
	for decoder, inText := xml.NewDecoder(svg), false; ; {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			return found
		} else if err != nil {
			t.Fatal(err)
		}
		if text, ok := token.(xml.CharData); ok && inText {
			found = append(found, string(text))
		}
		start, ok := token.(xml.StartElement)
		if inText = ok && start.Name.Local == "text"; ok && !slices.Contains([]string{"svg", "g", "path", "text"}, start.Name.Local) {
			t.Errorf("the SVG has an element %s", start.Name.Local)
		}
	}
}

func wantWords(t *testing.T, view charts.View, wanted ...string) {
	t.Helper()
	got := words(t, view)
	for _, want := range wanted {
		if !slices.Contains(got, want) {
			t.Errorf("%q is not among %q", want, got)
		}
	}
}

func painted(t *testing.T, view charts.View) image.Image {
	t.Helper()
	picture, err := png.Decode(written(t, only(t, view), "png", Size{Width: 3 * vg.Inch, Height: 2 * vg.Inch}))
	if err != nil {
		t.Fatal(err)
	}
	return picture
}

// cover returns the rectangle about all the dots of a colour, and their number.
func cover(picture image.Image, c color.NRGBA) (bounds image.Rectangle, count int) {
	for y := range picture.Bounds().Dy() {
		for x := range picture.Bounds().Dx() {
			if color.NRGBAModel.Convert(picture.At(x, y)) == c {
				bounds, count = bounds.Union(image.Rect(x, y, x+1, y+1)), count+1
			}
		}
	}
	return bounds, count
}

func everyKind(t *testing.T) map[string]charts.View {
	t.Helper()
	m := tbmodels.Must(tbmodels.Parse("Sizes", `state S = 1e9 "susceptible"
state T_L = 4e8
state I = 2e6
param beta = 8
infected T_L, I
S -> T_L : beta*S*I/(S + I)
T_L -> I : 0.002*sqrt(T_L^2)
I -> : 0.5*I
horizon 30 "year"`))
	x := []float64{1, 2, 3, 4}
	return map[string]charts.View{
		"panels":  charts.Trajectory(tbmodels.Must(m.Simulate(t.Context(), nil))),
		"diagram": charts.Diagram(m),
		"lines": charts.Chart{
			Title: "Lines of beta", Model: m,
			X: charts.Axis{Label: "time", Marks: []charts.Mark{{Value: 2, Label: "start"}}},
			Y: charts.Axis{Label: "Rₜ", Log: true, Marks: []charts.Mark{{Value: 1, Label: "threshold"}}},
			Series: []charts.Series{
				{Name: "band", X: x, Y: x, Low: []float64{0.5, 1, 2, 3}, High: []float64{2, 3, 5, 9}},
				{Name: "steps", X: x, Y: []float64{1e-5, 1e-3, math.NaN(), 1}, Style: charts.Steps},
				{Name: "dashes", X: x, Y: []float64{9, 1, 0.1, 0.01}, Style: charts.Dashed},
				{Name: "data", X: x[1:3], Y: x[:2], Low: []float64{0.1, 0.2}, High: x[2:], Style: charts.OpenPoints,
					Labels: []string{"first", "second"}},
			},
		},
		"bars": charts.BarChart{Title: "Bars", Categories: []string{"one", "two"}, Bars: []charts.Bars{
			{Name: "near", Values: []float64{-1, 2}, Low: []float64{-2, 1}, High: []float64{0, 3}},
			{Name: "far", Values: []float64{3, math.NaN()}},
		}},
		"heat": charts.HeatMap{
			Title: "Heat", XValues: x, YValues: ends, Z: [][]float64{x, {2, 3, 4, math.NaN()}}, ZLabel: "R₀",
			Contours: []float64{2.5},
		},
	}
}

// With TBLAB_FIGURES set to a folder, the files are kept there to be looked at.
func TestEveryKindInEveryFormat(t *testing.T) {
	for name, view := range everyKind(t) {
		for format, start := range map[string]string{"svg": "<?xml", "pdf": "%PDF", "png": "\x89PNG"} {
			file := written(t, only(t, view), format, Size{Width: 120 * vg.Millimeter}).Bytes()
			if !bytes.HasPrefix(file, []byte(start)) || len(file) < 2000 {
				t.Errorf("%s as %s is %d bytes, from %.8q", name, format, len(file), file)
			}
			if folder := os.Getenv("TBLAB_FIGURES"); folder != "" {
				if err := os.WriteFile(filepath.Join(folder, name+"."+format), file, 0o644); err != nil {
					t.Fatal(err)
				}
			}
		}
	}
}

func TestFiguresSayWhatTheirChartsDo(t *testing.T) {
	views := everyKind(t)
	wantWords(t, views["panels"], "Sizes", "S: susceptible", "T", "L", "time (year)", "individuals", "1,000,000,000")
	wantWords(t, views["lines"], "Lines of β", "band", "steps", "start", "threshold", "first", "second", "10", "−5", "t")
	wantWords(t, views["bars"], "one", "two", "near", "far", "−2", "3")
	wantWords(t, views["heat"], "R", "= 2.5", "4")
	wantWords(t, views["diagram"], "S", "β", "0.002", "L")
}

func TestBarsAreAsLongAsTheirValues(t *testing.T) {
	for _, stacked := range []bool{false, true} {
		picture := painted(t, charts.BarChart{
			Categories: []string{"a"}, Stacked: stacked, Bars: []charts.Bars{{Values: []float64{3}}, {Values: []float64{1}}},
		})
		long, _ := cover(picture, blue)
		short, _ := cover(picture, orange)
		start := long.Min.X
		if stacked {
			start = long.Max.X
		}
		if math.Abs(float64(long.Dx())/float64(short.Dx())-3) > 0.05 || math.Abs(float64(short.Min.X-start)) > 2 {
			t.Errorf("stacked %t: the bars of 3 and 1 cover %v and %v", stacked, long, short)
		}
	}
}

func TestALogarithmicAxisSpacesRatiosEvenly(t *testing.T) {
	chart := charts.Chart{Y: charts.Axis{Log: true}}
	for i, y := range []float64{1, 10, 1000} {
		chart.Series = append(chart.Series, charts.Series{X: ends, Y: []float64{y, y}, Color: charts.Color(i + 1)})
	}
	picture := painted(t, chart)
	one, _ := cover(picture, blue)
	ten, _ := cover(picture, orange)
	thousand, _ := cover(picture, color.NRGBA{R: 0xd5, G: 0x5e, A: 255})
	if decade := one.Min.Y - ten.Min.Y; decade < 50 || math.Abs(float64(ten.Min.Y-thousand.Min.Y-2*decade)) > 3 {
		t.Errorf("1, 10 and 1000 are at %v, %v and %v", one, ten, thousand)
	}
}

func TestHeatRisesWhereItsValuesDo(t *testing.T) {
	picture := painted(t, charts.HeatMap{XValues: ends, YValues: ends, Z: [][]float64{{0, 1}, {1, 2}}})
	plot := picture.(*image.RGBA).SubImage(image.Rect(0, 0, 650, 600)) // without the key
	cold, _ := cover(plot, color.NRGBA{R: 0x44, G: 0x01, B: 0x54, A: 255})
	hot, _ := cover(plot, color.NRGBA{R: 0xfd, G: 0xe7, B: 0x25, A: 255})
	if cold.Dx() < 100 || hot.Dx() < 100 || cold.Max.X > hot.Min.X+5 || hot.Max.Y > cold.Min.Y+5 {
		t.Errorf("the least value covers %v, and the greatest %v", cold, hot)
	}
}

func TestNoAxisOrDotHidesACurve(t *testing.T) {
	flat := charts.Series{X: ends, Y: []float64{0, 0}}
	dots := charts.Series{Style: charts.Points, Color: charts.Orange}
	for i := range 90 {
		dots.X, dots.Y = append(dots.X, float64(i)/89), append(dots.Y, 0)
	}
	picture := painted(t, charts.Chart{Series: []charts.Series{flat, dots}})
	line, count := cover(picture, blue)
	if line.Dx() < 600 || count < 5*line.Dx() {
		t.Fatalf("of a line 6 dots thick, %d show in %v", count, line)
	}
	// Without the dots, there is paper between the line and the axis.
	picture = painted(t, charts.Chart{Series: []charts.Series{flat}})
	line, _ = cover(picture, blue)
	if r, _, _, _ := picture.At(line.Min.X+30, line.Max.Y+5).RGBA(); r != 0xffff {
		t.Error("the line touches the axis")
	}
}

func TestMarkupStaysText(t *testing.T) {
	const hostile = `</text><script>alert("x")</script>&$a_b$`
	wantWords(t, charts.Chart{
		Title: hostile, X: charts.Axis{Label: "x\x00\x1b" + hostile},
		Series: []charts.Series{{Name: "s" + hostile, X: ends, Y: ends, Labels: []string{"<b>", ""}}},
	}, hostile, "x  "+hostile, "s"+hostile, "<b>")
}

func TestLettersThatTheFontLacks(t *testing.T) {
	chart := charts.Chart{Title: "結核", Series: []charts.Series{{X: ends, Y: ends}}}
	wantWords(t, chart, "結核")
	if err := only(t, chart).Write(io.Discard, "pdf", Size{}); err == nil || !strings.Contains(err.Error(), "結核") {
		t.Errorf("got %v", err)
	}
}

func TestExtremeNumbersGiveAFigure(t *testing.T) {
	for _, values := range [][]float64{
		{0, 0}, {5, 5}, {-math.MaxFloat64, math.MaxFloat64}, {5e-324, 1e-323}, {1e-300, 1e300}, {1, 1 + 2e-16},
		{math.NaN(), math.Inf(1)}, {-1, -2},
	} {
		for _, axis := range []charts.Axis{{}, {Log: true}, {Min: 1, Max: 2}} {
			series := []charts.Series{{X: values, Y: values, Low: values, High: values, Style: charts.Dashed}}
			words(t, charts.Chart{X: axis, Y: axis, Series: series})
			words(t, charts.BarChart{Axis: axis, Categories: []string{"a", "b"}, Bars: []charts.Bars{{Values: values}}})
			words(t, charts.HeatMap{XValues: ends, YValues: ends, Z: [][]float64{values, values}})
		}
	}
}

func TestLongTextsAreWrapped(t *testing.T) {
	long := strings.Repeat("many words ", 15) + "end"
	got := words(t, charts.Chart{Title: long, Series: []charts.Series{{X: ends, Y: ends}}})
	if len(got[0]) > 110 || got[0]+" "+got[1] != long {
		t.Errorf("the title is %q", got[:2])
	}
}

func TestASliderStandsForItsOpeningFrame(t *testing.T) {
	slider := charts.Slide("a", []float64{1, 2, 3}, func(a float64) charts.View {
		return charts.Chart{Title: strings.Repeat("I", int(a)), Series: []charts.Series{{X: ends, Y: ends}}}
	})
	slider.Start = 1
	if title := only(t, slider).Title; title != "II" {
		t.Errorf("got the frame %q", title)
	}
}

// A saved notebook can hold anything, and a panic over one chart would cost the whole export.
func TestAlteredDataGiveAFigureOrAnError(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	value := regexp.MustCompile(`-?\d[\d.e+-]*|\[[^\[\]{}"]*\]`)
	others := []string{"0", "-1", "2", "1e308", "-1e308", "5e-324", "null", "[]", "[0]", "[null,1]"}
	views, drawn := everyKind(t), 0
	for _, name := range []string{"lines", "bars", "heat", "panels"} {
		spec := regexp.MustCompile(`data-spec='[^']*'`).FindString(charts.HTML(views[name]))
		places := value.FindAllStringIndex(spec, -1)
		for range 100 {
			at := places[random.IntN(len(places))]
			altered := spec[:at[0]] + others[random.IntN(len(others))] + spec[at[1]:]
			if figures, err := Find(`<div class="tblab-chart" ` + altered + ">"); err == nil {
				drawn++
				if svg := written(t, figures[0], "svg", Size{}).String(); strings.Contains(svg, "NaN") {
					t.Fatalf("a coordinate is no number for %s", altered)
				}
			}
		}
	}
	if drawn < 40 {
		t.Errorf("only %d could be drawn", drawn)
	}
}

func TestDamageIsAnError(t *testing.T) {
	for spec, want := range map[string]string{
		`{`: "damaged", `{}`: "needs a series", `{"option":{"series":[null]}}`: "needs a series",
		`{"option":{"series":[{"data":{"columns":[0,1]}}]},"columns":[[1]]}`:                  "series 1: there is no column 1",
		`{"option":{"series":[{"data":{"columns":[0,1]}}]},"columns":[[1],[]]}`:               "differ in length",
		`{"option":{"series":[{"data":{"columns":[0,0],"panel":3}}]},"columns":[[1]]}`:        "a panel",
		`{"option":{"series":[{"data":{"columns":[0,0,0],"shape":"cell"}}]},"columns":[[1]]}`: "no colour scale",
	} {
		if _, err := Find(`<div class="tblab-chart" data-spec='` + spec + `'>`); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s gives %v, want %q", spec, err, want)
		}
	}
	line := only(t, charts.Chart{Series: []charts.Series{{X: ends, Y: ends}}})
	if line.Write(io.Discard, "gif", Size{}) == nil || line.Write(io.Discard, "svg", Size{Width: 1}) == nil {
		t.Error("an unknown format or a width of one point is accepted")
	}
}
