package detect

import (
	"slices"

	"github.com/newel-solver/newel/internal/base/matrix"
	"github.com/newel-solver/newel/model"
)

// consecutiveOrder returns an order of the rows in which each column's rows are
// consecutive, if one exists. The caller checks the order.
//
// Columns that overlap (they meet, and neither contains the other) fix the order
// of their rows up to reversal, so each connected set of them is laid out by
// refining an ordered partition. Sets are started from the longest column down;
// a later set then lies within one class of an earlier one, or apart from it.
func consecutiveOrder(m *model.Model, columns []matrix.Column) []int {
	r := &refinement{
		model: m, columns: columns, classOf: make([]*class, len(m.Rows)), place: make([]int, len(m.Rows)),
		queued: make([]bool, len(columns)), hits: make([]int, len(columns)),
	}
	longestFirst := model.Range(len(columns))
	slices.SortStableFunc(longestFirst, func(a, b int) int { return len(columns[b].Rows) - len(columns[a].Rows) })
	path, classes := make([][]int, len(m.Rows)), 0
	for _, j := range longestFirst {
		if r.queued[j] || len(columns[j].Rows) < 2 {
			continue
		}
		if !r.layOut(j) {
			return nil
		}
		for c := r.ends[0]; c != nil; c = c.next[1] {
			for _, i := range c.rows {
				path[i], r.classOf[i] = append(path[i], classes), nil
			}
			classes++
		}
	}
	order := model.Range(len(m.Rows))
	slices.SortStableFunc(order, func(a, b int) int { return slices.Compare(path[a], path[b]) })
	return order
}

// class is a set of rows whose order is still free, in a list from side 0 to side 1.
type class struct {
	rows []int
	next [2]*class
	hit  int // the rows of the current column, which are kept at the front
}

type refinement struct {
	model   *model.Model
	columns []matrix.Column
	classOf []*class
	place   []int // each row's index in its class
	ends    [2]*class
	queue   []int
	queued  []bool
	hits    []int
}

// layOut orders the rows of all columns that column j reaches by overlaps.
func (r *refinement) layOut(j int) bool {
	r.queued[j] = true
	first := r.newClass(r.columns[j].Rows)
	r.ends = [2]*class{first, first}
	r.enqueueStraddling(first.rows)
	for len(r.queue) > 0 {
		j, r.queue = r.queue[0], r.queue[1:]
		if !r.refine(r.columns[j].Rows) {
			return false
		}
	}
	return true
}

func (r *refinement) newClass(rows []int) *class {
	c := &class{rows: slices.Clone(rows)}
	for k, i := range rows {
		r.classOf[i], r.place[i] = c, k
	}
	return c
}

// enqueueStraddling queues the columns with rows both inside and outside a set.
func (r *refinement) enqueueStraddling(rows []int) {
	var met []int
	for _, i := range rows {
		for _, j := range r.model.Rows[i].Variables {
			if r.queued[j] {
				continue
			}
			r.hits[j]++
			if r.hits[j] == 1 {
				met = append(met, j)
			}
		}
	}
	for _, j := range met {
		if r.hits[j] < len(r.columns[j].Rows) {
			r.queue, r.queued[j] = append(r.queue, j), true
		}
		r.hits[j] = 0
	}
}

// refine makes a column's rows consecutive, or reports that they cannot be.
func (r *refinement) refine(rows []int) bool {
	var fresh []int
	var touched []*class
	for _, i := range rows {
		c := r.classOf[i]
		if c == nil {
			fresh = append(fresh, i)
			continue
		}
		if c.hit == 0 {
			touched = append(touched, c)
		}
		other := c.rows[c.hit]
		c.rows[c.hit], c.rows[r.place[i]] = i, other
		r.place[other], r.place[i] = r.place[i], c.hit
		c.hit++
	}
	run, count := [2]*class{touched[0], touched[0]}, 1
	for side := range run {
		for ; run[side].next[side] != nil && run[side].next[side].hit > 0; count++ {
			run[side] = run[side].next[side]
		}
	}
	partial := func(c *class) bool { return c.hit < len(c.rows) }
	if count < len(touched) || slices.ContainsFunc(touched, func(c *class) bool { return partial(c) && c != run[0] && c != run[1] }) {
		return false
	}
	// New rows go beyond an end of the list, which the column must then fill.
	open := -1
	for side := range run {
		if len(fresh) > 0 && run[side] == r.ends[side] && (count == 1 || !partial(run[side])) {
			open = side
		}
	}
	if len(fresh) > 0 && open < 0 {
		return false
	}
	for side, c := range run {
		if side != open && c.hit > 0 && partial(c) {
			r.split(c, side)
		}
	}
	for _, c := range touched {
		c.hit = 0
	}
	if open >= 0 {
		r.insert(r.newClass(fresh), r.ends[open], open)
		r.enqueueStraddling(fresh)
	}
	return true
}

// split moves the rows of c that the column misses to the given side of those it hits.
func (r *refinement) split(c *class, side int) {
	hit, last := c.rows[:c.hit], len(c.rows)
	part := r.newClass(hit)
	// Filling the gap from the back costs no more than the column's length.
	for k := 0; k < c.hit && last > c.hit; k++ {
		last--
		c.rows[k], r.place[c.rows[last]] = c.rows[last], k
	}
	c.rows, c.hit = c.rows[:len(c.rows)-c.hit], 0
	r.insert(part, c, 1-side)
	if len(part.rows) < len(c.rows) {
		c = part
	}
	r.enqueueStraddling(c.rows)
}

func (r *refinement) insert(c, beside *class, side int) {
	c.next[side], c.next[1-side], beside.next[side] = beside.next[side], beside, c
	if c.next[side] == nil {
		r.ends[side] = c
	} else {
		c.next[side].next[1-side] = c
	}
}
