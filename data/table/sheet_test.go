package table

import (
	"archive/zip"
	"bytes"
	"fmt"
	"io"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/xuri/excelize/v2"
)

// cellsOf names each filled cell of a sheet by its row and column.
func cellsOf(t *testing.T, raw []byte) map[[2]int]string {
	t.Helper()
	rows, _, err := readWorkbook(raw, "Sheet1")
	must(t, err)
	cells := map[[2]int]string{}
	for _, r := range rows {
		for i, text := range r.cells {
			if text != "" {
				cells[[2]int{r.number, i + 1}] = text
			}
		}
	}
	return cells
}

func randomCell(random *rand.Rand) any {
	words := []string{"Côte", "a < b & c", "two\r\nlines", "结核", "1,5", "007", `"quoted"`, "_x000D_", "x_x", "\x01"}
	word := func() string { return "a" + words[random.IntN(len(words))] + "z" }
	switch random.IntN(6) {
	case 0:
		return random.IntN(2000) - 1000
	case 1:
		return random.NormFloat64() * 1e-7
	case 2:
		return word()
	case 3:
		return []excelize.RichTextRun{{Text: word(), Font: &excelize.Font{Bold: true}}, {Text: " " + word()}}
	}
	return nil
}

// randomWorkbook has shared texts or, if it is streamed, texts within their cells.
func randomWorkbook(t *testing.T, random *rand.Rand, isStreamed bool) []byte {
	t.Helper()
	book := excelize.NewFile()
	var stream *excelize.StreamWriter
	var err error
	if isStreamed {
		stream, err = book.NewStreamWriter("Sheet1")
		must(t, err)
	}
	for number := 1 + random.IntN(3); number < 20; number += 1 + random.IntN(3) {
		for column := 1 + random.IntN(30); column < 800; column += 1 + random.IntN(200) {
			place, err := excelize.CoordinatesToCellName(column, number)
			must(t, err)
			if isStreamed {
				must(t, stream.SetRow(place, []any{randomCell(random), randomCell(random), randomCell(random)}))
				break
			}
			switch cell := randomCell(random).(type) {
			case []excelize.RichTextRun:
				must(t, book.SetCellRichText("Sheet1", place, cell))
			default:
				must(t, book.SetCellValue("Sheet1", place, cell))
			}
		}
	}
	if isStreamed {
		must(t, stream.Flush())
	}
	buffer, err := book.WriteToBuffer()
	must(t, err)
	return buffer.Bytes()
}

func TestCellsAreThoseThatExcelizeReads(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for trial := range 20 {
		raw := randomWorkbook(t, random, trial%2 == 1)
		book, err := excelize.OpenReader(bytes.NewReader(raw))
		must(t, err)
		rows, err := book.GetRows("Sheet1", excelize.Options{RawCellValue: true})
		must(t, err)

		want := map[[2]int]string{}
		for k, cells := range rows {
			for i, text := range cells {
				if text != "" {
					want[[2]int{k + 1, i + 1}] = text
				}
			}
		}
		if got := cellsOf(t, raw); len(want) == 0 || !maps.Equal(got, want) {
			t.Fatalf("trial %d: got %#v, want %#v", trial, got, want)
		}
	}
}

func TestDatesAreThoseThatExcelizeReads(t *testing.T) {
	for _, from1904 := range []bool{false, true} {
		for _, days := range []float64{0, 0.5, 1, 59, 60, 61, 62, 42005, 42005.999, 42005.9999999, 2_000_000} {
			want, err := excelize.ExcelDateToTime(days, from1904)
			must(t, err)
			if got := (&book{from1904: from1904}).date(days); got != want.Format(time.DateOnly) {
				t.Errorf("day %v, from 1904: %v, is %s, want %v", days, from1904, got, want)
			}
		}
	}
	for _, days := range []float64{-1, 3e6, 1e300} {
		if got := (&book{}).date(days); got != "#####" {
			t.Errorf("day %v is %s", days, got)
		}
	}
}

