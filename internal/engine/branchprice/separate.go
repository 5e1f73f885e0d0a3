package branchprice

import (
	"math"
	"slices"

	"github.com/newel-solver/newel/internal/base/tolerance"
	"github.com/newel-solver/newel/internal/base/tracker"
	"github.com/newel-solver/newel/internal/engine/branchprice/consistency"
	"github.com/newel-solver/newel/internal/lpsolver/linear"
)

// separator adds rows to a master.
type separator struct {
	master    *master
	threshold float64 // the violation from which a consistency cut is added
}

// addConsistencyCuts adds a round of violated cuts, and reports whether there were any.
// When none exceeds the threshold, the threshold falls. Off a chain it stops
// early, since branching must finish the job anyway.
func (s *separator) addConsistencyCuts() bool {
	const leastOffChain = 0.005
	m := s.master
	if !m.in.settings.Cuts || len(m.pairs) == 0 {
		return false
	}
	defer m.in.tracker.Enter(m.in.tracker.Enter(tracker.Cutting))
	var uses []consistency.Use
	for _, c := range m.pool.columns {
		for k, pattern := range c.patterns {
			side := c.block.pairs[k]
			if c.weight > 0 {
				uses = append(uses, consistency.Use{Cut: consistency.Cut{Pair: side.pair, Pattern: pattern}, Weight: side.sign * c.weight})
			}
		}
	}
	least := tolerance.Dual
	if !m.in.theorem {
		least = min(leastOffChain, m.in.settings.CutThreshold)
	}
	var fresh []consistency.Cut
	for _, violation := range consistency.Separate(uses, least) {
		if _, present := m.cutRow[violation.Cut]; present {
			continue
		}
		for len(fresh) == 0 && violation.Amount <= s.threshold {
			s.threshold /= 4
		}
		if violation.Amount > s.threshold {
			fresh = append(fresh, violation.Cut)
		}
	}
	if len(fresh) == 0 {
		return false
	}
	m.recentre(m.box.settings.Penalty)
	m.addCuts(fresh)
	m.in.tracker.Count(func(stats *tracker.Stats) { stats.CutRounds, stats.Cuts = stats.CutRounds+1, stats.Cuts+len(fresh) })
	return true
}

func (m *master) addCuts(fresh []consistency.Cut) {
	first, rows := len(m.rows), make([]row, len(fresh))
	for k, cut := range fresh {
		p := &m.pairs[cut.Pair]
		m.cutRow[cut], rows[k].kind = first+k, linkingRow
		p.cuts = append(p.cuts, cutRow{first + k, cut.Pattern.Values(p.size)})
	}
	entries := make([]linear.Vector, len(fresh))
	for position, c := range m.pool.columns {
		for k, pattern := range c.patterns {
			side := c.block.pairs[k]
			if i := m.cutRow[consistency.Cut{Pair: side.pair, Pattern: pattern}]; i >= first {
				entries[i-first].Append(position, side.sign)
				c.entries.Append(i, side.sign)
			}
		}
	}
	m.addRows(rows, entries)
}

// addCallersRows adds the violated rows of the caller's separator as coupling rows.
func (s *separator) addCallersRows() (outcome, error) {
	const leastViolation = 1e-4 // below it, a round of cuts moves nothing
	m := s.master
	if m.in.problem.Separator == nil {
		return converged, nil
	}
	x := m.point()
	found, err := m.in.problem.Separator(m.in.ctx, slices.Clone(x))
	if err != nil {
		return closed, err
	}
	var rows []row
	var entries []linear.Vector
	for _, cut := range found {
		terms := linear.Vector{Index: cut.Variables, Value: cut.Coefficients}
		if activity := terms.Dot(x); math.Max(cut.Lower-activity, activity-cut.Upper) > leastViolation {
			rows, entries = append(rows, row{lower: cut.Lower, upper: cut.Upper}), append(entries, m.couple(len(m.rows)+len(rows), terms))
		}
	}
	if len(rows) == 0 {
		return converged, nil
	}
	m.addRows(rows, entries)
	m.in.tracker.Count(func(stats *tracker.Stats) { stats.CutRounds, stats.Cuts = stats.CutRounds+1, stats.Cuts+len(rows) })
	return changed, nil
}

// couple enters a new row into the blocks and the columns, and returns its entries by column.
func (m *master) couple(i int, terms linear.Vector) (entries linear.Vector) {
	direct, local := make([]float64, len(m.in.model.Variables)), map[*block]linear.Vector{}
	for k, j := range terms.Index {
		if blocks := m.in.blocks.BlocksOf[j]; len(blocks) > 0 {
			b := m.blocks[blocks[0]] // no blocks are joined into classes when there is a separator
			position, _ := slices.BinarySearch(b.copies[0], j)
			b.entries[position].Append(i, terms.Value[k])
			own := local[b]
			own.Append(position, terms.Value[k])
			local[b] = own
		} else {
			direct[j] = terms.Value[k]
		}
	}
	for position, c := range m.pool.columns {
		value := 0.0
		if own, touched := local[c.block]; touched {
			value = own.Dot(c.x)
		} else if c.kind == directColumn {
			value = direct[c.index]
		}
		entries.Append(position, value)
		c.entries.Append(i, value)
	}
	return entries
}
