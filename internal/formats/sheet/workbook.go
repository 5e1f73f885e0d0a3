package sheet

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/xuri/excelize/v2"

	"github.com/newel-solver/newel/internal/formats/text"
)

// MaxWorkbook limits a workbook, packed and unpacked, in bytes.
const MaxWorkbook = 1 << 30

// Workbook is an .xlsx file.
type Workbook struct {
	ctx     context.Context
	name    string
	options text.Options
	content []byte
	file    *excelize.File
	formats map[int]numberKind // by style
	since04 bool               // its dates count from 1904
}

// numberKind is what a cell's format makes of a number.
type numberKind int

const (
	plainNumber numberKind = iota
	dateNumber
	clockNumber // a time of day, or a length of time
)

// OpenWorkbook reads a workbook into memory.
func OpenWorkbook(ctx context.Context, name string, r io.Reader, options text.Options) (*Workbook, error) {
	w := &Workbook{ctx: ctx, name: name, options: options, formats: map[int]numberKind{}}
	var err error
	w.content, err = io.ReadAll(io.LimitReader(r, MaxWorkbook))
	if err != nil {
		return nil, err
	}
	if bytes.HasPrefix(w.content, []byte("\xd0\xcf\x11\xe0")) {
		return nil, w.fault("the workbook has a password, or is in the old .xls format: save it as a plain .xlsx")
	}
	if w.file, err = w.open(); err != nil {
		return nil, w.fault("this is no .xlsx workbook, or a damaged one: %v", err)
	}
	properties, err := w.file.GetWorkbookProps()
	w.since04 = err == nil && properties.Date1904 != nil && *properties.Date1904
	return w, nil
}

// open keeps all in memory, so that the result needs no closing.
func (w *Workbook) open() (*excelize.File, error) {
	return excelize.OpenReader(bytes.NewReader(w.content), excelize.Options{UnzipSizeLimit: MaxWorkbook, UnzipXMLSizeLimit: MaxWorkbook})
}

func (w *Workbook) fault(format string, arguments ...any) error {
	return &text.Error{File: w.name, Cause: fmt.Sprintf(format, arguments...)}
}

// Sheet returns the workbook's own spelling of a sheet's name, or "".
func (w *Workbook) Sheet(name string) string {
	sheets := w.file.GetSheetList()
	if k := slices.IndexFunc(sheets, func(sheet string) bool { return Key(sheet) == Key(name) }); k >= 0 {
		return sheets[k]
	}
	return ""
}

// Sheets returns the names of all sheets.
func (w *Workbook) Sheets() []string { return w.file.GetSheetList() }

var errNoHeader = errors.New("no header")

// Find returns the table on a sheet, or with "" that on the only sheet but one to skip which has such a header.
func (w *Workbook) Find(name string, header Header, skip string) (*Table, error) {
	sheets := slices.DeleteFunc(w.Sheets(), func(sheet string) bool { return sheet == skip || name != "" && sheet != w.Sheet(name) })
	if len(sheets) == 0 {
		return nil, w.fault("there is no sheet %q, only %s", name, strings.Join(w.Sheets(), ", "))
	}
	var found *Table
	for _, sheet := range sheets {
		t, err := w.table(sheet, header)
		switch {
		case errors.Is(err, errNoHeader):
		case err != nil:
			return nil, err
		case found != nil:
			return nil, w.fault("the sheets %s and %s both have a table: choose one with --sheet", found.sheet, sheet)
		default:
			found = t
		}
	}
	if found == nil {
		return nil, w.fault("no row of %s is a header with %s", strings.Join(sheets, " or "), header.wanted)
	}
	return found, nil
}

// SheetName returns the sheet that a table is on, or "".
func (t *Table) SheetName() string { return t.sheet }

func (w *Workbook) table(sheet string, header Header) (*Table, error) {
	records, err := w.file.GetRows(sheet, excelize.Options{RawCellValue: true})
	if err != nil {
		return nil, w.fault("sheet %s: %v", sheet, err)
	}
	first := slices.IndexFunc(records, func(record []string) bool { return header.accepts(keys(record)) })
	if first < 0 {
		return nil, errNoHeader
	}
	t := &Table{book: w, sheet: sheet, headerLine: first + 1}
	if t.Lines, err = text.New(w.ctx, w.name+"["+sheet+"]", strings.NewReader(""), w.options); err != nil {
		return nil, err
	}
	for _, record := range records[first:] {
		t.header = append(t.header, make([]string, max(len(record)-len(t.header), 0))...)
	}
	for k, name := range records[first] {
		t.header[k] = strings.TrimSpace(name)
	}
	for i := first + 1; i < len(records); i++ {
		if strings.TrimSpace(strings.Join(records[i], "")) == "" {
			continue
		}
		row := make([]cell, len(t.header))
		for k := range row {
			row[k] = w.cell(sheet, i+1, k)
		}
		t.rows = append(t.rows, row)
		if visible, err := w.file.GetRowVisible(sheet, i+1); err == nil && !visible {
			t.WarnAt(i+1, "rows that are hidden or filtered out count too")
		}
		if err := w.ctx.Err(); err != nil {
			return nil, err
		}
	}
	return t, nil
}

