package table

import (
	"cmp"
	"fmt"
	"os"
	"strconv"
	"strings"
	"testing"

	"github.com/tblab-go/tblab/data"
	"github.com/tblab-go/tblab/internal/calendar"
)

// TestShapes runs the examples in testdata/shapes.txt, whose first lines give the format.
func TestShapes(t *testing.T) {
	text, err := os.ReadFile("testdata/shapes.txt")
	must(t, err)
	for _, example := range strings.Split(string(text), "\n== ")[1:] {
		title, rest, _ := strings.Cut(example, "\n")
		file, checks, _ := strings.Cut(rest, "\n? ")
		t.Run(title, func(t *testing.T) {
			for check := range strings.SplitSeq(checks, "\n? ") {
				lines := strings.Split(strings.TrimSpace(check), "\n")
				query, settings := readOptions(lines[0])
				got, err := seriesOf(file, query, settings)
				for _, want := range lines[1:] {
					checkLine(t, got, err, want)
				}
				if len(lines) < 2 {
					t.Error("the example expects nothing")
				}
			}
		})
	}
}

func readOptions(line string) (Query, *Settings) {
	options, where := map[string]string{}, map[string]string{}
	for option := range strings.SplitSeq(line, " | ") {
		name, value, _ := strings.Cut(option, " ")
		if options[name] = value; name == "where" {
			heading, text, _ := strings.Cut(value, "=")
			where[heading] = text
		}
	}
	return Query{Place: options["place"], Column: options["column"], Time: options["time"], Where: where},
		&Settings{Decimal: options["decimal"], Dates: options["dates"], Zero: options["zero"]}
}

func checkLine(t *testing.T, got data.Series, err error, want string) {
	t.Helper()
	if cause, refused := strings.CutPrefix(want, "error: "); refused {
		checkError(t, describe(got), err, cause)
		return
	}
	note, isNote := strings.CutPrefix(want, "note: ")
	if err != nil || isNote && !strings.Contains(strings.Join(got.Notes, "\n"), note) || !isNote &&
		describe(got) != want {
		t.Errorf("got %s, notes %q, error %v; want %s", describe(got), got.Notes, err, want)
	}
}

func describe(s data.Series) string {
	words := []string{cmp.Or(s.TimeUnit, "none") + ":"}
	for i, when := range s.Times {
		word := calendar.Format(when) + "=" + strconv.FormatFloat(s.Values[i], 'f', -1, 64)
		if s.Low != nil {
			word += fmt.Sprintf("[%v,%v]", s.Low[i], s.High[i])
		}
		words = append(words, word)
	}
	return strings.Join(words, " ")
}
