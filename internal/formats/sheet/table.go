package sheet

import (
	"encoding/csv"
	"errors"
	"io"
	"iter"
	"slices"
	"strings"
	"unicode"

	"github.com/newel-solver/newel/internal/formats/text"
	"github.com/newel-solver/newel/internal/formats/xlsx"
)

// cell is a value and where it stands.
type cell struct {
	text     string // without the spaces around it
	raw      string
	value    float64 // of a workbook's number, and of text that has been read as an amount
	line     int
	label    int32 // the index of what a workbook shows beside the number
	kind     cellKind
	isAmount bool
}

type cellKind uint8

const (
	written cellKind = iota // text, in the file's own locale
	faulty                  // a workbook's cell that cannot be used; its text says why
	numeric                 // a workbook's number, in Go's spelling
	// The rest are a workbook's numbers of days, in ISO's spelling.
	shownAsDate
	shownWithClock
	shownAsLength
)

// lookalikes are what spreadsheets and web pages put for spaces and minus signs.
var lookalikes = strings.NewReplacer("\ufeff", "", "\u200b", "", "\u00a0", " ", "\u202f", " ", "\u2009", " ", "\u2007", " ", "\u2212", "-")

// tidy returns a cell's text as it looks.
func tidy(raw string) string {
	if !isASCII(raw) {
		raw = lookalikes.Replace(raw)
	}
	return strings.TrimSpace(raw)
}

func isASCII(s string) bool {
	return !strings.ContainsFunc(s, func(c rune) bool { return c > unicode.MaxASCII })
}

// Table is a header and the rows below it that are not empty. Each row is as long as the header.
type Table struct {
	*text.Lines
	header     []string
	headerLine int
	rows       [][]cell
	asides     [][]cell // rows that have turned out to be no jobs

	delimiter rune      // of delimited text
	book      *Workbook // or else where the table is
	sheet     string
	layout    xlsx.Layout
	formulas  map[int]bool // for each column that has any, whether one has a value beyond doubt
	doubts    []doubt      // that are not yet computed
}

// Header tells the header of a table from the titles above it.
type Header struct {
	accepts func(keys []string) bool
	wanted  string // for an error
}

// Key returns a header without what people vary in it.
func Key(header string) string {
	return strings.Join(strings.FieldsFunc(strings.ToLower(tidy(header)), func(c rune) bool { return c <= ' ' || strings.ContainsRune(`_-"`, c) }), " ")
}

func keys(headers []string) []string {
	list := make([]string, len(headers))
	for k, header := range headers {
		list[k] = Key(header)
	}
	return list
}

// find returns the column of a header, or −1.
func (t *Table) find(header string) (int, error) {
	all := keys(t.header)
	column := slices.Index(all, Key(header))
	if column >= 0 && slices.Contains(all[column+1:], Key(header)) {
		return -1, t.ErrorAt(t.headerLine, "the header has two columns called %q", header)
	}
	return column, nil
}

// cells yields the cells of some columns, one column after the other. The column −1 has none.
func (t *Table) cells(columns ...int) iter.Seq[cell] {
	return func(yield func(cell) bool) {
		for _, k := range columns {
			for i := 0; k >= 0 && i < len(t.rows); i++ {
				if !yield(t.rows[i][k]) {
					return
				}
			}
		}
	}
}

// allRows yields the rows and the asides in the order of the file, each with its index among the rows or −1.
func (t *Table) allRows(yield func(int, []cell) bool) {
	for i, k := 0, 0; i < len(t.rows) || k < len(t.asides); {
		var more bool
		if k == len(t.asides) || i < len(t.rows) && t.rows[i][0].line < t.asides[k][0].line {
			more = yield(i, t.rows[i])
			i++
		} else {
			more = yield(-1, t.asides[k])
			k++
		}
		if !more {
			return
		}
	}
}

func newCSV(content string, delimiter rune) *csv.Reader {
	r := csv.NewReader(strings.NewReader(content))
	r.Comma, r.FieldsPerRecord, r.TrimLeadingSpace = delimiter, -1, delimiter != '\t'
	return r
}

// split returns the delimiter and the names of a line that is the header.
func (h Header) split(line string) (delimiter rune, names []string) {
	for _, delimiter := range ",;\t|" {
		r := newCSV(line, delimiter)
		r.LazyQuotes = true
		names, _ := r.Read()
		if h.accepts(keys(names)) {
			for k, name := range names {
				names[k] = strings.TrimSpace(name)
			}
			return delimiter, names
		}
	}
	return 0, nil
}

// Recognize reports whether the start of a file has the header of a table of jobs.
func Recognize(head string, options Options) bool {
	const mostTitleLines = 50
	header := JobsHeader(options)
	return slices.ContainsFunc(strings.SplitN(head, "\n", mostTitleLines), func(line string) bool {
		_, names := header.split(line)
		return names != nil && !strings.HasPrefix(line, "#")
	})
}

// Read skips to the header in delimited text, and reads the rows below it.
func (h Header) Read(lines *text.Lines) (*Table, error) {
	t := &Table{Lines: lines}
	for t.header == nil && lines.Next() {
		t.delimiter, t.header = h.split(lines.Text())
	}
	t.headerLine = lines.Number
	var body strings.Builder
	for lines.Next() {
		body.Write(lines.Bytes())
		body.WriteByte('\n')
	}
	if lines.Err() != nil {
		return nil, lines.Err()
	} else if t.header == nil {
		return nil, lines.ErrorAt(0, "no line is a header with %s", h.wanted)
	}
	for r := newCSV(body.String(), t.delimiter); ; {
		record, err := r.Read()
		if errors.Is(err, csv.ErrBareQuote) {
			// A quote inside an unquoted name, as in 19" rack, is only a character.
			r = newCSV(body.String(), t.delimiter)
			r.LazyQuotes, t.rows = true, nil
			continue
		} else if fault, ok := errors.AsType[*csv.ParseError](err); ok {
			return nil, lines.ErrorAt(t.headerLine+fault.StartLine, "%v", fault.Err)
		} else if errors.Is(err, io.EOF) {
			return t, nil
		} else if err != nil {
			return nil, err
		}
		line, _ := r.FieldPos(0)
		if err := t.add(record, t.headerLine+line); err != nil {
			return nil, err
		}
	}
}

func (t *Table) add(record []string, line int) error {
	row, filled := slices.Repeat([]cell{{line: line}}, max(len(t.header), len(record))), 0
	for k, raw := range record {
		row[k].raw, row[k].text = raw, tidy(raw)
		if row[k].text != "" {
			filled = k + 1
		}
	}
	if filled > len(t.header) {
		return t.ErrorAt(line, "the row has %d values but the header %d; is a %q in a value not quoted?", filled, len(t.header), t.delimiter)
	}
	if filled > 0 {
		t.rows = append(t.rows, row[:len(t.header)])
	}
	return nil
}
