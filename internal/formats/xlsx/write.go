package xlsx

import (
	"archive/zip"
	"bufio"
	"compress/flate"
	"encoding/xml"
	"errors"
	"fmt"
	"html"
	"io"
	"iter"
	"strconv"
	"strings"
	"unicode/utf8"
)

// Value is what is written to a cell. The zero value leaves it empty.
type Value struct {
	Text     string
	Number   float64
	IsNumber bool
	IsTime   bool // the number is shown in the format of times
}

// columnWidth is that of added columns, in characters: a date with its time.
const columnWidth = 17

// newArchive packs quickly, since a plan is written again at each improvement.
func newArchive(out io.Writer) *zip.Writer {
	archive := zip.NewWriter(out)
	packer, err := flate.NewWriter(nil, flate.BestSpeed)
	archive.RegisterCompressor(zip.Deflate, func(part io.Writer) (io.WriteCloser, error) {
		packer.Reset(part)
		return packer, err
	})
	return archive
}

// writePart adds a part to an archive.
func writePart(archive *zip.Writer, name string, fill func(*partWriter) error) error {
	part, err := archive.Create(name)
	if err != nil {
		return err
	}
	w := &partWriter{out: bufio.NewWriterSize(part, bufferSize)}
	return errors.Join(fill(w), w.out.Flush())
}

// partWriter writes XML. Its buffer keeps the first error for the flush.
type partWriter struct {
	out       *bufio.Writer
	prefix    string // of the namespace of the tags, with its colon
	timeStyle int
}

func (w *partWriter) bytes(content []byte) { _, _ = w.out.Write(content) }

func (w *partWriter) text(pieces ...string) {
	joined := w.out.AvailableBuffer()
	for _, piece := range pieces {
		joined = append(joined, piece...)
	}
	w.bytes(joined)
}

// startCell writes a cell's first tag but for its last bracket.
func (w *partWriter) startCell(line, column, style int) {
	w.text("<", w.prefix, `c r="`)
	w.bytes(appendAddress(w.out.AvailableBuffer(), line, column))
	if style != 0 {
		w.text(`" s="`, strconv.Itoa(style))
	}
	w.text(`"`)
}

func (w *partWriter) cell(line, column, style int, v Value) {
	if v == (Value{}) && style == 0 {
		return
	}
	if v.IsTime {
		style = w.timeStyle
	}
	w.startCell(line, column, style)
	p := w.prefix
	switch {
	case v.IsNumber:
		w.text("><", p, "v>")
		w.bytes(strconv.AppendFloat(w.out.AvailableBuffer(), v.Number, 'f', -1, 64))
		w.text("</", p, "v></", p, "c>")
	case v.Text == "":
		w.text("/>")
	default:
		w.text(` t="inlineStr"><`, p, "is>")
		w.run(v.Text)
		w.text("</", p, "is></", p, "c>")
	}
}

func (w *partWriter) run(text string) {
	start := "t>"
	if strings.TrimSpace(text) != text {
		start = `t xml:space="preserve">`
	}
	w.text("<", w.prefix, start, html.EscapeString(escape(text)), "</", w.prefix, "t>")
}

// wideColumns returns the tag that gives columns the width of added ones.
func wideColumns(prefix string, first, last int) string {
	return fmt.Sprintf(`<%scol min="%d" max="%d" width="%d" customWidth="1"/>`, prefix, first+1, last+1, columnWidth)
}

// Sheet is the one sheet of a new workbook.
type Sheet struct {
	Rows       iter.Seq[[]Value]
	Wide       Range // columns for dates
	TimeFormat string
}

const (
	mainSpace     = `xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"`
	relationTypes = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
	contentTypes  = "[Content_Types].xml"
)

