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

var cleanSheet = [][]any{{"TB cases"}, {}, {"Country", "Year", "Cases"}, {"Côte Nord", 2000, 1200.5}, {"Côte Nord", "2001", "98"}, {"Côte Nord", 2002, 0}, {"Côte Nord", 2003}}

func TestWorkbook(t *testing.T) {
	checkClean(t, "with a cover sheet", workbook(t, map[string][][]any{"About": {{"Version", 2}}, "Data": cleanSheet}), nil)

	two := workbook(t, map[string][][]any{"Old": {{"year", "n"}, {1, 2}, {3, 4}}, "New": cleanSheet})
	checkClean(t, "named sheet", two, &Settings{Sheet: "new"})
	_, err := seriesOf(two, Query{}, nil)
	checkError(t, "two sheets", err, "several sheets hold data")
}

func TestWorkbookDatesAreNotDayCounts(t *testing.T) {
	date := time.Date(2021, time.January, 1, 0, 0, 0, 0, time.UTC)
	got, err := seriesOf(workbook(t, map[string][][]any{"a": {{"date", "n"}, {date, 1.234}, {date.AddDate(1, 0, 0), 2}}}), Query{}, nil)
	if err != nil || !slices.Equal(got.Times, []float64{2021, 2022}) || got.Values[0] != 1.234 {
		t.Errorf("got %+v, %v", got, err)
	}
	_, err = parametersOf(workbook(t, map[string][][]any{"a": {{"name", "value"}, {"beta", date}, {"mu", 1}}}))
	checkError(t, "a fraction turned into a date", err, "it is a date")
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
		checkNoNonsense(t, editSheet(t, book, func(string) string { return "<worksheet><sheetData>" + rows + "</sheetData></worksheet>" }))
	})
}
