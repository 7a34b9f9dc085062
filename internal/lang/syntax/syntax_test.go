package syntax

import (
	"errors"
	"strings"
	"testing"
)

// everyStatement is written as the printer writes it.
const everyStatement = `model "A \"quoted\" title"
horizon 1950 to 2035 "year"
start at equilibrium
strata age = 0 to 75 by 5, 90
param C[age, age] = regroup(table "c.csv", to: [0, 15], population: table "p.xlsx" sheet "s" column "n")
param beta = 1/3 ~ normal(1, 0.5) in [0, inf] "contacts"
state S[a in age] = [1, -2]
control u = 0 in [0, 1]
let x = if(1 <= t < 2 and not S[0] == 1 or u, -(2 + x)^-2, linear(t, 1: 2, 3: 4))
output y = sum(a in 0 to 5, S[a + 5])
count c : y
infected S, I[a, pos]
-> S : 1
S => I : 1 "infection"
at 1, 2 : S -> : 1
every 1 from 2 to 3 : S -> I : 1
dS[a]/dt = 1
new S = 1
ageing a in age : 1
scenario "none"
scenario "some" : a = 1, b[c] = 2
observe "per 1000" ~ poisson(x) over 1
maximize x
terminal x
subject to total(u) = 10
`

func TestTreesPrintAsTheyWereWritten(t *testing.T) {
	file, err := Parse(everyStatement)
	if err != nil {
		t.Fatal(err)
	}
	if got := file.String(); got != everyStatement {
		t.Errorf("got:\n%s", got)
	}
}

func TestPositionsAndSourceAcrossLines(t *testing.T) {
	file, err := Parse("# a comment\nsubject to  β*S +  # why\n\n   I<=1 \"cap\"")
	if err != nil {
		t.Fatal(err)
	}

	limit := file.Statements[0].(*Limit)
	places := map[string]Position{}
	Inspect(limit.Comparison, func(e Expr) bool {
		if name, ok := e.(*Name); ok {
			places[name.Text] = name.Position
		}
		return true
	})
	if places["S"] != (Position{Line: 2, Column: 15}) || places["I"] != (Position{Line: 4, Column: 4}) {
		t.Errorf("the names are at %v", places)
	}
	if limit.Text != "β*S + I<=1" || limit.Description != "cap" {
		t.Errorf("got %q, described as %q", limit.Text, limit.Description)
	}
}

func TestNormalize(t *testing.T) {
	for name, want := range map[string]string{
		"I₁": "I1", "S[child, neg]": "S[child,neg]", "µ [ 5 ]": "μ[5]", "a b": "a b",
	} {
		if got := Normalize(name); got != want {
			t.Errorf("%q becomes %q, want %q", name, got, want)
		}
	}
}

func FuzzPrintedTreesReadBack(f *testing.F) {
	for line := range strings.Lines(everyStatement) {
		f.Add(line)
	}
	f.Fuzz(func(t *testing.T, text string) {
		file, err := Parse(text)
		if err != nil {
			if e, ok := errors.AsType[*Error](err); !ok || e.Line < 1 || e.Column < 1 || e.Suggestion == "" {
				t.Errorf("%q gives the incomplete error %v", text, err)
			}
			return
		}
		if again, err := Parse(file.String()); err != nil || again.String() != file.String() {
			t.Errorf("%q prints as %q, which does not read back: %v", text, file, err)
		}
	})
}
