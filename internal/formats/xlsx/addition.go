package xlsx

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"html"
	"io"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// Addition is a group of adjacent columns for a sheet. Their cells replace those that are there.
type Addition struct {
	Sheet       string
	First, Last int // columns
	HeaderLine  int
	// Headers has the text of each header that is written, by column. They take the style of the header to their left.
	Headers map[int]string
	// Cells returns the values of a line from the first column to the last, or nil to leave it. Lines come in order.
	Cells      func(line int) []Value
	TimeFormat string
	// Lists grow to the last column. A table needs Headers for each column that it gains.
	Lists []List
	// ReplacesFormulas must be set if a cell that is replaced may have one.
	ReplacesFormulas bool
}

// HasStyles reports whether an addition can have times.
func (b *Book) HasStyles() bool { return len(b.formats) > 0 }

// edit writes a part anew from its tags.
type edit func(tags *scanner, w *partWriter)

// WriteWith writes a copy of the workbook with an addition. Parts that it does not concern are not even unpacked.
func (b *Book) WriteWith(out io.Writer, a Addition) error {
	if a.Last >= MaxColumns {
		return fmt.Errorf("a sheet holds at most %d columns: write a .csv file", MaxColumns)
	}
	edits := map[string]edit{
		b.sheetPart(a.Sheet): func(tags *scanner, w *partWriter) {
			w.timeStyle = len(b.formats)
			a.editSheet(tags, w)
		},
		b.workbook: func(tags *scanner, w *partWriter) { a.editNames(tags, w, slices.Index(b.Sheets, a.Sheet)) },
	}
	if b.HasStyles() {
		edits[b.styles] = func(tags *scanner, w *partWriter) { b.addStyle(tags, w, a.TimeFormat) }
	}
	for _, list := range a.Lists {
		if list.part != "" {
			edits[list.part] = func(tags *scanner, w *partWriter) { a.editTable(tags, w, list) }
		}
	}
	// Excel calls a workbook damaged if the order of calculation has a cell without a formula, and makes that order anew if it is absent.
	dropsChain := a.ReplacesFormulas && b.chain != ""
	if dropsChain {
		edits[partKey(contentTypes)], edits[relationsPart(b.workbook)] = dropChain, dropChain
	}

	archive := newArchive(out)
	for _, file := range b.archive.File {
		var err error
		switch part := partKey(file.Name); {
		case dropsChain && part == b.chain, b.parts[part] != file, file.FileInfo().IsDir():
		case edits[part] == nil:
			err = archive.Copy(file)
		default:
			err = writePart(archive, file.Name, func(w *partWriter) error {
				tags, err := b.scan(part)
				if err != nil {
					return err
				}
				edits[part](tags, w)
				return tags.err()
			})
		}
		if err != nil {
			return errors.Join(err, archive.Close())
		}
	}
	return archive.Close()
}

// copyTo moves to the next tag, and copies the characters before it.
func (s *scanner) copyTo(w *partWriter) bool {
	if !s.next() {
		return false
	}
	w.bytes(s.before)
	return true
}

func dropChain(tags *scanner, w *partWriter) {
	for tags.copyTo(w) {
		if bytes.Contains(tags.tag, []byte("calcChain")) {
			tags.skip()
		} else {
			w.bytes(tags.tag)
		}
	}
}

// widened returns the tag with its range grown to the last column, if that range is within one of the lists and as wide.
func (a *Addition) widened(tags *scanner) []byte {
	cells, ok := parseRange(string(tags.attribute("ref")))
	if !ok || !slices.ContainsFunc(a.Lists, func(list List) bool { return list.Overlaps(cells) && cells.Right == list.Right }) {
		return tags.tag
	}
	cells.Right = a.Last
	return withAttribute(tags.tag, "ref", cells.String())
}

func (a *Addition) editSheet(tags *scanner, w *partWriter) {
	widths := map[int][]byte{} // the tags of columns, by their first
	line := 0
	for tags.copyTo(w) {
		switch {
		case tags.starts("row"):
			line = tags.line(line)
			a.editRow(tags, w, line)
		case tags.starts("dimension"):
			used, _ := parseRange(string(tags.attribute("ref")))
			used = Range{used.Left, max(used.Top, 1), max(used.Right, a.Last), max(used.Bottom, a.HeaderLine)}
			w.bytes(withAttribute(tags.tag, "ref", used.String()))
		case tags.starts("col"):
			a.keepWidths(tags, widths)
			tags.skip()
		case string(tags.name) == "cols":
		case tags.starts("sheetData"):
			w.prefix = tags.prefix()
			widths[a.First] = []byte(wideColumns(w.prefix, a.First, a.Last))
			w.text("<", w.prefix, "cols>")
			for _, first := range slices.Sorted(maps.Keys(widths)) {
				w.bytes(widths[first])
			}
			w.text("</", w.prefix, "cols>")
			w.bytes(tags.tag)
		case tags.starts("autoFilter"), tags.starts("sortState"):
			w.bytes(a.widened(tags))
		default:
			w.bytes(tags.tag)
		}
	}
}

