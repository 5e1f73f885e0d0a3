// Package detect finds decompositions in a model's matrix, and scores them.
package detect

import (
	"cmp"
	"context"
	"math"
	"slices"
	"sync"

	"github.com/newel-solver/newel/internal/base/matrix"
	"github.com/newel-solver/newel/internal/structure/blockform"
	"github.com/newel-solver/newel/model"
)

// Structure is a model with what several detectors want to know of it.
type Structure struct {
	Model   *model.Model
	Columns []matrix.Column
	// Order returns the order of all rows that keeps each variable's rows closest together.
	Order func() Ordering
	// Tree returns the rows' join tree.
	Tree func() blockform.JoinTree
}

// Analyze prepares a model. If ctx ends, orders are poor but still valid.
func Analyze(ctx context.Context, m *model.Model) *Structure {
	s := &Structure{Model: m, Columns: matrix.Columns(m)}
	s.Tree = sync.OnceValue(func() blockform.JoinTree {
		members := func(i int) []int { return m.Rows[i].Variables }
		return blockform.NewJoinTree(len(m.Rows), len(m.Variables), members, func(j int) []int { return s.Columns[j].Rows })
	})
	s.Order = sync.OnceValue(func() Ordering { return order(ctx, s) })
	return s
}

// IsTree reports whether the rows make a join tree, other than by all hanging from a few that hold most variables.
func (s *Structure) IsTree() bool {
	const mostPart = 4
	isHub := func(row model.Row) bool { return len(row.Variables) > len(s.Columns)/mostPart }
	return !slices.ContainsFunc(s.Model.Rows, isHub) && s.Tree().Broken < 0
}

// Detector proposes decompositions.
type Detector interface {
	Name() string
	Detect(ctx context.Context, s *Structure) ([]*blockform.Decomposition, error)
}

// Defaults returns the detectors that look for the given number of blocks, or for any if it is 0.
func Defaults(blocks int, seed uint64) []Detector {
	if blocks > 0 {
		return []Detector{Chain{blocks}, Hypergraph{blocks, seed}}
	}
	return []Detector{Chain{}, Components{}, Bordered{}}
}

// Candidate is a decomposition and its score, from 0 to about 1.
type Candidate struct {
	*blockform.Decomposition
	Score float64
}

// Run returns what the detectors propose, the best first.
func Run(ctx context.Context, s *Structure, detectors []Detector) ([]Candidate, error) {
	var candidates []Candidate
	for _, detector := range detectors {
		// Partitioning a long chain takes many times as long as solving it.
		_, partitions := detector.(Hypergraph)
		if partitions && slices.ContainsFunc(candidates, func(c Candidate) bool { return c.Score > bestWithoutTheorem }) {
			continue
		}
		found, err := detector.Detect(ctx, s)
		if err = cmp.Or(ctx.Err(), err); err != nil {
			return nil, err
		}
		for _, d := range found {
			candidates = append(candidates, Candidate{d, Score(s.Model, d)})
		}
	}
	return bestFirst(candidates), nil
}

func bestFirst(candidates []Candidate) []Candidate {
	slices.SortStableFunc(candidates, func(a, b Candidate) int { return cmp.Compare(b.Score, a.Score) })
	return candidates
}

// bestWithoutTheorem is the highest score of blocks for which Theorem 1 fails.
const bestWithoutTheorem = 0.8

// Score guesses how well branch-and-price will do. It multiplies
//
//   - how evenly the blocks share the matrix, which makes pricing easy;
//   - how much of the matrix lies in blocks that tighten the bound;
//   - how few rows and variables the master must hold together;
//   - a bonus where Theorem 1 spares all branching.
func Score(m *model.Model, d *blockform.Decomposition) float64 {
	sizes, inBlocks, tightening := make([]float64, len(d.Blocks)), 0.0, 0.0
	for b := range d.Blocks {
		for _, i := range d.Blocks[b].Rows {
			sizes[b] += float64(len(m.Rows[i].Variables))
		}
		inBlocks += sizes[b]
		tightening += sizes[b] * strength(m, &d.Blocks[b])
	}
	if inBlocks == 0 {
		return 0
	}
	concentration := 0.0
	for _, size := range sizes {
		concentration += size * size / (inBlocks * inBlocks)
	}
	copies := 0.0
	for _, blocks := range d.BlocksOf {
		copies += float64(max(len(blocks)-1, 0))
	}
	coupling := float64(len(d.Coupling)) / float64(len(m.Rows))
	score := (1.001 - concentration) * math.Sqrt(tightening/float64(m.NonZeros())) * (1 - coupling/2)
	// Any blocks make a tree around one that has all variables, and pricing that one is no easier than the model.
	isHub := func(b blockform.Block) bool { return 2*len(b.Variables) > len(m.Variables) }
	if d.Theorem(m) == nil && (d.IsChain() || !slices.ContainsFunc(d.Blocks, isHub)) {
		return score / (1 + copies/float64(len(m.Variables))/4)
	}
	return bestWithoutTheorem * score / (1 + 3*copies/float64(len(m.Variables)))
}

// strength is near 0 for a block whose integer hull is plainly its relaxation.
func strength(m *model.Model, block *blockform.Block) float64 {
	const weak = 0.001
	if !slices.ContainsFunc(block.Variables, func(j int) bool { return m.Variables[j].Integer }) {
		return weak
	}
	entries, unit := 0, true
	for _, i := range block.Rows {
		entries, unit = entries+len(m.Rows[i].Variables), unit && UnitRow(&m.Rows[i])
	}
	if unit && entries == len(block.Variables) {
		return weak // sums that share no variable
	}
	return 1
}

// UnitRow reports whether all coefficients of a row have one size.
func UnitRow(row *model.Row) bool {
	return !slices.ContainsFunc(row.Coefficients, func(a float64) bool { return math.Abs(a) != math.Abs(row.Coefficients[0]) })
}
