package charts

import (
	"math"
	"strings"
	"testing"

	"github.com/tblab-go/tblab/internal/numeric/linear"
)

// plainText folds no table, so that a test can look for whole phrases.
func plainText(views []View) string {
	w := textWriter{width: math.MaxInt}
	w.views(views...)
	return w.String()
}

func wantText(t *testing.T, want string, views ...View) {
	t.Helper()
	if got := plainText(views); got != want[1:] {
		t.Errorf("got\n%swant%s", got, want)
	}
}

func TestTextAlignsNumbersAndMarksWarnings(t *testing.T) {
	table := Table{Title: "Rates", Columns: []string{"name", "value", "meaning"}}
	table.Add(Math(`\beta`), 1250, "contact\x1b[2J")
	table.Add("mu", 0.5, nil)
	wantText(t, `
Model
-----

Rates
name  value  meaning
β      1250  contact [2J
mu      0.5

! No bound.
`, Heading("Model"), table, Warning("No bound."))
}

func TestTextFoldsLongCells(t *testing.T) {
	table := Table{Rows: [][]any{{"first", strings.Repeat("word ", 60), 7}}}
	var out strings.Builder
	if err := WriteText(&out, table); err != nil {
		t.Fatal(err)
	}
	text := out.String()
	for line := range strings.Lines(text) {
		if len(line) > lineWidth+1 {
			t.Errorf("a line of %d characters", len(line))
		}
	}
	if words := strings.Count(text, "word"); words != 60 {
		t.Errorf("%d words are left", words)
	}
}

func TestChartsInWords(t *testing.T) {
	x := linear.Grid(0, 10, 101)
	square := Series{Name: "square", X: x}
	for _, v := range x {
		square.Y = append(square.Y, v*v)
	}
	wantContains(t, squeezed(Chart{Series: []Series{square}}), "x square 0 0 1 1 2 4 3 9", "9 81 10 100")

	dots := Series{Name: "data", X: []float64{3}, Y: []float64{8}, Style: Points}
	wantContains(t, squeezed(Chart{Series: []Series{square, dots}}), "9 81 10 100 x y data 3 8")
	loop := Series{Name: "loop", X: []float64{0, 2, 1}, Y: []float64{4, 5, 6}}
	wantText(t, `
      x                y
loop  between 0 and 2  between 4 and 6
data  3                8
`, Chart{Series: []Series{loop, dots}})

	wantText(t, `
     1  2
10   5  6
20  70  8
Shown: z, with x across and y down.
`, HeatMap{XValues: []float64{1, 2}, YValues: []float64{10, 20}, Z: [][]float64{{5, 6}, {70, 8}}})
}
