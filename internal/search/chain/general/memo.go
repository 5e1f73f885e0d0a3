package general

import (
	"math/bits"
	"slices"

	"github.com/newel-solver/newel/internal/base/buffer"
)

// memo is a hash table of the keys seen at one checkpoint. Within a pass it
// merges equal states. Across passes it remembers what they proved: a pass with
// the bound V that reached a key with loss g shows that every completion of the
// key loses at least V − g. That is what lets a doll end soon after it starts.
type memo struct {
	slots   []uint64 // the hash's high half, and in the low 1 + an index into records
	records []record
	keys    []uint64
}

type record struct {
	future loss  // the least that a completion loses, by the passes before the last visit
	past   loss  // at the last visit
	pass   int32 // of that visit
	state  int32 // its place in the pass's next frontier, or −1
}

const recordBytes = 24

func (m *memo) bytes() int64 {
	return int64(8*len(m.slots) + recordBytes*cap(m.records) + 8*cap(m.keys))
}

// reset empties the table, and sizes it for about so many keys.
func (m *memo) reset(keys int) {
	size := 4 << bits.Len(uint(keys))
	m.slots = buffer.Resize(m.slots, size)
	clear(m.slots)
	m.records, m.keys = m.records[:0], m.keys[:0]
}

func hashOf(key []uint64) uint32 {
	const mixer = 0x9e3779b97f4a7c15
	hash := uint64(mixer)
	for _, word := range key {
		high, low := bits.Mul64(hash^word, mixer)
		hash = high ^ low + mixer
	}
	return uint32(hash * mixer >> 32)
}

// probe returns the slot of a key, or the empty one where it belongs, and its record or nil.
func (m *memo) probe(key []uint64, hash uint32) (int, *record) {
	mask := len(m.slots) - 1
	for at := int(hash) & mask; ; at = (at + 1) & mask {
		slot := m.slots[at]
		if slot == 0 {
			return at, nil
		}
		if index := int(uint32(slot)) - 1; uint32(slot>>32) == hash && slices.Equal(key, m.keys[index*len(key):][:len(key)]) {
			return at, &m.records[index]
		}
	}
}

// lookUp returns the record of a key, or nil.
func (m *memo) lookUp(key []uint64, hash uint32) *record {
	if len(m.slots) == 0 {
		return nil
	}
	_, r := m.probe(key, hash)
	return r
}

// find returns the record of a key, which it adds if it is new.
func (m *memo) find(key []uint64, hash uint32) *record {
	if 2*len(m.records) >= len(m.slots) {
		m.rehash()
	}
	at, r := m.probe(key, hash)
	if r != nil {
		return r
	}
	buffer.Grow(&m.records, 1)[0] = record{pass: -1}
	copy(buffer.Grow(&m.keys, len(key)), key)
	m.slots[at] = uint64(hash)<<32 | uint64(len(m.records))
	return &m.records[len(m.records)-1]
}

// number returns how many keys came before a key, which it adds if it is new.
func (m *memo) number(key []uint64) int {
	r := m.find(key, hashOf(key))
	if r.pass < 0 {
		r.pass, r.state = 0, int32(len(m.records)-1)
	}
	return int(r.state)
}

func (m *memo) rehash() {
	const growth, leastSize = 4, 32
	old := m.slots
	size := max(growth*len(old), leastSize)
	m.slots = buffer.Make[uint64](size, size)
	mask := len(m.slots) - 1
	for _, slot := range old {
		if slot == 0 {
			continue
		}
		at := int(slot>>32) & mask
		for m.slots[at] != 0 {
			at = (at + 1) & mask
		}
		m.slots[at] = slot
	}
}
