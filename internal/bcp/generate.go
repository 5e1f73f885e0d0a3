package bcp

import (
	"fmt"
	"math"

	"github.com/newel-solver/newel/internal/cuts"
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
		if tuneTrace > 0 {
			println("step", step, "added", added, "obj", fmt.Sprintf("%.3f est %.3f bound %.3f best %v pen %.5f", m.solution.Objective, estimate, bound, m.tracker.State().Objective, m.penalty), m.restrained(), len(m.columns), len(m.rows))
		}
		m.prove(bound)
		switch {
		case math.IsInf(bound, 1) || hasty && m.tracker.Prunes(m.bound):
			return closed, nil
		case added > 0:
			if tuneMove > 0 {
				m.recentre(m.penalty)
			}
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
		if (settled || effort >= tuneCutEffort && (len(m.cutRow) > 0 || tuneLazy > 0)) && m.separate() {
			return changed, nil
		}
		if settled {
			break
		}
	}
	return converged, nil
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

// solveFeasibly solves the master, and if it is infeasible prices until it is
// not. It returns false if the node is infeasible or, below the greatest effort,
// if it gives up.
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
	if err == nil && !feasible && mostEffort == greatestEffort {
		err = numerical("the master is on the edge of feasibility")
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
				return mostEffort == greatestEffort, nil // the LP itself decides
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

// separate adds a round of violated cuts, and reports whether there were any.
// When none exceeds the threshold, the threshold falls. Off a chain it stops
// early, since branching must finish the job anyway.
func (m *master) separate() bool {
	const leastOffChain = 0.005
	if !m.Cuts {
		return false
	}
	var uses []cuts.Use
	for _, c := range m.columns {
		for k, pattern := range c.patterns {
			if side := c.block.pairs[k]; c.weight > 0 {
				uses = append(uses, cuts.Use{Cut: cuts.Cut{Pair: side.pair, Pattern: pattern}, Weight: side.sign * c.weight})
			}
		}
	}
	least := tolerance.Dual
	if !m.chain {
		least = min(leastOffChain, m.CutThreshold)
	}
	var fresh []cuts.Cut
	for _, violation := range cuts.Separate(uses, least) {
		if _, present := m.cutRow[violation.Cut]; present {
			continue
		}
		for len(fresh) == 0 && violation.Amount <= m.threshold {
			m.threshold /= 4
		}
		if violation.Amount > m.threshold {
			fresh = append(fresh, violation.Cut)
		}
	}
	if len(fresh) == 0 {
		return false
	}
	m.recentre(m.Stabilization.Penalty)
	m.addCuts(fresh)
	m.tracker.Count(func(s *tracker.Stats) { s.CutRounds, s.Cuts = s.CutRounds+1, s.Cuts+len(fresh) })
	return true
}

func (m *master) addCuts(fresh []cuts.Cut) {
	first, rows := len(m.rows), make([]row, len(fresh))
	for k, cut := range fresh {
		p := &m.pairs[cut.Pair]
		m.cutRow[cut], rows[k].stabilized = first+k, true
		p.cuts = append(p.cuts, cutRow{first + k, cut.Pattern.Values(p.size)})
	}
	entries := make([]lp.Vector, len(fresh))
	for position, c := range m.columns {
		for k, pattern := range c.patterns {
			side := c.block.pairs[k]
			if i := m.cutRow[cuts.Cut{Pair: side.pair, Pattern: pattern}]; i >= first {
				entries[i-first].Append(position, side.sign)
				c.entries.Append(i, side.sign)
			}
		}
	}
	m.addRows(rows, entries)
}
