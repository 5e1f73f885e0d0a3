package general

import (
	"cmp"
	"slices"
)

// merger builds the frontier at one checkpoint.
type merger struct {
	search     *search
	pass       *pass
	checkpoint int
	number     int32 // of the pass
	words      int
	cutoff     loss // below the pass's own once a beam is full
	table      *memo
	known      *memo // what earlier passes proved, if that is not table; may be nil
	bytes      int64 // of table, at first
	crowded    int   // the size of the frontier at which it is next thinned
}

func (s *search) newMerger(p *pass, checkpoint int) *merger {
	m := &merger{search: s, pass: p, checkpoint: checkpoint, number: int32(len(s.passBounds) - 1), words: s.words(p), cutoff: p.cutoff, crowded: p.width + p.width/2}
	// Before it joins the others a doll lacks rows that are open, and what a beam proves is not worth keeping.
	own := &s.memos[checkpoint]
	switch {
	case checkpoint < s.network.joining[p.doll]:
	case p.beam || p.dense || s.memoBytes > s.memoLimit():
		m.known = own
	default:
		m.table, m.bytes = own, own.bytes()
	}
	if m.table == nil {
		m.table = &s.scratch
		m.table.reset(len(s.frontier.states))
	}
	s.next.reset()
	return m
}

// future returns what a record of an earlier pass proves.
func (m *merger) future(r *record) loss {
	if r == nil || r.pass < 0 {
		return 0
	}
	return max(r.future, m.search.passBounds[r.pass]-r.past)
}

func (m *merger) mergeAll(candidates *pool) {
	for k := range candidates.states {
		m.merge(&candidates.states[k], candidates.keys[k*m.words:][:m.words])
	}
	if len(m.search.next.states) >= m.crowded {
		m.thin()
	}
}

// merge keeps the best of equal states, and prunes by what earlier passes proved.
func (m *merger) merge(candidate *state, key []uint64) {
	s, p := m.search, m.pass
	if m.checkpoint >= s.reference.from && (m.checkpoint == s.network.end() || !p.dense && slices.Equal(key, s.reference.key(m.checkpoint))) {
		m.complete(candidate)
		if m.checkpoint == s.network.end() {
			return
		}
	}
	hash := hashOf(key)
	r := m.table.find(key, hash)
	if r.pass == m.number {
		if r.past <= candidate.loss {
			// Each path's bound says something of the key's future.
			if r.state >= 0 {
				kept := &s.next.states[r.state]
				kept.bound = max(kept.bound, kept.loss+candidate.bound-candidate.loss)
			}
			return
		}
	} else {
		r.future, r.pass, r.state = m.future(r), m.number, -1
		sparse := key[:s.network.sparseWords]
		if m.known != nil {
			if p.dense {
				hash = hashOf(sparse)
			}
			r.future = m.future(m.known.lookUp(sparse, hash))
		}
	}
	r.past, candidate.bound = candidate.loss, max(candidate.bound, candidate.loss+r.future)
	switch {
	case r.state >= 0:
		kept := &s.next.states[r.state]
		candidate.bound = max(candidate.bound, candidate.loss+kept.bound-kept.loss)
		*kept = *candidate
	case candidate.bound < m.cutoff:
		r.state = int32(len(s.next.states))
		s.next.add(candidate, key)
	default:
		p.bound = min(p.bound, candidate.bound)
	}
}

// complete notes the solution that continues a state by the reference, if it is a good one.
func (m *merger) complete(candidate *state) {
	s, p := m.search, m.pass
	total := candidate.loss + s.reference.rest[m.checkpoint]
	// A solution comes back at every later checkpoint; equal losses count as the same.
	at, seen := slices.BinarySearchFunc(p.found, total, func(c completion, total loss) int { return cmp.Compare(c.loss, total) })
	if total >= p.cutoff || seen {
		p.bound = min(p.bound, total)
		return
	}
	p.found = slices.Insert(p.found, at, completion{total, m.checkpoint, mark{candidate.origin, candidate.choice}})
	p.found = p.found[:min(len(p.found), p.wanted)]
	if len(p.found) == p.wanted {
		worst := p.found[p.wanted-1].loss
		if s.isWhole(p) {
			worst = s.scale.cutoff(s.scale.cost(worst))
		}
		p.cutoff = min(p.cutoff, worst)
		m.cutoff = min(m.cutoff, p.cutoff)
	}
}

// thin lowers the cutoff to the bound that the best width states stay within.
func (m *merger) thin() {
	m.cutoff = min(m.cutoff, m.threshold()+1)
	m.crowded = len(m.search.next.states) + m.pass.width/2 + 1
}

// threshold returns the bound of the first state beyond the width.
func (m *merger) threshold() loss {
	s := m.search
	s.bounds = s.bounds[:0]
	for k := range s.next.states {
		s.bounds = append(s.bounds, s.next.states[k].bound)
	}
	if len(s.bounds) <= m.pass.width {
		return infinite
	}
	threshold := nth(s.bounds, m.pass.width)
	if threshold < m.pass.cutoff {
		m.pass.full = true
	}
	return threshold
}

// finish makes the surviving states the frontier.
func (m *merger) finish() {
	s, p := m.search, m.pass
	if m.table != &s.scratch {
		s.memoBytes += m.table.bytes() - m.bytes
	}
	cutoff, ties := m.cutoff, 0
	if len(s.next.states) > p.width {
		if threshold := m.threshold(); threshold < cutoff {
			cutoff, ties = threshold, p.width
			for _, bound := range s.bounds[:p.width] {
				if bound < threshold {
					ties--
				}
			}
		}
	}
	if !p.beam && cutoff < p.cutoff {
		p.cutoff, ties = cutoff, 0
	}
	kept, marks := 0, make([]mark, 0, min(len(s.next.states), p.width))
	for k := range s.next.states {
		st := &s.next.states[k]
		if st.bound == cutoff && ties > 0 {
			ties--
		} else if st.bound >= cutoff {
			p.bound = min(p.bound, st.bound)
			continue
		}
		if kept < k {
			s.next.states[kept] = *st
			copy(s.next.keys[kept*m.words:][:m.words], s.next.keys[k*m.words:])
		}
		kept, marks = kept+1, append(marks, mark{st.origin, st.choice})
	}
	s.next.states, s.next.keys = s.next.states[:kept], s.next.keys[:kept*m.words]
	s.frontier, s.next = s.next, s.frontier
	p.trail = append(p.trail, marks)
}

// nth reorders values so that the n least come first, and returns the next (Hoare's selection).
func nth(values []loss, n int) loss {
	for low, high := 0, len(values)-1; low < high; {
		pivot, i, j := values[(low+high)/2], low, high
		for i <= j {
			for values[i] < pivot {
				i++
			}
			for values[j] > pivot {
				j--
			}
			if i <= j {
				values[i], values[j] = values[j], values[i]
				i, j = i+1, j-1
			}
		}
		switch {
		case n <= j:
			high = j
		case n >= i:
			low = i
		default:
			return values[n]
		}
	}
	return values[n]
}