// byHand is a workbook as less common programs write one: with prefixes, other part names and no styles.
func byHand(t *testing.T, rows string, changes map[string]string) []byte {
	t.Helper()
	const strict = "http://purl.oclc.org/ooxml/officeDocument/relationships"
	link := func(id, kind, target string) string {
		return fmt.Sprintf(`<Relationship Id="%s" Type="%s/%s" Target="%s"/>`, id, strict, kind, target)
	}
	parts := map[string]string{
		"[Content_Types].xml": "<Types/>",
		"_rels/.rels":         "<Relationships>" + link("a", "officeDocument", "/Book/Main.xml") + "</Relationships>",
		`Book\_rels\Main.xml.rels`: "<Relationships>" + link("a", "sharedStrings", "Texts.xml") +
			link("b", "worksheet", "../Sheets/One.xml") + "</Relationships>",
		"Book/Main.xml": `<x:workbook xmlns:x="m" xmlns:r="r"><x:sheets>` +
			`<x:sheet name="Sheet1" sheetId="7" r:id="b"/></x:sheets></x:workbook>`,
		"Book/Texts.xml": "\ufeff<sst><si><t>結核</t><rPh><t>ケッカク</t></rPh></si><si/></sst>",
		"Sheets/One.xml": `<x:worksheet xmlns:x="m"><x:sheetData>` + rows + `</x:sheetData>` +
			`<x:extLst><row><c><v>9</v></c></row></x:extLst></x:worksheet>`,
	}
	maps.Copy(parts, changes)

	var buffer bytes.Buffer
	out := zip.NewWriter(&buffer)
	for _, name := range slices.Sorted(maps.Keys(parts)) {
		w, err := out.CreateHeader(&zip.FileHeader{Name: name, Method: zip.Store})
		must(t, err)
		_, err = io.WriteString(w, parts[name])
		must(t, err)
	}
	must(t, out.Close())
	return buffer.Bytes()
}

func TestCellsOfOtherWriters(t *testing.T) {
	got := cellsOf(t, byHand(t, `<x:row><x:c t="s"><x:v>0</x:v></x:c><x:c/><x:c s="5"><x:v> 2.5 </x:v></x:c></x:row>
		<row r="4"><c r="b4"><f>1+2</f><v>3</v></c><c t="str"><f>A1</f><v>text</v></c><c t="s"><v>1</v></c></row>
		<row><c t="e"><v>#N/A</v></c><c t="b"><v>0</v></c><c t="d"><v>2020-03-01</v></c></row>`, nil))
	want := map[[2]int]string{
		{1, 1}: "結核", {1, 3}: "2.5", {4, 2}: "3", {4, 3}: "text", {5, 1}: "#N/A", {5, 2}: "FALSE", {5, 3}: "2020-03-01",
	}
	if !maps.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestDamagedWorkbooksSayWhere(t *testing.T) {
	const good = "<row><c><v>1234</v></c></row>"
	changed := func(part, text string) []byte { return byHand(t, good, map[string]string{part: text}) }
	for want, raw := range map[string][]byte{
		"row 1 is damaged: the workbook lacks the text": byHand(t, `<row><c t="s"><v>2</v></c></row>`, nil),
		`no column for the cell "XFE1"`:                 byHand(t, `<row><c r="XFE1"><v>2</v></c></row>`, nil),
		`no column for the cell "12"`:                   byHand(t, `<row><c r="12"><v>2</v></c></row>`, nil),
		"more than the limit of 1048576 rows":           byHand(t, `<row r="1048577"/>`, nil),
		"more XML than":                                 byHand(t, strings.Repeat("<a>", 200), nil),
		"sheets/one.xml: XML syntax error":              byHand(t, "<row><c></row>", nil),
		"sheets/one.xml: zip: checksum error": bytes.Replace(byHand(t, good, nil), []byte(">1234<"),
			[]byte(">1235<"), 1),
		"sheets/one.xml: EOF":                  changed("Sheets/One.xml", ""),
		"book/texts.xml":                       changed("Book/Texts.xml", "<sst><si><t>cut"),
		"holds no sheet":                       changed("Book/Main.xml", "<document/>"),
		"it lacks xl/workbook.xml":             changed("_rels/.rels", "<Relationships/>"),
		"names the sheet but does not hold it": changed(`Book\_rels\Main.xml.rels`, "<Relationships/>"),
		"binary workbook": changed("_rels/.rels",
			`<Relationships><Relationship Type="/officeDocument" Target="xl/workbook.bin"/></Relationships>`),
	} {
		_, _, err := readWorkbook(raw, "")
		checkError(t, want, err, want)
	}
}
