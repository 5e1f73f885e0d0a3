package mps

import (
	"bytes"
	"strings"

	"github.com/newel-solver/newel/internal/formats/special"
	"github.com/newel-solver/newel/internal/formats/text"
)

// setLine reads "S1 SOS name priority", of which only the first word is needed, or a member: "[set] column weight".
func (r *reader) setLine() error {
	fields := r.fields
	if last := len(fields) - 1; bytes.ContainsRune(fields[last], ':') {
		split := bytes.LastIndexByte(fields[last], ':')
		fields = append(fields[:last:last], fields[last][:split], fields[last][split+1:])
	}
	n := len(fields)
	column, isColumn := r.columnIndex[string(fields[max(n-2, 0)])]
	weight, isNumber := text.Number(fields[n-1])
	kind := strings.ToUpper(string(fields[0]))
	switch {
	case (n == 2 || n == 3) && isColumn && isNumber && len(r.model.Sets) > 0:
		set := &r.model.Sets[len(r.model.Sets)-1]
		set.Members = append(set.Members, special.Member{Variable: column, Weight: weight})
	case kind == "S1" || kind == "S2":
		set := special.Set{Line: r.Number, Size: int(kind[1] - '0')}
		if n > 2 && string(fields[1]) == "SOS" {
			set.Name = string(fields[2])
		} else if n > 1 {
			set.Name = string(fields[1])
		}
		r.model.Sets = append(r.model.Sets, set)
	default:
		return r.Errorf("expected S1 or S2 and the name of a set, or a column and its weight")
	}
	return nil
}

// indicatorLine reads "IF row column value".
func (r *reader) indicatorLine() error {
	if len(r.fields) != 4 || !bytes.EqualFold(r.fields[0], []byte("IF")) {
		return r.Errorf("expected IF, a row, a column, and 0 or 1")
	}
	row, isRow := r.rowIndex[string(r.fields[1])]
	column, isColumn := r.columnIndex[string(r.fields[2])]
	value, isNumber := text.Number(r.fields[3])
	switch {
	case !isRow || row < 0:
		return r.Errorf("row %q is no constraint of the ROWS section", r.fields[1])
	case !isColumn:
		return r.Errorf("column %q is not in the COLUMNS section", r.fields[2])
	case !isNumber:
		return r.Errorf("%q is not a number", r.fields[3])
	}
	if err := r.model.AddIndicator(special.Indicator{Line: r.Number, Row: row, Variable: column, Value: value}); err != nil {
		return r.Errorf("%v", err)
	}
	return nil
}
