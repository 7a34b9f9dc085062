package table

import (
	"archive/zip"
	"bytes"
	"fmt"
	"maps"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"github.com/tblab-go/tblab/data"
)

const cleanTable = "country,year,cases\nCôte Nord,2000,1200.5\nCôte Nord,2001,98\nCôte Nord,2002,0\nOther,2000,7\n"

func seriesOf(raw string, query Query, settings *Settings) (data.Series, error) {
	t, err := Parse("in.csv", []byte(raw), settings)
	if err != nil {
		return data.Series{}, err
	}
	return t.Series(query)
}

func checkClean(t *testing.T, form, raw string, settings *Settings) {
	t.Helper()
	got, err := seriesOf(raw, Query{Place: "cote nord"}, settings)
	if err != nil || !slices.Equal(got.Times, []float64{2000, 2001, 2002}) ||
		!slices.Equal(got.Values, []float64{1200.5, 98, 0}) || got.TimeUnit != "year" {
		t.Errorf("%s: got %+v, %v", form, got, err)
	}
}

func checkError(t *testing.T, input string, err error, want string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), want) {
		t.Errorf("%.80q: got error %v, want one with %q", input, err, want)
	}
}

func TestSavedFormsGiveTheCleanResult(t *testing.T) {
	replace := func(pairs ...string) string { return strings.NewReplacer(pairs...).Replace(cleanTable) }
	utf16, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(replace(",", "\t", "\n",
		"\r\n"))
	western, _ := charmap.Windows1252.NewEncoder().String(cleanTable)
	for form, raw := range map[string]string{
		"clean":            cleanTable,
		"byte-order mark":  "\ufeff" + cleanTable,
		"UTF-16 with tabs": utf16,
		"windows-1252":     western,
		"decimal commas":   replace(",", ";", ".", ","),
		"thousands points": replace("1200.5", "1.200,5", ",", ";"),
		"thousands commas": replace("1200.5", `"1,200.5"`),
		"thousands spaces": replace("1200.5", "1\u202f200,5", ",", ";"),
		"sep line":         "sep=;\n" + replace(",", ";"),
		"titles":           "\"TB\" cases, by year\nYear,2024\nDate,2024-03-01\n\n" + cleanTable,
		"units and total": replace("cases\n", "cases\n,(year),(people)\n") + "Total,8003,1305.5\nSource: a " +
			"survey, 2024, page 3, table 1\n",
		"empty rows":        replace("\n", "\n,,\n\n"),
		"capitals":          strings.ToUpper(cleanTable),
		"spaces and quotes": replace(",", ` , `, "Côte Nord", ` "Côte Nord" `),
		"empty margin":      "," + replace("\n", ",\n,"),
		"two files joined":  cleanTable + cleanTable,
		"unsorted":          "cases|Year|Entity\n0|2002|Côte Nord\n1.2005e3|2000.0|Côte Nord\n98|2001|Côte Nord\n",
		"dates": replace(",2000", ",2000-01-01", ",2001", ",2001-01", ",2002", ",2002-01-01", "year",
			"date"),
		"wide": "Source,A bank,\n\nCountry Name,1999,2000,2001,2002,\nCôte " +
			"Nord,,1200.5,98,0,\nOther,1,2,3,4,\n",
		"wide, backwards":  "2002 [YR2002];X2001;2000;name\n0;98;1200,5;Côte Nord\n",
		"column per place": "year,Other,Côte Nord\n2000,1,1200.5\n2001,2,98\n2002,3,0\n",
	} {
		checkClean(t, form, raw, nil)
	}
	mac, _ := charmap.Macintosh.NewEncoder().String(cleanTable)
	checkClean(t, "named code page", mac, &Settings{Encoding: "macintosh"})
}

func TestMissingIsNeverZero(t *testing.T) {
	got, err := seriesOf("t,I\n0,5\n1,\n2,NA\n3,..\n4,-\n5,#N/A\n6\n7,0\n", Query{}, nil)
	if err != nil || !slices.Equal(got.Times, []float64{0, 7}) || !slices.Equal(got.Values, []float64{5, 0}) ||
		len(got.Missing) != 6 {
		t.Errorf("got %+v, %v", got, err)
	}
}

