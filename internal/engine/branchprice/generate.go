package branchprice

import (
	"fmt"
	"math"

	"github.com/newel-solver/newel/internal/base/tolerance"
	"github.com/newel-solver/newel/internal/base/tracker"
	"github.com/newel-solver/newel/internal/lpsolver/linear"
)

func numerical(cause string) error { return fmt.Errorf("%w: %s", linear.ErrNumerical, cause) }

// outcome is what a step of column generation has led to.
type outcome int

const (
	unchanged outcome = iota // the next stage is due
	changed                  // the master must be solved again
	closed                   // the node is infeasible, or holds no better solution
	converged                // no column or cut would raise the node's bound
)

// stage is one way of pricing.
type stage struct {
	effort        int
	smoothed      bool // at duals between the master's and the best so far
	recombines    bool // first tries columns that are made of known ones
	sparesResting bool // skips the blocks that have failed lately
}

// greatestEffort is the effort at which every pricer must be exact.
const greatestEffort = 6

var (
	smoothedStage = stage{smoothed: true}
	// stages go from the cheapest to the exact pricing that only a proof needs.
	stages = []stage{{recombines: true, sparesResting: true}, {}, {effort: 1}, {effort: 2}, {effort: 3}, {effort: 4}, {effort: 5}, {effort: greatestEffort}}
)

// goal is what one run of column generation is for.
type goal struct {
	bound float64 // that is known, and rises
	// onBound hears of each round and the bound after it.
	onBound func(r *round, bound float64)
	// exact asks for the master's optimum, even once it is plain what that rounds to or that it is too high.
	exact     bool
	belowRoot bool

	// A dive needs no proof.
	diving     bool
	iterations int // that are left to it
}

// generator solves masters by columns and cuts.
type generator struct {
	in        *instance
	master    *master
	separator separator
	smoothing smoothing
	smooths   bool
	seeded    float64 // the objective of the last solution whose columns were added
}

func newGenerator(m *master, first *start) *generator {
	in := m.in
	g := &generator{in: in, master: m, separator: separator{m, in.settings.CutThreshold}, seeded: math.Inf(1)}
	// Where variables link the blocks, duals that stand still let most blocks be skipped.
	g.smooths = in.settings.Stabilization.Penalty > 0 && in.blocks.Linking() == 0 && len(in.blocks.Coupling) > 0
	g.smoothing = smoothing{weight: firstWeight, centre: make([]float64, len(m.rows))}
	copy(g.smoothing.centre, first.couplingDuals(in.blocks))
	return g
}

// generate solves the master of the current node.
func (g *generator) generate(goal *goal) (outcome, error) {
	g.smoothing.forget()
	if result, err := g.priceBeforeSolving(goal); err != nil || result == closed {
		return closed, err
	}
	for {
		g.seed()
		if feasible, err := g.solveFeasibly(goal); err != nil || !feasible {
			return closed, err
		}
		g.in.tracker.Count(func(s *tracker.Stats) { s.Iterations, s.Columns = s.Iterations+1, g.master.pool.generated })
		if g.reached(goal) {
			return converged, nil
		}
		g.master.retire()
		if result, err := g.iterate(goal); err != nil || result != changed {
			return result, err
		}
	}
}

// priceBeforeSolving prices a new node at the last duals, if that is cheap. The columns that
// obey its branch then mostly keep the master feasible, and the bound may close the node at once.
func (g *generator) priceBeforeSolving(goal *goal) (outcome, error) {
	m := g.master
	if !g.smooths || !m.pricesCheaply() || len(m.solution.Duals) != len(m.rows) || m.aggregates() {
		return unchanged, nil
	}
	r, err := m.pose(m.solution.Duals)
	if err != nil {
		return closed, err
	}
	r.wantBestPoints()
	return g.price(r, stage{}, goal)
}

// iterate takes the cheapest step that changes the master.
func (g *generator) iterate(goal *goal) (outcome, error) {
	if result, err := g.priceSmoothed(goal); err != nil || result != unchanged {
		return result, err
	}
	r, err := g.master.pose(g.master.solution.Duals)
	if err != nil {
		return closed, err
	}
	for _, s := range stages {
		if result, err := g.price(r, s, goal); err != nil || result != unchanged {
			return result, err
		}
		if result := g.afterFailure(r, s, goal); result == converged {
			break
		} else if result == changed {
			return changed, nil
		}
	}
	if goal.diving {
		return converged, nil
	}
	return g.separator.addCallersRows()
}

// price runs one stage.
func (g *generator) price(r *round, s stage, goal *goal) (outcome, error) {
	if s.recombines && !g.master.pricesCheaply() && r.addRecombined() > 0 {
		return changed, nil
	}
	improving, err := r.run(s)
	if err != nil {
		return closed, err
	}
	bound, _ := r.bound()
	goal.bound = max(goal.bound, bound)
	if goal.onBound != nil {
		goal.onBound(r, bound)
	}
	if g.smooths && !s.sparesResting {
		g.smoothing.observe(r.tightDuals(), r.value())
	}
	switch {
	case math.IsInf(bound, 1) || !goal.exact && g.in.tracker.Prunes(goal.bound):
		return closed, nil
	case improving > 0:
		return changed, nil
	}
	return unchanged, nil
}

func (g *generator) priceSmoothed(goal *goal) (outcome, error) {
	m := g.master
	between := g.smoothing.between(m.solution.Duals)
	if !g.smooths || between == nil {
		return unchanged, nil
	}
	r, err := m.pose(between)
	if err != nil {
		return closed, err
	}
	// Each block's best point is wanted, for the value here and for the slope towards the master's duals.
	r.wantBestPoints()
	result, err := g.price(r, smoothedStage, goal)
	g.smoothing.adapt(result == unchanged || m.newRound(m.solution.Duals).value() > r.value())
	return result, err
}

