package charts

import (
	"encoding/json"
	"math"
	"math/big"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"
)

func TestFormatNumber(t *testing.T) {
	for value, want := range map[float64]string{
		2.42374: "2.4237", -1e-7: "-1×10⁻⁷", -234567.4: "-234,567", 1.47e9: "1,470,000,000", 2035: "2035",
		0.00012345: "0.00012345", 2.5e21: "2.5×10²¹", 0.5: "0.5", math.Inf(1): "∞",
	} {
		if got := formatNumber(value); got != want {
			t.Errorf("%g: got %s, want %s", value, got, want)
		}
	}
}

func TestCSVKeepsDigitsAndDisarmsFormulas(t *testing.T) {
	table := Table{Columns: []string{"=name", "value"}}
	table.Add("@SUM(A1)", -1.0/3)
	table.Add(" +1,\"x\"", math.NaN(), -2)
	var got strings.Builder
	want := "'=name,value,\n'@SUM(A1),-0.3333333333333333,\n\"' +1,\"\"x\"\"\",,-2\n"
	if err := WriteCSV(&got, table); err != nil || got.String() != want {
		t.Errorf("got %q, %v; want %q", got.String(), err, want)
	}
}

func TestCSVWritesEveryKindOfNumberExactly(t *testing.T) {
	type rate float64
	type count int
	for _, c := range []struct {
		cell any
		want string
	}{
		{float32(-0.12345678), "-0.12345678"},
		{float32(math.NaN()), ""},
		{int8(-5), "-5"},
		{int16(-300), "-300"},
		{uint8(7), "7"},
		{int64(math.MinInt64), "-9223372036854775808"},
		{uint64(math.MaxUint64), "18446744073709551615"},
		{rate(-1.0 / 3), "-0.3333333333333333"},
		{count(-4), "-4"},
		{new(-2.5), "-2.5"},
		{complex64(-0.1234567), "-0.1234567"},
		{complex64(-1 + 2i), "(-1+2i)"},
		{big.NewInt(-9), "-9"},
		{big.NewRat(-1, 4), "-0.25"},
		{big.NewFloat(-1.5), "-1.5"},
		{json.Number("-1e-3"), "-0.001"},
		{json.Number("-1+cmd"), "'-1+cmd"},
		{-time.Second, "'-1s"},
		{"-2+3", "'-2+3"},
	} {
		var got strings.Builder
		if err := WriteCSV(&got, Table{Rows: [][]any{{c.cell, 0}}}); err != nil || got.String() != c.want+",0\n" {
			t.Errorf("%T: got %q, %v; want %q", c.cell, got.String(), err, c.want)
		}
	}
}

func TestLaTeXEscapesTextButNotMath(t *testing.T) {
	table := Table{Title: "50% & more", Columns: []string{"a_b", "value"}, Rows: [][]any{{Math(`\beta_1`), 1e-7}}}
	wantContains(t, LaTeX(table, Note("%s costs $%d", Math("x^2"), 3), Aligned("a = b", "c < d")),
		`\caption{50\% \& more}`, `a\_b & value`, `\(\beta_1\) & \(1 \times 10^{-7}\)`, `\(x^2\) costs \$3`,
		`a &= b \\`, "c &< d")
}

func TestLaTeXKeepsLongFormulasOnThePage(t *testing.T) {
	sum := strings.Repeat("a b c d + ", 20) + "z"
	wantContains(t, LaTeX(Math(sum+" = 0")), "\\\\\n  &\\quad + a b c d")
	fraction := `\frac{` + sum + `}{2}`
	wantContains(t, LaTeX(Table{Rows: [][]any{{Math("1 + " + fraction)}}}),
		`\allowbreak`, `\resizebox{\ifdim\width>\linewidth \linewidth\else\width\fi}{!}{\({}+ `+fraction+`\)}`)
}

func TestSaveLeavesAFileAloneOnFailure(t *testing.T) {
	path := filepath.Join(t.TempDir(), "kept.csv")
	if err := Save(path, Table{Rows: [][]any{{1}}}); err != nil {
		t.Fatal(err)
	}
	if Save(path, Note("no data")) == nil || Save(path+".png", Note("no format")) == nil {
		t.Error("no error")
	}
	if kept, err := os.ReadFile(path); string(kept) != "1\n" {
		t.Errorf("the file holds %q, %v", kept, err)
	}
}
