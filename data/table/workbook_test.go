package table

import (
	"archive/zip"
	"bytes"
	"io"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/xuri/excelize/v2"
)

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// workbook shows column C rounded to whole numbers, as people's sheets do.
func workbook(t testing.TB, sheets map[string][][]any) string {
	t.Helper()
	book := excelize.NewFile()
	rounded, err := book.NewStyle(&excelize.Style{NumFmt: 3})
	must(t, err)
	for name, rows := range sheets {
		_, err := book.NewSheet(name)
		must(t, err)
		for i, cells := range rows {
			must(t, book.SetSheetRow(name, "A"+strconv.Itoa(i+1), &cells))
		}
		must(t, book.SetColStyle(name, "C", rounded))
	}
	buffer, err := book.WriteToBuffer()
	must(t, err)
	return buffer.String()
}

var cleanSheet = [][]any{
	{"TB cases"}, {}, {"Country", "Year", "Cases"}, {"Côte Nord", 2000, 1200.5}, {"Côte Nord", "2001", "98"},
	{"Côte Nord", 2002, 0}, {"Côte Nord", 2003},
}

func TestWorkbook(t *testing.T) {
	checkClean(t, "with a cover sheet", workbook(t, map[string][][]any{"About": {{"Version", 2}}, "Data": cleanSheet}),
		nil)

	two := workbook(t, map[string][][]any{"Old": {{"year", "n"}, {1, 2}, {3, 4}}, "New": cleanSheet})
	checkClean(t, "named sheet", two, &Settings{Sheet: "new"})
	_, err := seriesOf(two, Query{}, nil)
	checkError(t, "two sheets", err, "several sheets hold data")
}

func TestWorkbookDatesAreNotDayCounts(t *testing.T) {
	date := time.Date(2021, time.January, 1, 0, 0, 0, 0, time.UTC)
	got, err := seriesOf(workbook(t,
		map[string][][]any{"a": {{"date", "n"}, {date, 1.234}, {date.AddDate(1, 0, 0), 2}}}), Query{}, nil)
	if err != nil || !slices.Equal(got.Times, []float64{2021, 2022}) || got.Values[0] != 1.234 {
		t.Errorf("got %+v, %v", got, err)
	}
	_, err = parametersOf(workbook(t, map[string][][]any{"a": {{"name", "value"}, {"beta", date}, {"mu", 1}}}))
	checkError(t, "a fraction turned into a date", err, "it is a date")
}

func TestWorkbookDatesGoByNumberFormat(t *testing.T) {
	formatted := func(style excelize.Style, from1904 bool, rows ...[]any) string {
		book := excelize.NewFile()
		must(t, book.SetWorkbookProps(&excelize.WorkbookPropsOptions{Date1904: &from1904}))
		for i, cells := range rows {
			must(t, book.SetSheetRow("Sheet1", "A"+strconv.Itoa(i+1), &cells))
		}
		id, err := book.NewStyle(&style)
		must(t, err)
		must(t, book.SetCellStyle("Sheet1", "A2", "A3", id))
		buffer, err := book.WriteToBuffer()
		must(t, err)
		return buffer.String()
	}
	check := func(style excelize.Style, from1904 bool, first, second int, want ...float64) {
		t.Helper()
		got, err := seriesOf(formatted(style, from1904, []any{"time", "n"}, []any{first, 1}, []any{second, 2}), Query{},
			nil)
		if err != nil || !slices.Equal(got.Times, want) {
			t.Errorf("format %d: got %v, %v; want %v", style.NumFmt, got.Times, err, want)
		}
	}

	// Day 42005 is 1 January 2015, and the days of a 1904 workbook start 1462 later.
	for _, code := range []string{"yyyy", "YY", "mmmm", `[$-416]mmmm\ yyyy;@`, `yyyy"年"m"月"`, "[$-F800]dddd",
		"[$-107041E]bbbb",
		"dd.mm.yyyy hh:mm", `[$-411]ggge"年"`, `"FY"yyyy`} {
		t.Run(code, func(*testing.T) {
			check(excelize.Style{CustomNumFmt: &code}, false, 42005, 42186, 2015, 2015.5)
			check(excelize.Style{CustomNumFmt: &code}, true, 42005-1462, 42186-1462, 2015, 2015.5)
		})
	}
	for _, id := range []int{14, 17, 22, 31, 57} {
		check(excelize.Style{NumFmt: id}, false, 42005, 42186, 2015, 2015.5)
	}
	for _, code := range []string{`0 "days"`, `"day "0`, `0\-0`, "[Red]0.0", "0.00E+00", `0 "Mar"`, "General",
		"# ?/?"} {
		t.Run(code, func(*testing.T) { check(excelize.Style{CustomNumFmt: &code}, false, 10, 20, 10, 20) })
	}
	_, err := seriesOf(formatted(excelize.Style{NumFmt: 20}, false, []any{"n", "t"}, []any{0.5, 1}), Query{Column: "n"},
		nil)
	checkError(t, "a time of day", err, `"12:00" is not a number`)
}

