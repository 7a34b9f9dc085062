package main

import (
	"fmt"
	"io"
	"strings"
	"text/tabwriter"
	"unicode"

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

// course prints the states, and the named controls, at eleven even times.
func (p printer) course(tr *tbmodels.Trajectory, controls []string) error {
	const rows = 10
	m := tr.Model
	states := columnNames(m)[:len(m.States())]
	p.heading("t\t%s", strings.Join(append(states[:len(states):len(states)], controls...), "\t"))
	for row, k := 0, 0; row <= rows; row++ {
		t := min(m.Horizon()*float64(row)/rows, m.Horizon())
		state, err := tr.At(t)
		if err != nil {
			return err
		}
		for k+1 < len(tr.T) && tr.T[k] < t*(1-1e-12) {
			k++
		}
		fmt.Fprintf(p, "%.6g", t)
		for _, name := range states {
			fmt.Fprintf(p, "\t%.6g", state[name])
		}
		for _, name := range controls {
			fmt.Fprintf(p, "\t%.4g", tr.Controls[name][k])
		}
		p.line("")
	}
	p.notes(tr.Notes)
	return nil
}
