// Package sheet reads temporal knapsack items from a spreadsheet's CSV or TSV
// file, and writes the chosen ones back. Where a file can be read in two ways,
// it names the option that decides and does not guess.
package sheet

import (
	"encoding/csv"
	"errors"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/newel-solver/newel/internal/formats/text"
	"github.com/newel-solver/newel/internal/tkp"
)

// Options say what the file cannot.
type Options struct {
	Capacity  *float64
	Decimal   string // "point", "comma", or "" to detect it
	DateOrder string // "dmy", "mdy", or "" to detect it
}

// Sheet is an instance whose times are ranks, with the text that its items had.
type Sheet struct {
	Instance *tkp.Instance
	Labels   []Label
}

// Label is an item's name, if any, and its times as they were written.
type Label struct{ Name, Start, End string }

// cell is a value and where it stands.
type cell struct {
	text string
	line int
}

// table is the cells of the wanted columns, by name.
type table struct {
	*text.Lines
	delimiter rune
	columns   map[string][]cell
}

var itemColumns = []string{"profit", "weight", "start", "end"}

func newCSV(content string, delimiter rune) *csv.Reader {
	r := csv.NewReader(strings.NewReader(content))
	r.Comma, r.FieldsPerRecord, r.TrimLeadingSpace = delimiter, -1, delimiter != '\t'
	return r
}

// header returns the delimiter and the lower-case names of a line that has all the required ones.
func header(line string, required []string) (delimiter rune, names []string) {
	for _, delimiter := range ",;\t|" {
		r := newCSV(strings.ToLower(line), delimiter)
		r.LazyQuotes = true
		names, _ := r.Read()
		for k, name := range names {
			names[k] = strings.Trim(name, " \t\"")
		}
		if !slices.ContainsFunc(required, func(name string) bool { return !slices.Contains(names, name) }) {
			return delimiter, names
		}
	}
	return 0, nil
}

// Recognize reports whether the start of a file has the header of a sheet.
func Recognize(head string) bool {
	const mostTitleLines = 50
	return slices.ContainsFunc(strings.SplitN(head, "\n", mostTitleLines), func(line string) bool {
		_, names := header(line, itemColumns)
		return names != nil && !strings.HasPrefix(line, "#")
	})
}

// readTable skips to the header, and reads the required and optional columns below it.
func readTable(lines *text.Lines, required []string, optional ...string) (*table, error) {
	t := &table{Lines: lines, columns: map[string][]cell{}}
	var names []string
	for names == nil && lines.Next() {
		t.delimiter, names = header(lines.Text(), required)
	}
	headerLine := lines.Number
	var body strings.Builder
	for lines.Next() {
		body.Write(lines.Bytes())
		body.WriteByte('\n')
	}
	if lines.Err() != nil {
		return nil, lines.Err()
	} else if names == nil {
		return nil, lines.ErrorAt(0, "no line is a header with the columns %s", strings.Join(required, ", "))
	}
	wanted := slices.Concat(required, optional)
	for k, name := range names {
		if slices.Contains(wanted, name) && slices.Index(names, name) < k {
			return nil, lines.ErrorAt(headerLine, "the header has two columns called %q", name)
		}
	}
	for r := newCSV(body.String(), t.delimiter); ; {
		record, err := r.Read()
		if errors.Is(err, csv.ErrBareQuote) {
			// A quote inside an unquoted name, as in 19" rack, is only a character.
			r = newCSV(body.String(), t.delimiter)
			r.LazyQuotes, t.columns = true, map[string][]cell{}
			continue
		} else if fault, ok := errors.AsType[*csv.ParseError](err); ok {
			return nil, lines.ErrorAt(headerLine+fault.StartLine, "%v", fault.Err)
		} else if errors.Is(err, io.EOF) {
			return t, nil
		} else if err != nil {
			return nil, err
		}
		line, _ := r.FieldPos(0)
		if err := t.add(record, names, wanted, headerLine+line); err != nil {
			return nil, err
		}
	}
}

func (t *table) add(record, names, wanted []string, line int) error {
	filled := 0
	for k := range record {
		record[k] = strings.TrimSpace(record[k])
		if record[k] != "" {
			filled = k + 1
		}
	}
	if filled > len(names) {
		return t.ErrorAt(line, "the row has %d values but the header %d; is a %q in a value not quoted?", filled, len(names), t.delimiter)
	}
	for k, name := range names {
		if filled > 0 && slices.Contains(wanted, name) {
			c := cell{line: line}
			if k < len(record) {
				c.text = record[k]
			}
			t.columns[name] = append(t.columns[name], c)
		}
	}
	return nil
}

