package main

import (
	"fmt"
	"io"
	"strings"
	"text/tabwriter"
	"unicode"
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
