package chain

import (
	"cmp"
	"context"
	"math"
	"slices"
	"sync/atomic"

	"github.com/newel-solver/newel/internal/work"
)

// search is one call of the layered search. The doll of row u is the problem
// on the rows from u on, in which an item that starts earlier is paid only its
// shares in those rows. Doll 0 is the whole problem, with its patterns.
type search struct {
	*tables
	ctx      context.Context
	options  Options
	segments []segment
	tries    [Sides]trie
	patterns bool

	firstSegment []int   // of the items that start in each row or later
	rowValue     []int64 // the optimum of each row alone
	prefixValue  []int64 // the sum of those before each row
	suffixValue  []int64 // a bound on the optimum of each doll
	reference    reference
	loss         float64 // by which a doll typically falls short of its first bound
	base         int64   // the value of the rows after the current window

	memos        []memo // by segment and worker
	scratchMemos []memo
	memoBytes    atomic.Int64
	passBound    []int64

	workers      []worker
	pools, spare []pool
	frontier     []stateID
	ranks        []rank
	trail        []mark
	trailStart   []int
	widest       int // the most states that fit in memory

	result  Result
	charged int64 // the states that were paid for
}

func newSearch(ctx context.Context, p *Problem, objective *Objective, prices []float64, options Options) *search {
	// Tables get at most a quarter of the memory, and less if that holds the rows in use.
	const residentEntries, mostEntries = 12 << 20, 128 << 20
	entries := int(min(options.Memory/4/4, mostEntries))
	threads := min(options.Threads, maxWorkers)
	s := &search{
		tables: newTables(newRelaxation(p, objective, prices, entries), min(entries, residentEntries), newCrew(threads)),
		ctx:    ctx, options: options,
		workers: make([]worker, threads),
		pools:   make([]pool, threads), spare: make([]pool, threads), scratchMemos: make([]memo, threads),
	}
	s.crew.active = work.Threads(ctx, threads)
	weights := 0
	for _, row := range s.rows {
		weights += len(row)
	}
	work.Spend(ctx, work.Units(searchWork+3*weightWork*weights))
	for member := range s.workers {
		s.workers[member].search = s
	}
	for side, patterns := range objective.Patterns {
		s.tries[side] = newTrie(s.relaxation, side, patterns)
		s.patterns = s.patterns || len(patterns) > 0
	}
	s.segments = s.layOut()
	s.memos = make([]memo, len(s.segments)*threads)
	last, rows := len(s.segments)-1, len(p.Capacity)
	s.reference = reference{from: last, taken: make([]bool, len(s.entries)), value: make([]int64, last+1), roomOf: -1}

	s.firstSegment, s.rowValue, s.suffixValue = make([]int, rows+1), s.rowOptima(), make([]int64, rows+1)
	s.firstSegment[rows] = last
	for t := rows - 1; t >= 0; t-- {
		for last > 0 && s.segments[last-1].first >= t {
			last--
		}
		s.firstSegment[t] = last
		s.suffixValue[t] = s.rowValue[t] + s.suffixValue[t+1]
	}
	// Only doll 0 has patterns, so the best bonuses count as part of row 0.
	for _, t := range s.tries {
		bonus := t.paid + t.nodes[t.root].hope
		s.rowValue[0] += bonus
		s.suffixValue[0] += bonus
	}
	s.prefixValue = make([]int64, rows+1)
	for t, value := range s.rowValue {
		s.prefixValue[t+1] = s.prefixValue[t] + value
	}
	// Two sets of pools, each up to three times the width and grown by doubling, get half the memory.
	stateBytes := 64 + 6*padded(s.window+dollRows)
	if s.rounded {
		stateBytes *= 2
	}
	s.widest = int(min(max(options.Memory/2/int64(8*stateBytes), 1), math.MaxUint32>>poolBits/4))
	return s
}

func (s *search) release() {
	s.crew.dismiss()
	s.tables.release()
}

func (s *search) stopped() bool { return s.ctx.Err() != nil }

func (s *search) visited() int64 {
	total := int64(0)
	for member := range s.workers {
		total += s.workers[member].visited
	}
	return total
}

// cutoffAt returns the cutoff for solutions better than value. Those of the
// whole problem are whole numbers in the caller's unit.
func (s *search) cutoffAt(row int, value int64) int64 {
	if row > 0 {
		return value
	}
	return value + 1<<s.up - 1
}

func (s *search) solve() Result {
	const firstWidth, beamWidth, wideBeamWidth = 8, 30, 300
	s.result.Bound = s.suffixValue[0] >> s.up
	switch {
	case len(s.entries) == 0:
		s.keep(Solution{make([]bool, len(s.problem.Items)), s.result.Bound})
	case s.options.Effort == Beam:
		s.beam(beamWidth)
	case s.options.Effort == WideBeam:
		s.beam(wideBeamWidth)
	case s.options.Effort == Improve:
		s.prove()
	default:
		s.beam(firstWidth)
		s.prove()
	}
	s.result.States = s.visited()
	return s.result
}

// best returns the value that a new solution has to exceed.
func (s *search) best(wanted int) int64 {
	if len(s.result.Solutions) >= wanted {
		return max(s.result.Solutions[wanted-1].Value, s.options.Cutoff)
	}
	return s.options.Cutoff
}

func (s *search) done() bool {
	return s.result.Bound <= s.best(1) || s.stopped() || s.options.Effort == Improve && len(s.result.Solutions) > 0
}

// floor returns the cutoff of a pass over the whole problem that wants so many solutions.
func (s *search) floor(wanted int) int64 {
	// No value is as large as MaxMagnitude in the search's unit, so clamping changes no comparison.
	best := s.best(wanted)
	if best < -MaxMagnitude>>s.up {
		return NoCutoff
	}
	return s.cutoffAt(0, min(best, MaxMagnitude>>s.up)<<s.up)
}

func (s *search) beam(width int) {
	p := pass{width: width, wanted: s.options.Solutions, cutoff: s.floor(s.options.Solutions), forgetful: true}
	s.run(&p)
	s.harvest(&p)
}

// harvest keeps the solutions and the bound of a pass over the whole problem.
func (s *search) harvest(p *pass) {
	for _, c := range p.found {
		byEntry := slices.Clone(s.reference.taken)
		s.trace(p, c, byEntry)
		taken := make([]bool, len(s.problem.Items))
		for k := range s.entries {
			taken[s.entries[k].index] = byEntry[k]
		}
		s.keep(Solution{taken, c.value >> s.up})
	}
	s.tighten(0, p.bound)
	s.report()
}

func (s *search) keep(solution Solution) {
	solutions := s.result.Solutions
	at, seen := slices.BinarySearchFunc(solutions, solution, func(a, b Solution) int { return cmp.Compare(b.Value, a.Value) })
	if !seen && solution.Value > s.options.Cutoff {
		solutions = slices.Insert(solutions, at, solution)
		s.result.Solutions = solutions[:min(len(solutions), s.options.Solutions)]
	}
}

func (s *search) report() {
	if s.options.Progress != nil {
		s.result.States = s.visited()
		s.options.Progress(s.result)
	}
}
