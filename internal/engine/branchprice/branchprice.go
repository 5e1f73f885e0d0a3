// Package branchprice is branch-and-cut-and-price with consistency cuts, after section 5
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
//
//	start.go          the compact LP, and a first solution
//	master.go         the restricted master, made of block.go, column.go and pool.go
//	restriction.go    what a node demands of it
//	generate.go       column generation, as a loop over stages of pricing
//	price.go          one round of pricing, and its Lagrangian bound
//	rounding.go       what that bound gives up for rounding
//	oracle.go         one block's pricer
//	recombine.go      columns spliced from two known ones
//	stabilization.go  the box penalty, and dual smoothing
//	separate.go       consistency cuts, and the caller's rows
//	search.go         one node of the tree
//	branch.go         on variables, by strong branching and pseudo-costs
//	ryanfoster.go     on pairs of binaries in identical blocks
//	regions.go        on the number of identical blocks within component bounds
//	heuristics.go     when to look for solutions: greedy.go, dive.go, agreement.go, restricted.go
//	demands.go        what fixed columns leave of the coupling rows
//	listing.go        a proof from all columns within the gap
//	core.go           a proof from the binaries that can change within the gap
//	blockcuts.go      the master's bound as rows of the compact model
package branchprice

import (
	"context"
	"errors"
	"math"

	"github.com/newel-solver/newel/internal/base/tolerance"
	"github.com/newel-solver/newel/internal/base/tracker"
	"github.com/newel-solver/newel/internal/base/work"
	"github.com/newel-solver/newel/internal/lpsolver/linear"
	"github.com/newel-solver/newel/internal/pricer/subproblem"
	"github.com/newel-solver/newel/internal/search/branchbound"
	"github.com/newel-solver/newel/internal/search/lagrangian"
	"github.com/newel-solver/newel/internal/search/tree"
	"github.com/newel-solver/newel/internal/structure/blockform"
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
	// Plain keeps to the master, and to the paper's branching rule.
	Plain bool
	// Accompanied says that a MIP solver works on the model too, and will bring a first solution.
	Accompanied bool
	// OnTrial lets the search end after its root, with [ErrNoGain] or a [*BlockCuts].
	OnTrial   bool
	NodeLimit int
	Threads   int
	Seed      uint64
}

// keepsToTree reports whether the master's tree must give the proof, as a baseline or because its nodes are counted.
func (s Settings) keepsToTree() bool { return s.Plain || s.NodeLimit > 0 }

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
	Decomposition *blockform.Decomposition
	Backend       linear.Backend
	SmallLP       func() linear.LP // for a master of few rows; may be nil
	Pricer        subproblem.Factory
	// OwnPricers says that the caller has not asked for a certain pricer, so tables may stand in for it.
	OwnPricers bool

	// These two may be nil. Either sees single variables, so identical blocks are then kept apart.
	Separator func(ctx context.Context, x []float64) ([]model.Row, error)
	Chooser   tree.Chooser
}

// seesVariables reports whether the caller has a separator or a chooser.
func (p *Problem) seesVariables() bool { return p.Separator != nil || p.Chooser != nil }

// ErrNoGain ends a trial.
var ErrNoGain = errors.New("the blocks give no better bound than the LP")

// instance is what all parts of one solve share. Its problem is restated, and its tracker is not.
type instance struct {
	ctx      context.Context
	problem  Problem
	settings Settings
	model    *model.Model             // the problem's
	blocks   *blockform.Decomposition // the problem's
	tracker  *tracker.Tracker
	scale    tracker.Scale
	effort   *work.Budget // counts the work so far

	lift, trim func(x []float64) []float64 // from the tracker's model, and back
	theorem    bool                        // Theorem 1 holds
	tree       blockform.JoinTree
	strict     *model.Model // the model with its demands as they were given
}

