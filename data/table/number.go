package table

import (
	"errors"
	"fmt"
	"strconv"
	"strings"
	"unicode"

	"golang.org/x/text/width"

	"github.com/tblab-go/tblab/internal/calendar"
	"github.com/tblab-go/tblab/internal/pattern"
)

var (
	signs = strings.NewReplacer("−", "-", "–", "-",
		"\u00a0", " ", "\u202f", " ", "\u2009", " ", "’", " ", "'", " ")
	powerOfTen = pattern.Lazy(`^(.*\d) ?[×x*·] ?10(?:\^\(?([-+]?\d+)\)?|([⁻⁰¹²³⁴-⁹]+))$`)
	lowered    = strings.NewReplacer("⁻", "-", "⁰", "0", "¹", "1", "²", "2", "³", "3", "⁴", "4", "⁵", "5", "⁶", "6",
		"⁷", "7", "⁸", "8", "⁹", "9")
	currency = pattern.Lazy(`^([-+]?)[A-Z]{0,3}\p{Sc} ?| ?\p{Sc}$`)
	// Thousands come in threes, or in India in twos before the last three.
	grouped = pattern.Lazy(`^[-+]?[1-9](\d{0,2}(_\d{3})+|\d?(_\d{2})+_\d{3})$`)
)

// parseWith reads a number whose decimal mark is known.
func parseWith(cell string, decimal byte) (float64, bool) {
	if cell == "" || len(cell) > 100 || !strings.ContainsAny(cell, "0123456789０１２３４５６７８９") {
		return 0, false
	}
	if strings.Trim(cell, "0123456789.,") != "" {
		cell = signs.Replace(width.Fold.String(cell))
		if strings.ContainsFunc(cell, func(r rune) bool { return unicode.Is(unicode.Sc, r) }) {
			cell = currency().ReplaceAllString(cell, "$1")
		}
		if m := powerOfTen().FindStringSubmatch(cell); m != nil {
			cell = m[1] + "e" + m[2] + lowered.Replace(m[3])
		}
		if strings.Trim(cell, "0123456789.,+-eE ") != "" {
			return 0, false
		}
	}
	whole, fraction, hasFraction := strings.Cut(cell, string(rune(decimal)))
	if i := strings.IndexAny(whole, "., "); i >= 0 {
		mark := whole[i : i+1]
		if !grouped().MatchString(strings.ReplaceAll(whole, mark, "_")) {
			return 0, false
		}
		whole = strings.ReplaceAll(whole, mark, "")
	}
	if hasFraction {
		whole += "." + fraction
	}
	value, err := strconv.ParseFloat(whole, 64)
	return value, err == nil
}

func isNumber(cell string) bool {
	_, ok := parseWith(cell, '.')
	if !ok {
		_, ok = parseWith(cell, ',')
	}
	return ok
}

func isMissing(cell string) bool {
	switch strings.ToLower(cell) {
	case "", "na", "n/a", "n.a.", "#n/a", "<na>", "nan", "null", "none", "missing", "no data", ".", "..", "...", "…",
		":", "-", "--", "–", "—", "−", "?":
		return true
	}
	return false
}

// uncalculated stands in a cell whose formula has no result.
const uncalculated = "=uncalculated"

var errUncalculated = errors.New("the formula was never calculated: open the workbook in a spreadsheet, " +
	"recalculate it and save it")

// checkCode refuses the numbers that often stand for none.
func checkCode(value float64) error {
	if value == -99 || value == -999 || value == -9999 {
		return fmt.Errorf("%v is a usual code for a missing value: empty the cell if it is one", value)
	}
	return nil
}

func notANumber(cell string) error {
	if cell == uncalculated {
		return errUncalculated
	}
	hint := "write a plain number, or leave the cell empty if the value is missing"
	switch {
	case strings.HasSuffix(cell, "%"):
		hint = "write 5% as 0.05 or as 5, whichever the model uses"
	case strings.HasPrefix(cell, "#"):
		hint = "it is a spreadsheet error; mend the formula or empty the cell"
	case calendar.IsDate(cell):
		hint = "it is a date, which a spreadsheet may have made of a typed fraction"
	}
	return fmt.Errorf("%.60q is not a number: %s", cell, hint)
}
