package dd

import "sync"

// table maps states to values. Unlike a map it takes each state's hash, which is then computed once for all tables.
type table[S comparable, V any] struct {
	slots   []slot // by open addressing; their number is a power of two
	records []record[S, V]
}

type slot struct {
	hash   uint32
	record int32 // 1 + its place, or 0 for an empty slot
}

type record[S comparable, V any] struct {
	state S
	value V
}

// probe returns the slot that has a state, or the empty one where it would go.
func (t *table[S, V]) probe(hash uint64, state *S) *slot {
	mask := uint32(len(t.slots) - 1)
	for k := uint32(hash); ; k++ {
		s := &t.slots[k&mask]
		if s.record == 0 || s.hash == uint32(hash) && t.records[s.record-1].state == *state {
			return s
		}
	}
}

// find returns nil for a state that is absent.
func (t *table[S, V]) find(hash uint64, state *S) *V {
	if len(t.records) == 0 {
		return nil
	}
	if s := t.probe(hash, state); s.record > 0 {
		return &t.records[s.record-1].value
	}
	return nil
}

// enter adds a state if it is absent. The pointer is valid until the next call.
func (t *table[S, V]) enter(hash uint64, state *S) (value *V, known bool) {
	if 2*len(t.records) >= len(t.slots) {
		t.grow()
	}
	s := t.probe(hash, state)
	known = s.record > 0
	if !known {
		t.records = append(t.records, record[S, V]{state: *state})
		*s = slot{uint32(hash), int32(len(t.records))}
	}
	return &t.records[s.record-1].value, known
}

func (t *table[S, V]) grow() {
	const fewestSlots = 16
	old := t.slots
	t.slots = make([]slot, max(2*len(old), fewestSlots))
	mask := uint32(len(t.slots) - 1)
	for _, s := range old {
		if s.record == 0 {
			continue
		}
		k := s.hash
		for t.slots[k&mask].record != 0 {
			k++
		}
		t.slots[k&mask] = s
	}
}

func (t *table[S, V]) clear() {
	if len(t.records) > 0 {
		clear(t.slots)
		t.records = t.records[:0]
	}
}

// shared is a table for each stage that threads may use at once. Each is cut into shards, so that they seldom wait.
type shared[S comparable, V any] struct {
	shards    []shard[S, V]
	shardBits int
}

type shard[S comparable, V any] struct {
	mutex sync.Mutex
	table table[S, V]
	_     [8]byte // fills a cache line
}

func newShared[S comparable, V any](stages, threads int) shared[S, V] {
	s := shared[S, V]{}
	if threads > 1 {
		s.shardBits = 5
	}
	s.shards = make([]shard[S, V], (stages+1)<<s.shardBits)
	return s
}

// lock returns the shard of a state, which must be unlocked.
func (s *shared[S, V]) lock(stage int, hash uint64) *shard[S, V] {
	own := &s.shards[stage<<s.shardBits+int(hash>>(64-s.shardBits))]
	if s.shardBits > 0 {
		own.mutex.Lock()
	}
	return own
}

func (s *shared[S, V]) unlock(own *shard[S, V]) {
	if s.shardBits > 0 {
		own.mutex.Unlock()
	}
}

// forget frees a stage that no thread can reach any more.
func (s *shared[S, V]) forget(stage int) {
	for k := stage << s.shardBits; k < min((stage+1)<<s.shardBits, len(s.shards)); k++ {
		s.shards[k].table = table[S, V]{}
	}
}
