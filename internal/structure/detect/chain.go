package detect

import (
	"context"
	"fmt"
	"slices"

	"github.com/newel-solver/newel/internal/base/matrix"
	"github.com/newel-solver/newel/internal/search/chain/knapsackrows"
	"github.com/newel-solver/newel/internal/structure/blockform"
	"github.com/newel-solver/newel/model"
)

// Chain orders the rows into a band and cuts it where few doubtful variables link. If no
// order makes every variable's rows consecutive, it also tries a tree, and the band without the densest rows.
type Chain struct {
	Blocks int // 0 chooses the number from the model
}

// Name implements Detector.
func (Chain) Name() string { return "chain" }

// Detect implements Detector.
func (c Chain) Detect(ctx context.Context, s *Structure) ([]*blockform.Decomposition, error) {
	found := []*blockform.Decomposition{c.cut(ctx, s.Model, s, model.Range(len(s.Model.Rows)))}
	if s.Order().Exact {
		return found, nil
	}
	if s.IsTree() && c.Blocks == 0 {
		found = append(found, subtrees(s))
	}
	longestFirst := model.Range(len(s.Model.Rows))
	slices.SortStableFunc(longestFirst, func(a, b int) int { return len(s.Model.Rows[b].Variables) - len(s.Model.Rows[a].Variables) })
	for _, count := range DenseCounts(s.Model, longestFirst) {
		kept := slices.Sorted(slices.Values(longestFirst[count:]))
		sparse := &model.Model{Variables: s.Model.Variables}
		for _, i := range kept {
			sparse.Rows = append(sparse.Rows, s.Model.Rows[i])
		}
		found = append(found, c.cut(ctx, s.Model, Analyze(ctx, sparse), kept))
	}
	return found, nil
}

// subtrees cuts the rows' join tree into connected blocks, which make a join tree too.
func subtrees(s *Structure) *blockform.Decomposition {
	walk, from := s.Tree().Walk()
	size := len(walk)/blockCount(s, knapsacksOf(s) != nil) + 1
	var blocks [][]int
	blockOf := make([]int, len(walk))
	for _, i := range walk {
		if from[i] < 0 || len(blocks[blockOf[from[i]]]) >= size {
			blockOf[i] = len(blocks)
			blocks = append(blocks, nil)
		} else {
			blockOf[i] = blockOf[from[i]]
		}
		blocks[blockOf[i]] = append(blocks[blockOf[i]], i)
	}
	return blockform.New(s.Model, "tree", blocks)
}

// DenseCounts returns up to two numbers of rows that are clearly longer than all others.
func DenseCounts(m *model.Model, longestFirst []int) []int {
	var counts []int
	for count := 1; count <= len(longestFirst)/5 && len(counts) < 2; count++ {
		if 2*len(m.Rows[longestFirst[count-1]].Variables) >= 3*len(m.Rows[longestFirst[count]].Variables)+2 {
			counts = append(counts, count)
		}
	}
	return counts
}

// cut splits the band of s, whose row i is row original[i] of m.
func (c Chain) cut(ctx context.Context, m *model.Model, s *Structure, original []int) *blockform.Decomposition {
	const countReach, doubtReach = 0.25, 0.4 // how far a cut may move, in blocks
	ordering, form := s.Order(), knapsacksOf(s)
	rows := len(ordering.Rows)
	crossing, reachPart := crossings(s, nil), countReach
	if form != nil {
		crossing, reachPart = crossings(s, form.Doubts(ctx, matrix.Costs(m))), doubtReach
	}
	count := c.Blocks
	if count == 0 {
		count = blockCount(s, form != nil)
	}
	count = min(count, rows)

	var blocks [][]int
	for b, start := 1, 0; b <= count; b++ {
		target, reach := b*rows/count, int(reachPart*float64(rows/count))
		end := target
		for distance := 1; distance <= reach && b < count; distance++ {
			for _, t := range []int{target - distance, target + distance} {
				if crossing[t] < crossing[end] {
					end = t
				}
			}
		}
		var block []int
		for _, i := range ordering.Rows[start:end] {
			block = append(block, original[i])
		}
		blocks, start = append(blocks, block), end
	}
	origin := "staircase"
	if ordering.Exact {
		origin = "chain"
	}
	if aside := len(m.Rows) - rows; aside > 0 {
		origin = fmt.Sprintf("%s without the %d densest rows", origin, aside)
	}
	return blockform.New(m, origin, blocks)
}

// knapsacksOf returns nil unless the band is one of knapsack rows.
func knapsacksOf(s *Structure) *knapsackrows.Form {
	form, err := knapsackrows.Whole(s.Model, s.Order().Rows)
	if err != nil {
		return nil
	}
	return form
}

// crossings weighs the variables on both sides of the gap before each row of the band.
// Blocks soon agree on a variable that the LP is sure of, so where the doubts are known, those count most.
func crossings(s *Structure, doubts []float64) []int {
	const doubtWeight = 100
	rows := s.Order().Rows
	crossing := make([]int, len(rows)+2)
	for j, e := range extent(s.Columns, rows) {
		weight := 1
		if !s.Model.Variables[j].Binary() {
			weight = (1 + doubtWeight) * len(s.Model.Variables) // no cut speaks of it, so it spoils Theorem 1
		} else if doubts != nil && doubts[j] > 0 {
			weight += int(doubtWeight * doubts[j])
		}
		if e[1] > e[0] {
			crossing[e[0]+1] += weight
			crossing[e[1]] -= weight
		}
	}
	for t := range rows {
		crossing[t+1] += crossing[t]
	}
	return crossing
}

// blockCount balances the master, which grows with the blocks, against pricing.
// A MIP solver is slow on more than some 32 rows. The chain search is linear in
// the rows, so its blocks are made long compared with a variable's span.
func blockCount(s *Structure, knapsacks bool) int {
	const fewest, mipRows, searchRows = 8, 32, 128
	const knapsackSpans, spans = 12, 6
	const shortestChain = 12 // spans, from which the search for any integer rows is likely to price the blocks
	rows, size := len(s.Model.Rows), mipRows
	span := float64(s.Order().Span) / float64(max(len(s.Columns), 1))
	continuous := func(v model.Variable) bool { return !v.Integer }
	if knapsacks {
		size = max(searchRows, int(knapsackSpans*span))
	} else if shortestChain*span <= float64(rows) && !slices.ContainsFunc(s.Model.Variables, continuous) {
		size = max(mipRows, int(spans*span))
	}
	return max(rows/size, min(fewest, (rows+1)/2))
}