// Solve searches until the tracker's solution is proven optimal, or returns why it stopped.
func Solve(ctx context.Context, p Problem, settings Settings, t *tracker.Tracker) error {
	ctx, effort := work.Limit(ctx, math.MaxInt64)
	defer effort.Close()
	in := &instance{ctx: ctx, problem: p, settings: settings, tracker: t, scale: tracker.NewScale(p.Model), effort: effort}
	classes := in.restate()
	t.Count(func(s *tracker.Stats) { s.Blocks = len(in.blocks.Blocks) })

	first, err := in.start(classes)
	if err != nil || first == nil {
		return err
	}
	if tables := in.tables(classes); tables != nil {
		search := tables.Start(ctx, first.couplingDuals(in.blocks), settings.Seed, t)
		if t.Proven() && !settings.FullRoot || search.Converged() && !settings.keepsToTree() {
			return in.searchTables(search, first)
		}
		first.centre(search)
	}
	if err := in.search(classes, first); !errors.Is(err, errNeedsCopies) {
		return err
	}
	return in.search(in.blocks.Singletons(), first)
}

// restate gives the problem the form that the master needs, and returns its classes of identical blocks.
func (in *instance) restate() []blockform.Class {
	m, d := in.problem.Model, in.problem.Decomposition
	same := func(x []float64) []float64 { return x }
	in.lift, in.trim = same, same
	if in.settings.Binarize {
		binarized := d.Binarize(m)
		m, d, in.lift = binarized.Model, binarized.Decomposition, binarized.Lift
	}
	if in.settings.Fill {
		d = d.Filled()
	}
	if in.problem.OwnPricers && d.Linking() == 0 {
		d = d.WithoutImplied(m)
	}
	classes := d.Singletons()
	if !in.problem.seesVariables() {
		classes = d.Classes(m)
	}
	// Among many different blocks, a few that are equal are not worth the tables' search.
	if 2*len(classes) > len(d.Blocks) && lagrangian.Recognize(m, d) != nil {
		classes = d.Singletons()
	}
	in.strict = m
	if len(classes) < len(d.Blocks) {
		covering := d.Cover(m)
		counted, inner := d.Count(covering.Model, classes), in.lift
		in.strict = d.Count(m, classes).Model
		m, d, in.trim = counted.Model, counted.Decomposition, covering.Trim
		in.lift = func(x []float64) []float64 { return counted.Lift(inner(x)) }
	}
	in.problem.Model, in.problem.Decomposition = m, d
	in.model, in.blocks, in.theorem = m, d, d.Theorem(m) == nil
	in.tree = d.Tree()
	return classes
}

// tables returns the problem for the search without an LP, or nil if that does not apply.
func (in *instance) tables(classes []blockform.Class) *lagrangian.Problem {
	if !in.problem.OwnPricers || len(classes) < len(in.blocks.Blocks) || in.problem.seesVariables() {
		return nil
	}
	return lagrangian.Recognize(in.model, in.blocks)
}

func (in *instance) searchTables(search *lagrangian.Search, first *start) error {
	_, bound := search.Root()
	in.noteRootBound(max(bound, first.bound))
	if in.settings.OnTrial && !in.gains(bound, first.bound) {
		return ErrNoGain
	}
	return search.Run()
}

// gains reports whether the master's bound is worth more than the compact LP's.
func (in *instance) gains(bound, compact float64) bool {
	const leastPart = 0.02 // of the LP's gap
	gap := in.tracker.State().Objective - compact
	if math.IsInf(gap, 0) {
		gap = math.Abs(compact-in.model.Offset) / 100
	}
	return math.IsInf(compact, -1) || bound-compact > leastPart*gap+1e-6 || in.tracker.Prunes(bound)
}

func (in *instance) noteRootBound(bound float64) {
	in.tracker.Count(func(s *tracker.Stats) {
		s.RootBound = max(s.RootBound, bound)
		if s.Cuts == 0 {
			s.RootBoundBeforeCuts = s.RootBound
		}
	})
}

// offer reports whether x is a solution as it is.
func (in *instance) offer(x []float64) bool { return in.tracker.Offer(in.trim(x)) }

// offerPolished reports whether x can be polished into a solution.
func (in *instance) offerPolished(x []float64) bool {
	return x != nil && in.offer(branchbound.Polish(in.ctx, in.problem.Backend, in.model, x))
}

// offerIfInteger spares the check of the many points that are plainly no solution.
func (in *instance) offerIfInteger(x []float64) {
	if in.integer(x) {
		in.offer(x)
	}
}

func (in *instance) integer(x []float64) bool {
	for j := range in.model.Variables {
		if in.model.Variables[j].Integer && !tolerance.Integral(x[j]) {
			return false
		}
	}
	return true
}
