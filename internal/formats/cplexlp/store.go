package cplexlp

import (
	"encoding/binary"
	"iter"
)

// chunkSize is the least room that a store takes at a time, in bytes.
const chunkSize = 64 << 10

// store keeps numbered lines in little more memory than their text takes.
// Each is its distance from the line before, its length, and its text.
type store struct {
	chunks [][]byte
	last   int // the number of the last line
}

func (s *store) add(number int, line []byte) {
	needed := len(line) + 2*binary.MaxVarintLen64
	if n := len(s.chunks); n == 0 || cap(s.chunks[n-1])-len(s.chunks[n-1]) < needed {
		s.chunks = append(s.chunks, make([]byte, 0, max(needed, chunkSize)))
	}
	chunk := &s.chunks[len(s.chunks)-1]
	*chunk = binary.AppendUvarint(*chunk, uint64(number-s.last))
	*chunk = binary.AppendUvarint(*chunk, uint64(len(line)))
	*chunk = append(*chunk, line...)
	s.last = number
}

// cursor is a place in a store.
type cursor struct {
	chunks [][]byte // those after the current one
	unread []byte   // of the current one
	number int      // of the line that next has returned
}

func (s *store) start() cursor { return cursor{chunks: s.chunks} }

func (c *cursor) next() (line []byte, found bool) {
	if len(c.unread) == 0 {
		if len(c.chunks) == 0 {
			return nil, false
		}
		c.unread, c.chunks = c.chunks[0], c.chunks[1:]
	}
	c.number += c.integer()
	length := c.integer()
	line, c.unread = c.unread[:length], c.unread[length:]
	return line, true
}

func (c *cursor) integer() int {
	value, size := binary.Uvarint(c.unread)
	c.unread = c.unread[size:]
	return int(value)
}

// all yields the lines with their numbers.
func (s *store) all() iter.Seq2[int, []byte] {
	return func(yield func(int, []byte) bool) {
		for at := s.start(); ; {
			line, found := at.next()
			if !found || !yield(at.number, line) {
				return
			}
		}
	}
}

func (s *store) has(suits func(line []byte) bool) bool {
	for _, line := range s.all() {
		if suits(line) {
			return true
		}
	}
	return false
}
