package bcp

import (
	"math"
	"slices"

	"github.com/newel-solver/newel/internal/linear"
	"github.com/newel-solver/newel/internal/tolerance"
)

// region is the points of a class of identical blocks within component bounds (Vanderbeck, 2011).
// A branch limits how many copies take a point there, and so never tells the copies apart. The
// regions of a node nest, so its leaves part the points, and each leaf is priced with plain bounds.
type region struct {
	block     *block
	parent    *region // nil for all points
	variable  int
	threshold float64
	above     bool // the variable is at least the threshold, or else less
	sibling   *region
}

// countRule limits the number of copies in a region.
type countRule struct {
	region      *region
	least, most float64
}

func (r *region) contains(c *column) bool {
	if c.kind != pointColumn || c.block != r.block {
		return false
	}
	for ; r != nil; r = r.parent {
		if c.x[r.variable] > r.threshold-0.5 != r.above {
			return false
		}
	}
	return true
}

// narrow applies the region to bounds, and reports whether they leave room.
func (r *region) narrow(lower, upper []float64) bool {
	for ; r != nil; r = r.parent {
		k := r.variable
		if r.above {
			lower[k] = max(lower[k], r.threshold)
		} else {
			upper[k] = min(upper[k], r.threshold-1)
		}
		if lower[k] > upper[k] {
			return false
		}
	}
	return true
}

func leavesOf(b *block, splits []*region) (leaves []*region) {
	for _, r := range splits {
		if r.block == b {
			leaves = slices.DeleteFunc(leaves, func(leaf *region) bool { return leaf == r.parent })
			leaves = append(leaves, r, r.sibling)
		}
	}
	return leaves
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

func (m *master) addCountRow(r *region) {
	i := len(m.rows)
	m.regions, m.regionRow[r] = append(m.regions, r), i
	var entries linear.Vector
	for position, c := range m.pool.columns {
		if r.contains(c) {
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

// regionBrancher finds a region with a fractional number of copies.
type regionBrancher struct {
	master *master
	// known lets nodes share a region, and with it a row. Its keys have no sibling.
	known map[region]*region
}

// children returns nil if every region has a whole number of copies.
func (rb *regionBrancher) children(at decision) []decision {
	for _, b := range rb.master.blocks {
		if !b.identical() {
			continue
		}
		columns := slices.DeleteFunc(slices.Clone(rb.master.pool.columns), func(c *column) bool {
			return c.block != b || c.kind != pointColumn || c.weight <= tolerance.Zero
		})
		// 1. A region that the node has already needs no further pricing problem.
		for _, r := range at.splits {
			if count := total(within(columns, r)); !tolerance.Integral(count) {
				return branchOnCount(at, r, count)
			}
		}
		// 2. Otherwise a leaf is split, as often as it takes.
		leaves := b.leaves
		if leaves == nil {
			leaves = []*region{nil}
		}
		var best []*region
		bestScore := 0.0
		for _, leaf := range leaves {
			splits := rb.split(b, leaf, within(columns, leaf))
			if len(splits) == 0 {
				continue
			}
			score := tolerance.Fractionality(total(within(columns, splits[len(splits)-1]))) / float64(len(splits)*len(splits))
			if score > bestScore {
				best, bestScore = splits, score
			}
		}
		if best != nil {
			at.splits = slices.Concat(at.splits, best)
			last := best[len(best)-1]
			return branchOnCount(at, last, total(within(columns, last)))
		}
	}
	return nil
}

func within(columns []*column, r *region) []*column {
	return slices.DeleteFunc(slices.Clone(columns), func(c *column) bool { return r != nil && !r.contains(c) })
}

func total(columns []*column) (weight float64) {
	for _, c := range columns {
		weight += c.weight
	}
	return weight
}

func branchOnCount(at decision, r *region, count float64) []decision {
	more, fewer := at, at
	more.counts = append(slices.Clip(at.counts), countRule{r, math.Ceil(count), math.Inf(1)})
	fewer.counts = append(slices.Clip(at.counts), countRule{r, math.Inf(-1), math.Floor(count)})
	return []decision{more, fewer}
}

// split returns nested splits of a leaf, of which the last has a fractional weight of its columns, or nil.
func (rb *regionBrancher) split(b *block, leaf *region, columns []*column) []*region {
	if !slices.ContainsFunc(columns, func(c *column) bool { return !tolerance.Integral(c.weight) }) {
		return nil
	}
	// The most fractional bound wins. If none is fractional, the one that parts the columns most evenly does.
	best, bestScore, all := region{block: b, parent: leaf, above: true}, 0.0, total(columns)
	for k, v := range b.own.Model.Variables {
		if !v.Integer {
			continue
		}
		var tried []float64
		for _, c := range columns {
			if c.x[k] == b.lower[k] || slices.Contains(tried, c.x[k]) {
				continue
			}
			tried = append(tried, c.x[k])
			above, members := 0.0, 0
			for _, other := range columns {
				if other.x[k] >= c.x[k] {
					above += other.weight
					members++
				}
			}
			score := min(above, all-above) / all
			if !tolerance.Integral(above) {
				score = 1 + tolerance.Fractionality(above)
			}
			if members < len(columns) && score > bestScore {
				best.variable, best.threshold, bestScore = k, c.x[k], score
			}
		}
	}
	if bestScore == 0 {
		return nil
	}
	r := rb.intern(best)
	if bestScore > 1 {
		return []*region{r}
	}
	for _, side := range []*region{r, r.sibling} {
		if deeper := rb.split(b, side, within(columns, side)); deeper != nil {
			return append([]*region{r}, deeper...)
		}
	}
	return nil
}

func (rb *regionBrancher) intern(key region) *region {
	if r := rb.known[key]; r != nil {
		return r
	}
	above, below := key, key
	below.above = false
	above.sibling, below.sibling = &below, &above
	rb.known[key] = &above
	return &above
}
