// Package bcp is branch-and-cut-and-price with consistency cuts, after section 5
// of Clausen, Lusby and Ropke, for any decomposition. The master is
//
//	minimize    Σ cost·λ + the cost of the variables in no block
//	subject to  the coupling rows,
//	            equal values for the copies of a linking variable,
//	            Σ λ = 1 in each block (k in a class of k identical blocks),
//	            the consistency cuts found so far,
//
// with one λ ≥ 0 for each known point or ray of a block. Every bound that it
// reports is Lagrangian, and so holds whether or not the master has converged.
package bcp

import (
	"context"
	"errors"
	"math"

	"github.com/newel-solver/newel/internal/decomposition"
	"github.com/newel-solver/newel/internal/lp"
	"github.com/newel-solver/newel/internal/pricing"
	"github.com/newel-solver/newel/internal/tracker"
	"github.com/newel-solver/newel/internal/tree"
	"github.com/newel-solver/newel/model"
)

// Settings steer the engine.
type Settings struct {
	Cuts          bool
	CutThreshold  float64 // the violation from which a cut is added at first
	EvenSplit     bool    // split linking costs evenly, not by the compact LP's duals
	Stabilization Stabilization
	Binarize      bool // Corollary 1
	Fill          bool // Corollary 2

	// FullRoot solves the root to its end, even after it has left no room for a better solution.
	FullRoot bool
	// Accompanied says that a MIP solver works on the model too, and will bring a first solution.
	Accompanied bool
	NodeLimit   int
	Threads     int
	Seed        uint64
}

// DefaultSettings returns the settings that measured best.
func DefaultSettings() Settings {
	return Settings{
		Cuts: true, CutThreshold: 0.05, Threads: 1,
		Stabilization: Stabilization{Penalty: 0.1, Factor: 0.3, Floor: 1e-5},
	}
}

// Problem is a model to minimize, whose integer variables have integer bounds.
type Problem struct {
	Model         *model.Model
	Decomposition *decomposition.Decomposition
	Backend       lp.Backend
	Pricer        pricing.Factory

	// These two may be nil. Either sees single variables, so identical blocks are then kept apart.
	Separator func(ctx context.Context, x []float64) ([]model.Row, error)
	Chooser   tree.Chooser
}

type engine struct {
	Problem
	Settings
	ctx       context.Context
	tracker   *tracker.Tracker
	lift      func(x []float64) []float64 // from the tracker's model to Model
	master    *master
	fractions tree.Fractions
	chain     bool // Theorem 1 holds
	tree      decomposition.JoinTree

	compactBound float64 // of the LP relaxation, or −∞

	lower, upper []float64 // at the current node
	rules        []pairRule
	depth        int
	raise        func(bound float64)
	bound        float64 // of the current node

	threshold     float64
	seeded        float64 // the objective of the last solution whose columns were added
	nextHeuristic int     // the node at which the heuristics run again
}

// Solve searches until the tracker's solution is proven optimal, or returns why it stopped.
func Solve(ctx context.Context, p Problem, settings Settings, t *tracker.Tracker) error {
	lift := func(x []float64) []float64 { return x }
	if settings.Binarize {
		binarized := p.Decomposition.Binarize(p.Model)
		p.Model, p.Decomposition, lift = binarized.Model, binarized.Decomposition, binarized.Lift
	}
	if settings.Fill {
		p.Decomposition = p.Decomposition.Filled()
	}
	classes := p.Decomposition.Singletons()
	if p.Separator == nil && p.Chooser == nil {
		classes = p.Decomposition.Classes(p.Model)
		counted, inner := p.Decomposition.Count(p.Model, classes), lift
		p.Model, p.Decomposition = counted.Model, counted.Decomposition
		lift = func(x []float64) []float64 { return counted.Lift(inner(x)) }
	}
	t.Count(func(s *tracker.Stats) { s.Blocks = len(p.Decomposition.Blocks) })
	e := &engine{
		Problem: p, Settings: settings, ctx: ctx, tracker: t, lift: lift, compactBound: math.Inf(-1),
		chain: p.Decomposition.Theorem(p.Model) == nil, tree: p.Decomposition.Tree(), fractions: tree.NewFractions(p.Model),
		lower: make([]float64, len(p.Model.Variables)), upper: make([]float64, len(p.Model.Variables)),
	}
	duals, feasible, err := e.start()
	if err != nil || !feasible {
		return err
	}
	if err := e.search(classes, duals); !errors.Is(err, errNeedsCopies) {
		return err
	}
	return e.search(p.Decomposition.Singletons(), duals)
}

func (e *engine) search(classes []decomposition.Class, duals []float64) error {
	e.master = newMaster(e, classes, duals)
	defer e.master.program.Close()
	e.threshold, e.seeded, e.nextHeuristic = e.CutThreshold, math.Inf(1), 0
	return tree.Search(e.ctx, e.tracker, e.NodeLimit, node{}, e.expand)
}