func TestWorkbookTextFollowsTheDecimalRules(t *testing.T) {
	sheet := func(cells ...any) string {
		rows := [][]any{{"t", "n"}}
		for i, cell := range cells {
			rows = append(rows, []any{i, cell})
		}
		return workbook(t, map[string][][]any{"a": rows})
	}
	for _, c := range []struct {
		book, decimal string
		want          []float64
	}{
		{sheet("1.204", 1.204, 998), ",", []float64{1204, 1.204, 998}},
		{sheet("1,204", 1.204), ".", []float64{1204, 1.204}},
		{sheet("1.204", "12,5", 2.5), "", []float64{1204, 12.5, 2.5}},
		{sheet("1,204", 998), "", []float64{1204, 998}},
	} {
		if got, err := seriesOf(c.book, Query{}, &Settings{Decimal: c.decimal}); err != nil ||
			!slices.Equal(got.Values, c.want) {
			t.Errorf("got %v, %v; want %v", got.Values, err, c.want)
		}
	}
	_, err := seriesOf(sheet("1.204", 2.5), Query{}, nil)
	checkError(t, "text beside a stored decimal", err, "ambiguous")
	_, err = seriesOf(sheet(3, true), Query{}, nil)
	checkError(t, "a truth value", err, `"TRUE" is not a number`)

	file, err := Parse("p", []byte(workbook(t, map[string][][]any{"a": {{"N", "beta"}, {"1.000", 1.125}}})),
		&Settings{Decimal: ","})
	must(t, err)
	if values, err := file.Parameters(); err != nil || values["N"] != 1000 || values["beta"] != 1.125 {
		t.Errorf("parameters: got %v, %v", values, err)
	}
}

// editSheet gives the clean workbook with its sheet's XML changed.
func editSheet(t testing.TB, book string, edit func(string) string) []byte {
	t.Helper()
	in, err := zip.NewReader(strings.NewReader(book), int64(len(book)))
	must(t, err)
	var buffer bytes.Buffer
	out := zip.NewWriter(&buffer)
	for _, file := range in.File {
		if file.Name != "xl/worksheets/sheet2.xml" {
			must(t, out.Copy(file))
			continue
		}
		r, err := file.Open()
		must(t, err)
		xml, err := io.ReadAll(r)
		must(t, err)
		w, err := out.Create(file.Name)
		must(t, err)
		_, err = io.WriteString(w, edit(string(xml)))
		must(t, err)
	}
	must(t, out.Close())
	return buffer.Bytes()
}

func TestDamagedSheetIsNotReadInPart(t *testing.T) {
	book := workbook(t, map[string][][]any{"Data": cleanSheet})
	cut := editSheet(t, book, func(xml string) string { return xml[:strings.Index(xml, `<row r="6"`)] })
	_, err := seriesOf(string(cut), Query{}, nil)
	checkError(t, "a sheet cut short", err, "damaged")
}

func FuzzSheet(f *testing.F) {
	book := workbook(f, map[string][][]any{"Data": cleanSheet})
	f.Add(`<row r="1"><c r="A1" t="s"><v>2</v></c><c r="B1" s="1"><v>2.5</v></c></row>`)
	f.Add(`<row r="2000000000"><c r="XFD1" t="s"><v>-1</v></c></row>`)
	f.Fuzz(func(t *testing.T, rows string) {
		checkNoNonsense(t, editSheet(t, book, func(string) string {
			return "<worksheet><sheetData>" + rows + "</sheetData></worksheet>"
		}))
	})
}
