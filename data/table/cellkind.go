package table

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/xuri/nfp"

	"github.com/tblab-go/tblab/internal/pattern"
)

// cellKind is what a cell that is not text holds. Dates and times of day are stored as counts of days, and only
// their number format tells them from numbers (ECMA-376, part 1, 18.8.30 and 18.8.31).
type cellKind uint8

const (
	numberCell cellKind = iota
	dateCell
	clockCell
	booleanCell
)

// readStyles notes the kind of number that each style shows. A workbook need have no styles.
func (b *book) readStyles(part string) error {
	if b.archive[part] == nil {
		return nil
	}
	type format struct {
		ID   int    `xml:"numFmtId,attr"`
		Code string `xml:"formatCode,attr"`
	}
	var styles struct {
		Custom  []format `xml:"numFmts>numFmt"`
		OfCells []format `xml:"cellXfs>xf"`
	}
	if err := b.decode(part, &styles); err != nil {
		return err
	}

	custom := map[int]cellKind{}
	for _, format := range styles.Custom {
		custom[format.ID] = customKind(format.Code)
	}
	for _, format := range styles.OfCells {
		kind, isCustom := custom[format.ID]
		if !isCustom {
			kind = builtInKind(format.ID)
		}
		b.styleKinds = append(b.styleKinds, kind)
	}
	return nil
}

func (b *book) kindOf(style int) cellKind {
	if style < 0 || style >= len(b.styleKinds) {
		return numberCell
	}
	return b.styleKinds[style]
}

// builtInKind knows the formats that a file names by number, including those of East Asian and Thai versions.
func builtInKind(id int) cellKind {
	switch {
	case 18 <= id && id <= 21, id == 32, id == 33, 45 <= id && id <= 47, id == 75, id == 76, 78 <= id && id <= 80:
		return clockCell
	case 14 <= id && id <= 22, 27 <= id && id <= 36, 50 <= id && id <= 58, 71 <= id && id <= 81:
		return dateCell
	}
	return numberCell
}

// partOfSecond matches the only digits that the format of a time has.
var partOfSecond = pattern.Lazy(`(?i)(ss|:s|\[s+\])[.,]0+`)

func customKind(code string) cellKind {
	parser := nfp.NumberFormatParser()
	var letters string
	for _, section := range parser.Parse(partOfSecond().ReplaceAllString(code, "$1")) {
		for _, token := range section.Items {
			switch token.TType {
			case nfp.TokenTypeDateTimes, nfp.TokenTypeElapsedDateTimes:
				letters += strings.ToLower(token.TValue)
			case nfp.TokenTypeZeroPlaceHolder, nfp.TokenTypeHashPlaceHolder, nfp.TokenTypeGeneral:
				// The letters of a currency, as in R$ 0.00, are also codes for parts of a date.
				if !strings.Contains(letters, "yy") {
					return numberCell
				}
			}
		}
	}
	switch {
	case letters == "":
		return numberCell
	case strings.ContainsAny(letters, "hs") && !strings.ContainsAny(letters, "yd"):
		return clockCell
	}
	return dateCell
}

// interpret writes a stored value as what it stands for, and tells whether that is a number.
func (b *book) interpret(cell string, kind cellKind) (text string, isNumber bool) {
	value, err := strconv.ParseFloat(cell, 64)
	if _, plain := parseWith(cell, '.'); err != nil || !plain {
		return cell, false
	}
	switch kind {
	case booleanCell:
		return strings.ToUpper(strconv.FormatBool(value != 0)), false
	case clockCell:
		return fmt.Sprintf("%d:%02d", int(value*24), int(value*24*60)%60), false
	case dateCell:
		return b.date(value), false
	}
	// Some programs store 202311 as 202311.0 or 2.02311E5.
	if value == math.Trunc(value) && math.Abs(value) < 1e15 {
		cell = strconv.FormatFloat(value, 'f', -1, 64)
	}
	return cell, true
}

// date writes the day of a count of days (ECMA-376, part 1, 18.17.4).
func (b *book) date(days float64) string {
	const lastDay, secondsInDay = 2_958_465, 24 * 60 * 60 // in the year 9999
	if days < 0 || days >= lastDay+1 {
		return "#####" // as a spreadsheet shows a date that it cannot
	}
	dayZero := time.Date(1899, time.December, 30, 0, 0, 0, 0, time.UTC)
	switch {
	case b.from1904:
		dayZero = time.Date(1904, time.January, 1, 0, 0, 0, 0, time.UTC)
	case days >= 1 && days < 60: // before 29 February 1900, which the count has and the calendar has not
		days++
	}
	return dayZero.AddDate(0, 0, int(math.Round(days*secondsInDay)/secondsInDay)).Format(time.DateOnly)
}
