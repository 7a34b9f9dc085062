package tbmodels

import (
	"errors"
	"strings"
	"testing"
)

func TestASlipMarksItsPlace(t *testing.T) {
	model := Must(Parse("m", "state S = 1\r\nparam β = 2\r\nS -> : β*S\r\n"))
	_, inText := Parse("m", "state S = 1\r\nparam β = 2\r\n\tS -> : β*Z\r\n")
	_, inFormula := model.Expression("β + gama")
	_, inLongLine := model.Expression(strings.Repeat("S + ", 50) + "Z" + strings.Repeat(" + S", 50))
	for want, err := range map[string]error{
		"\n  3 |  S -> : β*Z\n    |           ^\nat/main.go:7\n": inText,
		"\n  1 | β + gama\n    |     ^\n":                        inFormula,
		"…\n    | " + strings.Repeat(" ", 61) + "^\n":            inLongLine,
		"plain\nat/main.go:7\n":                                  errors.New("plain"),
	} {
		if got := (&slip{cause: err, places: []string{"/main.go:7"}}).report(false); !strings.Contains(got, want) {
			t.Errorf("got\n%s\nwant in it\n%s", got, want)
		}
	}
}
