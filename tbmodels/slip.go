package tbmodels

import (
	"fmt"
	"strings"
	"unicode"

	"golang.org/x/text/width"
)

// Excerpt returns the line of the mistake with a mark under the place, or nothing if the line is not known.
func (e *ParseError) Excerpt() string {
	const reach = 60 // characters shown on each side
	line := []rune(strings.ReplaceAll(e.Source, "\t", " "))
	if len(line) == 0 || e.Column < 1 {
		return ""
	}
	at := min(e.Column-1, len(line))
	before, after := string(line[max(at-reach, 0):at]), string(line[at:min(at+reach, len(line))])
	if at > reach {
		before = "…" + before
	}
	if at+reach < len(line) {
		after += "…"
	}

	number := fmt.Sprint(e.Line)
	return fmt.Sprintf("\n  %s | %s%s\n  %*s | %*s^\n", number, before, after, len(number), "", columnsOf(before), "")
}

// columnsOf returns how many columns a text takes in a font of fixed width.
func columnsOf(text string) int {
	columns := 0
	for _, r := range text {
		switch kind := width.LookupRune(r).Kind(); {
		case unicode.Is(unicode.Mn, r):
		case kind == width.EastAsianWide || kind == width.EastAsianFullwidth:
			columns += 2
		default:
			columns++
		}
	}
	return columns
}
