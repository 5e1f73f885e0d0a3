package report

import (
	"cmp"
	"image/color"
	"io"
	"slices"

	"gonum.org/v1/plot"

	"github.com/newel-solver/newel/internal/blockform"
	"github.com/newel-solver/newel/model"
)

// The kinds of non-zero. Where several share a cell of the picture, the last shows.
const (
	noEntry = iota
	couplingEntry
	evenBlockEntry
	oddBlockEntry
	linkingEntry
	entryKinds
)

var entryInks = [entryKinds]color.Color{couplingEntry: grey, evenBlockEntry: blue, oddBlockEntry: green, linkingEntry: orange}

// DrawMatrix draws the non-zeros in the file's order and in the decomposition's, as "svg" or "png".
func DrawMatrix(out io.Writer, format string, m *model.Model, d *blockform.Decomposition) error {
	blockOf := slices.Repeat([]int{-1}, len(m.Rows))
	rows := slices.Clone(d.Coupling)
	for b, block := range d.Blocks {
		rows = append(rows, block.Rows...)
		for _, i := range block.Rows {
			blockOf[i] = b
		}
	}
	// Variables go by their first row in a block, and those of the master last.
	first := slices.Repeat([]int{len(rows)}, len(m.Variables))
	for position, i := range rows[len(d.Coupling):] {
		for _, j := range m.Rows[i].Variables {
			first[j] = min(first[j], position)
		}
	}
	variables := model.Range(len(m.Variables))
	slices.SortStableFunc(variables, func(a, b int) int { return cmp.Or(first[a]-first[b], len(d.BlocksOf[a])-len(d.BlocksOf[b])) })
	kind := func(i, j int) int {
		switch {
		case blockOf[i] < 0:
			return couplingEntry
		case len(d.BlocksOf[j]) > 1:
			return linkingEntry
		}
		return evenBlockEntry + blockOf[i]%2
	}

	before := spy("As given", m, model.Range(len(rows)), model.Range(len(variables)), kind)
	after := spy(plural(len(d.Blocks), "block")+": "+d.Origin, m, rows, variables, kind)
	after.Legend.Add("odd blocks", &boxes{ink: entryInks[evenBlockEntry]})
	after.Legend.Add("even blocks", &boxes{ink: entryInks[oddBlockEntry]})
	after.Legend.Add("linking variables", &boxes{ink: entryInks[linkingEntry]})
	after.Legend.Add("coupling rows", &boxes{ink: entryInks[couplingEntry]})
	return render(out, format, 320, before, after)
}

// spy draws the matrix on a grid of limited size, so a picture stays small however large the model.
func spy(title string, m *model.Model, rows, variables []int, kind func(i, j int) int) *plot.Plot {
	const mostCells = 200
	height, width := min(len(rows), mostCells), min(len(variables), mostCells)
	cellOf := make([]int, len(variables))
	for position, j := range variables {
		cellOf[j] = position * width / len(variables)
	}
	grid := make([]int, height*width)
	for position, i := range rows {
		for _, j := range m.Rows[i].Variables {
			cell := &grid[position*height/len(rows)*width+cellOf[j]]
			*cell = max(*cell, kind(i, j))
		}
	}
	var layers [entryKinds]boxes
	cellWidth, cellHeight := float64(len(variables))/float64(width), float64(len(rows))/float64(height)
	for y := range height {
		line := grid[y*width:][:width]
		for start, end := 0, 0; start < width; start = end {
			for end < width && line[end] == line[start] {
				end++
			}
			layer := &layers[line[start]]
			layer.list = append(layer.list, box{float64(start) * cellWidth, float64(y) * cellHeight, float64(end) * cellWidth, float64(y+1) * cellHeight})
		}
	}
	p := newPlot(title, "variables", "rows")
	for k := noEntry + 1; k < entryKinds; k++ {
		layers[k].ink = entryInks[k]
		p.Add(&layers[k])
	}
	p.X.Min, p.X.Max, p.Y.Min, p.Y.Max = 0, float64(max(len(variables), 1)), 0, float64(max(len(rows), 1))
	p.Y.Scale = plot.InvertedScale{Normalizer: p.Y.Scale}
	return p
}
