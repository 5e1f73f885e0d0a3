package chain

import "encoding/binary"

// reference is a feasible choice for the segments from some index on: the best
// solution of the latest doll. A state that leaves room for the rest of it is a
// solution at once, so a pass need not run to the end of the chain to find one.
type reference struct {
	from  int
	taken []bool  // by entry
	value []int64 // of the taken entries in each segment and all later ones

	// The room that those entries leave in the window of segment roomOf.
	room     []int64
	roomOf   int
	tightest int // the row in which the last state failed, and the next likely will
}

// rebase makes the reference start at a segment. Entries that it gains are not taken.
func (s *search) rebase(index int) {
	r := &s.reference
	for ; r.from > index; r.from-- {
		r.value[r.from-1] = r.value[r.from]
		for _, l := range s.segments[r.from-1].layers {
			r.taken[l.entry] = false
		}
	}
	r.from, r.roomOf = index, -1
}

// adopt makes the best solution of a pass the reference.
func (s *search) adopt(p *pass) {
	if len(p.found) == 0 {
		return
	}
	r := &s.reference
	s.trace(p, p.found[0], r.taken)
	_, joined := s.segmentAt(p, p.found[0].depth)
	r.from, r.roomOf = s.firstSegment[p.row], -1
	for index := joined - 1; index >= r.from; index-- {
		r.value[index] = r.value[index+1]
		for j := range s.segments[index].layers {
			if l := &s.segments[index].layers[j]; r.taken[l.entry] {
				r.value[index] += l.profit
			}
		}
	}
}

// fitsReference reports whether a state at the start of a segment leaves room
// for the reference's entries from there on.
func (s *search) fitsReference(id stateID, index int) bool {
	r, g := &s.reference, &s.segments[index]
	if len(g.layers) == 0 {
		return true
	}
	if r.roomOf != index {
		r.room, r.roomOf = resize(r.room, g.reach-g.first), index
		for t := range r.room {
			r.room[t] = int64(g.capacity[t])
		}
		if s.rounded {
			copy(r.room, s.problem.Capacity[g.first:])
		}
		for k := g.layers[0].entry; k < len(s.entries) && s.entries[k].First < g.reach; k++ {
			if !r.taken[k] {
				continue
			}
			e := &s.entries[k]
			room := r.room[e.First-g.first : min(e.end(), g.reach)-g.first]
			for t := range room {
				if s.rounded {
					room[t] -= e.Weights[t]
				} else {
					room[t] -= int64(e.loads[t])
				}
			}
		}
	}
	pool, position := id.split()
	key := s.pools[pool].keys[position*s.keySize(g):]
	exceeds := func(t int) bool {
		if s.rounded {
			return int64(binary.LittleEndian.Uint64(key[8*t:])) > r.room[t]
		}
		return int64(binary.LittleEndian.Uint16(key[2*t:])) > r.room[t]
	}
	if r.tightest < len(r.room) && exceeds(r.tightest) {
		return false
	}
	for t := range r.room {
		if exceeds(t) {
			r.tightest = t
			return false
		}
	}
	return true
}