// Read reads the items. Columns other than profit, weight, start, end and name are ignored.
func Read(lines *text.Lines, options Options) (*Sheet, error) {
	t, err := readTable(lines, itemColumns, "name")
	if err != nil {
		return nil, err
	}
	if options.Capacity == nil {
		return nil, t.ErrorAt(0, "a table of items has no capacity: give it with --capacity")
	} else if err := tkp.CheckCapacity(*options.Capacity); err != nil {
		return nil, err
	}
	numbers, err := t.numberFormat(options.Decimal)
	if err != nil {
		return nil, err
	}
	ranks, err := t.rankTimes(numbers, options.DateOrder)
	if err != nil {
		return nil, err
	}
	n := len(t.columns["profit"])
	s := &Sheet{Instance: &tkp.Instance{Capacity: *options.Capacity}}
	for i := range n {
		item := tkp.Item{Start: ranks[i], End: ranks[n+i]}
		if item.Profit, err = numbers.parse("profit", t.columns["profit"][i]); err != nil {
			return nil, err
		}
		if item.Weight, err = numbers.parse("weight", t.columns["weight"][i]); err != nil {
			return nil, err
		}
		if err := item.Check(); err != nil {
			return nil, t.ErrorAt(t.columns["profit"][i].line, "%v", err)
		}
		label := Label{Start: t.columns["start"][i].text, End: t.columns["end"][i].text}
		if names := t.columns["name"]; names != nil {
			label.Name = names[i].text
		}
		s.Instance.Items, s.Labels = append(s.Instance.Items, item), append(s.Labels, label)
	}
	return s, nil
}

// TimeLabel returns a time of the instance as the file wrote it.
func (s *Sheet) TimeLabel(time int64) string {
	for i, item := range s.Instance.Items {
		if item.Start == time {
			return s.Labels[i].Start
		} else if item.End == time {
			return s.Labels[i].End
		}
	}
	return ""
}

// FromInstance labels the items of an instance with their own times.
func FromInstance(in *tkp.Instance) *Sheet {
	s := &Sheet{Instance: in, Labels: make([]Label, len(in.Items))}
	for i, item := range in.Items {
		s.Labels[i] = Label{Start: strconv.FormatInt(item.Start, 10), End: strconv.FormatInt(item.End, 10)}
	}
	return s
}

// AsText puts an apostrophe before what a spreadsheet would run as a formula.
func AsText(s string) string {
	if _, numeric := text.Number([]byte(s)); s != "" && !numeric && strings.ContainsRune("=+-@\t\r", rune(s[0])) {
		return "'" + s
	}
	return s
}

// WriteChosen writes the items with x = 1, each with its number in the input.
func (s *Sheet) WriteChosen(out io.Writer, x []float64, delimiter rune) error {
	// Without the mark, Excel reads UTF-8 as a legacy code page.
	if slices.ContainsFunc(s.Labels, func(l Label) bool { return strings.ContainsFunc(l.Name, func(c rune) bool { return c > 127 }) }) {
		if _, err := io.WriteString(out, "\ufeff"); err != nil {
			return err
		}
	}
	records := [][]string{{"item", "name", "profit", "weight", "start", "end"}}
	for i, item := range s.Instance.Items {
		label := s.Labels[i]
		if x[i] > 0.5 {
			records = append(records, []string{
				strconv.Itoa(i + 1), AsText(label.Name), text.Format(item.Profit), text.Format(item.Weight), AsText(label.Start), AsText(label.End),
			})
		}
	}
	w := csv.NewWriter(out)
	w.Comma = delimiter
	return w.WriteAll(records)
}

// ReadChosen reads a file of WriteChosen as a solution for n items.
func ReadChosen(lines *text.Lines, n int) ([]float64, error) {
	t, err := readTable(lines, []string{"item", "profit"})
	if err != nil {
		return nil, err
	}
	x := make([]float64, n)
	for _, c := range t.columns["item"] {
		number, ok := text.Number([]byte(c.text))
		if !ok || number != math.Trunc(number) || number < 1 || number > float64(n) || x[int(number)-1] == 1 {
			return nil, t.ErrorAt(c.line, "item %q is listed twice, or is not a number from 1 to %d", c.text, n)
		}
		x[int(number)-1] = 1
	}
	return x, nil
}
