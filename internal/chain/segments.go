package chain

import (
	"cmp"
	"slices"
)

// Sizes that measured best; the search is not sensitive to them.
const (
	dollRows     = 8 // rows from one doll to the next
	segmentRows  = 4 // a segment ends at every such row, and so at every doll
	segmentItems = 8
)

// segment is a run of layers that is searched depth first. States are stored,
// merged and remembered only between segments, as one word per row of the next
// segment's window.
type segment struct {
	first, reach int // the window: the rows that decided items may still load
	lastStart    int // the last row in which one of its items starts
	layers       []layer
	capacity     []int32
	suffix       []int32
}

// layer decides one item.
type layer struct {
	step
	entry  int
	profit int64 // what the doll pays for the item
	shares int32 // the sum of its shares in the window
	lane   int   // its first row in the window
	sides  uint8
	barred bool // no state of the current frontier can take the item and beat the cutoff
}

func (g *segment) width() int { return len(g.capacity) }

// layOut cuts the entries into segments. The last segment is empty: a state
// that reaches it is a solution.
func (tb *tables) layOut() []segment {
	var segments []segment
	stage := make([]int32, len(tb.rows)) // entries decided so far in each row
	reach := 0
	for k := 0; k < len(tb.entries); {
		first, end, lastStart := tb.entries[k].group(), k, 0
		for end < min(k+segmentItems, len(tb.entries)) && tb.entries[end].group()/segmentRows == first/segmentRows {
			reach, lastStart = max(reach, tb.entries[end].end()), tb.entries[end].First
			end++
		}
		if first == 0 {
			lastStart = min(dollRows, len(tb.rows)) - 1
			reach = max(reach, lastStart+1)
		}
		g := tb.newSegment(first, reach, lastStart, end-k)
		for j := range g.layers {
			e, l := &tb.entries[k], &g.layers[j]
			tb.place(&g, l, k)
			l.profit, l.sides = e.profit, e.sides
			for t := e.First; t < e.end(); t++ {
				stage[t]++
			}
			for t := first; t < reach; t++ {
				l.table[t-first] = tb.start[t][stage[t]]
			}
			k++
		}
		segments = append(segments, g)
	}
	return append(segments, segment{first: len(tb.rows), reach: len(tb.rows)})
}

func (tb *tables) newSegment(first, reach, lastStart, layers int) segment {
	width := padded(reach - first)
	store := make([]int32, 2*(layers+1)*width)
	g := segment{first: first, reach: reach, lastStart: lastStart, layers: make([]layer, layers)}
	g.capacity, g.suffix = carve(&store, width), carve(&store, width)
	copy(g.capacity, tb.capacity[first:reach])
	for j := range g.layers {
		g.layers[j].step = step{
			item: carve(&store, width), table: carve(&store, width),
			capacity: g.capacity, suffix: g.suffix, arena: tb.arena, loadBits: uint64(tb.loadBits),
		}
	}
	return g
}

// place writes the part of entry k that lies in the window into a layer.
func (tb *tables) place(g *segment, l *layer, k int) {
	e := &tb.entries[k]
	l.entry, l.lane, l.span = k, max(e.First-g.first, 0), padded(e.end()-g.first)
	for t := g.first + l.lane; t < e.end(); t++ {
		l.item[t-g.first] = e.shares[t-e.First]<<tb.loadBits | e.loads[t-e.First]
		l.shares += e.shares[t-e.First]
	}
}

// opening returns the first segments of doll u > 0. They decide the items on
// the rows up to the next doll, in order of urgency, with tables of their own
// in scratch space. Items that start before u are paid their shares from u on.
func (tb *tables) opening(u int) []segment {
	join := min(u+dollRows, len(tb.rows))
	var items []int
	reach := join
	for t := u; t < join; t++ {
		for _, k := range tb.rows[t] {
			if e := &tb.entries[k]; e.First == t || t == u && e.First < u && sum(e.shares[u-e.First:]) > 0 {
				items = append(items, int(k))
				reach = max(reach, e.end())
			}
		}
	}
	slices.SortStableFunc(items, func(a, b int) int {
		return cmp.Compare(tb.entries[b].urgency(u, tb.unit), tb.entries[a].urgency(u, tb.unit))
	})

	tb.require(u, reach)
	var segments []segment
	var layers []*layer
	for chunk := range slices.Chunk(items, segmentItems) {
		g := tb.newSegment(u, reach, join-1, len(chunk))
		for j, k := range chunk {
			l, e := &g.layers[j], &tb.entries[k]
			tb.place(&g, l, k)
			if l.profit = e.profit; e.First < u {
				l.profit = int64(l.shares) << tb.shift
			}
			layers = append(layers, l)
			tb.built += (e.end() - max(e.First, u)) * tb.tableSize(u)
		}
		segments = append(segments, g)
	}
	tb.crew.run(len(layers) > 2*segmentItems, func(member int) {
		for lane := member; lane < reach-u; lane += tb.crew.size() {
			tb.buildOpening(u+lane, lane, join, layers)
		}
	})
	return segments
}

// buildOpening builds row t's tables for the layers of an opening, on top of
// the table of the entries that start at join or later.
func (tb *tables) buildOpening(t, lane, join int, layers []*layer) {
	stage, _ := slices.BinarySearchFunc(tb.rows[t], join, func(k int32, join int) int { return tb.entries[k].First - join })
	position, free := tb.start[t][stage], int32(tb.scratch+lane*tb.slotSize)
	for _, l := range slices.Backward(layers) {
		l.table[lane] = position
		if share, load := l.item[lane]>>tb.loadBits, l.item[lane]&(1<<tb.loadBits-1); share > 0 {
			extend(tb.table(t, free), tb.table(t, position), int(load), share)
			position, free = free, free+int32(tb.tableSize(t))
		}
	}
}

func sum(shares []int32) (total int32) {
	for _, share := range shares {
		total += share
	}
	return total
}
