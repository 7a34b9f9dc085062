package calendar

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/tblab-go/tblab/internal/pattern"
)

// The orders of a date that is written in numbers and does not begin with a year of four digits.
const (
	DayFirst   = "day-first"
	MonthFirst = "month-first"
	YearFirst  = "year-first"
)

// Orders lists the orders.
var Orders = []string{DayFirst, MonthFirst, YearFirst}

// Style is what a date alone does not show. The zero value reads only dates that have one reading.
type Style struct {
	Order       string // one of Orders
	Unit        string // of the number in 2024-03, by default Month; if it is set, 202403 is read too
	SundayWeeks bool   // epidemiological weeks in place of ISO weeks
	ShortYears  bool   // Jan-24 is a month of 2024, and not a day
}

var (
	timeOfDay = pattern.Lazy(`(?i)[T ]\d\d?:\d\d(:\d\d(\.\d+)?)?( ?[AP]M)? ?(Z|UTC|GMT|[-+]\d\d(:?\d\d)?)?$`)
	footnote  = pattern.Lazy(`(?i) ?([*†‡§¶¹²³⁴-⁹]+|\[[^\]]*\]|\((\pL|\d|prov\pL*\.?|prel\pL*\.?|est\pL*\.?)\))$`)
	packed    = pattern.Lazy(`^((?:19|20)\d\d)(\d\d)(\d\d)?$`)
	decimal   = pattern.Lazy(`^\d*[.,]\d*$`)
)

// WithoutFootnote drops a mark such as * or (p) from the end of a time.
func WithoutFootnote(text string) string { return footnote().ReplaceAllString(text, "") }

// pieces is a written time taken apart.
type pieces struct {
	numbers []int
	shape   string // a letter for each of numbers: Y for four digits, n for fewer, M for a month's name
	unit    string // the shortest that is named
}

func takeApart(text string) (p pieces, ok bool) {
	if len(text) > 60 || strings.ContainsAny(text, "<>≤≥+%") {
		return p, false
	}
	for _, word := range Words(text) {
		number, err := strconv.Atoi(word)
		unit := cmp.Or(unitWords()[word], unitMarks()[word])
		shape := "n"
		switch {
		case err == nil && len(word) == 4 && AreYears(float64(number)):
			shape = "Y"
		case err == nil && len(word) <= 3:
		case months()[word] > 0:
			number, shape = months()[word], "M"
		case romanNumbers[word] > 0:
			number = romanNumbers[word]
		case unit != "":
			if p.unit == "" || Days(unit) < Days(p.unit) {
				p.unit = unit
			}
			continue
		case fillers()[word] != "":
			continue
		default:
			return p, false
		}
		p.numbers, p.shape = append(p.numbers, number), p.shape+shape
	}

	// Apr-Jun is the second quarter.
	if i := strings.Index(p.shape, "MM"); i >= 0 && p.numbers[i]%3 == 1 && p.numbers[i+1] == p.numbers[i]+2 {
		p.numbers = slices.Delete(p.numbers, i, i+1)
		p.numbers[i] /= 3
		p.shape, p.unit = strings.Replace(p.shape, "MM", "n", 1), Quarter
	}
	return p, true
}

// ParsePart reads a part of a year, such as "Março", "Q3" or "m_01". A bare number is taken to count the unit given.
func ParsePart(text, unit string) (Part, bool) {
	text = strings.TrimSuffix(WithoutFootnote(text), ".0")
	p, ok := takeApart(text)
	switch {
	case !ok || strings.HasPrefix(text, "-"):
		return Part{}, false
	case p.shape == "M", p.shape == "nM" && p.numbers[0] == p.numbers[1]: // 03 - March
		return Part{Unit: Month, Number: p.numbers[0]}, true
	case p.shape != "n":
		return Part{}, false
	}
	part := Part{Unit: cmp.Or(p.unit, unit), Number: p.numbers[0]}
	most := map[string]int{Quarter: 4, Month: 12, Week: 53, Day: 366}[part.Unit]
	return part, 1 <= part.Number && part.Number <= most
}

// Parse reads a day, week, month or quarter with its year. A time of day is ignored. A bare year is not read.
func Parse(text string, style Style) (Span, bool) {
	text = timeOfDay().ReplaceAllString(WithoutFootnote(text), "")
	if m := packed().FindStringSubmatch(text); m != nil && (m[3] != "" || style.Unit != "") {
		text = strings.Join(m[1:], " ")
	}
	p, ok := takeApart(text)
	monthDotYear := p.shape == "nY" && len(text) == len("01.2024") && style.Unit == Month
	if !ok || decimal().MatchString(text) && !monthDotYear {
		return Span{}, false
	}

	n := p.numbers
	switch p.shape {
	case "Yn":
		return Part{Unit: p.partUnit(style), Number: n[1]}.In(n[0], style)
	case "nY":
		return Part{Unit: p.partUnit(style), Number: n[0]}.In(n[1], style)
	case "YM":
		return Part{Unit: Month, Number: n[1]}.In(n[0], style)
	case "MY":
		return Part{Unit: Month, Number: n[0]}.In(n[1], style)
	case "Mn":
		span, ok := Part{Unit: Month, Number: n[0]}.In(fullYear(n[1]), style)
		return span, ok && style.ShortYears && n[1] < 100
	}
	if len(n) != 3 || p.unit == Week || p.unit == Quarter {
		return Span{}, false
	}
	return p.day(style.Order)
}

func (p pieces) partUnit(style Style) string {
	if p.unit == Year {
		return cmp.Or(style.Unit, Month)
	}
	return cmp.Or(p.unit, style.Unit, Month)
}

func (p pieces) day(order string) (Span, bool) {
	switch p.shape {
	case "Ynn", "YMn":
		order = YearFirst
	case "nMY":
		order = DayFirst
	case "MnY", "Mnn":
		order = MonthFirst
	case "nMn":
		if order != YearFirst {
			order = DayFirst
		}
	case "nnY", "nnn":
	default:
		return Span{}, false
	}

	n := p.numbers
	var year, month, day int
	switch order {
	case DayFirst:
		day, month, year = n[0], n[1], n[2]
	case MonthFirst:
		month, day, year = n[0], n[1], n[2]
	case YearFirst:
		year, month, day = n[0], n[1], n[2]
	}
	span, ok := Date(fullYear(year), month, day)
	return span, ok && AreYears(float64(fullYear(year)))
}

// fullYear reads a year of two digits as POSIX does: 69 is 1969 and 68 is 2068.
func fullYear(year int) int {
	switch {
	case year < 69:
		return 2000 + year
	case year < 100:
		return 1900 + year
	}
	return year
}

// IsDate tells whether some style reads the text as a day, week, month or quarter with its year.
func IsDate(text string) bool {
	if !strings.ContainsAny(text, "0123456789") {
		return false
	}
	for _, order := range Orders {
		if _, ok := Parse(text, Style{Order: order, ShortYears: true, SundayWeeks: order == YearFirst}); ok {
			return true
		}
	}
	return false
}