// keepWidths notes what the tag of some columns says about those on either side of the addition.
func (a *Addition) keepWidths(tags *scanner, widths map[int][]byte) {
	first, last := tags.integer("min")-1, tags.integer("max")-1
	tag := slices.Concat(bytes.TrimRight(tags.tag, "/>"), []byte("/>"))
	if first < a.First {
		widths[first] = withAttribute(tag, "max", strconv.Itoa(min(last+1, a.First)))
	}
	if last > a.Last {
		first = max(first, a.Last+1)
		widths[first] = withAttribute(tag, "min", strconv.Itoa(first+1))
	}
}

// placed is a value with its column.
type placed struct {
	column int
	Value
}

// editRow copies the row that has just started, with the addition's cells among its own.
func (a *Addition) editRow(tags *scanner, w *partWriter, line int) {
	var room [4]placed
	waiting := room[:0]
	if line == a.HeaderLine {
		for _, column := range slices.Sorted(maps.Keys(a.Headers)) {
			waiting = append(waiting, placed{column, Value{Text: a.Headers[column]}})
		}
	}
	for k, v := range a.Cells(line) {
		waiting = append(waiting, placed{a.First + k, v})
	}
	if len(waiting) == 0 || tags.closes {
		w.bytes(tags.tag)
		return
	}
	// The span of a row is only a hint, which may be too wide but not too narrow.
	_, last, _ := bytes.Cut(tags.attribute("spans"), []byte(":"))
	if end, err := strconv.Atoi(string(last)); len(last) > 0 && err == nil && end <= a.Last {
		w.bytes(withAttribute(tags.tag, "spans", "1:"+strconv.Itoa(a.Last+1)))
	} else {
		w.bytes(tags.tag)
	}

	column, headerStyle := -1, 0
	writeBefore := func(end int) {
		for ; len(waiting) > 0 && waiting[0].column < end; waiting = waiting[1:] {
			w.cell(line, waiting[0].column, headerStyle, waiting[0].Value)
		}
	}
	for depth := tags.depth; tags.copyTo(w); {
		if !tags.starts("c") {
			if tags.depth < depth || tags.depth == depth+1 && tags.starts("extLst") {
				writeBefore(MaxColumns)
			}
			w.bytes(tags.tag)
			if tags.depth < depth {
				return
			}
			continue
		}
		column = tags.column(column)
		writeBefore(column)
		if len(waiting) > 0 && waiting[0].column == column {
			w.cell(line, column, cmp.Or(headerStyle, tags.integer("s")), waiting[0].Value)
			waiting = waiting[1:]
			tags.skip()
			continue
		}
		if line == a.HeaderLine {
			headerStyle = tags.integer("s")
		}
		w.bytes(tags.tag)
	}
}

func (a *Addition) editTable(tags *scanner, w *partWriter, table List) {
	id := 0
	for tags.copyTo(w) {
		switch {
		case tags.starts("table"), tags.starts("autoFilter"), tags.starts("sortState"):
			w.bytes(a.widened(tags))
			continue
		case tags.starts("tableColumns"):
			w.bytes(withAttribute(tags.tag, "count", strconv.Itoa(a.Last-table.Left+1)))
			continue
		case tags.starts("tableColumn"):
			id = max(id, tags.integer("id"))
		case tags.ends("tableColumns"):
			for column := table.Right + 1; column <= a.Last; column++ {
				id++
				name := strings.ReplaceAll(escape(a.Headers[column]), "\n", "_x000a_")
				w.text("<", tags.prefix(), `tableColumn id="`, strconv.Itoa(id), `" name="`, html.EscapeString(name), `"/>`)
			}
		}
		w.bytes(tags.tag)
	}
}

var lastColumn = regexp.MustCompile(`:\$?[A-Z]+(\$?\d*)$`)

// editNames widens the hidden name under which a workbook repeats the range of a sheet's filter.
func (a *Addition) editNames(tags *scanner, w *partWriter, sheet int) {
	widensFilter := slices.ContainsFunc(a.Lists, func(list List) bool { return list.part == "" })
	for tags.copyTo(w) {
		w.bytes(tags.tag)
		isFilter := tags.starts("definedName") && string(tags.attribute("name")) == "_xlnm._FilterDatabase" && tags.integer("localSheetId") == sheet
		if isFilter && widensFilter && !tags.closes && tags.next() {
			w.bytes(lastColumn.ReplaceAll(tags.before, slices.Concat([]byte(":$$"), appendLetters(nil, a.Last), []byte("${1}"))))
			w.bytes(tags.tag)
		}
	}
}

// addStyle adds a number format, and after the last style one that has it.
func (b *Book) addStyle(tags *scanner, w *partWriter, code string) {
	const childOfStyles = 2
	id, added := b.freeFormat, false
	for tags.copyTo(w) {
		switch {
		case tags.starts("numFmts") && tags.closes:
			continue
		case tags.starts("numFmts"), tags.starts("cellXfs"):
			added = added || tags.starts("numFmts")
			w.bytes(withAttribute(tags.tag, "count", strconv.Itoa(tags.integer("count")+1)))
			continue
		case tags.ends("numFmts"):
			w.text(formatTag(tags.prefix(), id, code))
		case tags.ends("cellXfs"):
			w.text(styleTag(tags.prefix(), id))
		case tags.opens && tags.depth == childOfStyles && !added:
			// The formats come first.
			added = true
			w.text("<", tags.prefix(), `numFmts count="1">`, formatTag(tags.prefix(), id, code), "</", tags.prefix(), "numFmts>")
		}
		w.bytes(tags.tag)
	}
}
