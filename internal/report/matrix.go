package report

import (
	"image/color"
	"io"
	"math"
	"slices"

	"gonum.org/v1/plot"

	"github.com/newel-solver/newel/decomposition"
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

// DrawMatrix draws the non-zeros in the decomposition's order with each block outlined, as "svg" or "png".
// The file's order stands beside it, unless it looks the same.
func DrawMatrix(out io.Writer, format string, m *model.Model, d *decomposition.Decomposition) error {
	blocks, linking := d.Blocks(), make([]int, len(m.Variables))
	for _, j := range d.LinkingVariables() {
		linking[j] = 1
	}
	blockOf := slices.Repeat([]int{-1}, len(m.Rows))
	for b, block := range blocks {
		for _, i := range block {
			blockOf[i] = b
		}
	}
	kind := func(i, j int) int {
		switch {
		case blockOf[i] < 0:
			return couplingEntry
		case linking[j] == 1:
			return linkingEntry
		}
		return evenBlockEntry + blockOf[i]%2
	}

	// Variables go by their first row in a block, and those of the master last.
	rows, first := slices.Concat(blocks...), slices.Repeat([]int{len(m.Rows)}, len(m.Variables))
	for position, i := range rows {
		for _, j := range m.Rows[i].Variables {
			first[j] = min(first[j], position)
		}
	}
	variables := model.Range(len(m.Variables))
	slices.SortStableFunc(variables, func(a, b int) int { return first[a] - first[b] })
	// Coupling rows stay on the side where the file has them.
	coupling := d.CouplingRows()
	if len(coupling) > 0 && coupling[0] >= len(rows) {
		rows = append(rows, coupling...)
	} else {
		rows = append(coupling, rows...)
	}

	ordered := spy(plural(len(blocks), "block")+": "+d.Origin(), m, rows, variables, kind)
	frames := &boxes{ink: color.Black, hollow: true, list: outlines(m, blockOf, len(blocks), rows, variables)}
	ordered.Add(frames)
	ordered.Legend.Add("odd blocks", &boxes{ink: entryInks[evenBlockEntry]})
	ordered.Legend.Add("even blocks", &boxes{ink: entryInks[oddBlockEntry]})
	ordered.Legend.Add("linking variables", &boxes{ink: entryInks[linkingEntry]})
	ordered.Legend.Add("coupling rows", &boxes{ink: entryInks[couplingEntry]})
	if nearlySorted(rows) && nearlySorted(variables) {
		return render(out, format, 320, ordered)
	}
	return render(out, format, 320, spy("As given", m, model.Range(len(rows)), model.Range(len(variables)), kind), ordered)
}

// nearlySorted reports whether an order moves next to nothing far enough to see.
func nearlySorted(order []int) bool {
	const visible = 50 // a move of one part in so many
	moved := 0
	for position, k := range order {
		if max(position-k, k-position) > len(order)/visible {
			moved++
		}
	}
	return moved <= len(order)/visible
}

// outlines returns the rectangle around each block, or none if they are too many to tell apart.
func outlines(m *model.Model, blockOf []int, blocks int, rows, variables []int) []box {
	const most = 100
	if blocks > most {
		return nil
	}
	place := make([]float64, len(variables))
	for position, j := range variables {
		place[j] = float64(position)
	}
	frames := slices.Repeat([]box{{left: math.Inf(1), bottom: math.Inf(1)}}, blocks)
	for position, i := range rows {
		if blockOf[i] < 0 {
			continue
		}
		frame := &frames[blockOf[i]]
		frame.bottom, frame.top = min(frame.bottom, float64(position)), float64(position+1)
		for _, j := range m.Rows[i].Variables {
			frame.left, frame.right = min(frame.left, place[j]), max(frame.right, place[j]+1)
		}
	}
	return frames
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
