// Package xlsx reads and writes the cells of a workbook (ECMA-376) as a stream. Excelize holds a whole sheet
// as a tree, at about a kilobyte for each cell, so it is used only to compute formulas.
//
//	book.go       the parts of a workbook
//	tags.go       XML, tag by tag
//	rows.go       the cells of a sheet, and its lists
//	formats.go    what a number's format makes of it
//	formulas.go   the values of formulas
//	write.go      a new workbook
//	addition.go   a copy of a workbook with more columns
package xlsx

import (
	"archive/zip"
	"bytes"
	"cmp"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"path"
	"slices"
	"strings"
)

// MaxSize limits a workbook, packed and unpacked, in bytes.
const MaxSize = 1 << 30

// Book is a workbook. It stays packed in memory, and several goroutines may read it at once.
type Book struct {
	Sheets    []string
	Since1904 bool // its dates count from 1904
	// Stale is set if the workbook itself says that the saved values of its formulas may be wrong.
	Stale bool

	content []byte
	archive *zip.Reader
	parts   map[string]*zip.File // by partKey

	// These are the keys of parts. All but the first two may be "".
	workbook      string
	sheetParts    []string
	styles, chain string

	strings    []string
	formats    []Format // by style
	freeFormat int      // a number that no format has
}

// Calculated reports whether the workbook has the order in which Excel has computed its formulas.
func (b *Book) Calculated() bool { return b.chain != "" }

// Open reads all of a workbook but its sheets.
func Open(content []byte) (*Book, error) {
	archive, err := zip.NewReader(bytes.NewReader(content), int64(len(content)))
	if err != nil && !errors.Is(err, zip.ErrInsecurePath) {
		return nil, err
	}
	b := &Book{content: content, archive: archive, parts: map[string]*zip.File{}}
	room := uint64(MaxSize)
	for _, file := range archive.File {
		if file.UncompressedSize64 > room {
			return nil, fmt.Errorf("unpacked, it is larger than the limit of %d GiB", MaxSize>>30)
		}
		room -= file.UncompressedSize64
		b.parts[partKey(file.Name)] = file
	}
	root, err := b.relationsOf("")
	if err != nil {
		return nil, err
	}
	b.workbook = cmp.Or(root.first("officeDocument"), "xl/workbook.xml")
	related, err := b.relationsOf(b.workbook)
	if err != nil {
		return nil, err
	}
	b.styles, b.chain = related.first("styles"), related.first("calcChain")
	if err := b.readWorkbook(related); err != nil {
		return nil, err
	}
	if err := b.readStyles(); err != nil {
		return nil, err
	}
	return b, b.readStrings(cmp.Or(related.first("sharedStrings"), "xl/sharedstrings.xml"))
}

// partKey returns the name of a part without what programs vary in it.
func partKey(name string) string {
	return strings.ToLower(strings.TrimPrefix(strings.ReplaceAll(name, `\`, "/"), "/"))
}

// open returns a part in UTF-8. It is in memory, so it needs no closing.
func (b *Book) open(part string) (io.Reader, error) {
	file := b.parts[part]
	if file == nil {
		return nil, fmt.Errorf("the part %s is missing", part)
	}
	content, err := file.Open()
	if err != nil {
		return nil, err
	}
	return inUTF8(content)
}

// decode reads a part that is small.
func decode[T any](b *Book, part string, into *T) error {
	content, err := b.open(part)
	if err != nil {
		return err
	}
	if err := xml.NewDecoder(content).Decode(into); err != nil {
		return fmt.Errorf("%s: %w", part, err)
	}
	return nil
}

// relation leads from one part to another.
type relation struct {
	ID     string `xml:"Id,attr"`
	Type   string `xml:"Type,attr"`
	Target string `xml:"Target,attr"`
}

type relations []relation

func relationsPart(part string) string {
	folder, name := path.Split(part)
	return folder + "_rels/" + name + ".rels"
}

// relationsOf returns the relations to parts that exist, each with the last word of its type and the key of its target.
func (b *Book) relationsOf(part string) (relations, error) {
	if b.parts[relationsPart(part)] == nil {
		return nil, nil
	}
	var list struct {
		Relations relations `xml:"Relationship"`
	}
	if err := decode(b, relationsPart(part), &list); err != nil {
		return nil, err
	}
	var found relations
	for _, r := range list.Relations {
		target := strings.ReplaceAll(r.Target, `\`, "/")
		if !path.IsAbs(target) {
			target = path.Join(path.Dir(part), target)
		}
		if b.parts[partKey(target)] != nil {
			found = append(found, relation{r.ID, path.Base(r.Type), partKey(target)})
		}
	}
	return found, nil
}

func (list relations) first(kind string) string {
	if k := slices.IndexFunc(list, func(r relation) bool { return r.Type == kind }); k >= 0 {
		return list[k].Target
	}
	return ""
}

func isTrue(attribute string) bool { return attribute == "1" || strings.EqualFold(attribute, "true") }

func (b *Book) readWorkbook(related relations) error {
	var workbook struct {
		Properties struct {
			Date1904 string `xml:"date1904,attr"`
		} `xml:"workbookPr"`
		Sheets []struct {
			Name     string `xml:"name,attr"`
			Relation string `xml:"id,attr"`
		} `xml:"sheets>sheet"`
		Calculation struct {
			OnLoad string `xml:"fullCalcOnLoad,attr"`
			OnSave string `xml:"calcOnSave,attr"`
			Mode   string `xml:"calcMode,attr"`
		} `xml:"calcPr"`
	}
	if err := decode(b, b.workbook, &workbook); err != nil {
		return err
	}
	calculation := workbook.Calculation
	b.Since1904 = isTrue(workbook.Properties.Date1904)
	b.Stale = isTrue(calculation.OnLoad) || calculation.Mode == "manual" && !isTrue(cmp.Or(calculation.OnSave, "1"))
	for _, sheet := range workbook.Sheets {
		k := slices.IndexFunc(related, func(r relation) bool { return r.ID == sheet.Relation })
		if k < 0 {
			return fmt.Errorf("the sheet %s is missing", sheet.Name)
		}
		b.Sheets = append(b.Sheets, sheet.Name)
		b.sheetParts = append(b.sheetParts, related[k].Target)
	}
	return nil
}

func (b *Book) sheetPart(sheet string) string {
	if k := slices.Index(b.Sheets, sheet); k >= 0 {
		return b.sheetParts[k]
	}
	return sheet
}

// readStrings reads the texts that cells share.
func (b *Book) readStrings(part string) error {
	if b.parts[part] == nil {
		return nil
	}
	tags, err := b.scan(part)
	if err != nil {
		return err
	}
	for tags.next() {
		if tags.starts("si") {
			b.strings = append(b.strings, tags.richText())
		}
	}
	return tags.err()
}
