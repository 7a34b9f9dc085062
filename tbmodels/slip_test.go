package tbmodels

import (
	"errors"
	"strings"
	"testing"

	"github.com/tblab-go/tblab/internal/cell"
)

func TestASlipMarksItsPlace(t *testing.T) {
	model := Must(Parse("m", "state S = 1\r\nparam β = 2\r\nS -> : β*S\r\n"))
	_, inText := Parse("m", "state S = 1\r\nparam β = 2\r\n\tS -> : β*Z\r\n")
	_, inFormula := model.Expression("β + gama")
	_, inLongLine := model.Expression(strings.Repeat("S + ", 50) + "Z" + strings.Repeat(" + S", 50))
	for want, err := range map[string]error{
		"\n  3 |  S -> : β*Z\n    |           ^\n":    inText,
		"\n  1 | β + gama\n    |     ^\n":             inFormula,
		"…\n    | " + strings.Repeat(" ", 61) + "^\n": inLongLine,
		"plain": errors.New("plain"),
	} {
		if got := cell.Message(err); !strings.Contains(got, want) {
			t.Errorf("got\n%s\nwant in it\n%s", got, want)
		}
	}
}
