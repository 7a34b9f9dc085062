package charts

import (
	"fmt"
	"math"
	"strconv"
)

const howToSaveAll = `For all of them, use SaveAs("name.csv") or charts.Save.`

// omissions counts what a chart does not draw, so that it can say so.
type omissions struct {
	points, drawn int
	unplaced      int // values, other than NaN, that have no place on an axis
}

func (o *omissions) thinned() bool { return o.drawn < o.points }

// addPoints counts a series. NaN is the usual way to ask for a gap, and is not missed.
func (o *omissions) addPoints(s Series, x, y Axis) {
	o.points += len(s.X)
	for i, value := range s.Y {
		if !math.IsNaN(value) && !math.IsNaN(s.X[i]) && (!x.shows(s.X[i]) || !y.shows(value)) {
			o.unplaced++
		}
	}
	o.addValues(y, s.Low, s.High)
}

func (o *omissions) addValues(axis Axis, columns ...[]float64) {
	for _, column := range columns {
		for _, value := range column {
			if !math.IsNaN(value) && !axis.shows(value) {
				o.unplaced++
			}
		}
	}
}

func (o *omissions) explain(w *htmlWriter) {
	if o.thinned() {
		w.caption(fmt.Sprintf("Drawn from %s of %s points, peaks kept. The CSV button gives only these. %s",
			readableNumber(strconv.Itoa(o.drawn)), readableNumber(strconv.Itoa(o.points)), howToSaveAll))
	}
	switch {
	case o.unplaced == 1:
		w.caption("Not drawn: 1 value that is infinite or, on a logarithmic axis, not positive.")
	case o.unplaced > 1:
		w.caption(fmt.Sprintf("Not drawn: %d values that are infinite or, on a logarithmic axis, not positive.", o.unplaced))
	}
}

// someOf is the caption of a chart that holds only a part of a sample, in its CSV too.
func someOf(shown, total int, things string) string {
	if shown >= total {
		return ""
	}
	return fmt.Sprintf("%d of the %d %s.", shown, total, things)
}
