package integerrows

import (
	"cmp"
	"context"
	"iter"
	"slices"

	"github.com/newel-solver/newel/internal/base/matrix"
	"github.com/newel-solver/newel/internal/structure/detect"
	"github.com/newel-solver/newel/model"
)

// orderSource yields orders of all variables of a model.
type orderSource func(ctx context.Context, m *model.Model, columns []matrix.Column) iter.Seq[[]int]

// alongRows follows the first rows of a model as they come.
func alongRows(count int) orderSource {
	return func(_ context.Context, m *model.Model, columns []matrix.Column) iter.Seq[[]int] {
		return slices.Values([][]int{byFirstRow(m, columns, m, model.Range(count))})
	}
}

// orders yields orders of all variables: the model's own, and those that follow a narrow order of its rows.
//
// A few rows that reach far, whether dense or just a pair, pull any order of all
// rows together. So orders are also sought without the longest, and without the shortest.
func orders(ctx context.Context, m *model.Model, columns []matrix.Column) iter.Seq[[]int] {
	return func(yield func([]int) bool) {
		if !yield(model.Range(len(m.Variables))) {
			return
		}
		for _, kept := range backbones(m) {
			backbone := &model.Model{Variables: m.Variables}
			for _, i := range kept {
				backbone.Rows = append(backbone.Rows, m.Rows[i])
			}
			rows := slices.Clone(detect.Analyze(ctx, backbone).Order().Rows)
			for range 2 {
				if ctx.Err() != nil || !yield(byFirstRow(m, columns, backbone, rows)) {
					return
				}
				slices.Reverse(rows)
			}
		}
	}
}

// backbones returns sets of rows that may make the chain.
func backbones(m *model.Model) (sets [][]int) {
	const pair = 2
	longestFirst := model.Range(len(m.Rows))
	slices.SortStableFunc(longestFirst, func(a, b int) int { return len(m.Rows[b].Variables) - len(m.Rows[a].Variables) })
	for _, count := range append([]int{0}, detect.DenseCounts(m, longestFirst)...) {
		sparse := slices.Sorted(slices.Values(longestFirst[count:]))
		sets = append(sets, sparse)
		long := slices.DeleteFunc(slices.Clone(sparse), func(i int) bool { return len(m.Rows[i].Variables) <= pair })
		if len(long) < len(sparse) && 2*len(long) > len(sparse) {
			sets = append(sets, long)
		}
	}
	return sets
}

// byFirstRow decides each variable when the first of its rows needs it, so that rows close as early as they can.
// A variable outside the backbone follows the others of its shortest row.
func byFirstRow(m *model.Model, columns []matrix.Column, backbone *model.Model, rows []int) []int {
	first, last := slices.Repeat([]int{-1}, len(columns)), make([]int, len(columns))
	for position, i := range rows {
		for _, j := range backbone.Rows[i].Variables {
			last[j] = position
			if first[j] < 0 {
				first[j] = position
			}
		}
	}
	placed := slices.Clone(first)
	for j, column := range columns {
		if first[j] >= 0 || len(column.Rows) == 0 {
			continue
		}
		shortest := slices.MinFunc(column.Rows, func(a, b int) int { return len(m.Rows[a].Variables) - len(m.Rows[b].Variables) })
		for _, other := range m.Rows[shortest].Variables {
			placed[j] = max(placed[j], first[other])
		}
	}
	order := model.Range(len(columns))
	// Of those that start together the longest goes first: it tells the most.
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Or(placed[a]-placed[b], last[b]-last[a]) })
	return order
}
