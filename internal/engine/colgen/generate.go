package colgen

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/newel-solver/newel/internal/base/matrix"
	"github.com/newel-solver/newel/internal/base/tolerance"
	"github.com/newel-solver/newel/internal/base/tracker"
	"github.com/newel-solver/newel/internal/lpsolver/certified"
	"github.com/newel-solver/newel/internal/lpsolver/linear"
	"github.com/newel-solver/newel/internal/pricer/subproblem"
	"github.com/newel-solver/newel/internal/search/regions"
)

const (
	columnsPerCall = 5
	lastEffort     = 6
)

// outcome is the end of column generation. The bound of an infeasible master is +∞.
type outcome struct {
	bound float64
	exact bool // the pricers have proven the bound
}

// round is the outcome of pricing all blocks once.
type round struct {
	added   int
	bound   float64 // Lagrangian, in the current phase's costs
	settled bool    // no block has a column of negative reduced cost
}

// generate solves the master, and calls proven with each bound that holds.
func (m *master) generate(proven func(bound float64)) (outcome, error) {
	restoredAt := -1 // the number of columns after phase 1
	for {
		status, err := m.solve()
		switch {
		case err != nil:
			return outcome{}, err
		case status == linear.Unbounded:
			return outcome{}, cmp.Or(certified.ConfirmRay(m.ctx, m.Backend, m.restricted()), tracker.ErrUnbounded)
		case status == linear.Infeasible && restoredAt == len(m.columns):
			return outcome{}, fmt.Errorf("%w: the master is feasible in phase 1 and infeasible in phase 2", linear.ErrNumerical)
		case status == linear.Infeasible:
			feasible, exact, err := m.seekFeasibility()
			if err != nil || !feasible {
				return outcome{math.Inf(1), exact}, err
			}
			restoredAt = len(m.columns)
			continue
		}
		m.offer()
		r, err := m.price()
		if err != nil {
			return outcome{}, err
		}
		bound := r.bound + m.Totals.Offset
		proven(bound)
		value := m.solution.Objective + m.Totals.Offset
		if m.tracker.Prunes(bound) || r.settled || r.added == 0 && m.scale.Round(bound) >= m.scale.Round(value) {
			return outcome{bound, true}, nil
		}
		if r.added == 0 {
			return outcome{value, false}, nil
		}
	}
}

// seekFeasibility is phase 1: it minimizes the sum of the artificials.
func (m *master) seekFeasibility() (feasible, exact bool, err error) {
	m.setPhase(true)
	defer m.setPhase(false)
	for {
		status, err := m.solve()
		if err != nil || status != linear.Optimal {
			return false, matrix.HasCrossedBounds(m.restricted()), err // no artificial mends those
		}
		if m.solution.Objective <= tolerance.Dual {
			return true, true, nil
		}
		r, err := m.price()
		if err != nil || r.added == 0 || r.bound > tolerance.Step {
			return false, r.bound > tolerance.Dual, err
		}
	}
}

// price adds the columns that improve the master. With z what its duals prove, and cᵦ the least reduced cost in block b,
//
//	z + Σᵦ most copiesᵦ · min(cᵦ, 0)
//
// is a bound. Once every cᵦ is rounding error, the copies in use stand in for the most, which may be infinite.
func (m *master) price() (round, error) {
	defer m.tracker.Enter(m.tracker.Enter(tracker.Pricing))
	m.tracker.Count(func(stats *tracker.Stats) { stats.Iterations++ })
	r := round{bound: m.dualObjective(), settled: true}
	var improving []*column
	for b, block := range m.Blocks {
		if block.Most == 0 {
			continue
		}
		copies := m.mostCopies(b)
		columns, least, err := m.priceBlock(b, max(m.noise(), m.roomToRound()/(copies*float64(len(m.Blocks)))))
		if err != nil {
			return r, err
		}
		improving = append(improving, columns...)
		if len(columns) == 0 && least >= -m.noise() {
			copies = min(copies, 2*regions.Total(m.mixture(b).Points)+1)
		} else {
			r.settled = false
		}
		if least < 0 {
			r.bound += copies * least
		}
	}
	r.added = m.add(improving)
	return r, m.ctx.Err()
}

