package calendar

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/tblab-go/tblab/internal/pattern"
)

// OrderError says that dates can be read in two orders, or that no one order reads them all.
type OrderError struct{ cause string }

func (e *OrderError) Error() string { return e.cause }

// Infer completes a style from all the texts of a column, and says in notes what it settled. Texts that are not
// dates are passed over.
func Infer(texts []string, style Style) (_ Style, notes []string, err error) {
	shaped := map[string][]string{}
	seen := map[string]bool{}
	for _, text := range texts {
		if seen[text] {
			continue
		}
		seen[text] = true
		if p, ok := takeApart(timeOfDay().ReplaceAllString(WithoutFootnote(text), "")); ok {
			shaped[p.shape] = append(shaped[p.shape], text)
		}
	}
	if areYearRanges(shaped["Yn"]) {
		return style, nil, fmt.Errorf("%q and the like span two years: write the time at which each begins, such as "+
			"2010-04",
			shaped["Yn"][0])
	}

	numeric := slices.DeleteFunc(slices.Concat(shaped["nnY"], shaped["nnn"]), func(text string) bool {
		return !IsDate(text)
	})
	if style.Order == "" && len(numeric) > 0 {
		if style.Order, err = inferOrder(numeric); err != nil {
			return style, nil, err
		}
		notes = append(notes, fmt.Sprintf("dates such as %q were read %s", numeric[0], style.Order))
	}

	style.ShortYears = areShortMonths(shaped["Mn"])
	if short := slices.Concat(shaped["nnn"], shaped["nMn"], shaped["Mnn"], shaped["Mn"]); len(short) > 0 {
		if span, ok := Parse(short[0], style); ok {
			notes = append(notes, fmt.Sprintf("%q was taken to be in %d", short[0], span.Start.Year()))
		}
	}

	// A week 53 in a year that has only 52 ISO weeks shows the other rule.
	sunday := style
	sunday.SundayWeeks = true
	for _, text := range slices.Concat(shaped["Yn"], shaped["nY"]) {
		if _, ok := Parse(text, style); !ok {
			if _, ok := Parse(text, sunday); ok {
				return sunday, notes, nil
			}
		}
	}
	return style, notes, nil
}

// areYearRanges tells 2010-11, 2011-12 from November and December.
func areYearRanges(texts []string) bool {
	return len(texts) > 1 && !slices.ContainsFunc(texts, func(text string) bool {
		p, _ := takeApart(WithoutFootnote(text))
		return len(p.numbers) != 2 || p.unit != "" || (p.numbers[0]+1)%100 != p.numbers[1]
	})
}

var endsInTwoDigits = pattern.Lazy(`\D\d\d$`)

// areShortMonths tells Jan-20, Feb-20 from days without a year, which stay in one month from row to row.
func areShortMonths(texts []string) bool {
	previous, years := 0, map[int]bool{}
	for _, text := range texts {
		text = WithoutFootnote(text)
		p, _ := takeApart(text)
		if !endsInTwoDigits().MatchString(text) || p.numbers[0] == previous {
			return false
		}
		previous, years[p.numbers[1]] = p.numbers[0], true
	}
	return len(years) < len(texts)
}

// inferOrder finds the order that reads every date. Several may do if they agree on all.
func inferOrder(texts []string) (string, error) {
	var possible, faults []string
	for _, order := range Orders {
		// Only 24-01-31 is ever written with a short year first.
		if order == YearFirst && !strings.Contains(texts[0], "-") {
			continue
		}
		fault := slices.IndexFunc(texts, func(text string) bool {
			_, ok := Parse(text, Style{Order: order})
			return !ok
		})
		if fault < 0 {
			possible = append(possible, order)
		} else {
			faults = append(faults, fmt.Sprintf("%q is not %s", texts[fault], order))
		}
	}
	if possible == nil {
		return "", fmt.Errorf("the dates are not all in one order: %s, and %s; write them as 2024-01-31",
			faults[0], faults[1])
	}

	for _, other := range possible[1:] {
		for _, text := range texts {
			a, _ := Parse(text, Style{Order: possible[0]})
			b, _ := Parse(text, Style{Order: other})
			if !a.Start.Equal(b.Start) {
				return "", &OrderError{cause: fmt.Sprintf("%q is ambiguous: it is %s if %s and %s if %s",
					text, a.Start.Format(time.DateOnly), possible[0], b.Start.Format(time.DateOnly), other)}
			}
		}
	}
	return possible[0], nil
}
