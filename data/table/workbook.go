package table

import (
	"errors"
	"fmt"
	"path"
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
	// awaitsCalculation is set by programs that write formulas and cannot work them out.
	awaitsCalculation bool
}

type sheet struct {
	name, part string
	isHidden   bool
}

// readWorkbook reads the sheet named, or else the only one of data. It returns that sheet's name if there are others.
func readWorkbook(raw []byte, name string) (rows []row, amongOthers string, err error) {
	parts, err := openArchive(raw)
	if err != nil {
		return nil, "", err
	}
	b := &book{archive: parts}
	if err := b.open(); err != nil {
		return nil, "", err
	}
	var chosen sheet
	if name == "" {
		chosen, rows, err = b.readOnlySheet()
	} else {
		chosen, rows, err = b.readNamedSheet(name)
	}
	if len(b.sheets) > 1 {
		amongOthers = chosen.name
	}
	return rows, amongOthers, err
}

func (b *book) readNamedSheet(name string) (sheet, []row, error) {
	var names []string
	for _, sheet := range b.sheets {
		names = append(names, sheet.name)
	}
	found := findAll(names, name)
	if len(found) != 1 {
		return sheet{}, nil, fmt.Errorf("there is no sheet %q; the sheets are %s", name, list(names))
	}
	rows, err := b.read(b.sheets[found[0]], &rowList{})
	return b.sheets[found[0]], rows, err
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
		Calculation struct {
			OnLoad bool `xml:"fullCalcOnLoad,attr"`
		} `xml:"calcPr"`
		Sheets []struct {
			Name  string `xml:"name,attr"`
			Link  string `xml:"id,attr"`
			State string `xml:"state,attr"`
		} `xml:"sheets>sheet"`
	}
	if err := b.decode(main, &workbook); err != nil {
		return err
	}
	if len(workbook.Sheets) == 0 {
		return errors.New("this file holds no sheet: it is damaged, or a document of another kind")
	}
	b.from1904, b.awaitsCalculation = workbook.Properties.From1904, workbook.Calculation.OnLoad
	for _, s := range workbook.Sheets {
		isHidden := s.State == "hidden" || s.State == "veryHidden"
		b.sheets = append(b.sheets, sheet{name: s.Name, part: links.partWithID(s.Link), isHidden: isHidden})
	}

	folder := path.Dir(main)
	if err := b.readStrings(links.partOfType("sharedStrings", folder+"/sharedstrings.xml")); err != nil {
		return err
	}
	return b.readStyles(links.partOfType("styles", folder+"/styles.xml"))
}
