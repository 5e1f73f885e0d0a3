package branchprice

import (
	"slices"

	"github.com/newel-solver/newel/internal/lpsolver/linear"
	"github.com/newel-solver/newel/internal/pricer/subproblem"
	"github.com/newel-solver/newel/internal/search/regions"
	"github.com/newel-solver/newel/internal/structure/blockform"
)

// block is a class of identical blocks, most often of one, as the master has it.
type block struct {
	own       subproblem.Block
	copies    [][]int // the model's variables in each copy
	cost      []float64
	entries   []linear.Vector // each variable's coefficients in the coupling and linking rows
	convexity int             // its row
	pairs     []pairSide      // by neighbour

	// At the current node.
	lower, upper []float64
	tightened    []int // the variables whose bounds are not the model's
	rules        []pairRule
	leaves       []*regions.Region // that part its points; nil if no branch counts its copies

	oracle     oracle
	recombiner *recombiner // made when first needed
}

func (b *block) identical() bool { return len(b.copies) > 1 }

// pair is two blocks with consistency cuts between them.
type pair struct {
	size int // the binaries they share
	cuts []cutRow
}

type cutRow struct {
	row    int
	values []bool
}

// pairSide is a block's part in a pair: its columns enter the cuts with this sign.
type pairSide struct {
	pair int
	sign float64
}

// makeBlocks gives the master its blocks. It returns the rows with theirs appended.
func (m *master) makeBlocks(classes []blockform.Class, coupling []linear.Vector, rows []row) []row {
	previous := make([]*linear.Vector, len(coupling)) // each variable's latest copy
	for _, class := range classes {
		size, count := len(class.Copies[0]), float64(len(class.Copies))
		b := &block{
			own:    subproblem.Block{Index: class.Block, Variables: class.Copies[0], Model: m.in.blocks.BlockModel(m.in.model, class.Block)},
			copies: class.Copies, cost: make([]float64, size), entries: make([]linear.Vector, size), convexity: len(rows),
		}
		rows = append(rows, row{kind: convexityRow, lower: count, upper: count})
		for k, j := range b.copies[0] {
			if previous[j] == nil {
				b.entries[k] = coupling[j]
			} else {
				previous[j].Append(len(rows), 1)
				b.entries[k].Append(len(rows), -1)
				rows = append(rows, row{kind: linkingRow})
			}
			previous[j] = &b.entries[k]
		}
		m.blocks = append(m.blocks, b)
	}
	return rows
}

// joinPairs makes neighbours of the blocks that may need cuts. On a single
// shared binary a cut says no more than the linking row, but a chain keeps such
// pairs, since they tell which columns fit together.
func (m *master) joinPairs() {
	blockAt := make([]*block, len(m.in.blocks.Blocks))
	for _, b := range m.blocks {
		blockAt[b.own.Index] = b
	}
	for _, shared := range m.in.blocks.Pairs(m.in.model) {
		if len(shared.Variables) < 2 && !m.in.theorem {
			continue
		}
		blocks := [2]*block{blockAt[shared.First], blockAt[shared.Second]}
		for side, b := range blocks {
			neighbour := subproblem.Neighbour{Block: blocks[1-side].own.Index}
			for _, j := range shared.Variables {
				k, _ := slices.BinarySearch(b.copies[0], j)
				neighbour.Variables = append(neighbour.Variables, k)
			}
			b.own.Neighbours = append(b.own.Neighbours, neighbour)
			b.pairs = append(b.pairs, pairSide{len(m.pairs), float64(1 - 2*side)})
		}
		m.pairs = append(m.pairs, pair{size: len(shared.Variables)})
	}
}

// splitCosts shares the cost of each linking variable among its blocks, which
// amounts to a first guess at the duals of its linking rows. A block gets what
// the variable's coefficients there are worth at the compact LP's duals, and a
// part of the reduced cost in proportion to its number of them.
func (m *master) splitCosts(duals []float64) {
	d := m.in.blocks
	worth, count := make([]float64, len(m.in.model.Variables)), make([]float64, len(m.in.model.Variables))
	counts := make([][]float64, len(m.blocks))
	for _, i := range d.Coupling {
		for k, j := range m.in.model.Rows[i].Variables {
			worth[j] += duals[i] * m.in.model.Rows[i].Coefficients[k]
		}
	}
	for _, b := range m.blocks {
		for k, j := range b.copies[0] {
			if d.BlocksOf[j][0] == b.own.Index {
				b.cost[k] = worth[j] // the first copy carries the coupling coefficients
			}
		}
	}
	for n, b := range m.blocks {
		counts[n] = make([]float64, len(b.cost))
		for r, row := range b.own.Model.Rows {
			for position, k := range row.Variables {
				j, term := b.copies[0][k], duals[d.Blocks[b.own.Index].Rows[r]]*row.Coefficients[position]
				b.cost[k], worth[j] = b.cost[k]+term, worth[j]+term
				counts[n][k]++
				count[j]++
			}
		}
	}
	for n, b := range m.blocks {
		for k, j := range b.copies[0] {
			if cost, blocks := m.in.model.Variables[j].Cost, len(d.BlocksOf[j]); blocks == 1 || m.in.settings.EvenSplit {
				b.cost[k] = cost / float64(blocks)
			} else {
				b.cost[k] += (cost - worth[j]) * counts[n][k] / count[j]
			}
		}
	}
}
