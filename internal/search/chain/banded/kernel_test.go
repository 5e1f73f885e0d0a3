package banded

import (
	"bytes"
	"encoding/binary"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/newel-solver/newel/internal/testkit"
)

// These compare the kernels that this machine uses with the portable ones.

func random[T ~int32 | ~uint16](r testkit.Random, n, low, high int) []T {
	numbers := make([]T, n)
	for k := range numbers {
		numbers[k] = T(r.Between(low, high))
	}
	return numbers
}

func TestExpandKernel(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		r := testkit.Draw(t)
		width := lanes * r.Between(1, 7)
		s := step{
			share: random[share](r, width, -90, 90), load: random[load](r, width, 0, r.Between(0, 300)),
			table: random[position](r, width, 0, 400), capacity: random[load](r, width, 900, 1000),
			suffix: random[share](r, width, -5000, 5000), arena: random[share](r, 1500, 0, 999), span: lanes * r.Between(1, width/lanes),
		}
		clear(s.share[s.span:])
		clear(s.load[s.span:])
		parent := &window{shares: random[share](r, width, -900, 900)}
		for lane := range width {
			parent.loads = binary.LittleEndian.AppendUint16(parent.loads, uint16(r.Between(0, 850)))
			if r.OneIn(5) {
				s.suffix[lane] = noSuffix
			}
		}
		child := &window{make([]share, width), make([]byte, loadBytes*width)}
		wantChild := &window{make([]share, width), make([]byte, loadBytes*width)}
		skip, take := expand(&s, parent, child)
		wantSkip, wantTake := expandPortable(&s, parent, wantChild)
		if skip != wantSkip || take != wantTake || !slices.Equal(child.shares, wantChild.shares) || !bytes.Equal(child.loads, wantChild.loads) {
			t.Fatalf("bounds %d and %d, want %d and %d, or the children differ", skip, take, wantSkip, wantTake)
		}
	})
}

func TestTableKernel(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		r := testkit.Draw(t)
		n := r.Between(1, 70)
		table, weight, gain := random[share](r, n, 0, 999), load(r.IntN(n)), share(r.Between(1, 500))
		// The guards on both sides show a write out of bounds.
		got, want := make([]share, n+2*lanes), make([]share, n+2*lanes)
		extend(got[lanes:][:n], table, weight, gain)
		extendPortable(want[lanes:][:n], table, weight, gain)
		if !slices.Equal(got, want) {
			t.Fatalf("table %v, want %v", got, want)
		}
	})
}

func TestSelectBest(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		small := rapid.Map(rapid.IntRange(0, 9), func(n int) value { return value(n) })
		values := rapid.SliceOfN(small, 2, 40).Draw(t, "values")
		n := rapid.IntRange(1, len(values)-1).Draw(t, "n")
		sorted := slices.Sorted(slices.Values(values))
		slices.Reverse(sorted)
		if threshold, ties := selectBest(values, n); threshold != sorted[n] || ties != n-slices.Index(sorted, threshold) {
			t.Fatalf("threshold %d with %d ties, for the best %d of %v", threshold, ties, n, sorted)
		}
	})
}
