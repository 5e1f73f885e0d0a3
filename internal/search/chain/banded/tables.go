package banded

import (
	"sync"

	"github.com/newel-solver/newel/internal/base/buffer"
	"github.com/newel-solver/newel/internal/base/threads"
)

// position is where a table starts in the arena.
type position = int32

// tables holds, for row t and each stage k, the best sum of shares that the
// row's entries k and later can add to each load. The arena has, in this order:
//
//	a table of zeros,
//	each row's last table, if there are split items,
//	a ring of slots, each with the other tables of one row, built when first needed,
//	scratch slots for the opening of a doll.
//
// So a long chain takes no more memory than a short one.
type tables struct {
	relaxation *relaxation
	threads    *threads.Pool
	arena      []share
	start      [][]position // by row and stage

	slotRow  []int // the row in each slot, or −1
	slotSize int
	scratch  int // the position of the first scratch slot

	// splitValue is what the split items earn in empty rows. The last tables leave it out, so an empty row adds nothing.
	splitValue value
	built      int // table entries, since the search was last charged
}

// A ring has room for the windows that most passes reach, and otherwise stays in the cache.
// Building a row twice takes less time than touching fresh memory for it.
const passWindows, usualRingEntries = 2, 2 << 20

// arenas are reused because a pricer solves thousands of times, and the first
// touch of fresh memory costs more than filling it.
var arenas sync.Pool

// newTables keeps within mostEntries, if one window does.
func newTables(r *relaxation, mostEntries int, pool *threads.Pool) *tables {
	tb := &tables{relaxation: r, threads: pool, start: make([][]position, len(r.rows))}
	zeros, stages := 0, 0
	for t, row := range r.rows {
		zeros = max(zeros, tb.size(t))
		tb.slotSize = max(tb.slotSize, len(row)*tb.size(t))
		stages += len(row) + 1
	}
	store, ring := make([]position, stages), zeros
	for t, row := range r.rows {
		tb.start[t] = buffer.Carve(&store, len(row)+1)
		if r.splits != nil {
			tb.start[t][len(row)] = position(ring)
			ring += tb.size(t)
		}
	}
	window := r.widestWindow()
	slotSize := max(tb.slotSize, 1)
	slots := min(max(usualRingEntries/slotSize, passWindows*window), mostEntries/slotSize-window)
	slots = min(max(slots, window), len(r.rows))
	tb.slotRow = make([]int, slots)
	for slot := range tb.slotRow {
		tb.slotRow[slot] = -1
	}
	for t := range r.rows {
		tb.placeStages(t, ring+t%slots*tb.slotSize)
	}
	tb.scratch = ring + slots*tb.slotSize
	tb.arena = newArena(tb.scratch + window*tb.slotSize)
	clear(tb.arena[:ring])
	if r.splits != nil {
		tb.buildLastTables()
	}
	return tb
}

// placeStages lays out a row's slot. An entry without a positive share leaves the table as it is.
func (tb *tables) placeStages(t, free int) {
	r, start := tb.relaxation, tb.start[t]
	for k := len(r.rows[t]) - 1; k >= 0; k-- {
		e := &r.entries[r.rows[t][k]]
		start[k] = start[k+1]
		if e.shares[t-e.first] > 0 {
			start[k] = position(free)
			free += tb.size(t)
		}
	}
}

func newArena(size int) []share {
	if pooled, ok := arenas.Get().(*[]share); ok && cap(*pooled) >= size {
		return (*pooled)[:size]
	}
	// The next search of a pricer may be a little larger.
	return buffer.Make[share](size, size+min(size, usualRingEntries)/4)
}

func (tb *tables) release() { arenas.Put(&tb.arena) }

// size returns the entries of one table of row t.
func (tb *tables) size(t int) int { return padded(int(tb.relaxation.capacity[t]) + 1) }

// at returns row t's table at a position.
func (tb *tables) at(t int, p position) []share {
	return tb.arena[p:][:int(tb.relaxation.capacity[t])+1]
}

// last returns row t's table once all its entries are decided.
func (tb *tables) last(t int) []share { return tb.at(t, tb.start[t][len(tb.start[t])-1]) }

// buildLastTables puts the split items into the last table of each row.
func (tb *tables) buildLastTables() {
	r := tb.relaxation
	earned := make([]share, len(r.rows))
	tb.threads.Run(true, func(member int) {
		var table, next []share
		for t := member; t < len(r.rows); t += tb.threads.Size() {
			table = append(table[:0], tb.last(t)...)
			next = buffer.Resize(next, len(table))
			for _, k := range r.splits[t] {
				if e := &r.entries[k]; e.shares[t-e.first] > 0 {
					extend(next, table, e.loads[t-e.first], e.shares[t-e.first])
					table, next = next, table
				}
			}
			earned[t] = table[0]
			for l, sum := range table {
				tb.last(t)[l] = sum - earned[t]
			}
		}
	})
	for t := range r.rows {
		tb.splitValue += r.units.fromShare(earned[t])
		tb.built += len(r.splits[t]) * tb.size(t) / cachedTablesPerTable
	}
}

// require makes the rows from first up to end resident.
func (tb *tables) require(first, end int) {
	missing := 0
	for t := first; t < end; t++ {
		if tb.slotRow[t%len(tb.slotRow)] != t {
			missing++
			tb.built += len(tb.relaxation.rows[t]) * tb.size(t)
		}
	}
	if missing == 0 {
		return
	}
	tb.threads.Run(missing > 1, func(member int) {
		for t := first + member; t < end; t += tb.threads.Size() {
			tb.build(t)
		}
	})
}

func (tb *tables) build(t int) {
	slot := t % len(tb.slotRow)
	if tb.slotRow[slot] == t {
		return
	}
	tb.slotRow[slot] = t
	r, start := tb.relaxation, tb.start[t]
	for k := len(r.rows[t]) - 1; k >= 0; k-- {
		if start[k] != start[k+1] {
			e := &r.entries[r.rows[t][k]]
			extend(tb.at(t, start[k]), tb.at(t, start[k+1]), e.loads[t-e.first], e.shares[t-e.first])
		}
	}
}

// rowOptima returns the best sum of shares of each row taken alone. It leaves the first rows resident.
func (tb *tables) rowOptima() []value {
	optima := make([]value, len(tb.start))
	for end := len(optima); end > 0; end -= len(tb.slotRow) {
		first := max(end-len(tb.slotRow), 0)
		tb.require(first, end)
		for t := first; t < end; t++ {
			optima[t] = tb.relaxation.units.fromShare(tb.arena[tb.start[t][0]])
		}
	}
	return optima
}
