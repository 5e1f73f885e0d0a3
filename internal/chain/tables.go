package chain

import "sync"

// tables holds, for row t and each stage k, the best sum of shares that the
// row's entries k and later can add to each load.
//
// The rows live in a ring of slots in one arena, built when first needed, so a
// long chain takes no more memory than a short one. The arena starts with a
// table of zeros and ends with scratch space for the opening of a doll.
type tables struct {
	*relaxation
	arena    []int32
	start    [][]int32 // start[t][k] is the position of stage k; the last stage is 0
	slotRow  []int     // the row in each slot, or -1
	slotSize int
	slots    int // position of the first slot
	scratch  int
	crew     *crew
	built    int // entries, since the search was last charged
}

// arenas are reused because a pricer solves thousands of times, and the first
// touch of fresh memory costs more than filling it.
var arenas = sync.Pool{New: func() any { return new([]int32) }}

func newTables(r *relaxation, entries int, crew *crew) *tables {
	tb := &tables{relaxation: r, crew: crew, start: make([][]int32, len(r.rows))}
	stages := 0
	for t, row := range r.rows {
		tb.slots = max(tb.slots, tb.tableSize(t))
		tb.slotSize = max(tb.slotSize, len(row)*tb.tableSize(t))
		stages += len(row) + 1
	}
	window := r.residentRows() / 2
	count := min(max(entries/max(tb.slotSize, 1)-window, window), max(len(r.rows), 1))
	tb.slotRow = make([]int, count)
	for slot := range tb.slotRow {
		tb.slotRow[slot] = -1
	}
	tb.scratch = tb.slots + count*tb.slotSize

	store := make([]int32, stages)
	for t, row := range r.rows {
		tb.start[t] = carve(&store, len(row)+1)
		next := tb.slots + t%count*tb.slotSize
		for k := len(row) - 1; k >= 0; k-- {
			// An entry without a positive share leaves the table as it is.
			tb.start[t][k] = tb.start[t][k+1]
			if e := &r.entries[row[k]]; e.shares[t-e.First] > 0 {
				tb.start[t][k] = int32(next)
				next += tb.tableSize(t)
			}
		}
	}
	size := tb.scratch + window*tb.slotSize
	if pooled, ok := arenas.Get().(*[]int32); ok && cap(*pooled) >= size {
		tb.arena = (*pooled)[:size]
		clear(tb.arena[:tb.slots])
	} else {
		tb.arena = make([]int32, size, size+size/4)
		preferHugePages(tb.arena)
	}
	return tb
}

func (tb *tables) release() { arenas.Put(&tb.arena) }

func (tb *tables) tableSize(t int) int { return padded(int(tb.capacity[t]) + 1) }

func padded(n int) int { return (n + lanes - 1) / lanes * lanes }

// table returns row t's table at a position of the arena.
func (tb *tables) table(t int, position int32) []int32 {
	return tb.arena[position : position+tb.capacity[t]+1]
}

// require makes the rows from first up to end resident.
func (tb *tables) require(first, end int) {
	missing := 0
	for t := first; t < end; t++ {
		if tb.slotRow[t%len(tb.slotRow)] != t {
			missing++
			tb.built += len(tb.rows[t]) * tb.tableSize(t)
		}
	}
	if missing == 0 {
		return
	}
	tb.crew.run(missing > 1, func(member int) {
		for t := first + member; t < end; t += tb.crew.size() {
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
	start := tb.start[t]
	for k := len(tb.rows[t]) - 1; k >= 0; k-- {
		if e := &tb.entries[tb.rows[t][k]]; start[k] != start[k+1] {
			extend(tb.table(t, start[k]), tb.table(t, start[k+1]), int(e.loads[t-e.First]), e.shares[t-e.First])
		}
	}
}

// rowOptima returns the best sum of shares of each row taken alone. It leaves the first rows resident.
func (tb *tables) rowOptima() []int64 {
	optima := make([]int64, len(tb.rows))
	for end := len(optima); end > 0; end -= len(tb.slotRow) {
		first := max(end-len(tb.slotRow), 0)
		tb.require(first, end)
		for t := first; t < end; t++ {
			optima[t] = int64(tb.arena[tb.start[t][0]]) << tb.shift
		}
	}
	return optima
}
