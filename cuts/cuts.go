// Package cuts separates the consistency cuts of Clausen, Lusby and Ropke, for a master of the caller's own.
// Two blocks that share binaries must give each pattern of their values the same weight:
//
//	Σ λ over the first block's columns with the pattern − Σ λ over the second's = 0.
package cuts

import (
	"fmt"
	"slices"

	"github.com/newel-solver/newel/decomposition"
	"github.com/newel-solver/newel/internal/engine/branchprice/consistency"
	"github.com/newel-solver/newel/plugin"
)

// Column is a point of a block, with its weight λ in the master's solution.
type Column struct {
	Block  int
	Point  []float64 // a value for each of the block's own variables
	Weight float64
}

// Cut is a pattern on the binaries that a pair of blocks shares.
type Cut struct {
	decomposition.Pair
	Values    []bool  // by variable of the pair
	Violation float64 // the difference of its two sides

	positions [2][]int // of those variables in the first block and in the second
}

// Separator separates the cuts of one decomposition.
type Separator struct {
	pairs []Cut // without values
	sizes []int // of the blocks
}

// NewSeparator prepares a decomposition.
func NewSeparator(d *decomposition.Decomposition) *Separator {
	s, variables := &Separator{}, make([][]int, len(d.Blocks()))
	for b := range variables {
		variables[b] = d.Block(b).Variables
		s.sizes = append(s.sizes, len(variables[b]))
	}
	for _, pair := range d.Pairs() {
		cut := Cut{Pair: pair}
		for side, b := range [2]int{pair.First, pair.Second} {
			for _, j := range pair.Variables {
				position, _ := slices.BinarySearch(variables[b], j)
				cut.positions[side] = append(cut.positions[side], position)
			}
		}
		s.pairs = append(s.pairs, cut)
	}
	return s
}

// Separate returns the cuts that the columns violate by more than threshold, the most violated first.
func (s *Separator) Separate(columns []Column, threshold float64) ([]Cut, error) {
	byBlock := make([][]Column, len(s.sizes))
	for k, column := range columns {
		if column.Block < 0 || column.Block >= len(s.sizes) || len(column.Point) != s.sizes[column.Block] {
			return nil, fmt.Errorf("column %d: there is no block %d with %d variables", k, column.Block, len(column.Point))
		}
		byBlock[column.Block] = append(byBlock[column.Block], column)
	}
	var uses []consistency.Use
	for number, pair := range s.pairs {
		for _, b := range [2]int{pair.First, pair.Second} {
			positions, sign := pair.side(b)
			for _, column := range byBlock[b] {
				cut := consistency.Cut{Pair: number, Pattern: consistency.Extract(column.Point, positions)}
				uses = append(uses, consistency.Use{Cut: cut, Weight: sign * column.Weight})
			}
		}
	}
	var cuts []Cut
	for _, violation := range consistency.Separate(uses, threshold) {
		cut := s.pairs[violation.Pair]
		cut.Variables = slices.Clone(cut.Variables)
		cut.Values, cut.Violation = violation.Pattern.Values(len(cut.Variables)), violation.Amount
		cuts = append(cuts, cut)
	}
	return cuts, nil
}

func (c *Cut) side(block int) (positions []int, sign float64) {
	switch block {
	case c.First:
		return c.positions[0], 1
	case c.Second:
		return c.positions[1], -1
	}
	return nil, 0
}

// Coefficient returns the entry of a block's point in the cut's row: 1, −1 or 0.
func (c *Cut) Coefficient(block int, point []float64) float64 {
	positions, sign := c.side(block)
	for k, position := range positions {
		if c.Values[k] != (point[position] > 0.5) {
			return 0
		}
	}
	return sign
}

// Pattern returns what the dual of the cut's row, in a master that minimizes, adds to a block's pricing problem.
// It reports false for a block that the cut does not touch.
func (c *Cut) Pattern(block int, dual float64) (plugin.Pattern, bool) {
	positions, sign := c.side(block)
	return plugin.Pattern{Variables: slices.Clone(positions), Values: slices.Clone(c.Values), Cost: -sign * dual}, sign != 0
}
