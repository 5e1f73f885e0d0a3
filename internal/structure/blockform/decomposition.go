// Package blockform splits a model's rows into blocks and coupling rows,
// finds such splits, and tests whether consistency cuts alone will solve one.
package blockform

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/newel-solver/newel/internal/base/matrix"
	"github.com/newel-solver/newel/model"
)

// Block is a set of rows with their variables.
type Block struct {
	Rows      []int // in the order in which a chain runs through them
	Variables []int // increasing
}

// Decomposition assigns each row to one block, or to the master.
type Decomposition struct {
	Origin   string // the detector or option that made it
	Blocks   []Block
	Coupling []int
	// BlocksOf lists each variable's blocks in increasing order. A variable in
	// several links them; a variable in none belongs to the master.
	BlocksOf [][]int
}

// New returns the decomposition with these blocks of rows, less those without
// variables. The other rows are coupling rows. No row may be listed twice.
func New(m *model.Model, origin string, blocks [][]int) *Decomposition {
	d := &Decomposition{Origin: origin, BlocksOf: make([][]int, len(m.Variables))}
	placed := make([]bool, len(m.Rows))
	for _, rows := range blocks {
		b, block := len(d.Blocks), Block{Rows: rows}
		for _, i := range rows {
			for _, j := range m.Rows[i].Variables {
				if of := d.BlocksOf[j]; len(of) == 0 || of[len(of)-1] != b {
					d.BlocksOf[j] = append(of, b)
					block.Variables = append(block.Variables, j)
				}
			}
		}
		if len(block.Variables) > 0 {
			slices.Sort(block.Variables)
			d.Blocks = append(d.Blocks, block)
			for _, i := range rows {
				placed[i] = true
			}
		}
	}
	for i := range m.Rows {
		// An empty row that holds couples nothing; one that fails is left for the master to notice.
		switch row := &m.Rows[i]; {
		case placed[i]:
		case len(row.Variables) == 0 && row.Lower <= 0 && row.Upper >= 0 && len(d.Blocks) > 0:
			d.Blocks[0].Rows = append(slices.Clip(d.Blocks[0].Rows), i)
		default:
			d.Coupling = append(d.Coupling, i)
		}
	}
	return d
}

// CheckBlocks reports whether New can take these blocks.
func CheckBlocks(m *model.Model, blocks [][]int) error {
	listed := make([]bool, len(m.Rows))
	for b, rows := range blocks {
		for _, i := range rows {
			if i < 0 || i >= len(m.Rows) {
				return fmt.Errorf("block %d: there is no row with index %d", b+1, i)
			} else if listed[i] {
				return fmt.Errorf("block %d: row %s is listed twice", b+1, m.RowName(i))
			}
			listed[i] = true
		}
	}
	return nil
}

// Consecutive returns blocks of size rows each, counted from the first of order.
func Consecutive(m *model.Model, order []int, size int) *Decomposition {
	return New(m, fmt.Sprintf("block size %d", size), slices.Collect(slices.Chunk(order, size)))
}

// Rows returns a copy of each block's rows.
func (d *Decomposition) Rows() [][]int {
	rows := make([][]int, len(d.Blocks))
	for b, block := range d.Blocks {
		rows[b] = slices.Clone(block.Rows)
	}
	return rows
}

// Linking returns the number of variables that are in several blocks.
func (d *Decomposition) Linking() int {
	count := 0
	for _, blocks := range d.BlocksOf {
		if len(blocks) > 1 {
			count++
		}
	}
	return count
}

// contiguous reports whether an increasing list has no gap.
func contiguous(list []int) bool { return len(list) == 0 || list[len(list)-1]-list[0] < len(list) }

// Filled returns the decomposition in which each linking variable is also in
// every block between its first and its last, as Corollary 2 asks.
func (d *Decomposition) Filled() *Decomposition {
	filled := &Decomposition{Origin: d.Origin, Coupling: d.Coupling, BlocksOf: make([][]int, len(d.BlocksOf))}
	for _, block := range d.Blocks {
		filled.Blocks = append(filled.Blocks, Block{Rows: block.Rows})
	}
	for j, blocks := range d.BlocksOf {
		if len(blocks) == 0 {
			continue
		}
		for b := blocks[0]; b <= blocks[len(blocks)-1]; b++ {
			filled.BlocksOf[j] = append(filled.BlocksOf[j], b)
			filled.Blocks[b].Variables = append(filled.Blocks[b].Variables, j)
		}
	}
	return filled
}

// BlockModel returns block b as a model on its own variables.
func (d *Decomposition) BlockModel(m *model.Model, b int) *model.Model {
	return matrix.Submodel(m, d.Blocks[b].Rows, d.Blocks[b].Variables)
}

// Pair is two blocks, First < Second, and the binaries that both have.
type Pair struct {
	First, Second int
	Variables     []int
}

