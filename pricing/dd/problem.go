// Package dd solves a dynamic program by branch-and-bound over decision
// diagrams, after Coppé, Gillard and Schaus:
//
//	maximize    Σₖ Value(k, sₖ, xₖ)   over the stages k = 0, …, n−1
//	subject to  s₀ = Root,  sₖ₊₁ = Transition(k, sₖ, xₖ),  xₖ in Decisions(k, sₖ).
//
// A diagram of limited width that drops states gives solutions, and one that
// merges them gives a bound and the states to branch on. A cache remembers, for
// each state, up to which value reaching it again is pointless.
package dd

import (
	"context"
	"iter"
	"math"
)

// Problem is a dynamic program with states of type S. Equal states of one stage
// must have the same future. Every state of stage n ends a solution.
type Problem[S comparable] interface {
	// Stages returns n, the number of decisions.
	Stages() int
	// Root returns the state before the first decision.
	Root() S
	// Decisions yields the decisions that a state allows, which may be none.
	Decisions(stage int, state S) iter.Seq[int]
	// Transition returns the state after a decision, and what the decision gains.
	Transition(stage int, state S, decision int) (next S, value float64)
	// Merge returns a state from which every path of a and of b can be followed, for no less value.
	Merge(stage int, a, b S) S
}

// Bounder is an optional part of a [Problem] that prunes states early.
type Bounder[S comparable] interface {
	// RoughBound returns at least the most that the stages from this one on can gain.
	RoughBound(stage int, state S) float64
}

// Dominator is an optional part of a [Problem] that prunes a state once a better one has been reached with no less value.
type Dominator[S comparable] interface {
	// Class returns what the states that can be compared have in common, such as the state without its time.
	Class(stage int, state S) S
	// Dominates reports, for two states of a class, whether every decision of b can be taken
	// from a, gains no less, and leads to a state that dominates b's. A state dominates itself.
	Dominates(stage int, a, b S) bool
}

// Cutset says which exact states of a relaxed diagram become subproblems.
type Cutset int

const (
	// Frontier takes each exact state that has a merged successor.
	Frontier Cutset = iota
	// LastExactLayer takes the last stage in which no state is merged.
	LastExactLayer
)

// Options steer [Solve]. The zero value proves the optimum.
type Options struct {
	Width     int // the most states in a stage; 0 means 64
	Cutset    Cutset
	NoCache   bool
	NodeLimit int      // on the subproblems; 0 means none
	Cutoff    *float64 // if set, only solutions of a greater value are sought
	// Threads above 1 call the problem's methods at once. The optimum is the same, but of several best solutions any may come.
	Threads int
}

// Solution is a decision for each stage, and their value.
type Solution struct {
	Decisions []int
	Value     float64
}

// Result is what a search found and proved.
type Result struct {
	// Solutions are those that improved on the one before, the best first.
	Solutions []Solution
	// Bound is at least the value of every solution. It is −∞ if there is none,
	// and may be the cutoff if none exceeds that.
	Bound float64
	// Proven is true unless the context or the node limit ended the search.
	Proven   bool
	Nodes    int // subproblems
	Expanded int // states, over all diagrams
}

// Bounds returns the values of the restricted and of the relaxed diagram of the
// whole problem: a lower and an upper bound on the optimum. Use it to see how
// well a Merge does at some width.
func Bounds[S comparable](p Problem[S], width int) (restricted, relaxed float64) {
	valueOf := func(relax bool) float64 {
		d := &diagram[S]{search: newSearch(context.Background(), p, Options{Width: width, NoCache: true})}
		d.compile(&subproblem[S]{state: p.Root(), bound: math.Inf(1)}, d.Width, relax)
		return d.value()
	}
	return valueOf(false), valueOf(true)
}
