// Package decomposition finds, states and inspects the blocks of a model.
//
// Each row is in one block, or is a coupling row. A variable is in every block that has
// one of its rows, and links them if they are several.
package decomposition

import (
	"cmp"
	"context"
	"slices"

	"github.com/newel-solver/newel/internal/base/matrix"
	"github.com/newel-solver/newel/internal/solve"
	"github.com/newel-solver/newel/internal/structure/blockform"
	"github.com/newel-solver/newel/internal/structure/detect"
	"github.com/newel-solver/newel/model"
	"github.com/newel-solver/newel/plugin"
)

// Detector is a way of looking for blocks.
type Detector string

// The detectors.
const (
	Auto       Detector = "auto"       // all that apply
	Chain      Detector = "chain"      // consecutive rows of the narrowest band
	Components Detector = "components" // parts that share no variable
	Bordered   Detector = "bordered"   // the same, once some rows are set aside as coupling rows
	Hypergraph Detector = "hypergraph" // a partition of the rows; it needs a number of blocks
)

// Options steer [Detect]. The zero value takes the blocks that the model's rows name, or else tries all detectors.
type Options struct {
	Detector  Detector
	Blocks    int // the number wanted; 0 means any
	BlockSize int // if set, so many consecutive rows of the band make each block
	Seed      uint64
}

// Decomposition is a model's rows in blocks. It never changes, and neither may the model while it is used.
type Decomposition struct {
	model *model.Model // normalized
	form  *blockform.Decomposition
}

// Detect returns the decompositions that it finds, the best first. Without any structure, the whole model is one block.
func Detect(ctx context.Context, m *model.Model, options Options) ([]*Decomposition, error) {
	config := solve.DefaultConfig()
	config.Detector, config.BlockCount, config.BlockSize, config.Seed = string(cmp.Or(options.Detector, Auto)), options.Blocks, options.BlockSize, options.Seed
	if err := cmp.Or(config.Validate(), m.Validate()); err != nil {
		return nil, err
	}
	normal := matrix.Normalize(m)
	candidates, err := config.Decompose(ctx, detect.Analyze(ctx, normal))
	var found []*Decomposition
	for _, candidate := range candidates {
		found = append(found, &Decomposition{normal, candidate.Decomposition})
	}
	return found, err
}

// New states the rows of each block, by index. The others are coupling rows. A block without a variable is left out.
func New(m *model.Model, blocks [][]int) (*Decomposition, error) {
	if err := cmp.Or(m.Validate(), blockform.CheckBlocks(m, blocks)); err != nil {
		return nil, err
	}
	normal, own := matrix.Normalize(m), make([][]int, len(blocks))
	for b, rows := range blocks {
		own[b] = slices.Clone(rows)
	}
	return &Decomposition{normal, blockform.New(normal, "given blocks", own)}, nil
}

// Origin names the detector or the option that made the decomposition.
func (d *Decomposition) Origin() string { return d.form.Origin }

// Score guesses how well branch-and-price will do, from 0 to about 1.
func (d *Decomposition) Score() float64 { return detect.Score(d.model, d.form) }

// Blocks returns the rows of each block, as newel.WithBlocks takes them.
func (d *Decomposition) Blocks() [][]int { return d.form.Rows() }

// Block returns one block on its own variables, as package pricing takes it.
func (d *Decomposition) Block(b int) plugin.Block {
	return plugin.Block{Model: d.form.BlockModel(d.model, b), Variables: slices.Clone(d.form.Blocks[b].Variables)}
}

// CouplingRows returns the rows in no block.
func (d *Decomposition) CouplingRows() []int { return slices.Clone(d.form.Coupling) }

// LinkingVariables returns the variables in several blocks.
func (d *Decomposition) LinkingVariables() []int {
	return slices.DeleteFunc(model.Range(len(d.model.Variables)), func(j int) bool { return len(d.form.BlocksOf[j]) < 2 })
}

// Kinds returns the number of blocks if identical ones count once.
func (d *Decomposition) Kinds() int { return len(d.form.Classes(d.model)) }

// Pair is two blocks, First < Second, and the binaries that both have, by their indices in the model.
type Pair struct {
	First, Second int
	Variables     []int
}

// Pairs returns the pairs of blocks that need consistency cuts. In a chain those are the neighbours.
func (d *Decomposition) Pairs() (pairs []Pair) {
	for _, pair := range d.form.Pairs(d.model) {
		pairs = append(pairs, Pair(pair))
	}
	return pairs
}

// Theorem returns nil if Theorem 1 of Clausen, Lusby and Ropke holds, so that consistency
// cuts solve the model without branching. Otherwise it says which condition fails.
func (d *Decomposition) Theorem() error { return d.form.Theorem(d.model) }

// SuitsChainSearch says whether the direct search is likely to be fast on a model, and in plain words why or why not.
func SuitsChainSearch(ctx context.Context, m *model.Model) (suits bool, reason string) {
	if err := m.Validate(); err != nil {
		return false, err.Error()
	}
	return solve.DescribeChain(ctx, detect.Analyze(ctx, matrix.Normalize(m)))
}
