package table

import (
	"errors"
	"slices"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"
)

// edited gives a workbook after a change that a spreadsheet's user might make.
func edited(t *testing.T, sheets map[string][][]any, edit func(*excelize.File) error) string {
	t.Helper()
	book, err := excelize.OpenReader(strings.NewReader(workbook(t, sheets)))
	must(t, err)
	must(t, edit(book))
	buffer, err := book.WriteToBuffer()
	must(t, err)
	return buffer.String()
}

func texts(cells ...string) (xml string) {
	for _, cell := range cells {
		xml += `<c t="inlineStr"><is><t>` + cell + `</t></is></c>`
	}
	return xml
}

func TestFormulaWithoutResult(t *testing.T) {
	awaiting := map[string]string{"Book/Main.xml": `<workbook xmlns:r="r"><sheets><sheet name="Sheet1" r:id="b"/>` +
		`</sheets><calcPr fullCalcOnLoad="1"/></workbook>`}
	const year, five = "<c><v>2001</v></c>", "<c><v>5</v></c>"
	book := func(cells string, parts map[string]string) string {
		return string(byHand(t, "<row>"+texts("year", "n", "other")+"</row><row><c><v>2000</v></c><c><v>4</v></c></row>"+
			"<row>"+cells+"</row>", parts))
	}
	for _, formula := range []string{"<c><f>1+1</f></c>", "<c><f>1+1</f><v/></c>", "<c><f>1+1</f><v>0</v></c>",
		`<c t="str"><f>1+1</f></c>`} {
		for _, cells := range []string{year + formula, formula + five, formula + formula} {
			_, err := seriesOf(book(cells, awaiting), Query{Column: "n"}, nil)
			checkError(t, cells, err, "never calculated")
		}
		_, err := parametersOf(string(byHand(t, "<row>"+texts("mu")+formula+"</row>", awaiting)))
		checkError(t, "a parameter", err, "never calculated")
	}
	for raw, want := range map[string]string{
		book(year+"<c><f>1-1</f><v>0</v></c>", nil):           "year: 2000=4 2001=0",
		book(year+"<c><f>1+1</f><v>2</v></c>", awaiting):      "year: 2000=4 2001=2",
		book(year+`<c t="str"><f>""</f><v></v></c>`, nil):     "year: 2000=4",
		book(year+five+"<c><f>1+1</f><v>0</v></c>", awaiting): "year: 2000=4 2001=5",
	} {
		got, err := seriesOf(raw, Query{Column: "n"}, nil)
		checkLine(t, got, err, want)
	}
}

func TestSheetIsChosenOnlyIfItHasNoRival(t *testing.T) {
	shapes := [][][]any{
		{{"beta", "mu"}, {8, 0.5}}, {{"name", "value"}, {"beta", 8}}, {{"beta", 8}, {"mu", "1/70"}},
	}
	for _, current := range shapes {
		for _, old := range shapes {
			sheets := map[string][][]any{"current": current, "old": old, "about": {{"By", "WHO"}, {"Version", 2}}}
			_, err := parametersOf(workbook(t, sheets))
			checkError(t, "two sheets", err, "several sheets hold data")

			raw := edited(t, sheets, func(book *excelize.File) error { return book.SetSheetVisible("old", false) })
			for named, want := range map[string]string{"": "current", "old": "old"} {
				file, err := Parse("p.xlsx", []byte(raw), &Settings{Sheet: named})
				must(t, err)
				if file.Sheet() != want || file.Name() != `p.xlsx, sheet "`+want+`"` {
					t.Errorf("read %s, want %s", file.Name(), want)
				}
			}
		}
	}
	_, err := parametersOf(edited(t, map[string][][]any{"old": shapes[0]}, func(book *excelize.File) error {
		return book.SetSheetVisible("old", false)
	}))
	checkError(t, "only a hidden sheet", err, `name one of "old"`)
}

func TestMergedLabelsHoldForTheirRows(t *testing.T) {
	raw := edited(t, map[string][][]any{"a": {
		{"sex", "year", "Cases"}, {nil, nil, "new", "relapse"},
		{"female", 2015, 100, 7}, {nil, 2016, 90}, {"male", 2015, 200, 9}, {nil, 2016, 190, 8},
	}}, func(book *excelize.File) (err error) {
		for corners := range slices.Chunk(strings.Fields("A1 A2 B1 B2 C1 D1 A3 A4 A5 A6 D3 D4"), 2) {
			err = errors.Join(err, book.MergeCell("a", corners[0], corners[1]))
		}
		return err
	})
	for column, want := range map[string]string{"Cases new": "year: 2015=100 2016=90", "relapse": "year: 2015=7"} {
		got, err := seriesOf(raw, Query{Column: column, Where: map[string]string{"sex": "female"}}, nil)
		checkLine(t, got, err, want)
	}
}

func TestWholeNumbersAreStoredInAnyForm(t *testing.T) {
	got, err := seriesOf(string(byHand(t, "<row>"+texts("month", "age", "n")+"</row>"+
		"<row><c><v>202312.0</v></c><c><v>15.0</v></c><c><v>4.0</v></c></row>"+
		"<row><c><v>2.02401E5</v></c><c><v>15.0</v></c><c><v>5</v></c></row>", nil)),
		Query{Where: map[string]string{"age": "15"}}, nil)
	checkLine(t, got, err, "year: 2023-12=4 2024=5")
}

func TestCurrenciesAreNotDates(t *testing.T) {
	for want, codes := range map[cellKind][]string{
		numberCell: {"R$ #,##0.00", "Rs. #,##0", "Rs.0.00", "Ksh #,##0", "USD 0.00", "RM0.00", "Rp#,##0", "#,##0 DH",
			`[$R$-416] #,##0.00`, "R #,##0;R -#,##0", "S/ 0.00", `_-"£"* #,##0.00_-`},
		clockCell: {"mm:ss.0", "[h]:mm:ss.000"},
		dateCell:  {"yyyy-mm-dd hh:mm:ss.000", "yyyy-mm-01", "d-mmm"},
	} {
		for _, code := range codes {
			if got := customKind(code); got != want {
				t.Errorf("%s is of kind %d, want %d", code, got, want)
			}
		}
	}
}

func TestCodeForMissingIsNoParameter(t *testing.T) {
	_, err := parametersOf("name,value\nbeta,-999\n")
	checkError(t, "-999", err, "code for a missing value")
}
