package detect

import (
	"context"
	"fmt"
	"slices"

	"github.com/newel-solver/newel/internal/structure/blockform"
	"github.com/newel-solver/newel/internal/structure/hypergraph"
)

// Hypergraph partitions the row-column-net hypergraph, with the weights of
// Clausen, Lusby and Ropke (section 6.2). Each non-zero is a vertex, and each row
// and column a net. A row that is cut couples; a column that is cut links.
type Hypergraph struct {
	Blocks int
	Seed   uint64
}

// Name implements Detector.
func (Hypergraph) Name() string { return "hypergraph" }

// Detect implements Detector.
func (h Hypergraph) Detect(ctx context.Context, s *Structure) ([]*blockform.Decomposition, error) {
	const continuousWeight, integerWeight, rowWeight = 1, 2, 5
	// Dummy vertices are in no net, and only let the parts differ in size.
	const dummyShare = 0.2
	m := s.Model
	nets := make([]hypergraph.Net, len(m.Rows)+len(m.Variables))
	columns := nets[len(m.Rows):]
	for j, v := range m.Variables {
		columns[j].Weight = continuousWeight
		if v.Integer {
			columns[j].Weight = integerWeight
		}
	}
	vertices := 0
	for i, row := range m.Rows {
		nets[i].Weight = rowWeight
		for _, j := range row.Variables {
			nets[i].Pins, columns[j].Pins = append(nets[i].Pins, vertices), append(columns[j].Pins, vertices)
			vertices++
		}
	}
	parts := max(min(h.Blocks, len(m.Rows)), 1)
	part := hypergraph.Partition(ctx, vertices, nets, parts, dummyShare, h.Seed)

	blocks := make([][]int, parts)
	for _, i := range s.Order().Rows {
		if pins := nets[i].Pins; len(pins) > 0 && !slices.ContainsFunc(pins, func(v int) bool { return part[v] != part[pins[0]] }) {
			blocks[part[pins[0]]] = append(blocks[part[pins[0]]], i)
		}
	}
	// Numbering the blocks along the band lets a chain show as one.
	position := make([]int, len(m.Rows))
	for t, i := range s.Order().Rows {
		position[i] = t
	}
	blocks = slices.DeleteFunc(blocks, func(rows []int) bool { return len(rows) == 0 })
	slices.SortFunc(blocks, func(a, b []int) int { return position[a[len(a)/2]] - position[b[len(b)/2]] })
	return []*blockform.Decomposition{blockform.New(m, fmt.Sprintf("hypergraph in %d parts", parts), blocks)}, nil
}