func TestRowsLeftOutAreNoted(t *testing.T) {
	got, err := seriesOf("year,n\n2000,5\nFY2001,<5\n2002,6\nTotal,11\n", Query{}, nil)
	if err != nil || len(got.Values) != 2 || len(got.Notes) != 2 {
		t.Errorf("got %+v, %v", got, err)
	}
}

func TestNumbers(t *testing.T) {
	for _, c := range []struct {
		rows, decimal string
		want          float64
	}{
		{"0;1,234\n1;2,5", "", 1.234}, {"0;1,234\n1;2.5", "", 1234}, {"0;1.234\n1;2,5", "", 1234},
		{"0;1.234", ",", 1234}, {"0;1.234", ".", 1.234}, {"0;0,123", "", 0.123}, {"0;12,34,567", "", 1234567},
		{"0;1'234", "", 1234}, {"0;−2", "", -2}, {"0;１２", "", 12}, {"0;2.5×10⁻³", "", 0.0025},
		{"0;2,5 x 10^2", "", 250},
	} {
		got, err := seriesOf("t;y\n"+c.rows, Query{}, &Settings{Decimal: c.decimal})
		if err != nil || got.Values[0] != c.want {
			t.Errorf("%q: got %v, %v; want %v", c.rows, got.Values, err, c.want)
		}
	}
}

func TestAmbiguousAndFaultyTablesNameTheCause(t *testing.T) {
	for raw, want := range map[string]string{
		"":                                     "empty",
		"year,cases\n":                         "no times under",
		"year;cases\n2000;1.234\n":             `line 2, column "cases": "1.234" is ambiguous`,
		"year,cases\n2000,\"1,234\"\n":         "is ambiguous",
		"year,cases\n2000,12,5\n":              "line 2 has more cells",
		"year,cases,note\n2000,1,\n2001,1,5,":  "line 3 has more cells",
		"year,cases\n2000,\"1\n2001,2\n":       "line 2 opens a quote",
		"year,cases\n2000,1\n2001,about 5\n":   `line 3, column "cases": "about 5" is not a number`,
		"year,cases\n2000,5%\n":                "write 5% as",
		"year,cases\n2000,inf\n2001,1\n":       "not a number",
		"year,cases\n2000,1e999\n":             "not a number",
		"year,cases\n2000,#DIV/0!\n":           "spreadsheet error",
		"year,cases\n2000,-999\n":              "code for a missing value",
		"year,cases\n2000,\n":                  "every one is missing",
		"year,cases\n,4\n2001,5\n":             "line 2, column \"year\": the row has a value but no time",
		"date,cases\n01/02/2024,4\n":           "--dates",
		"time,cases\n202412,4\n":               "date written as a number",
		"date,cases\n45292,4\n":                "date written as a number",
		"year,t,cases\n2000,1,4\n":             "could be the time",
		"year,cases,deaths\n2000,4,1\n":        "several columns hold numbers",
		"year,sex,n\n2000,f,4\n2000,m,5\n":     `"f" and "m" under "sex"`,
		"country,year,n\nA,2000,4\nB,2001,5\n": "several places",
		"x,2000,2001,2001\nA,1,2,3\n":          "two columns",
		"2000,4\n2001,5\n":                     "found no header row",
		"2000,1950,1990\n2001,1940,1980\n":     "found no header row",
		"year,n\n\xc8\xed\xe4\xe8\xff,4\n":     "--encoding",
		"<!DOCTYPE html><p>Not found":          "web page",
		"\xd0\xcf\x11\xe0":                     ".xls",
		"PK\x03\x04 cut":                       "damaged",
	} {
		_, err := seriesOf(raw, Query{}, nil)
		checkError(t, raw, err, want)
	}
	_, err := seriesOf("country,year,n\nA,2000,4\n,2001,5\nB,2000,1\n", Query{Place: "A"}, nil)
	checkError(t, "merged cells", err, `line 3 has no "country"`)
	_, err = seriesOf(cleanTable, Query{Place: "Cote"}, nil)
	checkError(t, "part of a name", err, `the nearest are "Côte Nord"`)
}