// mostCopies limits a block's copies in any solution of the LP that costs no more than the master's.
// Where a copy has a least cost above 0, that is finite even if the block's own limit is not.
func (m *master) mostCopies(b int) float64 {
	if m.seekingFeasibility || m.leastCopyCost[b] <= 0 {
		return m.Blocks[b].Most
	}
	return min(m.Blocks[b].Most, max((m.solution.Objective-m.leastOtherCost)/m.leastCopyCost[b], 1))
}

// roomToRound returns by how much a bound may fall short of the master's value and still round up to the same step.
func (m *master) roomToRound() float64 {
	const safety = 0.9
	if m.seekingFeasibility || m.scale.Step() == 0 {
		return 0
	}
	value := m.solution.Objective + m.Totals.Offset
	return safety * (value - m.scale.Round(value) + m.scale.Step())
}

// noise returns the reduced cost that may be the error of the LP solver or of a pricer.
func (m *master) noise() float64 {
	largest := 0.0
	for _, dual := range m.solution.Duals {
		largest = max(largest, math.Abs(dual))
	}
	return 3*tolerance.ReducedCost + tolerance.Rounding*largest
}

// priceBlock returns new columns of negative reduced cost, and a bound on that of any. A bound of −tolerated is good enough.
func (m *master) priceBlock(b int, tolerated float64) (columns []*column, least float64, err error) {
	leaves := regions.Leaves(b, m.node.splits)
	if leaves == nil {
		leaves = []*regions.Region{nil}
	}
	costs := m.pricingCosts(b)
	least = math.Inf(1)
	for _, leaf := range leaves {
		lower, _ := matrix.Bounds(m.Blocks[b].Model)
		request := &subproblem.Request{Costs: costs, Lower: lower, Upper: slices.Clone(m.upper[b]), Columns: columnsPerCall}
		if !leaf.Narrow(request.Lower, request.Upper) {
			continue
		}
		found, bound, err := m.priceLeaf(b, request, m.reward(b, leaf), tolerated)
		if err != nil {
			return nil, 0, err
		}
		columns, least = append(columns, found...), min(least, bound)
	}
	return columns, least, nil
}

// pricingCosts returns the costs of a block's variables, less the duals of the rows on their totals.
func (m *master) pricingCosts(b int) []float64 {
	costs := make([]float64, len(m.Blocks[b].Variables))
	for k, j := range m.Blocks[b].Variables {
		entries := m.directEntries(j)
		costs[k] = m.cost(m.Totals.Variables[j].Cost) - entries.Dot(m.solution.Duals)
	}
	return costs
}

// reward returns the duals of the rows that count the copies in a leaf.
func (m *master) reward(b int, leaf *regions.Region) float64 {
	reward := m.solution.Duals[m.copiesRow(b)]
	for r := range m.node.rules {
		if m.node.rules[r].counts(b, leaf) {
			reward += m.solution.Duals[m.ruleRow(r)]
		}
	}
	return reward
}

// priceLeaf raises the pricer's effort until it finds a column or shows that there is none.
func (m *master) priceLeaf(b int, request *subproblem.Request, reward, tolerated float64) (columns []*column, least float64, err error) {
	block := &m.Blocks[b]
	request.Cutoff, least = reward-tolerance.Zero, math.Inf(-1)
	for ; request.Effort <= lastEffort && m.ctx.Err() == nil; request.Effort++ {
		result, err := block.Pricer.Price(m.ctx, request)
		if err != nil {
			return nil, 0, err
		}
		if result.Ray != nil {
			return nil, 0, fmt.Errorf("block %s is unbounded: give its variables bounds", block.Model.Name)
		}
		least = max(least, result.Bound-reward)
		for _, point := range result.Points {
			m.ignoresBounds[b] = m.ignoresBounds[b] || exceeds(point, request.Upper)
			if c := m.column(b, point); !m.present[c] && m.reducedCost(c) < -tolerance.Dual {
				columns = append(columns, c)
			}
		}
		if len(columns) > 0 || least >= -tolerated || block.Defined {
			break
		}
	}
	return columns, least, nil
}

func exceeds(point, upper []float64) bool {
	for k, value := range point {
		if value > upper[k]+tolerance.Feasibility {
			return true
		}
	}
	return false
}
