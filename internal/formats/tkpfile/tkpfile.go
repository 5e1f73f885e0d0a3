// Package tkpfile reads and writes the format of the temporal knapsack
// benchmark: the number of items, the capacity, and then a line
// "profit weight start end" for each item.
package tkpfile

import (
	"bufio"
	"bytes"
	"fmt"
	"io"
	"math"
	"strconv"

	"github.com/newel-solver/newel/internal/formats/text"
	"github.com/newel-solver/newel/internal/jobs/tkp"
)

type reader struct {
	*text.Lines
	fields [][]byte
}

// next moves to the next line with data. The benchmark's files end with statistics, which are none.
func (r *reader) next() bool {
	for r.NextFilled() {
		line, _, _ := bytes.Cut(r.Bytes(), []byte("#"))
		r.fields = text.Fields(r.fields, line)
		if len(r.fields) > 0 {
			return !bytes.ContainsAny(line, "Ff") || !bytes.Contains(bytes.ToUpper(line), []byte("STANCE FEATURES"))
		}
	}
	return false
}

func (r *reader) endsEarly(format string, arguments ...any) error {
	if r.Err() != nil {
		return r.Err()
	}
	return r.Errorf(format, arguments...)
}

// trustedCount is the most items for which room is made before they are found.
const trustedCount = 1 << 14

// Read reads an instance.
func Read(lines *text.Lines) (*tkp.Instance, error) {
	r := &reader{Lines: lines}
	for {
		if !r.next() {
			return nil, r.endsEarly("expected the number of items, but the file ends")
		}
		if _, numeric := text.Number(r.fields[0]); numeric || bytes.ContainsAny(r.fields[0][:1], "0123456789") {
			break
		}
		r.Warn("text before the number of items is skipped")
	}
	count, err := strconv.ParseUint(string(r.fields[0]), 10, 63)
	if err != nil || len(r.fields) != 1 {
		return nil, r.Errorf("expected the number of items alone on its line, found %q", bytes.Join(r.fields, []byte(" ")))
	}
	countLine, in := r.Number, &tkp.Instance{Items: make([]tkp.Item, 0, min(count, trustedCount))}
	if !r.next() {
		return nil, r.endsEarly("expected the capacity, but the file ends")
	} else if len(r.fields) != 1 {
		return nil, r.Errorf("expected the capacity alone on its line, found %d values", len(r.fields))
	}
	if in.Capacity, err = r.amount("capacity", 0); err == nil {
		err = r.wrap(tkp.CheckCapacity(in.Capacity))
	}
	for err == nil && r.next() {
		if uint64(len(in.Items)) == count {
			return nil, r.Errorf("more items follow than the %d that line %d announces", count, countLine)
		}
		var item tkp.Item
		item, err = r.item()
		in.Items = append(in.Items, item)
	}
	if err != nil {
		return nil, err
	} else if uint64(len(in.Items)) < count {
		return nil, r.endsEarly("the items end after %d of the %d that line %d announces; is the file cut short?", len(in.Items), count, countLine)
	}
	return in, r.Drain()
}

func (r *reader) wrap(err error) error {
	if err != nil {
		return r.Errorf("%v", err)
	}
	return nil
}

func (r *reader) item() (item tkp.Item, err error) {
	if len(r.fields) != 4 {
		return item, r.Errorf("expected 4 values (profit, weight, start, end), found %d", len(r.fields))
	}
	if item.Profit, err = r.amount("profit", 0); err != nil {
		return item, err
	}
	if item.Weight, err = r.amount("weight", 1); err != nil {
		return item, err
	}
	if item.Start, err = r.time("start", 2); err != nil {
		return item, err
	}
	if item.End, err = r.time("end", 3); err != nil {
		return item, err
	}
	return item, r.wrap(item.Check())
}

func (r *reader) amount(what string, field int) (float64, error) {
	value, ok := text.Number(r.fields[field])
	if !ok {
		return 0, r.Errorf("the %s %q is not a number with a decimal point", what, r.fields[field])
	}
	return value, nil
}

func (r *reader) time(what string, field int) (int64, error) {
	if time, err := strconv.ParseInt(string(r.fields[field]), 10, 64); err == nil {
		return time, nil
	}
	if value, ok := text.Number(r.fields[field]); ok && value == math.Trunc(value) && math.Abs(value) < 1<<53 {
		return int64(value), nil
	}
	return 0, r.Errorf("the %s %q is not a whole number of at most 63 bits", what, r.fields[field])
}

// Write writes an instance.
func Write(out io.Writer, in *tkp.Instance) error {
	w := bufio.NewWriter(out)
	fmt.Fprintf(w, "%d\n%s\n", len(in.Items), text.Format(in.Capacity))
	for _, item := range in.Items {
		fmt.Fprintln(w, text.Format(item.Profit), text.Format(item.Weight), item.Start, item.End)
	}
	return w.Flush()
}
