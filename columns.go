package newel

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/newel-solver/newel/internal/solve"
	"github.com/newel-solver/newel/model"
	"github.com/newel-solver/newel/plugin"
)

// Unlimited is the greatest number of copies of a block that has none.
const Unlimited = math.MaxInt

// Block is a part of a model that is stated once, and of which a solution takes several copies: a roll, a route, a shift.
// A column is the values of its variables in one copy.
type Block struct {
	// Variables are the block's own, with the bounds that they have in one copy. Columns and requests have them in this order.
	Variables []model.Var
	// Rows hold within each copy. They are indices, as [model.Builder.Add] returns them.
	Rows []int
	// Least and Most limit the number of copies. Most is at least 1, or [Unlimited].
	Least, Most int

	// Pricer, if set, defines the block: every column comes from it or from First, and Rows only check them.
	// It may know rules that the model lacks. Without one, Newel's own pricers find the columns that Rows allow.
	Pricer plugin.Pricer
	// First has columns to start from. They are taken for columns of the block.
	First [][]float64
}

// Column is a column that a solution takes, and how often.
type Column struct {
	Block  int       // its place among the blocks
	Values []float64 // in the order of the block's variables
	Count  int
}

// SolveColumns solves a model for column generation, by branch-and-price. In the objective and in
// every row that no block lists, a block's variable stands for its total over all copies.
//
// The result's Solution has those totals, and Chosen the columns. Options that choose other
// blocks or methods, a start, duals and conflicts do not apply, and are errors.
func SolveColumns(ctx context.Context, m *model.Model, blocks []Block, options ...Option) (*Result, error) {
	if len(blocks) == 0 {
		return nil, errors.New("a model for column generation needs a block")
	}
	copies := make([]solve.Copies, len(blocks))
	for b, block := range blocks {
		c := solve.Copies{Rows: block.Rows, Least: float64(block.Least), Most: float64(block.Most), Pricer: block.Pricer, First: block.First}
		if block.Most < 1 {
			return nil, fmt.Errorf("block %d: Most is %d, but must be at least 1, or Unlimited", b+1, block.Most)
		} else if block.Most == Unlimited {
			c.Most = math.Inf(1)
		}
		for _, v := range block.Variables {
			j := v.Index()
			if j >= len(m.Variables) || m.VariableName(j) != v.String() {
				return nil, fmt.Errorf("block %d: variable %v is not the model's", b+1, v)
			}
			c.Variables = append(c.Variables, j)
		}
		copies[b] = c
	}
	return Solve(ctx, m, append(slices.Clip(options), Option{func(s *settings) { s.Copies = copies }})...)
}
