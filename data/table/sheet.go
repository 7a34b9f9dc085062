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
	Place  string    `xml:"r,attr"`
	Style  int       `xml:"s,attr"`
	Type   string    `xml:"t,attr"`
	Value  string    `xml:"v"`
	Inline *richText `xml:"is"`
}

// sheetReader fills one row at a time. A row or cell that does not give its place follows the one before.
type sheetReader struct {
	*book
	part   string
	all    *rowList
	row    row
	column int // of the last cell, from 1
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
		case "sheetData", "worksheet":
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
	if err != nil {
		return nil, fmt.Errorf("sheet %q: %w", s.name, err)
	}
	return all.rows[first:], nil
}

func (r *sheetReader) startRow(element xml.StartElement) error {
	if err := r.all.add(r.row); err != nil {
		return err
	}
	r.row, r.column = row{number: r.row.number + 1}, 0
	if i := slices.IndexFunc(element.Attr, func(a xml.Attr) bool { return a.Name.Local == "r" }); i >= 0 {
		if given, _ := strconv.Atoi(element.Attr[i].Value); given > 0 {
			r.row.number = given
		}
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
	if missing := r.column - len(r.row.cells); missing > 0 {
		r.row.cells = append(r.row.cells, make([]string, missing)...)
		r.row.stored = append(r.row.stored, make([]bool, missing)...)
	}
	r.row.cells[r.column-1], r.row.stored[r.column-1] = text, isNumber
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
	switch {
	case cell.Type == "s" && cell.Value != "":
		k, err := strconv.Atoi(strings.TrimSpace(cell.Value))
		if err != nil || k < 0 || k >= len(r.strings) {
			return "", false, fmt.Errorf("row %d is damaged: the workbook lacks the text of a cell", r.row.number)
		}
		text = clean(r.strings[k])
	case cell.Type == "inlineStr" && cell.Inline != nil:
		text = clean(cell.Inline.String())
	case cell.Type == "b":
		text, isNumber = r.interpret(clean(cell.Value), booleanCell)
	case cell.Type == "" || cell.Type == "n":
		text, isNumber = r.interpret(clean(cell.Value), r.kindOf(cell.Style))
	default: // the text that a formula gave, an error, or a date in ISO's form
		text = clean(cell.Value)
	}
	return text, isNumber, nil
}
