package main

import (
	"cmp"
	"fmt"
	"io"
	"maps"
	"math"
	"os"
	"slices"
	"strings"

	"github.com/tblab-go/tblab/internal/calendar"
	"github.com/tblab-go/tblab/internal/lang/lower"
	"github.com/tblab-go/tblab/tbmodels"
)

func printFit(w io.Writer, f *tbmodels.Fit) error {
	p := newPrinter(w, f.Model.Title())
	for _, s := range f.Series {
		times := s.Data.Times
		p.line("  %q, %d values from %s to %s, as %s, by %v", strings.TrimPrefix(s.Data.Place+": "+s.Data.Name, ": "),
			len(times), calendar.Format(times[0]), calendar.Format(times[len(times)-1]), s.Formula,
			cmp.Or(s.Law, s.Likelihood.String()))
	}
	p.heading("name\testimate\t95%% from\tto\tidentified")
	for _, e := range f.Estimates {
		if e.Profile == nil {
			p.line("%s\t%.5g\t\t\tnot checked", e.Name, e.Value)
			continue
		}
		verdict := "no"
		if e.Identified {
			verdict = "yes"
		}
		p.line("%s\t%.5g\t%s\t%s\t%s",
			e.Name, e.Value, intervalEnd(e.Profile.Low, e.Profile.OpenBelow),
			intervalEnd(e.Profile.High, e.Profile.OpenAbove), verdict)
	}
	p.heading("AIC %.5g; %d of %d searches reached this fit.", f.AIC, f.Agreeing, f.Starts)
	if !math.IsNaN(f.R0Low) {
		p.line("R0 = %.4g; fits within the 95%% limit give at least %.4g to %.4g.", f.R0, f.R0Low, f.R0High)
	} else if !math.IsNaN(f.R0) {
		p.line("R0 = %.4g", f.R0)
	}
	p.notes(f.Notes)
	for _, warning := range f.Warnings {
		p.line("  Warning: %s", warning)
	}
	return p.Flush()
}

func intervalEnd(value float64, open bool) string {
	if open {
		return "no limit found"
	}
	return fmt.Sprintf("%.5g", value)
}

// known gives null for a number that does not exist.
func known(value float64, exists bool) any {
	if !exists || math.IsNaN(value) {
		return nil
	}
	return value
}

func fitJSON(f *tbmodels.Fit) map[string]any {
	estimates := map[string]any{}
	for _, e := range f.Estimates {
		estimate := map[string]any{"value": e.Value, "low": nil, "high": nil, "identified": nil}
		if p := e.Profile; p != nil {
			estimate["low"], estimate["high"] = known(p.Low, !p.OpenBelow), known(p.High, !p.OpenAbove)
			estimate["identified"] = e.Identified
		}
		estimates[e.Name] = estimate
	}
	var series []any
	for _, s := range f.Series {
		series = append(series, map[string]any{
			"name":       s.Data.Name,
			"place":      s.Data.Place,
			"formula":    s.Formula,
			"likelihood": cmp.Or(s.Law, s.Likelihood.String()),
			"noise":      known(s.Noise, s.Noise > 0),
			"period":     known(s.Period, s.Period > 0),
			"time_unit":  cmp.Or(s.Data.TimeUnit, f.Model.TimeUnit()),
			"t":          s.Data.Times,
			"observed":   s.Data.Values,
			"expected":   s.Expected,
			"missing":    append([]float64{}, s.Data.Missing...),
		})
	}
	return map[string]any{
		"estimates": estimates, "series": series, "start": f.Start, "deviance": f.Deviance, "aic": f.AIC,
		"r0": known(f.R0, true), "r0_low": known(f.R0Low, true), "r0_high": known(f.R0High, true),
		"warnings": append([]string{}, f.Warnings...), "notes": append([]string{}, f.Notes...),
	}
}

// saveParameters keeps what was set with what was fitted, since the estimates hold only together with it.
func saveParameters(path string, set tbmodels.Values, f *tbmodels.Fit) error {
	rows := map[string]string{}
	for name, value := range set {
		rows[name] = fmt.Sprintf("%v,set", value)
	}
	for _, e := range f.Estimates {
		source := "fitted"
		if e.Profile != nil && !e.Identified {
			source = "fitted but not identified"
		}
		rows[lower.Normalize(e.Name)] = fmt.Sprintf("%v,%s", e.Value, source)
	}
	var text strings.Builder
	text.WriteString("name,value,source\n")
	for _, name := range slices.Sorted(maps.Keys(rows)) {
		fmt.Fprintf(&text, "%s,%s\n", name, rows[name])
	}
	return os.WriteFile(path, []byte(text.String()), 0o644)
}
