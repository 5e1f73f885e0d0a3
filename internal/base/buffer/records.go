package buffer

import "math/bits"

// Records is a list of records of one size. It grows by pages, so it copies no records but the first few, and holds little more than it has needed.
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

// Add returns a new record of any content. Slices of the other records are no longer valid.
func (r *Records[T]) Add() []T {
	page := r.count >> (r.pageBits & 63)
	if page == len(r.pages) {
		r.pages = append(r.pages, nil)
	}
	start := (r.count & (1<<(r.pageBits&63) - 1)) * r.size
	if len(r.pages[page]) < start+r.size {
		r.enlarge(page, start)
	}
	r.count++
	return r.pages[page][start : start+r.size]
}

// enlarge keeps so many elements of a page. The first page starts small, for the sake of a small problem.
func (r *Records[T]) enlarge(page, used int) {
	const firstRecords = 16
	size := max(pageElements, r.size)
	if page == 0 && used == 0 {
		size = min(size, firstRecords*r.size)
	}
	larger := make([]T, size)
	copy(larger, r.pages[page][:used])
	r.pages[page] = larger
}

// Truncate keeps the first records.
func (r *Records[T]) Truncate(count int) { r.count = count }
