//go:build !amd64 || purego

package knapsack

func extend(next, row []float64, item Item) { extendPortable(next, row, item) }

func join(a, b []float64) float64 { return joinPortable(a, b) }
