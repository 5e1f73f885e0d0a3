package report

import (
	"io"
	"strings"
	"unicode/utf8"
)

// Table is rows of text under a header. Its first Labels columns are words, and the rest figures.
type Table struct {
	Header []string
	Rows   [][]string
	Labels int
}

// Write prints the table in aligned columns.
func (t Table) Write(out io.Writer) error {
	rows := append([][]string{t.Header}, t.Rows...)
	widths := make([]int, len(t.Header))
	for _, row := range rows {
		for k, cell := range row {
			widths[k] = max(widths[k], utf8.RuneCountInString(cell))
		}
	}
	var text strings.Builder
	for _, row := range rows {
		cells := make([]string, len(row))
		for k, cell := range row {
			padding := strings.Repeat(" ", widths[k]-utf8.RuneCountInString(cell))
			if k < t.Labels {
				cells[k] = cell + padding
			} else {
				cells[k] = padding + cell
			}
		}
		text.WriteString(strings.TrimRight(strings.Join(cells, "  "), " ") + "\n")
	}
	_, err := io.WriteString(out, text.String())
	return err
}
