package banded

import (
	"sync/atomic"
)

// memory is the memos of all checkpoints. Each thread owns the keys with one range of hashes.
type memory struct {
	memos      []memo // by checkpoint and thread
	scratch    []memo // by thread, for states that are merged and not remembered
	bytes      atomic.Int64
	limit      int64
	passBounds []value
}

func (m *memory) beginPass()          { m.passBounds = append(m.passBounds, unknownValue) }
func (m *memory) endPass(bound value) { m.passBounds[len(m.passBounds)-1] = bound }

// forget drops memos, the farthest first, until they leave the next pass a quarter of their room.
func (m *memory) forget() {
	for i := len(m.memos) - 1; i >= 0 && m.bytes.Load() > m.limit-m.limit/4; i-- {
		m.bytes.Add(-m.memos[i].bytes())
		m.memos[i] = memo{}
	}
}

// merge keeps the best of the equal states at a checkpoint, and prunes by what earlier passes proved.
func (s *search) merge(p *pass, index int) {
	const statesPerExpansion = 4 // merging one takes about that much less time
	f, threads := &s.frontier, len(s.expanders)
	memos, total := s.memory.scratch, f.stored()
	remembered := index != inOpening && !p.beam && s.memory.bytes.Load() < s.memory.limit
	if remembered {
		memos = s.memory.memos[index*threads:]
	}
	s.threads.Run(total >= statesPerExpansion*parallelStates, func(member int) {
		m := memos[member] // a copy, or two threads would write to one cache line
		if !remembered {
			m.reset(total)
		}
		for number := range f.lists {
			list := &f.lists[number]
			for i := range list.states {
				candidate := &list.states[i]
				if owner := int(uint64(candidate.hash) * uint64(threads) >> 32); owner == member {
					s.visit(m.find(list.key(i), candidate.hash), candidate, newStateID(number, i))
				}
			}
		}
		if remembered {
			s.memory.bytes.Add(m.bytes() - memos[member].bytes())
		}
		memos[member] = m
	})
}

// visit compares a state with the record of its key.
func (s *search) visit(r *record, candidate *state, id stateID) {
	bounds := s.memory.passBounds
	current := int32(len(bounds) - 1)
	switch {
	case r.pass == current && r.value >= candidate.value:
		candidate.bound = noValue
		return
	case r.pass == current:
		s.frontier.state(r.state).bound = noValue
	case r.pass >= 0:
		r.completion = min(r.completion, bounds[r.pass]-r.value)
	}
	r.value = candidate.value
	r.pass = current
	r.state = id
	candidate.bound = min(candidate.bound, candidate.value+r.completion)
}
