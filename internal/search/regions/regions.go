// Package regions branches on identical blocks by component bounds (Vanderbeck, 2011).
//
// A region is the points of a block within some bounds. A branch limits how many copies take a
// point there, and so never tells the copies apart. The regions of a node nest, so its leaves
// part the points, and each leaf is priced with plain bounds.
package regions

import (
	"slices"

	"github.com/newel-solver/newel/internal/base/tolerance"
	"github.com/newel-solver/newel/model"
)

// Region is one side of a split of its parent. Nil is the region of all points.
type Region struct {
	Block  int
	Parent *Region

	variable int
	// The variable is at most greatestBelow on one side, and at least leastAbove on the other.
	// For a continuous variable the two are equal.
	greatestBelow, leastAbove float64
	above                     bool
	sibling                   *Region
}

// Contains reports whether a point of the region's block lies in it.
func (r *Region) Contains(x []float64) bool {
	for ; r != nil; r = r.Parent {
		if x[r.variable] > (r.greatestBelow+r.leastAbove)/2 != r.above {
			return false
		}
	}
	return true
}

// Narrow applies the region to bounds, and reports whether they leave room.
func (r *Region) Narrow(lower, upper []float64) bool {
	for ; r != nil; r = r.Parent {
		k := r.variable
		if r.above {
			lower[k] = max(lower[k], r.leastAbove)
		} else {
			upper[k] = min(upper[k], r.greatestBelow)
		}
		if lower[k] > upper[k] {
			return false
		}
	}
	return true
}

// Leaves returns the regions that part a block's points after some splits, or nil if none is of that block.
// Each split is cut off its parent, which was a leaf until then.
func Leaves(block int, splits []*Region) (leaves []*Region) {
	for _, r := range splits {
		if r.Block == block {
			leaves = slices.DeleteFunc(leaves, func(leaf *Region) bool { return leaf == r.Parent })
			leaves = append(leaves, r, r.sibling)
		}
	}
	return leaves
}

// Point is a column of a block with its weight in the master.
type Point struct {
	X      []float64
	Weight float64
}

// Mixture is the master's solution in one block.
type Mixture struct {
	Block     int
	Variables []model.Variable
	Points    []Point // of positive weight
	// Discrete says that a mean of two points need not be one, so that continuous variables part them too.
	Discrete bool
}

// Branch is a region with a fractional number of copies, and the splits that make it.
type Branch struct {
	Region *Region
	Count  float64
	Splits []*Region // further ones
}

// Brancher lets the nodes of a tree share their regions. The zero value is ready.
type Brancher struct {
	known map[Region]*Region // its keys have no sibling
}

// Find returns nil if every region has a whole number of copies.
func (b *Brancher) Find(mixture Mixture, splits []*Region) *Branch {
	// 1. A region that the node has already needs no further pricing problem.
	for _, r := range splits {
		if r.Block != mixture.Block {
			continue
		}
		if count := Total(within(mixture.Points, r)); !tolerance.Integral(count) {
			return &Branch{Region: r, Count: count}
		}
	}

	// 2. Otherwise a leaf is split, as often as it takes.
	leaves := Leaves(mixture.Block, splits)
	if leaves == nil {
		leaves = []*Region{nil}
	}
	var best *Branch
	bestScore := 0.0
	for _, leaf := range leaves {
		further := b.split(&mixture, leaf, within(mixture.Points, leaf))
		if len(further) == 0 {
			continue
		}
		last := further[len(further)-1]
		count := Total(within(mixture.Points, last))
		if score := tolerance.Fractionality(count) / float64(len(further)*len(further)); score > bestScore {
			best, bestScore = &Branch{last, count, further}, score
		}
	}
	return best
}

func within(points []Point, r *Region) []Point {
	return slices.DeleteFunc(slices.Clone(points), func(p Point) bool { return !r.Contains(p.X) })
}

// Total returns the weight of some points.
func Total(points []Point) (weight float64) {
	for _, p := range points {
		weight += p.Weight
	}
	return weight
}

// split returns nested splits of a leaf, of which the last has a fractional weight of its points, or nil.
func (b *Brancher) split(mixture *Mixture, leaf *Region, points []Point) []*Region {
	if !slices.ContainsFunc(points, func(p Point) bool { return !tolerance.Integral(p.Weight) }) {
		return nil
	}
	key, score := bestBound(mixture.Variables, points, true)
	if score == 0 && mixture.Discrete {
		key, score = bestBound(mixture.Variables, points, false)
	}
	if score == 0 {
		return nil
	}
	key.Block, key.Parent = mixture.Block, leaf
	r := b.intern(key)
	if score > 1 {
		return []*Region{r}
	}
	for _, side := range []*Region{r, r.sibling} {
		if deeper := b.split(mixture, side, within(points, side)); deeper != nil {
			return append([]*Region{r}, deeper...)
		}
	}
	return nil
}

// bestBound returns the most fractional bound on an integer or on a continuous variable, with a score above 1.
// If none is fractional, it returns the one that parts the points most evenly. If none parts them, the score is 0.
func bestBound(variables []model.Variable, points []Point, integer bool) (best Region, bestScore float64) {
	all := Total(points)
	for k, v := range variables {
		if v.Integer != integer {
			continue
		}
		var tried []float64
		for _, p := range points {
			value := p.X[k]
			if value == v.Lower || slices.Contains(tried, value) {
				continue
			}
			tried = append(tried, value)
			above, below, parts := 0.0, v.Lower, false
			for _, other := range points {
				if other.X[k] >= value {
					above += other.Weight
				} else {
					below, parts = max(below, other.X[k]), true
				}
			}
			score := min(above, all-above) / all
			if !tolerance.Integral(above) {
				score = 1 + tolerance.Fractionality(above)
			}
			if !parts || score <= bestScore {
				continue
			}
			best, bestScore = Region{variable: k, greatestBelow: value - 1, leastAbove: value, above: true}, score
			if !integer {
				best.greatestBelow, best.leastAbove = (below+value)/2, (below+value)/2
			}
		}
	}
	return best, bestScore
}

func (b *Brancher) intern(key Region) *Region {
	if r := b.known[key]; r != nil {
		return r
	}
	if b.known == nil {
		b.known = map[Region]*Region{}
	}
	above, below := key, key
	below.above = false
	above.sibling, below.sibling = &below, &above
	b.known[key] = &above
	return &above
}
