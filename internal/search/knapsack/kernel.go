package knapsack

// lanes is the number of cells in a vector.
const lanes = 4

// extendPortable sets next[c] = max(row[c], row[c − weight] + profit).
func extendPortable(next, row []float64, item Item) {
	copy(next, row)
	for c := item.Weight; c < len(row); c++ {
		if with := row[c-item.Weight] + item.Profit; with > next[c] {
			next[c] = with
		}
	}
}

// joinPortable returns the best way to part a room between two rows of that length: the greatest a[c] + b[last − c].
func joinPortable(a, b []float64) float64 {
	best := 0.0
	for c, first := range a {
		if sum := first + b[len(a)-1-c]; sum > best {
			best = sum
		}
	}
	return best
}
