package charts

import (
	"fmt"
	"html"
	"math"
	"regexp"
	"strconv"
	"strings"

	"github.com/tblab-go/tblab/charts/internal/tex"
)

const shownDigits = 5

// formatNumber writes a number for prose, a caption or a label.
func formatNumber(v float64) string { return readableNumber(plainNumber(v)) }

// plainNumber rounds to five significant digits, but never within the whole part of a number below 1e15.
func plainNumber(v float64) string {
	switch size := math.Abs(v); {
	case v == 0:
		return "0"
	case math.IsNaN(v):
		return "undefined"
	case math.IsInf(v, 1):
		return "∞"
	case math.IsInf(v, -1):
		return "-∞"
	case size >= 1e4 && size < 1e15:
		return strconv.FormatFloat(v, 'f', 0, 64)
	}
	return strings.NewReplacer("e+0", "e", "e+", "e", "e-0", "e-").Replace(strconv.FormatFloat(v, 'g', shownDigits, 64))
}

var (
	exponent  = regexp.MustCompile(`e(-?\d+)`)
	wholePart = regexp.MustCompile(`(?:^|[^.\d])\d{5,}`)
	raised    = strings.NewReplacer("e", "×10", "-", "⁻",
		"0", "⁰", "1", "¹", "2", "²", "3", "³", "4", "⁴", "5", "⁵", "6", "⁶", "7", "⁷", "8", "⁸", "9", "⁹")
)

// readableNumber groups a plain number's thousands and raises its power of ten.
func readableNumber(plain string) string {
	return exponent.ReplaceAllStringFunc(groupDigits(plain, ","), raised.Replace)
}

// groupDigits leaves four digits alone, so that a year stays one.
func groupDigits(plain, separator string) string {
	return wholePart.ReplaceAllStringFunc(plain, func(text string) string {
		first := strings.IndexAny(text, "0123456789")
		for at := len(text) - 3; at > first; at -= 3 {
			text = text[:at] + separator + text[at:]
		}
		return text
	})
}

func formatComplex(z complex128) string {
	switch {
	case imag(z) == 0:
		return plainNumber(real(z))
	case imag(z) < 0:
		return plainNumber(real(z)) + " - " + plainNumber(-imag(z)) + "i"
	}
	return plainNumber(real(z)) + " + " + plainNumber(imag(z)) + "i"
}

func cellText(cell any) string {
	if number, ok := asNumber(cell); ok {
		return roundedNumber(number)
	}
	switch v := cell.(type) {
	case nil:
		return ""
	case bool:
		if v {
			return "yes"
		}
		return "no"
	}
	return fmt.Sprint(cell)
}

func cellHTML(cell any) string {
	if formula, ok := asMath(cell); ok {
		return formula.html(false)
	}
	if text, ok := cell.(Text); ok {
		return `<span class="tblab-` + text.tone + `">` + text.html() + "</span>"
	}
	if isNumber(cell) {
		return strings.ReplaceAll(readableNumber(cellText(cell)), "-", "−")
	}
	return html.EscapeString(cellText(cell))
}

func cellMath(cell any) Math {
	if formula, ok := asMath(cell); ok {
		return formula
	}
	if !isNumber(cell) {
		return Math(`\text{` + tex.Escape(cellText(cell)) + "}")
	}
	number := exponent.ReplaceAllString(groupDigits(cellText(cell), `\,`), ` \times 10^{$1}`)
	return Math(strings.NewReplacer("∞", `\infty `, "undefined", `\text{undefined}`).Replace(number))
}

func cellLaTeX(cell any) string {
	if text, ok := cell.(Text); ok {
		return text.join(cellLaTeX)
	}
	if _, ok := asMath(cell); ok || isNumber(cell) {
		return `\(` + string(cellMath(cell)) + `\)`
	}
	return tex.Escape(cellText(cell))
}

// cellCSV keeps every digit of a number, and disarms text that a spreadsheet would run as a formula.
func cellCSV(cell any) string {
	if number, ok := asNumber(cell); ok {
		return exactNumber(number)
	}
	text := cellText(cell)
	if start := strings.TrimLeft(text, " \t\r\n"); start != "" && strings.Contains("=+-@", start[:1]) {
		return "'" + text
	}
	return text
}
