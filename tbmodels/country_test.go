package tbmodels_test

import (
	"testing"

	"github.com/tblab-go/tblab/data/table"
	"github.com/tblab-go/tblab/internal/analysis/modeltest"
	"github.com/tblab-go/tblab/tbmodels"
)

func TestCountryModelFollowsSouthAfrica(t *testing.T) {
	var files []*table.Table
	for _, name := range []string{"TB_burden_countries_2025-11-27.csv", "TB_notifications_2025-05-21.csv"} {
		file, err := table.Load("../../shared/data/"+name, nil)
		if err != nil || testing.Short() {
			t.Skip("this is slow, and needs WHO's files in ../shared/data")
		}
		files = append(files, file)
	}
	t.Parallel()
	m := tbmodels.Must(tbmodels.Load("../notebooks/explore/country.model"))
	series := tbmodels.Must(m.ReadObserved(files, table.Query{Place: "South Africa"}))
	for k := range series {
		series[k] = series[k].Within(2000, 2024)
	}
	p := tbmodels.Must(m.Posterior(t.Context(), series, &tbmodels.PosteriorSettings{ESS: 100, MaxEvaluations: 4000}))
	if !p.Follows() {
		t.Error(p.Warnings)
	}
	for year, published := range map[int]float64{2000: 762, 2008: 1270, 2024: 389} {
		modeltest.Near(t, "the incidence", p.Checks[0].Expected.Median[year-2000], published, 0.25)
	}
}
