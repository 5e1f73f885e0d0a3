package lagrangian

import "github.com/newel-solver/newel/internal/base/tolerance"

// status is what is decided of an item.
type status int8

const (
	free status = iota
	out
	in
)

func (s status) opposite() status { return out + in - s }

// candidate is a free item as the inner loop reads it. Nearly all items are in one coupling row.
type candidate struct {
	cost, coefficient float64
	row, item         int32
	weight            int32
	moreRows          bool
}

// domain holds the decisions of the current node.
type domain struct {
	problem *Problem
	status  []status
	trail   []int     // the fixed items, in order
	checked int       // so many of them have had their consequences drawn
	cost    float64   // of the items that are in
	costs   []float64 // what that was before each of them, so that no rounding error piles up

	// A block's free items come first among its candidates, so freeing the last one fixed is a step of its count.
	candidates [][]candidate
	place      []int // of each item among them
	freeCount  []int
	room       []int

	fixedActivity, least, most []float64 // by row
}

func newDomain(p *Problem) *domain {
	d := &domain{problem: p, status: make([]status, len(p.items)), place: make([]int, len(p.items)), cost: p.constant}
	for _, b := range p.blocks {
		candidates := make([]candidate, len(b.items))
		for k, j := range b.items {
			it := &p.items[j]
			candidates[k] = candidate{cost: it.cost, item: int32(j), weight: int32(min(it.weight, b.capacity+1)), moreRows: len(it.entries.Index) > 1}
			if len(it.entries.Index) > 0 {
				candidates[k].row, candidates[k].coefficient = int32(it.entries.Index[0]), it.entries.Value[0]
			}
			d.place[j] = k
		}
		d.candidates = append(d.candidates, candidates)
		d.freeCount = append(d.freeCount, len(candidates))
		d.room = append(d.room, b.capacity)
	}
	d.fixedActivity, d.least, d.most = make([]float64, len(p.rows)), make([]float64, len(p.rows)), make([]float64, len(p.rows))
	for i := range p.rows {
		for _, a := range p.rows[i].entries.Value {
			d.least[i] += min(a, 0)
			d.most[i] += max(a, 0)
		}
	}
	return d
}

func (d *domain) freeIn(block int) []candidate { return d.candidates[block][:d.freeCount[block]] }

func (d *domain) freeItems() int { return len(d.status) - len(d.trail) }

// fix decides a free item.
func (d *domain) fix(j int, to status) {
	b := d.problem.items[j].block
	candidates, last := d.candidates[b], d.freeCount[b]-1
	at := d.place[j]
	candidates[at], candidates[last] = candidates[last], candidates[at]
	d.place[candidates[at].item], d.place[j] = at, last
	d.freeCount[b]--
	d.status[j] = to
	d.trail = append(d.trail, j)
	if to == in {
		d.costs = append(d.costs, d.cost)
		d.cost += d.problem.items[j].cost
	}
	d.count(j, 1)
}

// undo frees all items but the first so many that were fixed.
func (d *domain) undo(keep int) {
	for len(d.trail) > keep {
		j := d.trail[len(d.trail)-1]
		d.trail = d.trail[:len(d.trail)-1]
		d.count(j, -1)
		if d.status[j] == in {
			last := len(d.costs) - 1
			d.cost, d.costs = d.costs[last], d.costs[:last]
		}
		d.status[j] = free
		d.freeCount[d.problem.items[j].block]++
	}
	d.checked = min(d.checked, keep)
}

// count enters a fixed item into the sums, or with a sign of −1 takes it out.
func (d *domain) count(j, sign int) {
	it, factor, value := &d.problem.items[j], float64(sign), 0.0
	if d.status[j] == in {
		value = 1
		d.room[it.block] -= sign * it.weight
	}
	for k, i := range it.entries.Index {
		a := it.entries.Value[k]
		d.fixedActivity[i] += factor * a * value
		d.least[i] += factor * (a*value - min(a, 0))
		d.most[i] += factor * (a*value - max(a, 0))
	}
}

// propagateAll draws the consequences of every row, and reports whether a solution may be left.
func (d *domain) propagateAll() bool {
	for b := range d.room {
		if !d.propagateBlock(b) {
			return false
		}
	}
	for i := range d.least {
		if !d.propagateRow(i) {
			return false
		}
	}
	return d.propagate()
}

// propagate does the same for the items that were fixed since it last ran.
func (d *domain) propagate() bool {
	for ; d.checked < len(d.trail); d.checked++ {
		j := d.trail[d.checked]
		it := &d.problem.items[j]
		if d.status[j] == in && !d.propagateBlock(it.block) {
			return false
		}
		for _, i := range it.entries.Index {
			if !d.propagateRow(i) {
				return false
			}
		}
	}
	return true
}

func (d *domain) propagateBlock(b int) bool {
	if d.room[b] < 0 {
		return false
	}
	for k := d.freeCount[b] - 1; k >= 0; k-- {
		if c := &d.candidates[b][k]; int(c.weight) > d.room[b] {
			d.fix(int(c.item), out)
		}
	}
	return true
}

func (d *domain) propagateRow(i int) bool {
	r := &d.problem.rows[i]
	allowed := tolerance.Feasibility/r.scale + tolerance.Rounding
	above, below := r.upper-d.least[i]+allowed, d.most[i]-r.lower+allowed
	if above < 0 || below < 0 {
		return false
	}
	// No coefficient exceeds 1, and a row without free items has nothing to fix.
	if min(above, below) >= 1 || d.most[i] == d.least[i] {
		return true
	}
	for k, j := range r.entries.Index {
		if d.status[j] != free {
			continue
		}
		size, raising := r.entries.Value[k], in
		if size < 0 {
			size, raising = -size, out
		}
		if size > above {
			d.fix(j, raising.opposite())
		} else if size > below {
			d.fix(j, raising)
		}
	}
	return true
}

// appendTaken appends the items that are fixed in.
func (d *domain) appendTaken(taken []int) []int {
	for _, j := range d.trail {
		if d.status[j] == in {
			taken = append(taken, j)
		}
	}
	return taken
}
