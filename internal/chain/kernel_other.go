//go:build !amd64 || purego

package chain

func expand(s *step, parent, child []int32) (skip, take int32) {
	return expandPortable(s, parent, child)
}

func extend(next, table []int32, weight int, share int32) {
	extendPortable(next, table, weight, share)
}

func pack(key []byte, words []int32, mask int32) { packPortable(key, words, mask) }
