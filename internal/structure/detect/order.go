package detect

import (
	"cmp"
	"context"
	"slices"

	"github.com/newel-solver/newel/internal/base/matrix"
	"github.com/newel-solver/newel/model"
)

// Ordering is an order of the rows.
type Ordering struct {
	Rows []int
	// Span is the sum over the variables of the rows from their first to their
	// last. It is the number of non-zeros exactly when the order is Exact.
	Span  int
	Exact bool
}

// extent returns the positions of each variable's first row and of the one after its last.
func extent(columns []matrix.Column, rows []int) [][2]int {
	position := make([]int, len(rows))
	for t, i := range rows {
		position[i] = t
	}
	extents := make([][2]int, len(columns))
	for j, column := range columns {
		for k, i := range column.Rows {
			if k == 0 {
				extents[j][0] = position[i]
			}
			extents[j] = [2]int{min(extents[j][0], position[i]), max(extents[j][1], position[i]+1)}
		}
	}
	return extents
}

func measure(m *model.Model, columns []matrix.Column, rows []int) Ordering {
	o := Ordering{Rows: rows}
	for _, e := range extent(columns, rows) {
		o.Span += e[1] - e[0]
	}
	o.Exact = o.Span == m.NonZeros()
	return o
}

// order keeps the file's own order unless another is better.
func order(ctx context.Context, s *Structure) Ordering {
	const mostSweeps = 30
	m, columns := s.Model, s.Columns
	best := measure(m, columns, model.Range(len(m.Rows)))
	if best.Exact {
		return best
	}
	if rows := consecutiveOrder(m, columns); rows != nil {
		if o := measure(m, columns, rows); o.Exact {
			return o
		}
	}
	current := measure(m, columns, breadthFirstOrder(m, columns))
	for sweep := 0; sweep < mostSweeps && ctx.Err() == nil; sweep++ {
		next := measure(m, columns, centred(m, columns, current.Rows))
		if next.Span >= current.Span {
			break
		}
		current = next
	}
	if current.Span < best.Span {
		best = current
	}
	// Breadth first, all branches of a tree are open at once.
	if s.IsTree() {
		rows, _ := s.Tree().Walk()
		if walk := measure(m, columns, rows); walk.Span < best.Span {
			return walk
		}
	}
	return best
}

// breadthFirstOrder is Cuthill and McKee's order on rows that share variables,
// started in each component from a row that is far from the others.
func breadthFirstOrder(m *model.Model, columns []matrix.Column) []int {
	rowStamp, columnStamp, stamp := make([]int, len(m.Rows)), make([]int, len(columns)), 0
	visit := func(start int) []int {
		stamp++
		queue := []int{start}
		rowStamp[start] = stamp
		for next := 0; next < len(queue); next++ {
			for _, j := range m.Rows[queue[next]].Variables {
				if columnStamp[j] == stamp {
					continue
				}
				columnStamp[j] = stamp
				for _, i := range columns[j].Rows {
					if rowStamp[i] != stamp {
						rowStamp[i], queue = stamp, append(queue, i)
					}
				}
			}
		}
		return queue
	}
	var rows []int
	for i := range m.Rows {
		if rowStamp[i] == 0 {
			component := visit(i)
			for range 2 {
				component = visit(component[len(component)-1])
			}
			rows = append(rows, component...)
		}
	}
	return rows
}

// centred sorts the rows by the mean centre of their variables.
func centred(m *model.Model, columns []matrix.Column, rows []int) []int {
	extents, centre := extent(columns, rows), make([]float64, len(rows))
	for i, row := range m.Rows {
		for _, j := range row.Variables {
			centre[i] += float64(extents[j][0]+extents[j][1]) / float64(len(row.Variables))
		}
	}
	sorted := slices.Clone(rows)
	slices.SortStableFunc(sorted, func(a, b int) int { return cmp.Compare(centre[a], centre[b]) })
	return sorted
}
