// Package knapsack solves a single knapsack row by dynamic programming over its loads.
package knapsack

import "slices"

// Item may be taken once. Its weight is not negative.
type Item struct {
	Weight int
	Profit float64
}

// Table has, for each k and each room, the best profit of the items from k on.
type Table struct {
	items []Item
	width int // the greatest room, plus one
	cells []float64
}

// Fill computes the table. It keeps the items, which must not change while it is used.
func (t *Table) Fill(items []Item, room int) {
	t.items, t.width = items, room+1
	t.cells = slices.Grow(t.cells[:0], t.Size())[:t.Size()]
	clear(t.row(len(items)))
	for k, item := range slices.Backward(items) {
		extend(t.row(k), t.row(k+1), item)
	}
}

// Size returns the number of cells.
func (t *Table) Size() int { return (len(t.items) + 1) * t.width }

func (t *Table) row(k int) []float64 { return t.cells[k*t.width : (k+1)*t.width] }

// Best returns the greatest profit of the items from k on within a room.
func (t *Table) Best(k, room int) float64 { return t.cells[k*t.width+room] }

// AppendOptimum appends the positions of the items of a best solution.
func (t *Table) AppendOptimum(taken []int) []int {
	room := t.width - 1
	for k, item := range t.items {
		if t.Best(k, room) > t.Best(k+1, room) {
			taken = append(taken, k)
			room -= item.Weight
		}
	}
	return taken
}

// Forcing walks through a table's items, and tells what it is worth to force each in or
// out (Sellmann, section 2.5). It joins a table of the items before to the one of those after.
type Forcing struct {
	table        *Table
	position     int
	before, next []float64
}

// Start goes to the first item.
func (f *Forcing) Start(t *Table) {
	f.table, f.position = t, 0
	f.before = slices.Grow(f.before[:0], t.width)[:t.width]
	f.next = slices.Grow(f.next[:0], t.width)[:t.width]
	clear(f.before)
}

// Next returns the best profits without and with the current item, which must fit alone, and moves on.
func (f *Forcing) Next() (without, with float64) {
	item := f.table.items[f.position]
	after := f.table.row(f.position + 1)
	without = join(f.before, after)
	left := len(after) - item.Weight
	with = item.Profit + join(f.before[:left], after[:left])

	extend(f.next, f.before, item)
	f.before, f.next = f.next, f.before
	f.position++
	return without, with
}
