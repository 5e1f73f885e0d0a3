// Package buffer manages the large slices of the searches, for which the first
// touch of fresh memory costs more than filling it.
package buffer

// Make returns a slice of zeros. A large one is put on huge pages where the system has them.
func Make[T any](length, capacity int) []T {
	s := make([]T, length, capacity)
	preferHugePages(s[:capacity])
	return s
}

// Carve cuts n elements off the front of store.
func Carve[T any](store *[]T, n int) []T {
	part := (*store)[:n:n]
	*store = (*store)[n:]
	return part
}

// Resize returns n elements of any content, in the place of s if they fit.
func Resize[T any](s []T, n int) []T {
	if n > cap(s) {
		return Make[T](n, max(n, 2*cap(s)))
	}
	return s[:n]
}

// Grow lengthens a slice by n elements of any content, and returns them.
// It doubles the capacity, where append would copy a large slice five times as often.
func Grow[T any](s *[]T, n int) []T {
	size := len(*s)
	if size+n > cap(*s) {
		*s = append(Make[T](0, 2*(size+n)), *s...)
	}
	*s = (*s)[:size+n]
	return (*s)[size:]
}
