package lagrangian

import "slices"

// gain is the pseudo-cost of an item: by status, the mean rise of the bound for each unit that its usage had to move.
type gain [in + 1]struct{ sum, count float64 }

func (s *search) learn(j int, to status, used, rise float64) {
	const leastDistance = 0.1
	distance := used
	if to == in {
		distance = 1 - used
	}
	for _, g := range []*gain{&s.gains[j], &s.meanGain} {
		g[to].sum += rise / max(distance, leastDistance)
		g[to].count++
	}
}

// branchingItem returns a free item and its usage. It prefers one whose usage is far from whole,
// that takes a large part of its block, and whose branches have raised the bound on both sides.
func (s *search) branchingItem() (best int, used float64) {
	const leastDoubt, leastGain = 1e-6, 1e-9 // so that a factor of 0 does not hide the others
	best, bestScore := -1, 0.0
	for _, j := range s.usage.used {
		if s.domain.status[j] != free {
			continue
		}
		it := &s.problem.items[j]
		x := s.usage.of(j)
		part := (float64(it.weight) + 1) / (float64(s.problem.blocks[it.block].capacity) + 1)
		score := (x*(1-x) + leastDoubt) * part
		for _, to := range []status{out, in} {
			mean := (s.meanGain[to].sum + leastGain) / (s.meanGain[to].count + 1)
			score *= (s.gains[j][to].sum + mean) / (s.gains[j][to].count + 1)
		}
		if best < 0 || score > bestScore {
			best, bestScore = j, score
		}
	}
	if best < 0 {
		best = slices.Index(s.domain.status, free)
	}
	return best, s.usage.of(best)
}
