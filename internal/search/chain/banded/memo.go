package banded

import (
	"bytes"
	"math/bits"

	"github.com/newel-solver/newel/internal/base/buffer"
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
	completion value // bound from the passes before the last visit
	value      value // at the last visit
	pass       int32
	state      stateID
}

func (m *memo) bytes() int64 {
	const slotBytes, recordBytes = 8, 24
	return int64(slotBytes*len(m.slots) + recordBytes*cap(m.records) + cap(m.keys))
}

// reset empties the table, and sizes it for about so many states.
func (m *memo) reset(states int) {
	m.slots = buffer.Resize(m.slots, 2<<bits.Len(uint(states)))
	clear(m.slots)
	m.records = m.records[:0]
	m.keys = m.keys[:0]
}

func (m *memo) rehash() {
	const growth, leastSize = 4, 64
	size := max(growth*len(m.slots), leastSize)
	old := m.slots
	m.slots = buffer.Make[uint64](size, size)
	for _, slot := range old {
		if slot == 0 {
			continue
		}
		at := int(slot>>32) & (size - 1)
		for m.slots[at] != 0 {
			at = (at + 1) & (size - 1)
		}
		m.slots[at] = slot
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
		slot := m.slots[at]
		index := int(uint32(slot)) - 1
		if uint32(slot>>32) == hash && bytes.Equal(key, m.keys[index*len(key):][:len(key)]) {
			return &m.records[index]
		}
	}
	buffer.Grow(&m.records, 1)[0] = record{completion: unknownValue, pass: -1}
	copy(buffer.Grow(&m.keys, len(key)), key)
	m.slots[at] = uint64(hash)<<32 | uint64(len(m.records))
	return &m.records[len(m.records)-1]
}
