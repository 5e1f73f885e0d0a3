package bcp

import (
	"fmt"
	"math"

	"github.com/newel-solver/newel/internal/lp"
	"github.com/newel-solver/newel/internal/tolerance"
	"github.com/newel-solver/newel/internal/tracker"
)

// greatestEffort is the effort at which every pricer must be exact.
const greatestEffort = 6

func numerical(cause string) error { return fmt.Errorf("%w: %s", lp.ErrNumerical, cause) }

// outcome is how column generation at a node ends.
type outcome int

const (
	closed    outcome = iota // the node is infeasible, or holds no better solution
	converged                // the master's solution is optimal, and no cut is violated
	changed                  // the master must be solved again
)

// generate solves the master of the current node, by columns and cuts.
func (m *master) generate() (outcome, error) {
	for {
		m.seed()
		if feasible, err := m.solveFeasibly(greatestEffort); err != nil || !feasible {
			return closed, err
		}
		m.tracker.Count(func(s *tracker.Stats) { s.Iterations, s.Columns = s.Iterations+1, m.generated })
		m.retire()
		if result, err := m.respond(); err != nil || result != changed {
			return result, err
		}
	}
}

// respond takes the cheapest step that changes the master: columns from the
// heuristics, then a move of the stabilization, then cuts, and only last the
// exact pricing that a proof needs.
func (m *master) respond() (outcome, error) {
	constant := m.pose()
	hasty := m.depth > 0 || !m.FullRoot
	for step := -1; step <= greatestEffort; step++ {
		effort := max(step, 0)
		added, err := m.price(effort, step >= 0)
		if err != nil {
			return closed, err
		}
		bound, estimate := m.lagrangian(constant)
		m.prove(bound)
		switch {
		case math.IsInf(bound, 1) || hasty && m.tracker.Prunes(m.bound):
			return closed, nil
		case added > 0:
			return changed, nil
		case step < 0:
			continue
		case step == 0:
			m.improveSolution()
		}
		if hasty && m.tracker.Prunes(estimate) && step < greatestEffort-1 {
			m.spend(estimate - m.tracker.Level())
			continue
		}
		if m.restrained() {
			m.recentre(m.penalty * m.Stabilization.Factor)
			return changed, nil
		}
		// The bound before the first cut is reported, so that one waits for exact pricing.
		settled := m.settled() || step == greatestEffort
		if (settled || effort > 0 && len(m.cutRow) > 0) && m.separate() {
			return changed, nil
		}
		if settled {
			break
		}
	}
	return m.separateRows()
}

func (m *master) settled() bool {
	for _, b := range m.blocks {
		if !b.settled() {
			return false
		}
	}
	return true
}

// spend shares among the blocks the room by which the bound may fall short of
// its estimate and still close the node. Columns that gain less are not sought.
func (m *master) spend(room float64) {
	share := 0.9 * room / float64(len(m.Decomposition.Blocks))
	for _, b := range m.blocks {
		b.request.Cutoff = m.solution.Duals[b.convexity] - max(share, tolerance.ReducedCost)
	}
}

// prove records a bound of the current node.
func (m *master) prove(bound float64) {
	if m.bound = max(m.bound, bound); m.depth == 0 {
		m.tracker.Count(func(s *tracker.Stats) {
			if s.RootBound = max(s.RootBound, m.bound); s.Cuts == 0 {
				s.RootBoundBeforeCuts = s.RootBound
			}
		})
	}
	m.raise(m.bound)
}

// errUndecided says that pricing has neither made the master feasible nor proved that it cannot be.
var errUndecided = numerical("the master is on the edge of feasibility")

// solveFeasibly solves the master, and if it is infeasible prices until it is
// not. It returns false if the node is infeasible.
//
// This is Farkas pricing. The LP minimizes the sum of its slacks, so its duals
// are a Farkas certificate scaled to the unit box, and a positive Lagrangian
// bound proves that no column can break it.
func (m *master) solveFeasibly(mostEffort int) (bool, error) {
	if feasible, err := m.solve(); feasible || err != nil {
		return feasible, err
	}
	m.farkas = true
	m.refresh()
	repaired, err := m.repair(mostEffort)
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

func (m *master) repair(mostEffort int) (bool, error) {
	for {
		// With free slacks only crossed bounds can make the LP infeasible.
		if feasible, err := m.solve(); !feasible || m.solution.Objective <= tolerance.Dual {
			return feasible, err
		}
		m.tracker.Count(func(s *tracker.Stats) { s.Iterations++ })
		constant := m.pose()
		for effort, added := 0, 0; added == 0; effort++ {
			if effort > mostEffort {
				return true, nil // the LP itself decides
			}
			var err error
			if added, err = m.price(effort, true); err != nil {
				return false, err
			}
			if bound, _ := m.lagrangian(constant); bound > tolerance.Feasibility {
				return false, nil
			}
		}
	}
}
