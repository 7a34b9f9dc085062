package table

import (
	"archive/zip"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"path"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/xuri/excelize/v2"
	"github.com/xuri/nfp"
)

// cellKind is what a cell that is not text holds. Dates and times of day are stored as counts of days, and only
// their number format tells them from numbers (ECMA-376, part 1, 18.8.30 and 18.8.31).
type cellKind uint8

const (
	numberCell cellKind = iota
	dateCell
	clockCell
	booleanCell
)

type placedKind struct {
	column int32
	kind   cellKind
}

// book adds the kinds of cells to excelize, which gives them only after loading a whole sheet, by a search for each.
type book struct {
	*excelize.File
	sheetFiles map[string]*zip.File
	styleKinds []cellKind
	from1904   bool
}

func newBook(file *excelize.File, archive *zip.Reader) (*book, error) {
	properties, err := file.GetWorkbookProps()
	if err != nil {
		return nil, err
	}
	b := &book{File: file, from1904: properties.Date1904 != nil && *properties.Date1904}
	b.readStyles()
	return b, b.findSheetFiles(archive)
}

func (b *book) readStyles() {
	if b.Styles == nil || b.Styles.CellXfs == nil {
		return
	}
	custom := map[int]cellKind{}
	if b.Styles.NumFmts != nil {
		for _, format := range b.Styles.NumFmts.NumFmt {
			custom[format.NumFmtID] = customKind(format.FormatCode)
		}
	}
	for _, style := range b.Styles.CellXfs.Xf {
		kind := numberCell
		if id := style.NumFmtID; id != nil {
			var isCustom bool
			if kind, isCustom = custom[*id]; !isCustom {
				kind = builtInKind(*id)
			}
		}
		b.styleKinds = append(b.styleKinds, kind)
	}
}

// builtInKind knows the formats that a file names by number, including those of East Asian and Thai versions.
func builtInKind(id int) cellKind {
	switch {
	case 18 <= id && id <= 21, id == 32, id == 33, 45 <= id && id <= 47, id == 75, id == 76, 78 <= id && id <= 80:
		return clockCell
	case 14 <= id && id <= 22, 27 <= id && id <= 36, 50 <= id && id <= 58, 71 <= id && id <= 81:
		return dateCell
	}
	return numberCell
}

func customKind(code string) cellKind {
	parser := nfp.NumberFormatParser()
	var letters string
	for _, section := range parser.Parse(code) {
		for _, token := range section.Items {
			switch token.TType {
			case nfp.TokenTypeDateTimes, nfp.TokenTypeElapsedDateTimes:
				letters += strings.ToLower(token.TValue)
			case nfp.TokenTypeZeroPlaceHolder, nfp.TokenTypeHashPlaceHolder, nfp.TokenTypeGeneral:
				if letters == "" {
					return numberCell
				}
			}
		}
	}
	switch {
	case letters == "":
		return numberCell
	case strings.ContainsAny(letters, "hs") && !strings.ContainsAny(letters, "yd"):
		return clockCell
	}
	return dateCell
}

// findSheetFiles follows the workbook's relationships from each sheet's name to its part of the archive.
func (b *book) findSheetFiles(archive *zip.Reader) error {
	files := map[string]*zip.File{}
	for _, file := range archive.File {
		files[strings.ToLower(strings.ReplaceAll(file.Name, `\`, "/"))] = file
	}
	targets := map[string]*zip.File{}
	for name, file := range files {
		if folder := path.Dir(path.Dir(name)); strings.HasSuffix(name, ".rels") && (folder == "xl" || folder == ".") {
			var links struct {
				Relationship []struct {
					ID     string `xml:"Id,attr"`
					Type   string `xml:"Type,attr"`
					Target string `xml:"Target,attr"`
				}
			}
			if err := decodeFile(file, func(d *xml.Decoder) error { return d.Decode(&links) }); err != nil {
				return err
			}
			for _, link := range links.Relationship {
				target, absolute := strings.CutPrefix(strings.ToLower(strings.ReplaceAll(link.Target, `\`, "/")), "/")
				if !absolute {
					target = path.Join(folder, target)
				}
				if strings.HasSuffix(link.Type, "sheet") {
					targets[link.ID] = files[target]
				}
			}
		}
	}
	b.sheetFiles = map[string]*zip.File{}
	for _, sheet := range b.WorkBook.Sheets.Sheet {
		b.sheetFiles[sheet.Name] = targets[sheet.ID]
	}
	return nil
}

func decodeFile(file *zip.File, read func(*xml.Decoder) error) error {
	contents, err := file.Open()
	if err != nil {
		return err
	}
	defer func() { _ = contents.Close() }()
	return read(xml.NewDecoder(contents))
}

// cellKinds lists, by the number of their row, the cells of a sheet that are not text.
func (b *book) cellKinds(sheet string) (map[int][]placedKind, error) {
	if b.sheetFiles[sheet] == nil {
		return nil, errors.New("the workbook is damaged: it names the sheet but does not hold it")
	}
	kinds := map[int][]placedKind{}
	return kinds, decodeFile(b.sheetFiles[sheet], func(decoder *xml.Decoder) error {
		// A row or cell that does not give its place follows the one before.
		number, column := 0, 0
		for {
			token, err := decoder.RawToken()
			if errors.Is(err, io.EOF) {
				return nil
			} else if err != nil {
				return err
			}
			switch element, _ := token.(xml.StartElement); element.Name.Local {
			case "row":
				number, column = number+1, 0
				if given, _ := strconv.Atoi(attribute(element, "r")); given > 0 {
					number = given
				}
			case "c":
				column++
				if given, _, err := excelize.CellNameToCoordinates(attribute(element, "r")); err == nil {
					column = given
				}
				if kind, ok := b.kindOf(element); ok {
					kinds[number] = append(kinds[number], placedKind{column: int32(column - 1), kind: kind})
				}
			}
		}
	})
}

func attribute(element xml.StartElement, name string) string {
	if i := slices.IndexFunc(element.Attr, func(a xml.Attr) bool { return a.Name.Local == name }); i >= 0 {
		return element.Attr[i].Value
	}
	return ""
}

func (b *book) kindOf(cell xml.StartElement) (kind cellKind, ok bool) {
	switch attribute(cell, "t") {
	case "b":
		return booleanCell, true
	case "", "n":
		if style, _ := strconv.Atoi(attribute(cell, "s")); 0 <= style && style < len(b.styleKinds) {
			return b.styleKinds[style], true
		}
		return numberCell, true
	}
	return 0, false
}

// interpret writes a stored value as what it stands for, and tells whether that is a number.
func (b *book) interpret(cell string, kind cellKind) (text string, isNumber bool) {
	value, err := strconv.ParseFloat(cell, 64)
	if _, plain := parseWith(cell, '.'); err != nil || !plain {
		return cell, false
	}
	switch kind {
	case booleanCell:
		return strings.ToUpper(strconv.FormatBool(value != 0)), false
	case clockCell:
		return fmt.Sprintf("%d:%02d", int(value*24), int(value*24*60)%60), false
	case dateCell:
		date, err := excelize.ExcelDateToTime(value, b.from1904)
		if err != nil {
			return "#####", false // as a spreadsheet shows a date that it cannot
		}
		return date.Format(time.DateOnly), false
	}
	return cell, true
}
