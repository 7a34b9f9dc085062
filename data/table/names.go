package table

import (
	"fmt"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

// clean drops the spaces and invisible marks around a cell.
func clean(cell string) string {
	return strings.TrimFunc(cell, func(r rune) bool {
		return unicode.IsSpace(r) || r == '\ufeff' || '\u200b' <= r && r <= '\u200f'
	})
}

// oneLine makes a heading fit to print: sheets wrap them over lines, and control characters would drive a terminal.
func oneLine(text string) string {
	return strings.Join(strings.FieldsFunc(text, func(r rune) bool { return unicode.IsControl(r) || r == ' ' }), " ")
}

// key is a name without its case, accents, spaces and punctuation, so that "COTE D'IVOIRE" finds "Côte d’Ivoire".
// Punctuation that carries meaning stays: 1-4, 1.4, -14 and 14 all differ, as do HIV- and HIV.
func key(name string) string {
	var out, gap []rune
	for _, r := range norm.NFKD.String(comparisons.Replace(name)) {
		switch {
		case 0x300 <= r && r <= 0x36f: // an accent
		case unicode.In(r, unicode.Letter, unicode.Number, unicode.Mark) || strings.ContainsRune("<>=+%", r):
			out = append(appendGap(out, gap, r), unicode.ToLower(unicode.ToUpper(r)))
			gap = gap[:0]
		case unicode.Is(unicode.Dash, r):
			gap = append(gap, '-')
		default:
			gap = append(gap, r)
		}
	}
	return string(appendGap(out, gap, 0))
}

var comparisons = strings.NewReplacer("≤", "<=", "≥", ">=", "≠", "<>")

// appendGap keeps what matters of the punctuation between a key so far and its next character, or 0 at the end.
func appendGap(out, gap []rune, next rune) []rune {
	if len(gap) == 0 {
		return out
	}
	if len(out) == 0 {
		if last := gap[len(gap)-1]; unicode.IsDigit(next) && (last == '-' || last == '.' && len(gap) == 1) {
			return append(out, last)
		}
		return out
	}
	betweenDigits := unicode.IsDigit(out[len(out)-1]) && unicode.IsDigit(next)
	switch {
	case betweenDigits && len(gap) == 1 && (gap[0] == '.' || gap[0] == ','):
		return append(out, '.')
	case betweenDigits, gap[0] == '-' && (next == 0 || len(gap) > 1):
		return append(out, '-')
	}
	return out
}

// findAll gives the positions of a name: exact matches, or else loose ones.
func findAll(names []string, name string) []int {
	var exact, loose []int
	wanted := key(name)
	for i, candidate := range names {
		if candidate == name {
			exact = append(exact, i)
		} else if wanted != "" && key(candidate) == wanted {
			loose = append(loose, i)
		}
	}
	if exact != nil {
		return exact
	}
	return loose
}

// headed gives the columns whose heading is one of the keys, apart from a unit in brackets.
func headed(header row, keys ...string) []int {
	var columns []int
	for i, heading := range header.cells {
		if slices.Contains(keys, key(withoutUnit(heading))) {
			columns = append(columns, i)
		}
	}
	return columns
}

func withoutUnit(heading string) string {
	if i := strings.IndexAny(heading, "(["); i > 0 {
		return heading[:i]
	}
	return heading
}

func (r row) pick(columns []int) []string {
	cells := make([]string, len(columns))
	for i, column := range columns {
		cells[i] = r.cell(column)
	}
	return cells
}

// list quotes the first few distinct names for a message.
func list(names []string) string {
	const most = 12
	var quoted []string
	for _, name := range names {
		if q := fmt.Sprintf("%.70q", name); name != "" && !slices.Contains(quoted, q) {
			if len(quoted) == most {
				return strings.Join(quoted, ", ") + " and more"
			}
			quoted = append(quoted, q)
		}
	}
	return strings.Join(quoted, ", ")
}

// suggest lists the names that resemble an unknown one, or else the first few.
func suggest(name string, names []string) string {
	wanted := key(name)
	for _, part := range []string{wanted, wanted[:min(len(wanted), 4)], wanted[max(0, len(wanted)-5):]} {
		var near []string
		for _, candidate := range names {
			if strings.Contains(key(candidate), part) {
				near = append(near, candidate)
			}
		}
		if near != nil {
			return "the nearest are " + list(near)
		}
	}
	return "it has " + list(names)
}