func TestQueryChoosesRowsAndColumns(t *testing.T) {
	const raw = "Woche (weeks),sex,I,i,I_lo,I_hi\n1,f,4,40,3,6\n1,m,5,50,4,7\n2,F,6,60,,\n"
	got, err := seriesOf(raw, Query{Column: "I", Time: "woche (weeks)", Where: map[string]string{"Sex": "f"}}, nil)
	if err != nil || !slices.Equal(got.Values, []float64{4, 6}) || got.High[0] != 6 || !math.IsNaN(got.Low[1]) ||
		got.TimeUnit != "week" {
		t.Errorf("got %+v, %v", got, err)
	}
	got, err = seriesOf("day,0,7,14\nI,1,2,3\nR,4,5,6\n", Query{Column: "R"}, nil)
	if err != nil || !slices.Equal(got.Times, []float64{0, 7, 14}) || !slices.Equal(got.Values, []float64{4, 5, 6}) {
		t.Errorf("got %+v, %v", got, err)
	}
}

func parametersOf(raw string) (map[string]float64, error) {
	t, err := Parse("in.csv", []byte(raw), nil)
	if err != nil {
		return nil, err
	}
	return t.Parameters()
}

func TestParameters(t *testing.T) {
	want := map[string]float64{"β": 0.25, "mu1": 0.02, "N": 1000}
	for _, raw := range []string{
		"name,value\nβ,0.25\nmu1,0.02\nN,1000\n",
		"β,0.25\nmu₁,1/50\nN,1e3\n",
		"β 0.25\nmu1   0.02\nN 1000\n",
		"β;mu1;N\n0,25;0,02;1000\n",
		"Table 2\n\nParameter;Symbol;VALUE;Source\ncontact rate;β;0,25;[1]\ndeath rate;mu1;2×10⁻²;\nInitial " +
			"values\nsize;N;1.000;assumed\n",
	} {
		if got, err := parametersOf(raw); err != nil || !maps.Equal(got, want) {
			t.Errorf("%q: got %v, %v", raw, got, err)
		}
	}
	for raw, want := range map[string]string{
		"name,value\nbeta,\nmu,1\n":       "line 2, beta: the value is missing",
		"name,value\nbeta,0,3\n":          "more cells",
		"beta,0,3\nmu,0,1\n":              "found no header row",
		"name,value\nbeta,1\nbeta,2\n":    "beta is 1 on line 2 and 2 on line 3",
		"name,value\nbeta,0.1-0.3\n":      "not a number",
		"name,value\nbeta,1/0\n":          "divides by zero",
		"name,value\nmu,1\n,2\n":          "line 3",
		"name,value,estimate\nbeta,1,2\n": "2 columns of values",
	} {
		_, err := parametersOf(raw)
		checkError(t, raw, err, want)
	}
}

func TestLimits(t *testing.T) {
	var bomb bytes.Buffer
	archive := zip.NewWriter(&bomb)
	if _, err := archive.CreateRaw(&zip.FileHeader{Name: "xl/worksheets/sheet1.xml",
		UncompressedSize64: 1 << 40}); err != nil {
		t.Fatal(err)
	}
	if err := archive.Close(); err != nil {
		t.Fatal(err)
	}
	for want, raw := range map[string][]byte{
		"limit of 64 MB":          make([]byte, maxFileBytes+1),
		"limit of 256 MB":         bomb.Bytes(),
		"limit of 16384 columns":  bytes.Repeat([]byte("1,"), maxColumns+1),
		"limit of 10000000 cells": []byte(strings.Repeat("x,", 16000) + strings.Repeat("\n1,2", 5000)),
		"limit of 1048576 rows":   bytes.Repeat([]byte("1\n"), maxRows+1),
	} {
		_, err := Parse("big", raw, nil)
		checkError(t, want, err, want)
	}
}

