// Package dec reads and writes GCG's .dec format, which lists the rows of each block by name.
package dec

import (
	"bufio"
	"fmt"
	"io"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/newel-solver/newel/internal/formats/special"
	"github.com/newel-solver/newel/internal/formats/text"
	"github.com/newel-solver/newel/internal/structure/blockform"
	"github.com/newel-solver/newel/model"
)

// takesNumber lists the keywords, and whether a number follows each.
var takesNumber = map[string]bool{
	"PRESOLVED": true, "NBLOCKS": true, "CONSDEFAULTMASTER": true, "INCOMPLETE": true, "BLOCK": true, "BLOCKCONSS": true, "BLOCKCONS": true,
	"BLOCKVARS": true, "BLOCKVAR": true, "MASTERCONSS": false, "MASTERCONS": false,
	"MASTERVARS": false, "MASTERVAR": false, "LINKINGVARS": false, "LINKINGVAR": false,
	"STATICVARS": false, "STATICVAR": false,
}

type reader struct {
	*text.Lines
	rowIndex map[string][]int // the rows of each name that are not listed yet
	section  string
	waiting  bool // for the section's number
	number   int
	count    int // NBLOCKS, or −1
	blocks   map[int][]int
}

// Read returns the rows of each block. The rows that it leaves out are coupling rows.
func Read(lines *text.Lines, m *model.Model) ([][]int, error) {
	r := &reader{Lines: lines, rowIndex: map[string][]int{}, count: -1, blocks: map[int][]int{}}
	for i := range m.Rows {
		r.rowIndex[m.RowName(i)] = append(r.rowIndex[m.RowName(i)], i)
	}
	for r.NextFilled() {
		line := strings.TrimSpace(r.Text())
		words := slices.Values([]string{line})
		if _, isRow := r.rowIndex[line]; !isRow {
			line, _, _ = strings.Cut(line, `\`)
			words = strings.FieldsSeq(line)
		}
		for word := range words {
			if err := r.word(word); err != nil {
				return nil, err
			}
		}
	}
	switch {
	case r.Err() != nil:
		return nil, r.Err()
	case r.waiting:
		return nil, r.Errorf("expected a number after %s, but the file ends", r.section)
	case r.count < 0:
		return nil, r.ErrorAt(0, "there is no NBLOCKS; is this a .dec file?")
	case len(r.blocks) > r.count:
		return nil, r.ErrorAt(0, "NBLOCKS is %d, but %d blocks are listed", r.count, len(r.blocks))
	case len(r.blocks) < r.count:
		r.WarnAt(0, "NBLOCKS is %d, but %d blocks are listed; the others are taken as empty", r.count, len(r.blocks))
	}
	for i := range m.Rows {
		if len(r.rowIndex[m.RowName(i)]) > 0 {
			r.WarnAt(0, "rows that are not listed, such as %q, become coupling rows", m.RowName(i))
		}
	}
	var blocks [][]int
	for _, number := range slices.Sorted(maps.Keys(r.blocks)) {
		blocks = append(blocks, r.blocks[number])
	}
	return blocks, nil
}

func (r *reader) inBlock() bool {
	return r.section == "BLOCK" || strings.HasPrefix(r.section, "BLOCKCONS")
}

func (r *reader) word(word string) error {
	if r.waiting {
		return r.sectionNumber(word)
	}
	// A row may be called "block"; only the capitals are then the keyword.
	rows, isRow := r.rowIndex[word]
	if current := special.CurrentName(word); !isRow && r.rowIndex[current] != nil {
		word, rows, isRow = current, r.rowIndex[current], true
	}
	upper := strings.ToUpper(word)
	if numbered, isKeyword := takesNumber[upper]; isKeyword && (word == upper || len(rows) == 0) {
		r.section, r.waiting = upper, numbered
		return nil
	}
	switch {
	case r.section == "":
		r.Warn("text before the first keyword is skipped")
	case strings.Contains(r.section, "VAR"):
		r.Warn("%s is skipped: the rows decide which blocks a variable is in", r.section)
	case !r.inBlock() && !strings.HasPrefix(r.section, "MASTERCONS"):
		return r.Errorf("expected a keyword such as BLOCK, found %q", word)
	case !isRow:
		return r.Errorf("the model has no row %q", word)
	case len(rows) == 0:
		return r.Errorf("row %q is listed twice", word)
	default:
		r.rowIndex[word] = rows[1:]
		if r.inBlock() {
			r.blocks[r.number] = append(r.blocks[r.number], rows[0])
		}
	}
	return nil
}

func (r *reader) sectionNumber(word string) error {
	number, err := strconv.Atoi(word)
	if err != nil || number < 0 {
		return r.Errorf("expected a number after %s, found %q", r.section, word)
	}
	r.number, r.waiting = number, false
	if r.section == "NBLOCKS" {
		r.count = number
	} else if _, seen := r.blocks[number]; r.inBlock() && !seen {
		r.blocks[number] = nil
	}
	return nil
}

// Write writes a decomposition.
func Write(out io.Writer, m *model.Model, d *blockform.Decomposition) error {
	w := bufio.NewWriter(out)
	list := func(header string, rows []int) {
		fmt.Fprintln(w, header)
		for _, i := range rows {
			fmt.Fprintln(w, m.RowName(i))
		}
	}
	fmt.Fprintf(w, "PRESOLVED\n0\nNBLOCKS\n%d\n", len(d.Blocks))
	for b, block := range d.Blocks {
		list("BLOCK "+strconv.Itoa(b+1), block.Rows)
	}
	list("MASTERCONSS", d.Coupling)
	return w.Flush()
}
