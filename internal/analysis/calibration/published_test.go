package calibration

import (
	"encoding/csv"
	"math"
	"os"
	"slices"
	"testing"

	"github.com/tblab-go/tblab/data"
	"github.com/tblab-go/tblab/data/table"
	"github.com/tblab-go/tblab/internal/analysis/modeltest"
)

func bounded(rows ...[3]float64) data.Series {
	s := data.Series{Name: "y"}
	for k, row := range rows {
		s.Times, s.Values = append(s.Times, float64(k)), append(s.Values, row[0])
		s.Low, s.High = append(s.Low, row[1]), append(s.High, row[2])
	}
	return s
}

func TestRoundedBounds(t *testing.T) {
	nan := math.NaN()
	for name, c := range map[string]struct {
		series      data.Series
		logarithmic bool
		width       float64 // of the first value's 95% interval
	}{
		"1.4 to 1.4":            {bounded([3]float64{1.4, 1.4, 1.4}), false, 0.1},
		"its logarithm":         {bounded([3]float64{1.4, 1.4, 1.4}), true, math.Log(1.45 / 1.35)},
		"3.0 printed as 3":      {bounded([3]float64{3, 3, 3}, [3]float64{2.8, 2.7, 2.9}), false, 0.1},
		"whole numbers":         {bounded([3]float64{20, 20, 20}, [3]float64{18, 17, 19}, [3]float64{2.5, 2, 3}), false, 1},
		"a value rounded out":   {bounded([3]float64{10, 9.1, 9.9}), false, 0.9},
		"a lower bound of zero": {bounded([3]float64{0.02, 0, 0.08}), true, 2 * math.Log(4)},
		"no bounds at one time": {bounded([3]float64{5, nan, nan}, [3]float64{6, 4, 8}), false, 4},
		"as printed":            {bounded([3]float64{187, 160, 218}), true, math.Log(218.0 / 160)},
	} {
		spreads, _, err := publishedSpreads(c.series, c.logarithmic)
		if err != nil {
			t.Errorf("%s: %v", name, err)
			continue
		}
		modeltest.Near(t, name, spreads[0], c.width/3.919928, 1e-9)
	}
	for _, row := range [][3]float64{{5, 6, 4}, {50, 11, 22}, {1.234567, 1.234567, 1.234567}} {
		_, _, err := publishedSpreads(bounded(row), false)
		modeltest.Says(t, err, "gives no sd")
	}
}

func TestEveryBoundOfWHOGivesAnSD(t *testing.T) {
	const path = "../../../../shared/data/TB_burden_countries_2025-11-27.csv"
	file, err := os.Open(path)
	if err != nil {
		t.Skip("WHO's file is not in ../shared/data")
	}
	defer func() { _ = file.Close() }()
	rows, who := modeltest.Must(csv.NewReader(file).ReadAll()), modeltest.Must(table.Load(path, nil))
	code, tried := slices.Index(rows[0], "iso3"), 0
	for k := 1; k < len(rows); k++ {
		if rows[k][code] == rows[k-1][code] {
			continue
		}
		for _, column := range []string{"e_inc_100k", "e_mort_100k"} {
			s, err := who.Series(table.Query{Place: rows[k][code], Column: column})
			if err != nil || slices.Max(s.Values) == 0 {
				continue // a fit leaves these out
			}
			tried++
			if spreads, _, err := publishedSpreads(s, true); err != nil || !(slices.Min(spreads) > 0) {
				t.Errorf("%s of %s: %v, %v", column, s.Place, spreads, err)
			}
		}
	}
	if tried < 400 {
		t.Errorf("only %d series were read", tried)
	}
}
