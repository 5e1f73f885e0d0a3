// Package subproblem defines the pricing problem of one block:
//
//	minimize  costs·x + the costs of the patterns that x matches
//
// over the integer points of the block's rows within given bounds.
package subproblem

import (
	"context"

	"github.com/newel-solver/newel/internal/search/chain/knapsackrows"
	"github.com/newel-solver/newel/model"
)

// Block is what stays the same between calls. Its model's costs mean nothing.
type Block struct {
	Index      int
	Model      *model.Model
	Variables  []int       // their indices in the whole model; nil if branching has rewritten the block
	Neighbours []Neighbour // in increasing order of block
}

// Neighbour is another block, and the binaries that both have.
type Neighbour struct {
	Block     int
	Variables []int
}

// Pattern carries the dual of a consistency cut, on all variables of one Neighbour.
type Pattern = knapsackrows.Pattern

// Request is one pricing problem. A pricer must not change or keep its slices.
type Request struct {
	Costs, Lower, Upper []float64
	Patterns            [][]Pattern // by neighbour; those of one neighbour differ
	Cutoff              float64     // only points that cost less are wanted
	Columns             int         // the most points that are of use

	// Effort starts at 0 and rises while the answers settle nothing. By effort 6
	// a pricer should return a point below the cutoff or a bound at it.
	Effort int
}

// Result is a pricer's answer.
type Result struct {
	Points [][]float64
	Ray    []float64 // a direction of negative cost in which the block is unbounded
	Bound  float64   // no point costs less: −∞ if unknown, +∞ if there is no point
}

// Pricer solves the pricing problems of one block, one at a time. If ctx ends,
// it may return what it has.
type Pricer interface {
	Price(ctx context.Context, request *Request) (Result, error)
}

// Factory makes the pricer of a block.
type Factory func(block *Block) (Pricer, error)
