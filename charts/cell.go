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

// formatNumber rounds to five significant digits, but never within the whole part of a number below 1e9.
func formatNumber(v float64) string {
	switch size := math.Abs(v); {
	case v == 0:
		return "0"
	case math.IsNaN(v):
		return "undefined"
	case math.IsInf(v, 1):
		return "∞"
	case math.IsInf(v, -1):
		return "-∞"
	case size >= 1e4 && size < 1e9:
		return strconv.FormatFloat(v, 'f', 0, 64)
	}
	return strings.NewReplacer("e+0", "e", "e+", "e", "e-0", "e-").Replace(strconv.FormatFloat(v, 'g', shownDigits, 64))
}

func formatComplex(z complex128) string {
	switch {
	case imag(z) == 0:
		return formatNumber(real(z))
	case imag(z) < 0:
		return formatNumber(real(z)) + " - " + formatNumber(-imag(z)) + "i"
	}
	return formatNumber(real(z)) + " + " + formatNumber(imag(z)) + "i"
}

func isNumber(cell any) bool {
	switch cell.(type) {
	case float64, float32, complex128, int, int32, int64, uint, uint32, uint64:
		return true
	}
	return false
}

func cellText(cell any) string {
	switch v := cell.(type) {
	case nil:
		return ""
	case float64:
		return formatNumber(v)
	case float32:
		return formatNumber(float64(v))
	case complex128:
		return formatComplex(v)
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
		return `<span class="tblab-` + text.tone + `">` + text.join(cellHTML) + "</span>"
	}
	if isNumber(cell) {
		return strings.ReplaceAll(cellText(cell), "-", "−")
	}
	return html.EscapeString(cellText(cell))
}

var exponent = regexp.MustCompile(`e(-?\d+)`)

func cellMath(cell any) Math {
	if formula, ok := asMath(cell); ok {
		return formula
	}
	if !isNumber(cell) {
		return Math(`\text{` + tex.Escape(cellText(cell)) + "}")
	}
	number := exponent.ReplaceAllString(cellText(cell), ` \times 10^{$1}`)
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
	var text string
	switch v := cell.(type) {
	case float64:
		if math.IsNaN(v) {
			return ""
		}
		return strconv.FormatFloat(v, 'g', -1, 64)
	case complex128:
		if imag(v) == 0 {
			return cellCSV(real(v))
		}
		return strconv.FormatComplex(v, 'g', -1, 128)
	default:
		text = cellText(cell)
	}
	if start := strings.TrimLeft(text, " \t\r\n"); !isNumber(cell) && start != "" && strings.Contains("=+-@", start[:1]) {
		return "'" + text
	}
	return text
}
