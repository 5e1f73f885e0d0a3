//go:build !linux

package chain

func preferHugePages([]int32) {}
