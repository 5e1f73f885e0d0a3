package colgen

import (
	"cmp"
	"errors"
	"maps"
	"math"
	"slices"

	"github.com/newel-solver/newel/internal/base/tolerance"
	"github.com/newel-solver/newel/internal/base/tracker"
	"github.com/newel-solver/newel/internal/base/work"
	"github.com/newel-solver/newel/internal/lpsolver/linear"
	"github.com/newel-solver/newel/model"
)

// schedule runs the heuristics at the root, and again each time that the tree has grown fourfold.
type schedule struct {
	nextNode int
	runs     int
}

// run leaves the master in no useful state.
func (h *schedule) run(m *master, bound float64) error {
	const growth, firstGap, firstSolves = 4, 16, 150
	nodes := m.tracker.State().Nodes
	if nodes < h.nextNode {
		return nil
	}
	h.nextNode, h.runs = max(growth*nodes, firstGap), h.runs+1
	defer m.tracker.Enter(m.tracker.Enter(tracker.Searching))

	d := &dive{master: m, target: bound, solves: firstSolves * h.runs, tabu: map[*column]bool{}}
	for discrepancies := 0; discrepancies <= h.runs+1 && !d.over(); discrepancies++ {
		if err := d.descend(nil, discrepancies); err != nil {
			return err
		}
		if discrepancies == 0 && !m.tracker.Prunes(bound) {
			m.solveAsMIP(h.runs)
		}
	}
	return m.ctx.Err()
}

// dive rounds weights up and prices again, with limited discrepancy.
type dive struct {
	*master
	target float64 // no solution beats it
	solves int     // of the master, that are left
	tabu   map[*column]bool
}

// fixing is the least weight of each column.
type fixing map[*column]float64

func (d *dive) over() bool { return d.solves <= 0 || d.tracker.Prunes(d.target) || d.ctx.Err() != nil }

func (d *dive) descend(fixed fixing, discrepancies int) error {
	// 1. Solve what the fixed columns leave.
	d.solves--
	d.impose(fixed)
	outcome, err := d.generate(func(float64) {})
	if errors.Is(err, linear.ErrNumerical) {
		return nil
	}
	if err != nil || d.tracker.Prunes(outcome.bound) || d.offer() {
		return err
	}

	// 2. Keep the whole part of each weight, and round up one of the rest, the largest first.
	whole, fractions := fixing{}, map[*column]float64{}
	var candidates []*column
	for k, weight := range d.weights() {
		c, floor := d.columns[k], math.Floor(weight+tolerance.Integrality)
		if floor > 0 {
			whole[c] = floor
		}
		if weight-floor > tolerance.Integrality && !d.tabu[c] {
			candidates, fractions[c] = append(candidates, c), weight-floor
		}
	}
	if len(fixed) == 0 && len(whole) > 0 {
		return d.descend(whole, discrepancies)
	}
	slices.SortStableFunc(candidates, func(a, b *column) int { return cmp.Compare(fractions[b], fractions[a]) })
	candidates = candidates[:min(len(candidates), discrepancies+1)]
	defer func() {
		for _, c := range candidates {
			delete(d.tabu, c)
		}
	}()
	for rank, c := range candidates {
		if d.over() && (rank > 0 || discrepancies > 0) {
			break
		}
		next := maps.Clone(whole)
		next[c]++
		if err := d.descend(next, discrepancies-rank); err != nil {
			return err
		}
		d.tabu[c] = true
	}
	return nil
}

// impose gives the fixed columns their least weights, and keeps to the points that can still be of use whole.
// A pricer that ignores bounds could not replace the others, so they stay.
func (d *dive) impose(fixed fixing) {
	used := make([]float64, len(d.Totals.Rows)+len(d.Blocks))
	for _, c := range d.columns {
		for k, i := range c.entries.Index {
			used[i] += fixed[c] * c.entries.Value[k]
		}
	}
	counting := d.countingRows()
	for b, block := range d.Blocks {
		for k, j := range block.Variables {
			v := &block.Model.Variables[k]
			d.upper[b][k] = v.Upper
			if v.Integer && len(fixed) > 0 && !d.ignoresBounds[b] {
				d.upper[b][k] = max(min(v.Upper, d.usefulUnits(j, used, counting)), v.Lower)
			}
		}
	}
	lower, upper := make([]float64, len(d.columns)), make([]float64, len(d.columns))
	for position, c := range d.columns {
		lower[position], upper[position] = fixed[c], math.Inf(1)
		if exceeds(c.point, d.upper[c.block]) {
			upper[position] = fixed[c]
		}
	}
	d.program.SetBounds(model.Range(d.firstPoint() + len(d.columns))[d.firstPoint():], lower, upper)
}

// countingRows marks the master rows without a negative coefficient.
func (s *search) countingRows() []bool {
	counting := make([]bool, len(s.Totals.Rows))
	for i, row := range s.Totals.Rows {
		counting[i] = !slices.ContainsFunc(row.Coefficients, func(a float64) bool { return a < 0 })
	}
	return counting
}

// usefulUnits returns how many units of a variable the counting rows still allow and, if it serves only to cover them, still need.
func (d *dive) usefulUnits(j int, used []float64, counting []bool) float64 {
	entries := &d.entries[j]
	room, need, covers := math.Inf(1), 0.0, len(entries.Index) > 0 && d.Totals.Variables[j].Cost == 0
	for k, i := range entries.Index {
		row := &d.Totals.Rows[i]
		covers = covers && counting[i] && row.Lower > 0
		if counting[i] {
			room = min(room, math.Floor((row.Upper-used[i])/entries.Value[k]+tolerance.Integrality))
			need = max(need, math.Ceil((row.Lower-used[i])/entries.Value[k]-tolerance.Integrality))
		}
	}
	if covers {
		return min(room, need)
	}
	return room
}

// solveAsMIP looks for whole weights of the columns at hand.
func (m *master) solveAsMIP(effort int) {
	const mostColumns, nodesPerEffort, workPerEffort = 4000, 300, 300 * work.Millisecond
	columns := m.pool.columns[max(len(m.pool.columns)-mostColumns, 0):]
	restricted := &model.Model{}
	for _, row := range m.rows[:m.ruleRow(0)] {
		restricted.Rows = append(restricted.Rows, model.Row{Lower: row.Lower, Upper: row.Upper})
	}
	add := func(v model.Variable, entries linear.Vector) {
		for k, i := range entries.Index {
			row := &restricted.Rows[i]
			row.Variables, row.Coefficients = append(row.Variables, len(restricted.Variables)), append(row.Coefficients, entries.Value[k])
		}
		restricted.Variables = append(restricted.Variables, v)
	}
	for _, j := range m.direct {
		add(m.Totals.Variables[j], m.entries[j])
	}
	for _, c := range columns {
		add(model.Variable{Cost: c.cost, Upper: m.Blocks[c.block].Most, Integer: true}, c.entries)
	}

	ctx, budget := work.Limit(m.ctx, workPerEffort*work.Units(effort))
	defer budget.Close()
	result, _ := m.Backend.SolveMIP(ctx, restricted, linear.MIPOptions{Nodes: nodesPerEffort * effort, Seed: m.Seed, Small: true})
	if result.Solution == nil {
		return
	}
	var uses []Use
	for k, weight := range result.Solution[len(m.direct):] {
		if count := int(math.Round(weight)); count > 0 {
			uses = append(uses, Use{columns[k].block, columns[k].point, count})
		}
	}
	m.search.offer(uses, result.Solution)
}
