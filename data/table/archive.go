package table

import (
	"archive/zip"
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"path"
	"slices"
	"strings"
)

// archive holds the XML parts of a workbook by their names, as partName writes them (ECMA-376, part 2).
type archive map[string]*zip.File

// partName allows for writers that use backslashes or other capitals.
func partName(name string) string { return strings.ToLower(strings.ReplaceAll(name, `\`, "/")) }

func openArchive(raw []byte) (archive, error) {
	reader, err := zip.NewReader(bytes.NewReader(raw), int64(len(raw)))
	if err != nil {
		return nil, fmt.Errorf("the workbook is damaged or cut short: %w", err)
	}

	var size uint64
	var names []string
	parts := archive{}
	for _, file := range reader.File {
		if size += min(file.UncompressedSize64, maxUnzippedBytes+1); size > maxUnzippedBytes {
			return nil, fmt.Errorf("the workbook unpacks to more than the limit of %d MB", maxUnzippedBytes>>20)
		}
		names = append(names, file.Name)
		parts[partName(file.Name)] = file
	}
	switch {
	case slices.Contains(names, "content.xml"):
		return nil, errors.New("this is an OpenDocument file: save it as .xlsx or CSV")
	case !slices.Contains(names, "[Content_Types].xml"):
		return nil, fmt.Errorf("this is a zip archive, not a workbook: unpack it and read one of %s", list(names))
	}
	return parts, nil
}

// scan calls visit for each element of a part, except those that an earlier call has decoded. It goes on to the end of
// the part, where the checksum is tested.
func (a archive) scan(part string, visit func(*xml.Decoder, xml.StartElement) error) error {
	if a[part] == nil {
		return fmt.Errorf("the workbook is damaged: it lacks %s", part)
	}
	contents, err := a[part].Open()
	if err != nil {
		return damaged(part, err)
	}
	defer func() { _ = contents.Close() }()

	tokens := &boundedXML{decoder: xml.NewDecoder(contents)}
	decoder := xml.NewTokenDecoder(tokens)
	for {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) && tokens.elements > 0 {
			return nil
		} else if err != nil {
			return damaged(part, err)
		}
		if element, ok := token.(xml.StartElement); ok {
			if err := visit(decoder, element); err != nil {
				return err
			}
		}
	}
}

func damaged(part string, cause error) error {
	return fmt.Errorf("the workbook is damaged or too large: %s: %w", part, cause)
}

// decode reads a whole part into a structure.
func (a archive) decode(part string, into any) error {
	return a.scan(part, func(decoder *xml.Decoder, root xml.StartElement) error {
		if err := decoder.DecodeElement(into, &root); err != nil {
			return damaged(part, err)
		}
		return nil
	})
}

// boundedXML stops at XML that would take more time or memory than the largest table.
type boundedXML struct {
	decoder         *xml.Decoder
	depth, elements int
}

func (b *boundedXML) Token() (xml.Token, error) {
	token, err := b.decoder.RawToken()
	switch token.(type) {
	case xml.StartElement:
		b.depth++
		b.elements++
	case xml.EndElement:
		b.depth--
	}
	if b.depth > 100 || b.elements > 2*maxCells {
		return nil, errors.New("it has more XML than a table within the limits needs")
	}
	return token, err
}

type link struct {
	ID     string `xml:"Id,attr"`
	Type   string `xml:"Type,attr"`
	Target string `xml:"Target,attr"`
}

type links []link

// linksOf returns the links from a part to others, or for "" those from the archive. Each target is a part's name.
func (a archive) linksOf(part string) (links, error) {
	folder, name := path.Split(part)
	source := folder + "_rels/" + name + ".rels"
	if a[source] == nil {
		return nil, nil
	}
	var list struct {
		Links links `xml:"Relationship"`
	}
	if err := a.decode(source, &list); err != nil {
		return nil, err
	}
	for i, l := range list.Links {
		target, isAbsolute := strings.CutPrefix(partName(l.Target), "/")
		if !isAbsolute {
			target = path.Join(folder, target)
		}
		list.Links[i].Target = target
	}
	return list.Links, nil
}

func (all links) partWithID(id string) string {
	for _, l := range all {
		if l.ID == id {
			return l.Target
		}
	}
	return ""
}

func (all links) partOfType(kind, usual string) string {
	for _, l := range all {
		if strings.HasSuffix(l.Type, "/"+kind) {
			return l.Target
		}
	}
	return usual
}