func sharedFile(t testing.TB, name string) []byte {
	t.Helper()
	raw, err := os.ReadFile(filepath.Join("../../../shared/data", name))
	if err != nil {
		t.Skip("the published files are not beside the repository")
	}
	return raw
}

const whoFile = "TB_burden_countries_2025-11-27.csv"

func TestPublishedFiles(t *testing.T) {
	who := string(sharedFile(t, whoFile))
	india, err := seriesOf(who, Query{Place: "INDIA"}, nil)
	if err != nil || len(india.Times) != 25 || india.Times[24] != 2024 || india.Values[24] != 187 ||
		india.Low[24] != 160 || india.High[24] != 218 {
		t.Fatalf("India: got %+v, %v", india, err)
	}
	for query, want := range map[string]string{"NA": "Namibia", "china hong kong sar": "China, Hong Kong SAR",
		"Vietnam": "Viet Nam", "CIV": "Côte d'Ivoire"} {
		if got, err := seriesOf(who, Query{Place: query}, nil); err != nil || key(got.Place) != key(want) ||
			len(got.Times) != 25 {
			t.Errorf("%s: got %+v, %v", query, got, err)
		}
	}
	_, err = seriesOf(who, Query{Place: "PRK"}, nil)
	checkError(t, "North Korea", err, "every one is missing")

	owid, err := seriesOf(string(sharedFile(t, "incidence-of-tuberculosis-sdgs.csv")), Query{Place: "IND"}, nil)
	if err != nil || !slices.Equal(owid.Values, india.Values) || owid.Place != "India" {
		t.Errorf("Our World in Data: got %+v, %v", owid, err)
	}
	bank, err := seriesOf(string(sharedFile(t, "API_SH.TBS.INCD_DS2_en_csv_v2_201.csv")), Query{Place: "India"}, nil)
	if err != nil || len(bank.Times) != 23 || bank.Times[0] != 2000 || bank.Values[0] != 322 ||
		len(bank.Missing) != 41 {
		t.Errorf("World Bank: got %+v, %v", bank, err)
	}
}

func BenchmarkWHOFile(b *testing.B) {
	who := string(sharedFile(b, whoFile))
	_, body, _ := strings.Cut(who, "\n")
	for _, copies := range []int{1, 10} {
		raw := []byte(who + strings.Repeat(strings.ReplaceAll(body, "India", "Other"), copies-1))
		b.Run(fmt.Sprintf("x%d", copies), func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				t, err := Parse("who", raw, nil)
				if err == nil {
					_, err = t.Series(Query{Place: "India"})
				}
				if err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}

func FuzzTable(f *testing.F) {
	for _, seed := range []string{cleanTable, "name;value\nb;1/2\n", "x,2000,2001,2002\nOther,1,,\"3\"\n",
		"t\ty\ty_lo\ty_hi\n2000-01\t1,5\t1\t2\n", "a,b\n1,2\n",
		"year,month,y\n2000,Jan,1\n,2,3\n", "year,Jan,Feb,Mar\n2000,1,2,3\n",
		"x,2000,,2001,,2002\n,y,b,y,b,y\nOther,1,2,3,4,5\n",
		",u,,v\nt,y,lo,y,hi\n13/1/20,1,2,3,4\n", "month,2000,2001\n1,2,3\n2,3,4\n"} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, raw []byte) { checkNoNonsense(t, raw) })
}

func checkNoNonsense(t *testing.T, raw []byte) {
	parsed, err := Parse("fuzz", raw, nil)
	if err != nil {
		return
	}
	values, _ := parsed.Parameters()
	numbers := slices.Collect(maps.Values(values))
	for _, query := range []Query{{}, {Place: "Other"}, {Column: "y", Time: "a"}} {
		got, _ := parsed.Series(query)
		if len(got.Times) != len(got.Values) || !slices.IsSorted(got.Times) {
			t.Errorf("got %+v", got)
		}
		numbers = slices.Concat(numbers, got.Times, got.Values)
	}
	if slices.ContainsFunc(numbers, func(x float64) bool { return math.IsNaN(x) || math.IsInf(x, 0) }) {
		t.Errorf("got %v", numbers)
	}
}