// afterFailure tries what may spare the next stage: a move of the box, and then cuts.
func (g *generator) afterFailure(r *round, s stage, goal *goal) outcome {
	m := g.master
	if s.sparesResting {
		return unchanged
	}
	if goal.diving {
		return g.afterFailureInDive(r, s)
	}
	if s.effort == 0 {
		g.offerAtHand()
	}
	bound, estimate := r.bound()
	if !goal.exact && g.in.tracker.Prunes(estimate) && s.effort < greatestEffort-1 {
		// The node will close unless a block has a column that gains much.
		r.lowerCutoffs(estimate - g.in.tracker.Level())
		return unchanged
	}
	// The bound before the first cut is reported, so that one waits for the box to go and for exact pricing.
	const faintPenalty = 0.01
	if len(m.cutRow) > 0 && m.box.penalty <= faintPenalty && g.separator.addConsistencyCuts() {
		return changed
	}
	if m.restrained() {
		m.recentre(m.box.penalty * m.box.settings.Factor)
		return changed
	}
	settled := r.settled() || s.effort == greatestEffort || g.nearEnough(goal, bound, estimate)
	if (settled || len(m.cutRow) > 0) && g.separator.addConsistencyCuts() {
		return changed
	}
	if settled {
		return converged
	}
	return unchanged
}

// nearEnough reports whether a node will branch anyway, and harder pricing could add only little to its bound.
func (g *generator) nearEnough(goal *goal, bound, estimate float64) bool {
	const part = 0.1 // of the gap that the node leaves
	gap := g.in.tracker.Level() - estimate
	return goal.belowRoot && !math.IsInf(gap, 1) && estimate-bound < part*gap
}

func (g *generator) afterFailureInDive(r *round, s stage) outcome {
	if s.effort > 0 || r.settled() || g.master.pricesCheaply() {
		return converged
	}
	return unchanged
}

// reached reports whether further columns are of no use. The master's value bounds the node's
// bound from above, so the node is done once both round to the same value of the objective.
func (g *generator) reached(goal *goal) bool {
	m := g.master
	if goal.diving {
		goal.iterations--
		if goal.iterations < 0 {
			return true
		}
	} else if goal.exact || len(m.pairs) > 0 || g.in.problem.Separator != nil {
		return false
	}
	return g.in.scale.Step() > 0 && g.in.scale.Round(m.objective()) <= g.in.scale.Round(goal.bound) && !m.restrained()
}

// offerAtHand offers the master's solution if it is integer, and where Theorem 1
// holds the cheapest choice of known columns in which neighbours agree.
func (g *generator) offerAtHand() {
	if m := g.master; g.in.theorem && !m.aggregates() {
		// Most often it is the best solution so far, which need not be checked again.
		if x := cheapestAgreement(m); x != nil && g.in.model.Objective(x) < g.in.tracker.State().Objective {
			g.in.offer(x)
		}
	} else if !m.restrained() {
		g.in.offerIfInteger(m.point())
	}
}

// seed adds the columns of the best solution, if it is new.
func (g *generator) seed() {
	state := g.in.tracker.State()
	if state.Objective >= g.seeded {
		return
	}
	g.seeded = state.Objective
	columns := g.master.columnsOf(g.in.lift(state.Solution))
	for _, c := range columns {
		c.kept = true
	}
	g.master.add(columns)
}

// errUndecided says that pricing has neither made the master feasible nor proved that it cannot be.
var errUndecided = numerical("the master is on the edge of feasibility")

// solveFeasibly solves the master, and if it is infeasible prices until it is
// not. It returns false if the node is infeasible.
//
// This is Farkas pricing. The LP minimizes the sum of its slacks, so its duals
// are a Farkas certificate scaled to the unit box, and a positive Lagrangian
// bound proves that no column can break it.
func (g *generator) solveFeasibly(goal *goal) (bool, error) {
	m := g.master
	if feasible, err := m.solve(); feasible || err != nil {
		return feasible, err
	}
	m.farkas = true
	m.refresh()
	repaired, err := g.repair(goal)
	m.farkas = false
	m.refresh()
	if !repaired || err != nil {
		return false, err
	}
	feasible, err := m.solve()
	if err == nil && !feasible {
		err = errUndecided
	}
	return feasible, err
}

// repair reports false if it has shown that no columns make the master feasible.
func (g *generator) repair(goal *goal) (bool, error) {
	m := g.master
	for {
		feasible, err := m.solve()
		if err == nil && !feasible && !goal.diving && !m.hasCrossedBounds() {
			return false, numerical("the master is called infeasible although its slacks are free")
		} else if !feasible || m.solution.Objective <= tolerance.Dual {
			return feasible, err
		}
		g.in.tracker.Count(func(s *tracker.Stats) { s.Iterations++ })
		r, err := m.pose(m.solution.Duals)
		if err != nil {
			return false, err
		}
		for effort, improving := 0, 0; improving == 0; effort++ {
			if goal.diving && effort > 0 {
				return false, nil
			} else if effort > greatestEffort {
				return true, nil // the LP itself decides
			}
			if improving, err = r.run(stage{effort: effort}); err != nil {
				return false, err
			}
			if bound, _ := r.bound(); bound > tolerance.Feasibility {
				return false, nil
			}
		}
	}
}
