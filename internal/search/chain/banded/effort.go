package banded

import (
	"github.com/newel-solver/newel/internal/base/work"
)

// The work of the search's steps, in units of package work.
const (
	stateWork     = 30  // for a state that is evaluated,
	stateLaneWork = 1.3 // and for each lane of its window
	keptStateWork = 100 // for a state that is merged and stored,
	keyByteWork   = 1   // and for each byte of its key
	segmentWork   = 2000

	searchWork      = 30_000 // for setting a search up,
	setUpWeightWork = 100    // and for each weight
	tableEntryWork  = 0.4
	// So many tables that stay in the cache are built in the time of one that is stored.
	cachedTablesPerTable = 3

	columnStepWork = 40  // for each item and row, in a step of the duals
	runStepWork    = 240 // the same where weights vary
	roundingWork   = 150 // for each item, in rounding the LP's solution
	productWork    = 0.8 // for each multiplication in its normal equations

	scanWork       = 10 // for looking at an item or a weight, in choosing a neighbourhood
	subsetMoveWork = 2  // for running a move,
	subsetMakeWork = 8  // and for making it

	rowItemWork   = 300 // for sorting an item of a single row,
	rowSelectWork = 25  // for looking at it in an LP,
	rowPairWork   = 80  // and for pairing it with a state
	rowStateWork  = 12
)

func workOfState(width int) float64 { return stateWork + stateLaneWork*float64(width) }

// charge spends the work of one segment, which may pause the search.
func (s *search) charge(g *segment) {
	visited := int64(0)
	for member := range s.expanders {
		visited += s.expanders[member].visited
		s.expanders[member].visited = 0
	}
	s.result.States += visited
	units := segmentWork + float64(visited)*workOfState(g.width())
	units += float64(s.frontier.stored() * (keptStateWork + keyByteWork*s.layout.size(g.width())))
	s.spend(work.Units(units))
}

// spend adds the work of the tables that were built since the last call.
func (s *search) spend(units work.Units) {
	units += work.Units(tableEntryWork * float64(s.tables.built))
	s.tables.built = 0
	s.spent += units
	work.Spend(s.ctx, units)
	s.threads.Allow(work.Threads(s.ctx, s.threads.Size()))
}

// statesFor returns about how many states can be evaluated with so much work.
func (s *search) statesFor(units work.Units) int {
	return int(float64(units) / workOfState(s.relaxation.widestWindow()))
}
