package dd

import (
	"hash/maphash"
	"slices"
)

// entry is what the cache knows of a state.
type entry struct {
	threshold float64 // the value up to which reaching it again is pointless
	queued    bool    // the threshold is the value of a subproblem, which must not prune itself
}

func (s *search[S]) hash(state S) uint64 { return maphash.Comparable(s.seed, state) }

// threshold returns the cache's entry for a state.
func (s *search[S]) threshold(stage int, hash uint64, state *S) (threshold float64, cached bool) {
	if s.NoCache {
		return 0, false
	}
	own := s.cache.lock(stage, hash)
	if known := own.table.find(hash, state); known != nil {
		threshold, cached = known.threshold, true
	}
	s.cache.unlock(own)
	return threshold, cached
}

func (s *search[S]) remember(stage int, hash uint64, state *S, e entry) {
	if s.NoCache {
		return
	}
	own := s.cache.lock(stage, hash)
	if known, cached := own.table.enter(hash, state); !cached || e.threshold > known.threshold {
		*known = e
	}
	s.cache.unlock(own)
}

// claim reports whether a subproblem is still worth solving. If so, a second one that is the same is not.
func (s *search[S]) claim(p *subproblem[S]) bool {
	if p.stage > 0 && s.dominator != nil {
		if _, dominated := s.dominated(p.stage, &p.state, p.value); dominated {
			return false
		}
	}
	if s.NoCache {
		return true
	}
	hash := s.hash(p.state)
	own := s.cache.lock(p.stage, hash)
	defer s.cache.unlock(own)
	known := own.table.find(hash, &p.state)
	if known == nil || p.value > known.threshold {
		return true
	}
	if p.value < known.threshold || !known.queued {
		return false
	}
	known.queued = false
	return true
}

// reached is an exact state with the value of a path to it.
type reached[S comparable] struct {
	state S
	value float64
}

// dominated returns the value of another exact state that is as good in every way, and better in one.
// If there is none, this one joins the front of its class.
func (s *search[S]) dominated(stage int, state *S, value float64) (threshold float64, dominated bool) {
	class := s.dominator.Class(stage, *state)
	hash := s.hash(class)
	own := s.fronts.lock(stage, hash)
	defer s.fronts.unlock(own)
	front, _ := own.table.enter(hash, &class)
	for _, other := range *front {
		if other.value < value || !s.dominator.Dominates(stage, other.state, *state) {
			continue
		}
		// Of two that are equally good, neither may prune the other.
		return other.value, !s.dominator.Dominates(stage, *state, other.state)
	}
	*front = slices.DeleteFunc(*front, func(other reached[S]) bool {
		return value >= other.value && s.dominator.Dominates(stage, *state, other.state)
	})
	*front = append(*front, reached[S]{*state, value})
	return 0, false
}
