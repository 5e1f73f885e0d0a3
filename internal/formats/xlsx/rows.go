package xlsx

import (
	"context"
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// The size of a sheet.
const (
	MaxLines   = 1 << 20
	MaxColumns = 1 << 14
)

// Type is the kind of a cell's value.
type Type uint8

// The types.
const (
	Number  Type = iota // also of a cell without a value
	Text                // also an ISO 8601 date, which some programs save as such
	Boolean             // "TRUE" or "FALSE"
	Error               // such as "#N/A"
)

// Cell is a cell as it was saved.
type Cell struct {
	Column     int // from 0
	Type       Type
	Value      string
	Format     Format
	HasValue   bool // which may be empty text
	HasFormula bool // its own, or that of an array which it is part of

	array string // the range that its own formula fills
}

// Row has the cells of a line that are in the file, from left to right.
type Row struct {
	Line   int // from 1
	Hidden bool
	Cells  []Cell

	arrays []Range // that formulas fill, and that reach this line
}

// Range is a rectangle of cells with its edges. Columns count from 0, and lines from 1.
type Range struct{ Left, Top, Right, Bottom int }

// Contains reports whether a cell is in the range.
func (r Range) Contains(line, column int) bool { return r.Overlaps(Range{column, line, column, line}) }

// Overlaps reports whether two ranges share a cell.
func (r Range) Overlaps(other Range) bool {
	return r.Left <= other.Right && other.Left <= r.Right && r.Top <= other.Bottom && other.Top <= r.Bottom
}

func (r Range) String() string { return Address(r.Top, r.Left) + ":" + Address(r.Bottom, r.Right) }

// Address names a cell, as in B7.
func Address(line, column int) string { return string(appendAddress(nil, line, column)) }

func appendAddress(to []byte, line, column int) []byte {
	return strconv.AppendInt(appendLetters(to, column), int64(line), 10)
}

const letters = 26

func appendLetters(to []byte, column int) []byte {
	if column >= letters {
		to = appendLetters(to, column/letters-1)
	}
	return append(to, byte('A'+column%letters))
}

// parseAddress reads B7, $B$7, B or 7. What is absent is line 0 or column −1.
func parseAddress(address []byte) (line, column int, ok bool) {
	for _, c := range address {
		switch lower := c | ('a' - 'A'); {
		case c >= '0' && c <= '9':
			line = 10*line + int(c-'0')
		case lower >= 'a' && lower <= 'z' && line == 0:
			column = letters*column + int(lower-'a') + 1
		case c != '$':
			return 0, 0, false
		}
		if line > MaxLines || column > MaxColumns {
			return 0, 0, false
		}
	}
	return line, column - 1, len(address) > 0
}

// parseRange reads A1:C9, A:C, 1:9 or A1.
func parseRange(reference string) (Range, bool) {
	first, last, isPair := strings.Cut(reference, ":")
	if !isPair {
		last = first
	}
	top, left, firstOK := parseAddress([]byte(first))
	bottom, right, lastOK := parseAddress([]byte(last))
	if !firstOK || !lastOK || !isPair && (top == 0 || left < 0) {
		return Range{}, false
	}
	if min(top, bottom) == 0 {
		top, bottom = 1, MaxLines
	}
	if min(left, right) < 0 {
		left, right = 0, MaxColumns-1
	}
	return Range{min(left, right), min(top, bottom), max(left, right), max(top, bottom)}, true
}

// List is a range whose rows a spreadsheet sorts together: an Excel table, or the sheet's filter.
type List struct {
	Range
	Name       string   // "" for the filter
	Headers    []string // of a table
	HeaderRows int
	TotalRows  int
	External   bool // its columns come from a query

	part string // of a table
}

// Layout is what a sheet has beside its cells.
type Layout struct {
	Merged []Range
	Lists  []List
}

// Scan visits the rows of a sheet from the top. A row's cells are valid until the next one is visited.
func (b *Book) Scan(ctx context.Context, sheet string, visit func(Row)) (layout Layout, err error) {
	tags, err := b.scan(b.sheetPart(sheet))
	if err != nil {
		return layout, err
	}
	const childOfSheet = 2
	var row Row
	for tags.next() {
		switch {
		case tags.starts("row"):
			if err := b.readRow(tags, &row); err != nil {
				return layout, err
			}
			if err := ctx.Err(); err != nil {
				return layout, err
			}
			visit(row)
		case tags.starts("mergeCell"):
			if merged, ok := parseRange(string(tags.attribute("ref"))); ok {
				layout.Merged = append(layout.Merged, merged)
			}
		case tags.starts("autoFilter") && tags.depth <= childOfSheet:
			if filtered, ok := parseRange(string(tags.attribute("ref"))); ok {
				layout.Lists = append(layout.Lists, List{Range: filtered, HeaderRows: 1})
			}
		}
	}
	if err := tags.err(); err != nil {
		return layout, err
	}
	tables, err := b.tables(sheet)
	layout.Lists = append(tables, layout.Lists...)
	return layout, err
}

// line returns that of the row which has just started. Without a number it follows the previous one.
func (s *scanner) line(previous int) int {
	if line := s.integer("r"); line > 0 {
		return line
	}
	return previous + 1
}

// column returns that of the cell which has just started. Without an address it follows the previous one.
func (s *scanner) column(previous int) int {
	if _, column, ok := parseAddress(s.attribute("r")); ok && column >= 0 {
		return column
	}
	return previous + 1
}

// readRow replaces a row by the one that has just started.
func (b *Book) readRow(tags *scanner, row *Row) error {
	line := tags.line(row.Line)
	if line <= row.Line || line > MaxLines {
		return fmt.Errorf("row %d comes after row %d", line, row.Line)
	}
	arrays := slices.DeleteFunc(row.arrays, func(array Range) bool { return array.Bottom < line })
	*row = Row{Line: line, Hidden: isTrue(string(tags.attribute("hidden"))), Cells: row.Cells[:0], arrays: arrays}
	if tags.closes {
		return nil
	}
	column := -1
	for depth := tags.depth; tags.within(depth); {
		if !tags.starts("c") {
			continue
		}
		column = tags.column(column)
		c, err := b.readCell(tags)
		if err != nil {
			return fmt.Errorf("cell %s %w", Address(line, column), err)
		}
		if array, ok := parseRange(c.array); ok {
			row.arrays = append(row.arrays, array)
		}
		c.Column = column
		c.HasFormula = c.HasFormula || slices.ContainsFunc(row.arrays, func(array Range) bool { return array.Contains(line, column) })
		row.Cells = append(row.Cells, c)
	}
	return nil
}

func (b *Book) readCell(tags *scanner) (c Cell, err error) {
	if style := tags.integer("s"); style >= 0 && style < len(b.formats) {
		c.Format = b.formats[style]
	}
	shared := false
	switch string(tags.attribute("t")) {
	case "", "n":
	case "b":
		c.Type = Boolean
	case "e":
		c.Type = Error
	case "s":
		c.Type, shared = Text, true
	default:
		c.Type = Text
	}
	if tags.closes {
		return c, nil
	}
	for depth := tags.depth; tags.within(depth); {
		switch {
		case tags.starts("f"):
			c.HasFormula = true
			if string(tags.attribute("t")) == "array" {
				c.array = string(tags.attribute("ref"))
			}
			tags.skip()
		case tags.starts("v"):
			c.Value, c.HasValue = Unescape(tags.characters()), true
		case tags.starts("is"):
			c.Value, c.HasValue = tags.richText(), true
		}
	}
	switch {
	case c.Value == "":
	case c.Type == Boolean:
		c.Value = strings.ToUpper(strconv.FormatBool(isTrue(c.Value)))
	case shared:
		index, err := strconv.Atoi(strings.TrimSpace(c.Value))
		if err != nil || index < 0 || index >= len(b.strings) {
			return c, fmt.Errorf("refers to the text %q, which the workbook does not have", c.Value)
		}
		c.Value = b.strings[index]
	}
	return c, nil
}

// tables returns the Excel tables of a sheet.
func (b *Book) tables(sheet string) (lists []List, err error) {
	related, err := b.relationsOf(b.sheetPart(sheet))
	if err != nil {
		return nil, err
	}
	for _, r := range related {
		if r.Type != "table" {
			continue
		}
		table := struct {
			Name       string `xml:"displayName,attr"`
			Reference  string `xml:"ref,attr"`
			Type       string `xml:"tableType,attr"`
			HeaderRows int    `xml:"headerRowCount,attr"`
			TotalRows  int    `xml:"totalsRowCount,attr"`
			Columns    []struct {
				Name string `xml:"name,attr"`
			} `xml:"tableColumns>tableColumn"`
		}{HeaderRows: 1}
		if err := decode(b, r.Target, &table); err != nil {
			return nil, err
		}
		cells, ok := parseRange(table.Reference)
		if !ok {
			continue
		}
		list := List{Range: cells, Name: table.Name, HeaderRows: table.HeaderRows, TotalRows: table.TotalRows, part: r.Target}
		list.External = table.Type != "" && table.Type != "worksheet"
		for _, column := range table.Columns {
			list.Headers = append(list.Headers, Unescape(column.Name))
		}
		lists = append(lists, list)
	}
	return lists, nil
}