// Pairs returns the pairs of blocks that need consistency cuts, in order. In a tree those are its edges.
// Elsewhere, by Lemma 5, a pair needs none if every block between the two has all they share.
func (d *Decomposition) Pairs(m *model.Model) []Pair {
	needed := map[[2]int]bool{}
	if tree := d.Tree(); tree.Broken < 0 {
		for b, parent := range tree.Parent {
			if parent >= 0 {
				needed[[2]int{min(b, parent), max(b, parent)}] = true
			}
		}
		return d.pairsOf(m, needed)
	}
	for j, blocks := range d.BlocksOf {
		if !m.Variables[j].Binary() {
			continue
		}
		for k := 1; k < len(blocks); k++ {
			needed[[2]int{blocks[k-1], blocks[k]}] = true
			for l := k - 2; l >= 0 && !contiguous(blocks); l-- {
				if !contiguous(blocks[l : k+1]) {
					needed[[2]int{blocks[l], blocks[k]}] = true
				}
			}
		}
	}
	return d.pairsOf(m, needed)
}

// pairsOf leaves out the pairs that share no binary.
func (d *Decomposition) pairsOf(m *model.Model, needed map[[2]int]bool) []Pair {
	var pairs []Pair
	for blocks := range needed {
		pair := Pair{First: blocks[0], Second: blocks[1]}
		for _, j := range d.Blocks[pair.First].Variables {
			if _, shared := slices.BinarySearch(d.BlocksOf[j], pair.Second); shared && m.Variables[j].Binary() {
				pair.Variables = append(pair.Variables, j)
			}
		}
		if len(pair.Variables) > 0 {
			pairs = append(pairs, pair)
		}
	}
	slices.SortFunc(pairs, func(a, b Pair) int { return cmp.Or(a.First-b.First, a.Second-b.Second) })
	return pairs
}

// Theorem returns nil if Theorem 1 of Clausen, Lusby and Ropke holds, as widened
// by its Corollary 2: the master with all consistency cuts has an integer
// optimum. Otherwise it says which condition fails.
//
// The theorem speaks of a chain, but its proof takes off one end after another,
// and so holds for any tree in which each variable's blocks are connected.
func (d *Decomposition) Theorem(m *model.Model) error {
	if len(d.Coupling) > 0 {
		return fmt.Errorf("condition 1 (no coupling rows) fails: %d, the first is %s", len(d.Coupling), m.RowName(d.Coupling[0]))
	}
	for j, blocks := range d.BlocksOf {
		if len(blocks) > 1 && !m.Variables[j].Binary() {
			return fmt.Errorf("condition 2 (binary linking variables) fails: %s is not binary", m.VariableName(j))
		}
	}
	if j := d.Tree().Broken; j >= 0 {
		blocks := d.BlocksOf[j]
		return fmt.Errorf("condition 3 (a chain or tree) fails: %s closes a cycle of blocks between %d and %d", m.VariableName(j), blocks[0]+1, blocks[len(blocks)-1]+1)
	}
	lower, upper := ImpliedBounds(m)
	for j, blocks := range d.BlocksOf {
		if len(blocks) > 0 && math.IsInf(upper[j]-lower[j], 1) {
			return fmt.Errorf("condition 4 (bounded blocks) is not shown: no bound or row limits %s", m.VariableName(j))
		}
	}
	return nil
}

// ImpliedBounds replaces infinite bounds by finite ones that the rows imply.
func ImpliedBounds(m *model.Model) (lower, upper []float64) {
	const mostRounds = 20
	lower, upper = matrix.Bounds(m)
	changed := slices.ContainsFunc(m.Variables, func(v model.Variable) bool { return math.IsInf(v.Upper-v.Lower, 1) })
	for round := 0; changed && round < mostRounds; round++ {
		changed = false
		for i := range m.Rows {
			changed = propagate(&m.Rows[i], 1, m.Rows[i].Upper, lower, upper) || changed
			changed = propagate(&m.Rows[i], -1, -m.Rows[i].Lower, lower, upper) || changed
		}
	}
	return lower, upper
}

// propagate bounds variables by sign·row ≤ limit, and reports whether it bounded any.
func propagate(row *model.Row, sign, limit float64, lower, upper []float64) (changed bool) {
	finite, infinite := 0.0, 0
	for k, j := range row.Variables {
		if term := matrix.Least(sign*row.Coefficients[k], lower[j], upper[j]); math.IsInf(term, 0) {
			infinite++
		} else {
			finite += term
		}
	}
	if infinite > 1 || math.IsInf(limit, 1) {
		return false
	}
	for k, j := range row.Variables {
		a, others := sign*row.Coefficients[k], finite
		if term := matrix.Least(a, lower[j], upper[j]); !math.IsInf(term, 0) {
			others -= term
			if infinite > 0 {
				continue
			}
		}
		if a > 0 && math.IsInf(upper[j], 1) {
			upper[j], changed = (limit-others)/a, true
		} else if a < 0 && math.IsInf(lower[j], -1) {
			lower[j], changed = (limit-others)/a, true
		}
	}
	return changed
}
