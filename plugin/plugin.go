// Package plugin has the interfaces through which a program gives Newel parts
// of its own. Pass them to newel.Solve as options.
//
// A plugin sees the model as the engines do: with the caller's rows and
// variables in their order, but minimized, so a maximization has its costs
// negated. It must not change a model, and must copy what it keeps. Whatever
// can be checked of its answers is checked, and a bad one ends the solve with
// an error. What cannot be checked is named below as a promise.
package plugin

import (
	"context"

	"github.com/newel-solver/newel/model"
)

// Detector finds a decomposition.
type Detector interface {
	// Detect returns the rows of each block, by index. The rows it leaves out are
	// coupling rows. If it returns no block, the whole model becomes one.
	Detect(ctx context.Context, m *model.Model) (blocks [][]int, err error)
}

// Block is one block of a decomposition.
type Block struct {
	// Model has the block's rows, on the block's own variables. Its costs mean nothing.
	Model *model.Model
	// Variables has the index in the whole model of each of those variables.
	Variables []int
}

// PricerFactory makes the pricer of a block, or returns nil to leave the block
// to Newel. Of identical blocks only one gets a pricer.
type PricerFactory func(block Block) (Pricer, error)

// Pricer solves the pricing problems of one block. It gets one call at a time,
// but the pricers of different blocks run at once.
type Pricer interface {
	// Price looks for points of the block that cost less than the cutoff.
	Price(ctx context.Context, request *Request) (Prices, error)
	// HandlesPatterns reports whether Price counts the costs of patterns. If not,
	// it serves as a heuristic while there are any, and Newel's own pricer proves.
	HandlesPatterns() bool
}

// BoundingPricer is a [Pricer] that can tell how far its points may be from the best.
// Newel then calls PriceWithBound in place of Price.
type BoundingPricer interface {
	Pricer
	// PriceWithBound also promises that no point within the request's bounds costs less than bound, which may be −∞.
	PriceWithBound(ctx context.Context, request *Request) (prices Prices, bound float64, err error)
}

// Request is a pricing problem: minimize [Request.Cost] over the points that
// satisfy the block's rows and integrality, and these bounds.
type Request struct {
	Costs        []float64 // of any sign
	Lower, Upper []float64 // tighter than the model's after branching
	Patterns     []Pattern
	Cutoff       float64
}

// Pattern is the dual of a consistency cut: a cost, of either sign, for giving
// exactly these values to these binaries of the block.
type Pattern struct {
	Variables []int
	Values    []bool
	Cost      float64
}

// Allows reports whether x is within the request's bounds.
func (r *Request) Allows(x []float64) bool {
	for k, value := range x {
		if k < len(r.Lower) && value < r.Lower[k] || k < len(r.Upper) && value > r.Upper[k] {
			return false
		}
	}
	return true
}

// Cost returns Costs·x plus the costs of the patterns that x matches.
func (r *Request) Cost(x []float64) float64 {
	cost := 0.0
	for k, c := range r.Costs {
		cost += c * x[k]
	}
	for _, pattern := range r.Patterns {
		matches := true
		for k, j := range pattern.Variables {
			matches = matches && pattern.Values[k] == (x[j] > 0.5)
		}
		if matches {
			cost += pattern.Cost
		}
	}
	return cost
}

// Prices is a pricer's answer. The zero value is a heuristic that found nothing.
type Prices struct {
	// Points have a value for each variable of the block. Those that do not cost
	// less than the cutoff are ignored.
	Points [][]float64
	// Exact is a promise that no point costs less than both the cutoff and the
	// cheapest of Points. A false promise can give a wrong optimum.
	Exact bool
}

// Separator adds cutting planes to the master of bcp or bp.
type Separator interface {
	// Separate returns rows that x, the master's solution in the model's variables,
	// may violate. It promises that every feasible solution satisfies them.
	Separate(ctx context.Context, x []float64) ([]model.Row, error)
}

// LazyRows stands for rows that are too many to list. It gets each solution that Newel
// finds, one at a time, and accepts it by returning no row. To reject it, it returns rows
// of which x violates at least one, and promises that they hold wherever it would accept.
type LazyRows func(ctx context.Context, x []float64) ([]model.Row, error)

// Brancher is a branching rule for bcp, bp and bb.
type Brancher interface {
	// Choose returns one of the candidates: the integer variables that are fractional in x.
	Choose(x []float64, candidates []int) int
}

// LPSolver solves linear programs, from several goroutines at once. Newel's own
// branch-and-bound solves the MIPs on top of it.
type LPSolver interface {
	// Name is reported as the back end.
	Name() string
	// SolveLP minimizes a model without integer variables. An optimum is checked;
	// the other two outcomes are promises.
	SolveLP(ctx context.Context, m *model.Model) (LPSolution, error)
}

// LPSolution is an optimal vertex, unless one of the two flags is set.
type LPSolution struct {
	Infeasible, Unbounded bool
	Values                []float64 // by variable
	Duals                 []float64 // by row: the change of the optimum for each unit of its bound
}
