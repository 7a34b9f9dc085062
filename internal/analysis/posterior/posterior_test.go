package posterior

import (
	"math"
	"strings"
	"testing"

	"github.com/tblab-go/tblab/data"
	"github.com/tblab-go/tblab/internal/analysis/modeltest"
)

func TestPoissonCountsGiveAGammaLaw(t *testing.T) {
	m := modeltest.New(t, "horizon 4; param rate = 1 ~ gamma(2, 1); state x = 0; x' = rate",
		"observe cases ~ poisson(rate) over 1")
	cases := []data.Series{{Name: "cases", Times: []float64{0, 1, 2}, Values: []float64{4, 7, 5}}}
	r := modeltest.Must(Sample(t.Context(), m, cases, Settings{ESS: 4000}))
	if !r.Converged {
		t.Fatal(r.Warnings)
	}
	// The posterior is gamma(2 + 16, 1 + 3). The tolerances are four standard errors.
	modeltest.Near(t, "the mean", r.Unknowns[0].Mean, 18.0/4, 0.015)
	modeltest.Near(t, "the sd", r.Unknowns[0].SD, math.Sqrt(18)/4, 0.05)

	var saved strings.Builder
	if err := r.WriteCSV(&saved); err != nil {
		t.Fatal(err)
	}
	cases[0].Values = []float64{4, 8, 5}
	if _, err := Read(t.Context(), m, cases, saved.String(), Settings{}); err == nil {
		t.Error("the draws were taken back for other data")
	}
}
