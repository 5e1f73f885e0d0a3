// Package colgen is branch-and-price for a model that has no compact form. Each block is stated once, and a solution
// takes between a least and a greatest number of its points. The master is
//
//	minimize    the objective, on the totals  x = Σ point·λ  and the variables in no block
//	subject to  the master rows, on the same,
//	            least ≤ Σ λ ≤ most in each block,
//	            the rules of a node,
//
// with a whole λ ≥ 0 for each point. Every point comes from the block's pricer or its first columns.
//
// A pricer need not be exact. The search then goes on as if it were, but the bound that it reports
// stays at the floor: the least proven bound of a node whose pricing was not.
//
//	master.go      the restricted master of one node
//	generate.go    column generation, and its two phases
//	branch.go      on the number of copies, on totals, and on regions
//	heuristics.go  dives, and the master as a MIP
package colgen

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/newel-solver/newel/internal/base/matrix"
	"github.com/newel-solver/newel/internal/base/tolerance"
	"github.com/newel-solver/newel/internal/base/tracker"
	"github.com/newel-solver/newel/internal/lpsolver/linear"
	"github.com/newel-solver/newel/internal/pricer/subproblem"
	"github.com/newel-solver/newel/internal/search/regions"
	"github.com/newel-solver/newel/internal/search/tree"
	"github.com/newel-solver/newel/model"
)

// Block is a set of points, of which a solution takes several.
type Block struct {
	Variables   []int        // their totals in the master
	Model       *model.Model // one copy
	Least, Most float64      // copies; Most may be infinite
	Pricer      subproblem.Pricer
	// Defined says that only the pricer knows the points. It is then asked once, at effort 0.
	Defined bool
	First   [][]float64
}

// Problem is a model to minimize.
type Problem struct {
	Totals    *model.Model // the master rows; a block's variable has no bounds here
	Blocks    []Block
	Backend   linear.Backend
	NewLP     func() linear.LP
	NodeLimit int
	Seed      uint64
}

// Use is a point that a solution takes, and how often.
type Use struct {
	Block int
	Point []float64
	Count int
}

// State is a snapshot of a solve. Its solution has the totals of the chosen points.
type State struct {
	tracker.State
	Chosen []Use
}

// ErrUnproven ends a search that has run out of nodes while its floor is below the best solution.
var ErrUnproven = errors.New("a pricer has not proven that it has no better column")

type search struct {
	Problem
	ctx     context.Context
	tracker *tracker.Tracker
	scale   tracker.Scale

	direct  []int           // the variables in no block
	entries []linear.Vector // each variable's coefficients in the master rows
	pool    pool
	regions regions.Brancher

	leastCopyCost  []float64 // by block, as its variables' bounds tell
	leastOtherCost float64   // of the variables in no block, and of the copies that can cost less than 0
	ignoresBounds  []bool    // by block: its pricer has returned a point above a request's

	floor           float64
	exhausted       bool  // no node is left
	belied          bool  // a solution has beaten a proven bound
	chosen, offered []Use // of the best solution, and of the one that the tracker is judging
	heuristics      schedule
}

// node is an open subproblem.
type node struct {
	rules   []rule
	splits  []*regions.Region
	columns []*column // to start with
	proven  float64   // the parent's bound, as far as its pricing was exact
}

// Solve calls report after each change, and returns nil once the last state is proven.
func Solve(ctx context.Context, p Problem, report func(State)) error {
	s := newSearch(ctx, p)
	// The tracker's own bound may rest on pricing that was not exact, and may then be beaten.
	best, proven := math.Inf(1), math.Inf(-1)
	s.tracker = tracker.New(p.Totals, func(state tracker.State) {
		if state.Objective < best {
			best, s.chosen = state.Objective, s.offered
		}
		proven = max(proven, min(state.Bound, s.scale.Round(s.floor)))
		s.belied = s.belied || s.scale.Refutes(best, proven)
		switch {
		case s.belied:
			state.Bound = math.Inf(-1)
		case proven >= s.scale.Level(best), s.exhausted && s.floor >= s.scale.Level(best):
			state.Bound = best
		default:
			state.Bound = proven
		}
		report(State{state, s.chosen})
	})
	s.tracker.Count(func(stats *tracker.Stats) { stats.Blocks = len(p.Blocks) })
	root := node{proven: math.Inf(-1)}
	for b, block := range p.Blocks {
		for _, point := range block.First {
			root.columns = append(root.columns, s.column(b, point))
		}
	}
	err := tree.Search(ctx, s.tracker, p.NodeLimit, root, s.expand)
	switch {
	case s.belied:
		return errors.New("a solution beats a bound that was proven, so a pricer has made a false promise")
	case err != nil:
		return err
	case !s.tracker.Prunes(s.floor):
		return ErrUnproven
	}
	s.exhausted = true
	s.tracker.Count(func(*tracker.Stats) {})
	return nil
}

