package branchprice

import (
	"math"
	"slices"

	"github.com/newel-solver/newel/internal/base/tolerance"
	"github.com/newel-solver/newel/internal/lpsolver/linear"
	"github.com/newel-solver/newel/internal/search/regions"
)

// countRule limits the number of copies in a region.
type countRule struct {
	region      *regions.Region
	least, most float64
}

func (c *column) liesIn(r *regions.Region) bool {
	return c.kind == pointColumn && c.block.own.Index == r.Block && r.Contains(c.x)
}

// countRegions gives each rule a row Σ λ − count = 0, and each count the bounds of the rules.
func (m *master) countRegions(rules []countRule) {
	const mostIdleRows = 60
	if len(m.regions) > len(rules)+mostIdleRows {
		m.dropCountRows()
	}
	for _, rule := range rules {
		if _, present := m.regionRow[rule.region]; !present {
			m.addCountRow(rule.region)
		}
	}
	for _, i := range m.regionRow {
		m.rows[i].least, m.rows[i].most = math.Inf(-1), math.Inf(1)
	}
	for _, rule := range rules {
		row := &m.rows[m.regionRow[rule.region]]
		row.least, row.most = max(row.least, rule.least), min(row.most, rule.most)
	}
}

func (m *master) addCountRow(r *regions.Region) {
	i := len(m.rows)
	m.regions, m.regionRow[r] = append(m.regions, r), i
	var entries linear.Vector
	for position, c := range m.pool.columns {
		if c.liesIn(r) {
			entries.Append(position, 1)
			c.entries.Append(i, 1)
		}
	}
	m.addRows([]row{{kind: countRow}}, []linear.Vector{entries})
	m.add([]*column{{kind: countColumn, index: i, entries: linear.Vector{Index: []int{i}, Value: []float64{-1}}}})
}

// dropCountRows starts a new LP without them, unless a cut has come after the first.
func (m *master) dropCountRows() {
	first := m.regionRow[m.regions[0]]
	if first+len(m.regions) < len(m.rows) {
		return
	}
	marked := make([]bool, len(m.pool.columns))
	for position, c := range m.pool.columns {
		marked[position] = (c.kind == slackColumn || c.kind == countColumn) && c.index >= first
		kept, _ := slices.BinarySearch(c.entries.Index, first)
		c.entries = linear.Vector{Index: c.entries.Index[:kept], Value: c.entries.Value[:kept]}
	}
	m.pool.remove(marked)
	m.rows, m.regions = m.rows[:first], nil
	clear(m.regionRow)
	m.reload()
}

// regionBrancher limits the number of identical blocks in a region where it is fractional.
type regionBrancher struct {
	master *master
	// shared lets nodes share a region, and with it a row.
	shared regions.Brancher
}

// children returns nil if every region has a whole number of copies.
func (rb *regionBrancher) children(at decision) []decision {
	for _, b := range rb.master.blocks {
		if !b.identical() {
			continue
		}
		mixture := regions.Mixture{Block: b.own.Index, Variables: b.own.Model.Variables}
		for _, c := range rb.master.pool.columns {
			if c.block == b && c.kind == pointColumn && c.weight > tolerance.Zero {
				mixture.Points = append(mixture.Points, regions.Point{X: c.x, Weight: c.weight})
			}
		}
		branch := rb.shared.Find(mixture, at.splits)
		if branch == nil {
			continue
		}
		at.splits = slices.Concat(at.splits, branch.Splits)
		more, fewer := at, at
		more.counts = append(slices.Clip(at.counts), countRule{branch.Region, math.Ceil(branch.Count), math.Inf(1)})
		fewer.counts = append(slices.Clip(at.counts), countRule{branch.Region, math.Inf(-1), math.Floor(branch.Count)})
		return []decision{more, fewer}
	}
	return nil
}
