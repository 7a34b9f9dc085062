package calendar

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"
	"time"
)

func randomDay(random *rand.Rand) time.Time { return date(1970, 1, 1+random.IntN(90*365)) }

func TestWeeksAgreeWithTheStandardLibrary(t *testing.T) {
	for day := date(1998, 12, 28); day.Year() < 2028; day = day.AddDate(0, 0, 7) {
		year, week := day.ISOWeek()
		text := fmt.Sprintf("%d-W%02d", year, week)
		if span, ok := Parse(text, Style{}); !ok || !span.Start.Equal(day) {
			t.Fatalf("%s: got %v, %v; want %v", text, span, ok, day)
		}
	}
	if span, ok := Parse("2019-W53", Style{}); ok {
		t.Errorf("2019 has 52 weeks, but got %v", span)
	}
}

// A column is read rightly or refused, and is refused only if its order can be in doubt.
func TestColumnsOfDatesAreNeverMisread(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for layout, mayBeRefused := range map[string]bool{
		"2006-01-02": false, "2006/1/2": false, "20060102": false, time.RFC3339: false, "2 January 2006": false,
		"Jan 2, 2006": false, "02-Jan-06": false, "2006年1月2日": false,
		"02/01/2006": true, "1/2/2006 3:04 PM": true, "2.1.06": true, "01-02-06": true, "06-01-02": true,
	} {
		read := 0
		for range 50 {
			days := []time.Time{randomDay(random), randomDay(random), randomDay(random)}
			texts := []string{days[0].Format(layout), days[1].Format(layout), days[2].Format(layout)}
			style, _, err := Infer(texts, Style{})
			if err != nil {
				if !mayBeRefused {
					t.Fatalf("%q: %v", texts, err)
				}
				continue
			}
			read++
			for i, text := range texts {
				if span, ok := Parse(text, style); !ok || !span.Start.Equal(days[i]) {
					t.Fatalf("%q of %q: got %v, %v", text, texts, span, ok)
				}
			}
		}
		if read < 25 {
			t.Errorf("%s: only %d of 50 columns were read", layout, read)
		}
	}
}

func TestEveryMonthNameHasOneMeaning(t *testing.T) {
	for _, names := range monthNames {
		for i, name := range strings.Fields(names) {
			if part, ok := ParsePart(strings.ToUpper(name), ""); !ok || part != (Part{Unit: Month, Number: i + 1}) {
				t.Errorf("%s: got %v, %v", name, part, ok)
			}
		}
	}
	if part, ok := ParsePart("jui", ""); ok {
		t.Errorf("juin or juillet: got %v", part)
	}
}

func TestWhatIsNoDate(t *testing.T) {
	for _, text := range []string{"2024", "2024.5", "12,2024", "2019-2021", "2019/20", "2023-02-30", "2024-Q5",
		"<2024-01", "1/70"} {
		if IsDate(text) {
			t.Errorf("%q was taken for a date", text)
		}
	}
}

func TestFormatAndLength(t *testing.T) {
	for want, got := range map[string]string{
		"2024-03":    Format(ByMonths(date(2024, 3, 1))),
		"2024-02-29": Format(ByDays(date(2024, 2, 29))),
		"2024":       Format(2024),
		"0.25":       Format(0.25),
		"1 month":    Length(1.0/12, Year),
		"6 months":   Length(0.5, Year),
		"1 year":     Length(12, "Months"),
		"2 weeks":    Length(14, Day),
		"0.3 years":  Length(0.3, Year),
	} {
		if got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}
