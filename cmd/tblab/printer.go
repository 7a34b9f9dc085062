package main

import (
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
	"text/tabwriter"
	"unicode"

	"github.com/tblab-go/tblab/internal/numeric/linear"
	"github.com/tblab-go/tblab/tbmodels"
)

// printer writes a readable report, aligning what tabs separate.
type printer struct{ *tabwriter.Writer }

func newPrinter(w io.Writer, title string) printer {
	p := printer{tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)}
	// A title is the user's text, and must not drive the terminal.
	p.line("%s", strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return ' '
		}
		return r
	}, title))
	return p
}

func (p printer) line(format string, args ...any) { fmt.Fprintf(p, format+"\n", args...) }

func (p printer) heading(format string, args ...any) { p.line("\n"+format, args...) }

func (p printer) notes(notes []string) {
	for _, note := range notes {
		p.line("  Note: %s", note)
	}
}

func stateText(m *tbmodels.Model, point tbmodels.Values) string {
	var parts []string
	for _, name := range append(columnNames(m), "t") {
		if v, ok := point[name]; ok {
			parts = append(parts, fmt.Sprintf("%s = %.6g", name, v))
		}
	}
	return strings.Join(parts, ", ")
}

func columnNames(m *tbmodels.Model) (names []string) {
	for _, state := range m.States() {
		names = append(names, state.Name)
	}
	for _, control := range m.Controls() {
		names = append(names, control.Name)
	}
	return names
}

// course prints the states, the outputs and the named controls, at eleven even times.
func (p printer) course(tr *tbmodels.Trajectory, controls []string) error {
	m := tr.Model
	columns := slices.Concat(columnNames(m)[:len(m.States())], m.Outputs(), controls)
	p.heading("t\t%s", strings.Join(columns, "\t"))
	k := 0
	for _, t := range linear.Grid(m.Start(), m.Horizon(), 11) {
		values, err := tr.At(t)
		if err != nil {
			return err
		}
		// Outputs and controls come from the trajectory's own times, which include these unless its steps are fixed.
		for k+1 < len(tr.T) && tr.T[k] < t-1e-12*math.Abs(t) || k+1 < len(tr.T) && tr.T[k+1] == t {
			k++
		}
		fmt.Fprintf(p, "%.8g", t)
		for _, name := range columns {
			if value, integrated := values[name]; integrated {
				fmt.Fprintf(p, "\t%.6g", value)
			} else if series, isOutput := tr.Outputs[name]; isOutput {
				fmt.Fprintf(p, "\t%.6g", series[k])
			} else {
				fmt.Fprintf(p, "\t%.4g", tr.Controls[name][k])
			}
		}
		p.line("")
	}
	p.notes(tr.Notes)
	return nil
}
