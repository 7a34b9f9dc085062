package table

import (
	"errors"
	"fmt"
	"path"
	"slices"
	"strings"
)

// Workbooks are read here, after ECMA-376, and the tests hold the result to excelize's. That library is not imported
// because every program that reads a model would link it, with net/http, which makes a notebook cell a third slower.

// book is what the sheets of a workbook share.
type book struct {
	archive
	sheets     []sheet
	strings    []string
	styleKinds []cellKind
	from1904   bool
}

type sheet struct{ name, part string }

func readWorkbook(raw []byte, name string) ([]row, error) {
	parts, err := openArchive(raw)
	if err != nil {
		return nil, err
	}
	b := &book{archive: parts}
	if err := b.open(); err != nil {
		return nil, err
	}
	if name == "" {
		return b.readOnlySheet()
	}

	var names []string
	for _, sheet := range b.sheets {
		names = append(names, sheet.name)
	}
	found := findAll(names, name)
	if len(found) != 1 {
		return nil, fmt.Errorf("there is no sheet %q; the sheets are %s", name, list(names))
	}
	return b.read(b.sheets[found[0]], &rowList{})
}

// open follows the links from the archive to the workbook, and from there to its sheets, texts and styles.
func (b *book) open() error {
	root, err := b.linksOf("")
	if err != nil {
		return err
	}
	main := root.partOfType("officeDocument", "xl/workbook.xml")
	if strings.HasSuffix(main, ".bin") {
		return errors.New("this is a binary workbook: save it as .xlsx or CSV")
	}
	links, err := b.linksOf(main)
	if err != nil {
		return err
	}

	var workbook struct {
		Properties struct {
			From1904 bool `xml:"date1904,attr"`
		} `xml:"workbookPr"`
		Sheets []struct {
			Name string `xml:"name,attr"`
			Link string `xml:"id,attr"`
		} `xml:"sheets>sheet"`
	}
	if err := b.decode(main, &workbook); err != nil {
		return err
	}
	if len(workbook.Sheets) == 0 {
		return errors.New("this file holds no sheet: it is damaged, or a document of another kind")
	}
	b.from1904 = workbook.Properties.From1904
	for _, s := range workbook.Sheets {
		b.sheets = append(b.sheets, sheet{name: s.Name, part: links.partWithID(s.Link)})
	}

	folder := path.Dir(main)
	if err := b.readStrings(links.partOfType("sharedStrings", folder+"/sharedstrings.xml")); err != nil {
		return err
	}
	return b.readStyles(links.partOfType("styles", folder+"/styles.xml"))
}

// readOnlySheet passes over cover sheets and notes, which have no two rows of numbers.
func (b *book) readOnlySheet() ([]row, error) {
	var chosen []row
	var withData []string
	var all rowList
	for _, sheet := range b.sheets {
		rows, err := b.read(sheet, &all)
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
			withData = append(withData, sheet.name)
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