// frame returns the names and contents of the parts around a sheet. Style 1 is that of times.
func frame(timeFormat string) [][2]string {
	override := func(part, kind string) string {
		return `<Override PartName="/xl/` + part + `.xml" ContentType="application/vnd.openxmlformats-officedocument.spreadsheetml.` + kind + `+xml"/>`
	}
	relate := func(kind, target string) string {
		return `<Relationship Id="` + kind + `" Type="` + relationTypes + "/" + kind + `" Target="` + target + `.xml"/>`
	}
	const relationsStart, relationsEnd = `<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships">`, "</Relationships>"
	return [][2]string{
		{contentTypes, `<Types xmlns="http://schemas.openxmlformats.org/package/2006/content-types">` +
			`<Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/><Default Extension="xml" ContentType="application/xml"/>` +
			override("workbook", "sheet.main") + override("worksheets/sheet1", "worksheet") + override("styles", "styles") + override("sharedStrings", "sharedStrings") +
			"</Types>"},
		{"_rels/.rels", relationsStart + relate("officeDocument", "xl/workbook") + relationsEnd},
		{"xl/_rels/workbook.xml.rels", relationsStart +
			relate("worksheet", "worksheets/sheet1") + relate("styles", "styles") + relate("sharedStrings", "sharedStrings") + relationsEnd},
		{"xl/workbook.xml", "<workbook " + mainSpace + ` xmlns:r="` + relationTypes + `">` +
			`<bookViews><workbookView/></bookViews><sheets><sheet name="Sheet1" sheetId="1" r:id="worksheet"/></sheets></workbook>`},
		{"xl/styles.xml", "<styleSheet " + mainSpace + `><numFmts count="1">` + formatTag("", firstCustomFormat, timeFormat) + "</numFmts>" +
			`<fonts count="1"><font><sz val="11"/><name val="Calibri"/></font></fonts>` +
			`<fills count="2"><fill><patternFill patternType="none"/></fill><fill><patternFill patternType="gray125"/></fill></fills>` +
			`<borders count="1"><border><left/><right/><top/><bottom/><diagonal/></border></borders>` +
			`<cellStyleXfs count="1"><xf numFmtId="0" fontId="0" fillId="0" borderId="0"/></cellStyleXfs>` +
			`<cellXfs count="2">` + styleTag("", 0) + styleTag("", firstCustomFormat) + "</cellXfs>" +
			`<cellStyles count="1"><cellStyle name="Normal" xfId="0" builtinId="0"/></cellStyles></styleSheet>`},
	}
}

// firstCustomFormat follows the numbers of the built-in formats.
const firstCustomFormat = 164

func formatTag(prefix string, id int, code string) string {
	return fmt.Sprintf(`<%snumFmt numFmtId="%d" formatCode="%s"/>`, prefix, id, html.EscapeString(code))
}

func styleTag(prefix string, format int) string {
	return fmt.Sprintf(`<%sxf numFmtId="%d" fontId="0" fillId="0" borderId="0" xfId="0" applyNumberFormat="1"/>`, prefix, format)
}

// Write writes the workbook.
func (s Sheet) Write(out io.Writer) error {
	archive := newArchive(out)
	for _, part := range frame(s.TimeFormat) {
		err := writePart(archive, part[0], func(w *partWriter) error {
			w.text(xml.Header, part[1])
			return nil
		})
		if err != nil {
			return err
		}
	}
	var shared []string
	err := writePart(archive, "xl/worksheets/sheet1.xml", func(w *partWriter) (err error) {
		shared, err = s.writeRows(w)
		return err
	})
	if err != nil {
		return err
	}
	err = writePart(archive, "xl/sharedStrings.xml", func(w *partWriter) error {
		w.text(xml.Header, "<sst ", mainSpace, ">")
		for _, text := range shared {
			w.text("<si>")
			w.run(text)
			w.text("</si>")
		}
		w.text("</sst>")
		return nil
	})
	return errors.Join(err, archive.Close())
}

// writeRows returns the texts with escapes, which it leaves to the shared ones: some programs undo escapes only there.
func (s Sheet) writeRows(w *partWriter) (shared []string, err error) {
	const longestText = 32767
	w.timeStyle = 1
	w.text(xml.Header, "<worksheet ", mainSpace, "><cols>", wideColumns("", s.Wide.Left, s.Wide.Right), "</cols><sheetData>")
	line := 0
	for row := range s.Rows {
		line++
		if line > MaxLines || len(row) > MaxColumns {
			return nil, fmt.Errorf("a sheet holds at most %d rows of %d columns: write a .csv file", MaxLines, MaxColumns)
		}
		w.text(`<row r="`, strconv.Itoa(line), `">`)
		for column, v := range row {
			switch {
			case len(v.Text) > longestText && utf8.RuneCountInString(v.Text) > longestText:
				return nil, fmt.Errorf("cell %s would have more than the %d characters that a workbook allows: write a .csv file", Address(line, column), longestText)
			case escape(v.Text) != v.Text:
				w.startCell(line, column, 0)
				w.text(` t="s"><v>`, strconv.Itoa(len(shared)), "</v></c>")
				shared = append(shared, v.Text)
			default:
				w.cell(line, column, 0, v)
			}
		}
		w.text("</row>")
	}
	w.text("</sheetData></worksheet>")
	return shared, nil
}
