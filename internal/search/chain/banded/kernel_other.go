//go:build !amd64 || purego

package banded

func expand(s *step, parent, child *window) (skip, take share) {
	return expandPortable(s, parent, child)
}

func extend(next, table []share, weight load, gain share) {
	extendPortable(next, table, weight, gain)
}
