package chain

import (
	"bytes"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/newel-solver/newel/internal/testkit"
)

// These compare the kernels that this machine uses with the portable ones.

func randomWords(r testkit.Random, n, low, high int) []int32 {
	words := make([]int32, n)
	for k := range words {
		words[k] = int32(r.Between(low, high))
	}
	return words
}

func TestExpandKernel(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		r := testkit.Draw(t)
		width := lanes * r.Between(1, 7)
		s := step{
			item: make([]int32, width), table: randomWords(r, width, 0, 400), capacity: randomWords(r, width, 90, 100),
			suffix: randomWords(r, width, -5000, 5000), arena: randomWords(r, 600, 0, 999), loadBits: 8, span: lanes * r.Between(1, width/lanes),
		}
		parent, heaviest := make([]int32, width), r.Between(0, 30)
		for t := range parent {
			if parent[t] = int32(r.Between(-900, 900)<<8 | r.Between(0, 85)); t < s.span {
				s.item[t] = int32(r.Between(-90, 90)<<8 | r.Between(0, heaviest))
			}
			if r.OneIn(5) {
				s.suffix[t] = noSuffix
			}
		}
		child, wantChild := make([]int32, width), make([]int32, width)
		skip, take := expand(&s, parent, child)
		if wantSkip, wantTake := expandPortable(&s, parent, wantChild); skip != wantSkip || take != wantTake || !slices.Equal(child, wantChild) {
			t.Fatalf("bounds %d and %d, want %d and %d, or the children differ", skip, take, wantSkip, wantTake)
		}
	})
}

func TestTableAndKeyKernels(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		r := testkit.Draw(t)
		n := r.Between(1, 70)
		table, weight, share := randomWords(r, n, 0, 999), r.IntN(n), int32(r.Between(1, 500))
		// The guards on both sides show a write out of bounds.
		got, want := make([]int32, n+2*lanes), make([]int32, n+2*lanes)
		extend(got[lanes:][:n], table, weight, share)
		if extendPortable(want[lanes:][:n], table, weight, share); !slices.Equal(got, want) {
			t.Fatalf("table %v, want %v", got, want)
		}
		words := randomWords(r, padded(n), -1<<20, 1<<20)
		key, wantKey := make([]byte, 2*len(words)+1), make([]byte, 2*len(words)+1)
		pack(key, words, 1<<12-1)
		if packPortable(wantKey, words, 1<<12-1); !bytes.Equal(key, wantKey) {
			t.Fatalf("key %v, want %v", key, wantKey)
		}
	})
}

func TestSelectBest(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		values := rapid.SliceOfN(rapid.Int64Range(0, 9), 2, 40).Draw(t, "values")
		n := rapid.IntRange(1, len(values)-1).Draw(t, "n")
		sorted := slices.Sorted(slices.Values(values))
		slices.Reverse(sorted)
		if threshold, ties := selectBest(values, n); threshold != sorted[n] || ties != n-slices.Index(sorted, threshold) {
			t.Fatalf("threshold %d with %d ties, for the best %d of %v", threshold, ties, n, sorted)
		}
	})
}