func address(line, column int) string {
	name, _ := excelize.CoordinatesToCellName(column+1, line) // a bad one fails where it is used
	return name
}

// cell reads a cell. One of several that are merged has their value.
func (w *Workbook) cell(sheet string, line, column int) cell {
	at, c := address(line, column), cell{line: line}
	raw, rawErr := w.file.GetCellValue(sheet, at, excelize.Options{RawCellValue: true})
	kind, kindErr := w.file.GetCellType(sheet, at)
	if err := cmp.Or(rawErr, kindErr); err != nil {
		c.fault = fmt.Sprintf("cell %s cannot be read: %v", at, err)
	}
	value, isNumber := text.Number([]byte(raw))
	switch {
	case raw == "" && w.lacksItsValue(sheet, at, kind):
		c.fault = fmt.Sprintf("cell %s has a formula but no value: open the workbook in a spreadsheet, and save it", at)
	case kind == excelize.CellTypeError:
		c.fault = fmt.Sprintf("cell %s has the error %s", at, raw)
	case kind == excelize.CellTypeBool:
		raw = strings.ToUpper(strconv.FormatBool(raw == "1" || strings.EqualFold(raw, "true")))
	case isNumber && (kind == excelize.CellTypeUnset || kind == excelize.CellTypeNumber):
		raw, c.kind = w.numberText(value, w.kindOfNumber(sheet, at))
	}
	c.raw, c.text = raw, strings.TrimSpace(raw)
	return c
}

// lacksItsValue tells a formula that was never computed, as programs write it, from one that gives empty text.
func (w *Workbook) lacksItsValue(sheet, at string, kind excelize.CellType) bool {
	if formula, _ := w.file.GetCellFormula(sheet, at); formula == "" {
		return false
	}
	if kind != excelize.CellTypeFormula {
		return true // empty text would have that type
	}
	value, err := w.file.CalcCellValue(sheet, at)
	return err == nil && value != ""
}

func (w *Workbook) numberText(value float64, kind numberKind) (string, cellKind) {
	const shownDigits, lastDay = 15, 2958465 // as in a spreadsheet, where 0.1 + 0.2 is 0.3, and the year 9999 is the last
	switch {
	case kind == plainNumber || value < 0 || value > lastDay:
		if value != math.Trunc(value) {
			value, _ = strconv.ParseFloat(strconv.FormatFloat(value, 'g', shownDigits, 64), 64)
		}
		return strconv.FormatFloat(value, 'f', -1, 64), numeric
	case kind == clockNumber:
		return moment{kind: timeOfDay, whole: int64(math.Round(value * secondsPerDay))}.String(), calendar
	}
	return moment{kind: localDate, whole: w.epoch() + int64(math.Round(value*secondsPerDay))}.String(), calendar
}

// epoch returns day 0 in Unix time. Before March 1900 Excel's own count is off by one.
func (w *Workbook) epoch() int64 {
	if w.since04 {
		return time.Date(1904, 1, 1, 0, 0, 0, 0, time.UTC).Unix()
	}
	return time.Date(1899, 12, 30, 0, 0, 0, 0, time.UTC).Unix()
}

// literal matches what a number format shows as it is, and its colours and locales.
var literal = regexp.MustCompile(`"[^"]*"|[\\_*].|\[[^\]hms][^\]]*\]|\[magenta\]|general|am/pm`)

func (w *Workbook) kindOfNumber(sheet, at string) numberKind {
	id, _ := w.file.GetCellStyle(sheet, at)
	if kind, known := w.formats[id]; known {
		return kind
	}
	kind := plainNumber
	if style, err := w.file.GetStyle(id); err == nil {
		kind = kindOfFormat(style)
	}
	w.formats[id] = kind
	return kind
}

// kindOfFormat knows the built-in formats by their numbers in ECMA-376.
func kindOfFormat(style *excelize.Style) numberKind {
	if style.CustomNumFmt != nil {
		code := literal.ReplaceAllString(strings.ToLower(*style.CustomNumFmt), "")
		switch {
		case strings.ContainsAny(code, "yd") || strings.Contains(code, "mmm"):
			return dateNumber
		case strings.ContainsAny(code, "hs"):
			return clockNumber
		}
		return plainNumber
	}
	switch id := style.NumFmt; {
	case id >= 18 && id <= 21, id >= 45 && id <= 47, id >= 32 && id <= 35:
		return clockNumber
	case id >= 14 && id <= 22, id >= 27 && id <= 36, id >= 50 && id <= 58:
		return dateNumber
	}
	return plainNumber
}
