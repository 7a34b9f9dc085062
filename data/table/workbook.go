package table

import (
	"archive/zip"
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/xuri/excelize/v2"
)

func readWorkbook(raw []byte, sheet string) (rows []row, err error) {
	archive, err := zip.NewReader(bytes.NewReader(raw), int64(len(raw)))
	if err != nil {
		return nil, fmt.Errorf("the workbook is damaged or cut short: %w", err)
	}
	if err := checkArchive(archive); err != nil {
		return nil, err
	}
	// excelize indexes by what the file says, and panics on some damaged files.
	defer func() {
		if fault := recover(); fault != nil {
			rows, err = nil, fmt.Errorf("the workbook is damaged: %v", fault)
		}
	}()
	file, err := excelize.OpenReader(bytes.NewReader(raw),
		excelize.Options{UnzipSizeLimit: maxUnzippedBytes, UnzipXMLSizeLimit: maxUnzippedBytes})
	if err != nil {
		return nil, fmt.Errorf("the workbook is damaged: %w", err)
	}
	defer func() { _ = file.Close() }()
	book, err := newBook(file, archive)
	if err != nil {
		return nil, fmt.Errorf("the workbook is damaged: %w", err)
	}
	sheets := book.GetSheetList()
	if sheet == "" {
		return readOnlySheet(book, sheets)
	}
	found := findAll(sheets, sheet)
	if len(found) != 1 {
		return nil, fmt.Errorf("there is no sheet %q; the sheets are %s", sheet, list(sheets))
	}
	return readSheet(book, sheets[found[0]], &rowList{})
}

func checkArchive(archive *zip.Reader) error {
	var size uint64
	var names []string
	for _, file := range archive.File {
		if size += min(file.UncompressedSize64, maxUnzippedBytes+1); size > maxUnzippedBytes {
			return fmt.Errorf("the workbook unpacks to more than the limit of %d MB", maxUnzippedBytes>>20)
		}
		names = append(names, file.Name)
	}
	switch {
	case slices.Contains(names, "content.xml"):
		return errors.New("this is an OpenDocument file: save it as .xlsx or CSV")
	case !slices.Contains(names, "[Content_Types].xml"):
		return fmt.Errorf("this is a zip archive, not a workbook: unpack it and read one of %s", list(names))
	}
	for _, file := range archive.File {
		if strings.HasSuffix(file.Name, ".xml") {
			if err := checkXML(file); err != nil {
				return fmt.Errorf("the workbook is damaged or too large: %s: %w", file.Name, err)
			}
		}
	}
	return nil
}

// checkXML is needed because excelize takes a fault in a sheet for its end,
// which would drop the remaining rows without a word.
func checkXML(file *zip.File) error {
	contents, err := file.Open()
	if err != nil {
		return err
	}
	defer func() { _ = contents.Close() }()
	decoder := xml.NewDecoder(contents)
	depth, elements := 0, 0
	for {
		token, err := decoder.RawToken()
		switch token.(type) {
		case xml.StartElement:
			depth++
			elements++
		case xml.EndElement:
			depth--
		}
		switch {
		case errors.Is(err, io.EOF) && depth == 0:
			return nil
		case err != nil:
			return err
		case depth > 100 || elements > 2*maxCells:
			return errors.New("it has more XML than a table within the limits needs")
		}
	}
}

// readOnlySheet passes over cover sheets and notes, which have no two rows of numbers.
func readOnlySheet(book *book, sheets []string) ([]row, error) {
	var chosen []row
	var withData []string
	var all rowList
	for _, sheet := range sheets {
		rows, err := readSheet(book, sheet, &all)
		if err != nil {
			return nil, err
		}
		numeric := 0
		for _, r := range rows {
			if r.filled() > 1 && slices.ContainsFunc(r.cells, isNumber) {
				numeric++
			}
		}
		if numeric > 1 {
			withData = append(withData, sheet)
		}
		if numeric > 1 || len(withData) == 0 && (numeric == 1 || len(chosen) == 0) {
			chosen = rows
		}
	}
	if len(withData) > 1 {
		return nil, fmt.Errorf("several sheets hold data: name one of %s (Sheet, or --sheet)", list(withData))
	}
	return chosen, nil
}

// readSheet takes each cell's stored value, not its rounded display.
func readSheet(book *book, sheet string, all *rowList) ([]row, error) {
	kinds, err := book.cellKinds(sheet)
	if err != nil {
		return nil, fmt.Errorf("sheet %q: %w", sheet, err)
	}
	rows, err := book.Rows(sheet)
	if err != nil {
		return nil, fmt.Errorf("sheet %q: %w", sheet, err)
	}
	defer func() { _ = rows.Close() }()

	first := len(all.rows)
	for number := 1; rows.Next(); number++ {
		cells, err := rows.Columns(excelize.Options{RawCellValue: true})
		if err != nil {
			return nil, fmt.Errorf("sheet %q, row %d: %w", sheet, number, err)
		}
		if number > maxRows {
			return nil, fmt.Errorf("sheet %q has more than the limit of %d rows", sheet, maxRows)
		}
		r := row{number: number, cells: cells, stored: make([]bool, len(cells))}
		for i, cell := range cells {
			cells[i] = clean(cell)
		}
		for _, cell := range kinds[number] {
			if i := int(cell.column); i < len(cells) {
				cells[i], r.stored[i] = book.interpret(cells[i], cell.kind)
			}
		}
		if err := all.add(r); err != nil {
			return nil, err
		}
	}
	return all.rows[first:], rows.Error()
}
