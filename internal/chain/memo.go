package chain

import (
	"bytes"
	"math"
	"math/bits"
)

// memo is a hash table of the states seen at one checkpoint. Within a pass it
// merges equal states. Across passes it remembers what they proved: a pass with
// the proven bound V that reached a state with value g shows that no completion
// of the state is worth more than V − g. That is what lets a doll end soon after
// it starts.
type memo struct {
	slots   []uint64 // hash in the high half, 1 + index into records in the low
	records []record
	keys    []byte
}

type record struct {
	completion int64 // bound from the passes before the last visit
	value      int64 // at the last visit
	pass       int32
	state      stateID
}

const unknownCompletion = math.MaxInt64 / 2

func (m *memo) bytes() int64 {
	const recordBytes = 24
	return int64(8*len(m.slots) + recordBytes*cap(m.records) + cap(m.keys))
}

// reset empties the table, and sizes it for about so many states.
func (m *memo) reset(states int) {
	m.slots = resize(m.slots, 2<<bits.Len(uint(states)))
	clear(m.slots)
	m.records, m.keys = m.records[:0], m.keys[:0]
}

func (m *memo) rehash() {
	size := max(4*len(m.slots), 64)
	old := m.slots
	m.slots = make([]uint64, size)
	for _, slot := range old {
		if slot != 0 {
			at := int(slot>>32) & (size - 1)
			for m.slots[at] != 0 {
				at = (at + 1) & (size - 1)
			}
			m.slots[at] = slot
		}
	}
}

// find returns the record of a key, which it adds if it is new.
func (m *memo) find(key []byte, hash uint32) *record {
	if 2*len(m.records) >= len(m.slots) {
		m.rehash()
	}
	mask := len(m.slots) - 1
	at := int(hash) & mask
	for ; m.slots[at] != 0; at = (at + 1) & mask {
		if slot := m.slots[at]; uint32(slot>>32) == hash {
			if index := int(uint32(slot)) - 1; bytes.Equal(key, m.keys[index*len(key):][:len(key)]) {
				return &m.records[index]
			}
		}
	}
	grow(&m.records, 1)[0] = record{completion: unknownCompletion, pass: -1}
	copy(grow(&m.keys, len(key)), key)
	m.slots[at] = uint64(hash)<<32 | uint64(len(m.records))
	return &m.records[len(m.records)-1]
}
