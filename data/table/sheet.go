package table

import (
	"encoding/xml"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/tblab-go/tblab/internal/pattern"
)

// richText is a text that may come in runs with fonts of their own. Its phonetic guides are left out.
type richText struct {
	Plain string   `xml:"t"`
	Runs  []string `xml:"r>t"`
}

// escape is how a workbook writes a character that XML cannot hold.
var escape = pattern.Lazy(`_x[0-9A-Fa-f]{4}_`)

func (t richText) String() string {
	text := t.Plain + strings.Join(t.Runs, "")
	if !strings.Contains(text, "_x") {
		return text
	}
	return escape().ReplaceAllStringFunc(text, func(escaped string) string {
		code, _ := strconv.ParseUint(escaped[2:6], 16, 16)
		return string(rune(code))
	})
}

// readStrings reads the texts that cells refer to by number. A workbook without text needs none.
func (b *book) readStrings(part string) error {
	if b.archive[part] == nil {
		return nil
	}
	return b.scan(part, func(decoder *xml.Decoder, element xml.StartElement) error {
		if element.Name.Local != "si" {
			return nil
		}
		var text richText
		if err := decoder.DecodeElement(&text, &element); err != nil {
			return damaged(part, err)
		}
		b.strings = append(b.strings, text.String())
		return nil
	})
}

// storedCell is a cell as a sheet holds it. The value of a formula is its last result.
type storedCell struct {
	Place   string    `xml:"r,attr"`
	Style   int       `xml:"s,attr"`
	Type    string    `xml:"t,attr"`
	Value   *string   `xml:"v"`
	Formula *struct{} `xml:"f"`
	Inline  *richText `xml:"is"`
}

// sheetReader fills one row at a time. A row or cell that does not give its place follows the one before.
type sheetReader struct {
	*book
	part   string
	all    *rowList
	row    row
	column int // of the last cell, from 1
	merged []string
}

// read adds a sheet's rows to a list, and returns them. It takes each cell's stored value, not its rounded display.
func (b *book) read(s sheet, all *rowList) ([]row, error) {
	if b.archive[s.part] == nil {
		return nil, fmt.Errorf("sheet %q: the workbook is damaged: it names the sheet but does not hold it", s.name)
	}
	first, r := len(all.rows), &sheetReader{book: b, part: s.part, all: all}
	err := b.scan(s.part, func(decoder *xml.Decoder, element xml.StartElement) error {
		switch element.Name.Local {
		case "row":
			return r.startRow(element)
		case "c":
			return r.readCell(decoder, element)
		case "mergeCell":
			r.merged = append(r.merged, attribute(element, "ref"))
			return nil
		case "sheetData", "worksheet", "mergeCells":
			return nil
		}
		if err := decoder.Skip(); err != nil { // drawings and extensions have rows and columns of their own
			return damaged(s.part, err)
		}
		return nil
	})
	if err == nil {
		err = all.add(r.row)
	}
	if err == nil {
		err = fillMerged(all.rows[first:], r.merged)
	}
	if err != nil {
		return nil, fmt.Errorf("sheet %q: %w", s.name, err)
	}
	return all.rows[first:], nil
}

func attribute(element xml.StartElement, name string) string {
	if i := slices.IndexFunc(element.Attr, func(a xml.Attr) bool { return a.Name.Local == name }); i >= 0 {
		return element.Attr[i].Value
	}
	return ""
}

func (r *sheetReader) startRow(element xml.StartElement) error {
	if err := r.all.add(r.row); err != nil {
		return err
	}
	r.row, r.column = row{number: r.row.number + 1}, 0
	if given, _ := strconv.Atoi(attribute(element, "r")); given > 0 {
		r.row.number = given
	}
	if r.row.number > maxRows {
		return fmt.Errorf("it has more than the limit of %d rows", maxRows)
	}
	return nil
}

func (r *sheetReader) readCell(decoder *xml.Decoder, element xml.StartElement) error {
	var cell storedCell
	if err := decoder.DecodeElement(&cell, &element); err != nil {
		return damaged(r.part, err)
	}
	if r.column++; cell.Place != "" {
		r.column = columnOf(cell.Place)
	}
	if r.column < 1 || r.column > maxColumns {
		return fmt.Errorf("row %d is damaged: a sheet has no column for the cell %.20q", r.row.number, cell.Place)
	}

	text, isNumber, err := r.contents(cell)
	if err != nil || text == "" {
		return err
	}
	r.row.set(r.column-1, text, isNumber)
	return nil
}

// columnOf returns the column of a place such as AB12, from 1, or 0 if it names none.
func columnOf(place string) int {
	const mostLetters = 3
	letters := strings.ToUpper(strings.Trim(place, "$0123456789"))
	column := 0
	for _, letter := range letters {
		if letter < 'A' || letter > 'Z' || len(letters) > mostLetters {
			return 0
		}
		column = 26*column + int(letter-'A') + 1
	}
	return column
}

func (r *sheetReader) contents(cell storedCell) (text string, isNumber bool, err error) {
	var value string
	if cell.Value != nil {
		value = *cell.Value
	}
	switch {
	case cell.Formula != nil && r.lacksResult(cell):
		text = uncalculated
	case cell.Type == "s" && value != "":
		k, err := strconv.Atoi(strings.TrimSpace(value))
		if err != nil || k < 0 || k >= len(r.strings) {
			return "", false, fmt.Errorf("row %d is damaged: the workbook lacks the text of a cell", r.row.number)
		}
		text = clean(r.strings[k])
	case cell.Type == "inlineStr" && cell.Inline != nil:
		text = clean(cell.Inline.String())
	case cell.Type == "b":
		text, isNumber = r.interpret(clean(value), booleanCell)
	case cell.Type == "" || cell.Type == "n":
		text, isNumber = r.interpret(clean(value), r.kindOf(cell.Style))
	default: // the text that a formula gave, an error, or a date in ISO's form
		text = clean(value)
	}
	return text, isNumber, nil
}

// lacksResult knows what programs leave for the result of a formula that they cannot work out: nothing, or a 0 in a
// workbook that asks to be calculated. A spreadsheet may itself give an empty text.
func (b *book) lacksResult(cell storedCell) bool {
	switch {
	case cell.Value == nil:
		return cell.Inline == nil
	case clean(*cell.Value) == "":
		return cell.Type != "str" || b.awaitsCalculation
	}
	result, err := strconv.ParseFloat(clean(*cell.Value), 64)
	return err == nil && result == 0 && b.awaitsCalculation && cell.Type != "s"
}
