package chain

import "github.com/newel-solver/newel/internal/work"

// The work of the search's steps, in units of package work.
const (
	stateWork      = 55  // for a state that is evaluated,
	stateRowWork   = 2.2 // and for each row of its window
	keptStateWork  = 130 // for a state that is merged and stored
	keyByteWork    = 1
	searchWork     = 30_000
	segmentWork    = 2000
	tableEntryWork = 0.6
	weightWork     = 60  // for each weight, in setting a search up or in a step of the duals
	productWork    = 0.8 // for each pair of an item's weights, in such a step
	subsetMoveWork = 8
)

// charge spends the work since the last call, which may pause the search.
func (s *search) charge(g *segment) {
	visited, stored := s.visited(), 0
	for i := range s.pools {
		stored += len(s.pools[i].states)
	}
	units := segmentWork + float64(visited-s.charged)*(stateWork+stateRowWork*float64(g.width())) +
		(keptStateWork+keyByteWork*float64(s.keySize(g)))*float64(stored) + tableEntryWork*float64(s.built)
	s.charged, s.built = visited, 0
	work.Spend(s.ctx, work.Units(units))
	s.crew.active = work.Threads(s.ctx, s.crew.size())
}
