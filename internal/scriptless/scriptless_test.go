package scriptless

import (
	"encoding/base64"
	"regexp"
	"strings"
	"testing"

	"github.com/tblab-go/tblab/charts"
	"github.com/tblab-go/tblab/internal/markup"
	"github.com/tblab-go/tblab/tbmodels"
)

var line = charts.Chart{Title: "Line", Series: []charts.Series{{X: []float64{0, 1}, Y: []float64{2, 3}}}}

func converted(t *testing.T, fragment string, wanted ...string) string {
	t.Helper()
	got, err := Convert(fragment)
	if err != nil {
		t.Fatal(err)
	}
	for _, want := range wanted {
		if !strings.Contains(got, want) {
			t.Errorf("%q is missing from %.1500s", want, got)
		}
	}
	return got
}

func pictures(t *testing.T, fragment string) (found []string) {
	t.Helper()
	for _, match := range regexp.MustCompile(`src="data:image/svg\+xml;base64,([^"]*)"`).FindAllStringSubmatch(fragment, -1) {
		svg, err := base64.StdEncoding.DecodeString(match[1])
		if err != nil {
			t.Fatal(err)
		}
		found = append(found, string(svg))
	}
	return found
}

func TestChartsBecomePicturesOfTheirColumnsWidth(t *testing.T) {
	got := pictures(t, converted(t, charts.HTML(line, charts.Grid(2, line, line)), `alt="Chart: Line"`, "--columns:2"))
	if len(got) != 3 {
		t.Fatalf("there are %d pictures", len(got))
	}
	for i, points := range []string{"720", "354", "354"} { // 960 pixels, and half of 960 - 16
		if !strings.Contains(got[i], `width="`+points+`pt"`) {
			t.Errorf("picture %d starts %.200s", i+1, got[i])
		}
	}
}

func TestASliderShowsItsOpeningFrame(t *testing.T) {
	slider := charts.Slide("alpha", []float64{1, 2, 3}, func(a float64) charts.View {
		return charts.Group(line, charts.Note("frame %v", a))
	})
	slider.Start = 1
	got := converted(t, charts.HTML(slider), "alpha</span> = 2", "frame 2")
	if len(pictures(t, got)) != 1 || strings.Contains(got, "frame 1") {
		t.Errorf("other frames show in %.500s", got)
	}
}

// outline lists the elements and attributes that a browser would draw.
func outline(t *testing.T, fragment string) string {
	t.Helper()
	root, err := markup.Parse(regexp.MustCompile(`(?s)<(style|script|title)>.*?</(style|script|title)>`).ReplaceAllString(fragment, ""))
	if err != nil {
		t.Fatal(err)
	}
	text, err := markup.Inner(root)
	if err != nil {
		t.Fatal(err)
	}
	return text
}

func TestAllButChartsPassesUnchanged(t *testing.T) {
	m := tbmodels.Otoo().Controlled
	page := charts.HTML(charts.Diagram(m), charts.Equations(m), charts.Parameters(m), charts.OptimalitySystem(m),
		charts.Heading("costs of $1 and $2"), charts.Bad("<b>"),
		charts.Math(`\sqrt[3]{\hat x}\sum_{i=1}^n \mathit{ab}\mathbf{c}\overline{d}\left(\frac12\right)\begin{cases}1&2\end{cases}`))
	got, want := outline(t, converted(t, page)), outline(t, page)
	for i := range min(len(got), len(want)) {
		if got[i] != want[i] {
			t.Fatalf("got  %.200s\nwant %.200s", got[max(i-60, 0):], want[max(i-60, 0):])
		}
	}
	if len(got) != len(want) || !strings.Contains(Style(), ".tblab-grid") || !strings.Contains(Style(), "tblab math") {
		t.Errorf("%d bytes of %d are left, with the style %s", len(got), len(want), Style())
	}
}

func TestProseIsTypeset(t *testing.T) {
	got := converted(t, `<h2>On $\beta$</h2><p>$$a &lt; \frac{1}{2}$$ \(\mu\) \begin{aligned}x&amp;=1\end{aligned}</p><code>$x$</code>`,
		"<h2>On ", "<mi>β</mi>", "<mfrac>", "<mo>&lt;</mo>", "<mi>μ</mi>", "<mtable", "<code>$x$</code>")
	if strings.Count(got, `class="tblab-math"`) != 2 {
		t.Errorf("two formulas should be displayed in %s", got)
	}
	converted(t, `$\nosuch{<b}$`, "$")
	converted(t, `$\nosuch$`, `unknown command \nosuch`)
}

func TestNothingRunsOrLoads(t *testing.T) {
	for _, hostile := range []string{
		`<script>bad()</script>`, `<img src="data:image/png;base64,AAAA" onerror="bad()">`, `<style>@import "bad"</style>`,
		`<a href="javascript:bad()">x</a>`, `<a href=" JaVa&#9;script:bad()">x</a>`, `<iframe srcdoc="bad"></iframe>`,
		`<a href="data:image/svg+xml;base64,bad=">x</a>`, `<p style="background:url(bad)">x</p>`,
		`<p style="position:fixed;color:bad">x</p>`, `<svg onload="bad()"><rect fill="url(bad)"/><use href="bad"/></svg>`,
		`<math><mi href="bad">x</mi></math>`, `<form action="bad"><button>x</button></form>`,
		`<meta http-equiv="refresh" content="0;bad">`, `<link rel="stylesheet" href="bad">`,
		`<div class="tblab-slider"><label></label><template><script>bad()</script></template></div>`,
	} {
		if got := converted(t, hostile); strings.Contains(got, "bad") {
			t.Errorf("%s gives %s", hostile, got)
		}
	}
	converted(t, `<img src="far.png" alt="map">`, `<a href="far.png">[picture: map far.png]</a>`)
	converted(t, `<a href="other.ipynb#Fit:-one">x</a><img src="data:image/png;base64,AAAA">`,
		`href="other.ipynb#Fit:-one"`, `src="data:image/png;base64,AAAA"`)
}

func TestAProgressBarLeavesNothing(t *testing.T) {
	if got := converted(t, `<label class="tblab-progress">Sampling <progress></progress> 100%</label>`); got != "" {
		t.Errorf("got %s", got)
	}
}

func TestADamagedChartLeavesTheOthers(t *testing.T) {
	got := converted(t, `<div class="tblab-chart" data-spec="{"></div>`+charts.HTML(line), "its data are damaged")
	if len(pictures(t, got)) != 1 {
		t.Error("the sound chart is missing")
	}
}
