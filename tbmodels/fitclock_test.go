package tbmodels

import (
	"fmt"
	"math"
	"strings"
	"testing"
	"time"

	"github.com/tblab-go/tblab/data/table"
)

// fitRamp fits c in the formula c*t, so that the expected values show the model's time at each of the data's.
func fitRamp(t *testing.T, horizon, file string, period, start float64) (*Fit, error) {
	t.Helper()
	model := Must(Parse("ramp", "horizon "+horizon+"\nparam c = 2\nstate X = 0\ndX/dt = 1\n"))
	series := Must(Must(table.Parse("in.csv", []byte(file), nil)).Series(table.Query{}))
	return model.Fit(t.Context(), []Range{Between("c", 0, 10)},
		[]Observation{{Formula: "c*t", Data: series, Period: period}},
		&FitSettings{Start: start, Starts: 1, NoIntervals: true})
}

func TestFitLinesUpTheClocks(t *testing.T) {
	const calendar = `1990 to 2035 "year"`
	for name, c := range map[string]struct {
		horizon, file string
		period, start float64
		says          string
	}{
		"years": {horizon: calendar, file: "year,n\n2000,2000\n2001,2001\n2005,2005",
			says: "No period is set"},
		"totals of years": {horizon: calendar, file: "Time,n\n2000,2000.5\n2001,2001.5\n2002,2002.5", period: 1,
			says: "period of 1 year"},
		"months": {horizon: calendar, file: "month,n\n2000-01,2000\n2000-04,2000.25\n2000-07,2000.5",
			says: "counts need a period"},
		"dates":          {horizon: calendar, file: "date,n\n2001-03-15,2001.2\n2001-05-27,2001.4\n2001-08-08,2001.6"},
		"a long run-in":  {horizon: `1000 to 2035 "year"`, file: "year,n\n2000,2000\n2001,2001\n2005,2005"},
		"counted months": {horizon: calendar, file: "month,n\n1,1990\n13,1991\n25,1992", start: 1},
		"no calendar":    {horizon: `0 to 50 "year"`, file: "year,n\n2000,0\n2001,1\n2005,5", says: "t = 0 is 2000"},
		"years as Time": {horizon: `200 "month"`, file: "Time,n\n2019,0\n2020,12\n2022,36",
			says: "taken for calendar years"},
		"a later origin": {horizon: `6 to 200 "month"`, file: "year,n\n2019,6\n2020,18\n2022,42"},
		"totals of months": {
			horizon: `200 "month"`, file: "year,month,n\n2019,12,0.5\n2020,1,1.5\n2020,2,2.5", period: 1.0 / 12,
			says: "period of 1 month",
		},
		"a leap year's days": {horizon: `900 "day"`, file: "date,n\n2023-12-30,0\n2024-03-01,62\n2025-01-02,369"},
		"totals of weeks": {
			horizon: `90 "week"`, file: "week,n\n2020-W52,0.5\n2020-W53,1.5\n2021-W01,2.5", period: 7 / 365.25,
			says: "period of 1 week",
		},
	} {
		t.Run(name, func(t *testing.T) {
			got, err := fitRamp(t, c.horizon, c.file, c.period, c.start)
			if err != nil {
				t.Fatal(err)
			}
			for i, want := range got.Series[0].Data.Values {
				if at := got.Series[0].Expected[i] / got.Estimates[0].Value; math.Abs(at-want) > 1e-7 {
					t.Errorf("value %d is taken at %v, want %v", i, at, want)
				}
			}
			if c.says != "" {
				mentions(t, got.Notes, c.says)
			}
			if warnings := strings.Join(got.Warnings, " "); strings.Contains(warnings, "overlaps") {
				t.Error(warnings)
			}
		})
	}
}

func TestFitRefusesClocksThatDisagree(t *testing.T) {
	for want, c := range map[string]struct {
		horizon, file string
		start         float64
	}{
		"would shift every date": {horizon: `1990 to 2035 "year"`, file: "year,n\n2000,1\n2001,2\n2002,3",
			start: 2000},
		"begin its horizon earlier":    {horizon: `1990 to 2035 "year"`, file: "year,n\n1980,1\n2001,2\n2002,3"},
		"write them as years or dates": {horizon: `1990 to 2035 "year"`, file: "t,n\n0,1\n1,2\n2,3"},
		"could be calendar years":      {horizon: `3650 "day"`, file: "t,n\n2000,1\n2001,2\n2002,3"},
	} {
		if _, err := fitRamp(t, c.horizon, c.file, 0, c.start); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
}

func TestFitWarnsOfAPeriodThatOverlaps(t *testing.T) {
	const file = "date,n\n2023-01-15,1\n2023-02-15,2\n2023-03-15,3"
	mentions(t, Must(fitRamp(t, `20 "month"`, file, 1, 0)).Warnings,
		"1 year, overlaps the next value, which is only 28 days later")
	if warnings := Must(fitRamp(t, `20 "month"`, file, 1.0/12, 0)).Warnings; strings.Contains(fmt.Sprint(warnings),
		"overlaps") {
		t.Errorf("a month overlaps February: %q", warnings)
	}
}

func TestDatesFallOnTheirEvents(t *testing.T) {
	// X counts the moves so far, and the value at the time of a move is the one after it.
	for unit, step := range map[string][2]int{"month": {1, 0}, "day": {0, 1}} {
		model := Must(Parse("moves",
			fmt.Sprintf("horizon 12 %q\nparam c = 2\nstate X = 0\nstate Y = 99\ndY/dt = 0\ndX/dt = 0\n"+
				"every 1 from 1 to 11 : Y -> X : c\n", unit)))
		file := "date,n\n"
		for i := range 12 {
			file += fmt.Sprintf("%s,%d\n",
				time.Date(2024, time.Month(2+i*step[0]), 1+i*step[1], 0, 0, 0, 0, time.UTC).Format(time.DateOnly), i)
		}
		series := Must(Must(table.Parse("in.csv", []byte(file), nil)).Series(table.Query{}))
		got := Must(model.Fit(t.Context(), []Range{Between("c", 0, 5)}, []Observation{{Formula: "X", Data: series}},
			&FitSettings{Starts: 1, NoIntervals: true}))
		if c := got.Estimates[0].Value; math.Abs(c-1) > 1e-6 {
			t.Errorf("%s: c = %v, want 1; expected %v", unit, c, got.Series[0].Expected)
		}
	}
}
