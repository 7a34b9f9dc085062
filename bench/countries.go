package main

import (
	"context"
	"errors"
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strings"

	"github.com/tblab-go/tblab/data/table"
	"github.com/tblab-go/tblab/tbmodels"
)

// WHO's list of countries with a high burden of tuberculosis for 2021 to 2025, and ten with a low one.
var countries = []struct{ burden, codes string }{
	{"high", "ZAF AGO BGD BRA CAF CHN COD COG ETH GAB IDN IND KEN LBR LSO MMR MNG MOZ NAM NGA PAK PHL PNG PRK SLE " +
		"THA TZA UGA VNM ZMB"},
	{"low", "JPN ISL AUS CAN CUB DEU JOR NLD NOR USA"},
}

// benchCountries fits the country model to WHO's files for each country, on one core, and projects it.
func benchCountries(ctx context.Context) error {
	m, err := tbmodels.Load("notebooks/explore/country.model")
	if err != nil {
		return err
	}
	var files []*table.Table
	for _, name := range []string{"TB_burden_countries*.csv", "TB_notifications*.csv"} {
		paths, _ := filepath.Glob("../shared/data/" + name)
		if paths == nil {
			return fmt.Errorf("put WHO's %s in ../shared/data", name)
		}
		file, err := table.Load(slices.Max(paths), nil)
		if err != nil {
			return err
		}
		files = append(files, file)
	}

	fmt.Println("| Country | Result | Gap in incidence | Largest gap | Not followed, or left out |")
	fmt.Println("| --- | --- | ---: | ---: | --- |")
	var failures error
	counts := map[string]int{}
	for _, group := range countries {
		for code := range strings.FieldsSeq(group.codes) {
			result, details, err := fitCountry(ctx, m, files, code)
			if err != nil {
				result, failures = "error", errors.Join(failures, fmt.Errorf("%s: %w", code, err))
			}
			counts[group.burden+result]++
			fmt.Printf("| %s | %s | %s |\n", code, result, details)
		}
	}
	for _, group := range countries {
		fmt.Printf("\nOf %s burden: %d follow their data, %d warn, %d stop with an error.\n", group.burden,
			counts[group.burden+"follows"], counts[group.burden+"warns"], counts[group.burden+"error"])
	}
	return failures
}

func fitCountry(ctx context.Context, m *tbmodels.Model, files []*table.Table, code string) (result, details string,
	err error) {
	series, err := m.ReadObserved(files, table.Query{Place: code})
	if err != nil {
		return "", "", err
	}
	var amiss []string
	for k := range series {
		series[k] = series[k].Within(2000, 2024)
	}
	// The shape is that of the medians, which need far fewer draws than intervals do.
	p, err := m.Posterior(ctx, series, &tbmodels.PosteriorSettings{ESS: 100, MaxEvaluations: 4000, Workers: 1})
	if err != nil {
		return "", "", err
	}
	questions := tbmodels.Questions{Totals: []string{"deaths"}, Targets: tbmodels.EndTB("incidence", "deaths")}
	if _, err := p.Project(ctx, questions, &tbmodels.ScenarioSettings{From: 2026, Draws: 20, Workers: 1}); err != nil {
		return "", "", err
	}

	incidence, largest := "", 0.0
	for _, s := range series {
		k := slices.IndexFunc(p.Checks, func(c tbmodels.PredictiveCheck) bool { return c.Data.Name == s.Name })
		if k < 0 || p.Checks[k].Shape.Misfit != "" {
			amiss = append(amiss, s.Name)
		}
		if k >= 0 {
			if largest = max(largest, p.Checks[k].Shape.Gap); s.Name == "e_inc_100k" {
				incidence = percent(p.Checks[k].Shape.Gap)
			}
		}
	}
	if result = "follows"; amiss != nil {
		result = "warns"
	}
	return result, fmt.Sprintf("%s | %s | %s", incidence, percent(largest), strings.Join(amiss, ", ")), nil
}

func percent(share float64) string { return fmt.Sprintf("%.0f%%", math.Ceil(100*share)) }