func newSearch(ctx context.Context, p Problem) *search {
	s := &search{Problem: p, ctx: ctx, scale: tracker.NewScale(p.Totals), floor: math.Inf(1), pool: pool{known: map[string]*column{}}}
	s.entries = make([]linear.Vector, len(p.Totals.Variables))
	for i, row := range p.Totals.Rows {
		for k, j := range row.Variables {
			s.entries[j].Append(i, row.Coefficients[k])
		}
	}
	inBlock := make([]bool, len(p.Totals.Variables))
	for _, block := range p.Blocks {
		for _, j := range block.Variables {
			inBlock[j] = true
		}
	}
	s.direct = slices.DeleteFunc(model.Range(len(inBlock)), func(j int) bool { return inBlock[j] })

	s.leastCopyCost, s.ignoresBounds = make([]float64, len(p.Blocks)), make([]bool, len(p.Blocks))
	for _, j := range s.direct {
		v := &p.Totals.Variables[j]
		s.leastOtherCost += matrix.Least(v.Cost, v.Lower, v.Upper)
	}
	for b, block := range p.Blocks {
		for k, v := range block.Model.Variables {
			s.leastCopyCost[b] += matrix.Least(p.Totals.Variables[block.Variables[k]].Cost, v.Lower, v.Upper)
		}
		if s.leastCopyCost[b] < 0 && block.Most > 0 {
			s.leastOtherCost += block.Most * s.leastCopyCost[b]
		}
	}
	return s
}

func (s *search) expand(at tree.Node[node], raise func(float64)) ([]node, error) {
	// 1. The node's LP. Once the floor has been lowered, the tree may take what is only likely for a bound.
	m, proven := s.newMaster(at.Data), at.Data.proven
	defer m.program.Close()
	outcome, err := m.generate(func(bound float64) {
		proven = max(proven, bound)
		if at.Depth == 0 {
			s.tracker.Count(func(stats *tracker.Stats) { stats.RootBound, stats.RootBoundBeforeCuts = proven, proven })
		}
		raise(bound)
	})
	if err != nil {
		return nil, err
	}
	if !outcome.exact {
		s.floor = min(s.floor, proven)
	}
	raise(outcome.bound)
	if s.tracker.Prunes(outcome.bound) {
		return nil, nil
	}

	// 2. A whole solution settles the node.
	children := m.children(proven)
	if children == nil {
		slack := tolerance.Convergence * (1 + math.Abs(outcome.bound))
		if !m.offer() || !s.tracker.Closes(outcome.bound, slack) {
			s.floor = min(s.floor, proven)
		}
		return nil, nil
	}

	// 3. Otherwise look for one.
	if err := s.heuristics.run(m, outcome.bound); err != nil || s.tracker.Prunes(outcome.bound) {
		return nil, err
	}
	return children, nil
}

// offer reports whether some points, with values for the variables in no block, are a solution.
func (s *search) offer(uses []Use, direct []float64) bool {
	totals, copies := make([]float64, len(s.Totals.Variables)), make([]float64, len(s.Blocks))
	for k, j := range s.direct {
		totals[j] = direct[k]
	}
	for _, use := range uses {
		copies[use.Block] += float64(use.Count)
		for k, j := range s.Blocks[use.Block].Variables {
			totals[j] += float64(use.Count) * use.Point[k]
		}
	}
	for b, block := range s.Blocks {
		if copies[b] < block.Least || copies[b] > block.Most {
			return false
		}
	}
	s.offered = uses
	return s.tracker.Offer(totals)
}
