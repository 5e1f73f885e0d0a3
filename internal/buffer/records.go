package buffer

import "math/bits"

// Records is a list of records of one size. It grows by pages, so it never copies a record, and holds little more than it has needed.
type Records[T any] struct {
	size, count int
	pageBits    uint // a page holds 2^pageBits records
	pages       [][]T
}

// pageElements is small enough for the many short lists of a pricer.
const pageElements = 1 << 13

// Reset empties the list, and sets the elements of a record.
func (r *Records[T]) Reset(size int) {
	r.size = size
	r.count = 0
	r.pageBits = uint(max(bits.Len(uint(pageElements/max(size, 1)))-1, 0))
}

// At returns a record.
func (r *Records[T]) At(i int) []T {
	start := (i & (1<<(r.pageBits&63) - 1)) * r.size
	return r.pages[i>>(r.pageBits&63)][start : start+r.size]
}

// Add returns a new record of any content.
func (r *Records[T]) Add() []T {
	page := r.count >> (r.pageBits & 63)
	if page == len(r.pages) {
		r.pages = append(r.pages, nil)
	}
	if len(r.pages[page]) < max(r.size, 1) {
		r.pages[page] = make([]T, max(pageElements, r.size))
	}
	r.count++
	return r.At(r.count - 1)
}

// Truncate keeps the first records.
func (r *Records[T]) Truncate(count int) { r.count = count }
