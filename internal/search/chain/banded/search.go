package banded

import (
	"cmp"
	"context"
	"slices"

	"github.com/newel-solver/newel/internal/base/threads"
	"github.com/newel-solver/newel/internal/base/work"
)

// search is the layered search on one relaxation.
type search struct {
	ctx     context.Context
	options Options
	result  Result
	// core is the entries of the best solution of the relaxation so far, by item. Without split items it is of no interest.
	core []bool

	// These do not change.
	relaxation *relaxation
	tables     *tables
	segments   []segment
	tries      [Sides]trie
	layout     keyLayout
	widest     int // the most states of a frontier that fit in memory

	// What the passes have found out.
	dolls     dolls
	reference *reference
	memory    memory

	// Space that the passes reuse.
	threads   *threads.Pool
	expanders []expander
	frontier  frontier
	trail     trail

	spent work.Units
}

// The parts of Options.Memory.
const (
	tableMemoryDivisor = 4
	memoMemoryDivisor  = 3
	stateMemoryDivisor = 2
	shareBytes         = 4

	mostTableEntries, mostFineTableEntries = 48 << 20, 192 << 20
)

func newSearch(ctx context.Context, t task, options Options) *search {
	members := min(options.Threads, mostThreads)
	s := &search{ctx: ctx, options: options, threads: threads.NewPool(members)}
	s.threads.Allow(work.Threads(ctx, members))

	// 1. The relaxation and its tables.
	tableEntries := int(min(options.Memory/tableMemoryDivisor/shareBytes, mostFineTableEntries))
	if !t.fine {
		tableEntries = min(tableEntries, mostTableEntries)
	}
	s.relaxation = newRelaxation(t, tableEntries)
	s.tables = newTables(s.relaxation, tableEntries, s.threads)
	s.segments = s.tables.layOut()
	for side, patterns := range t.objective.Patterns {
		s.tries[side] = newTrie(s.relaxation, side, patterns)
	}
	s.layout = keyLayout{rounded: s.relaxation.rounded, patterns: t.objective.hasPatterns()}

	// 2. The first bounds. Only doll 0 has the constant and the bonuses, so they count as part of row 0.
	optima := s.tables.rowOptima()
	optima[0] += s.constant()
	for _, trie := range s.tries {
		optima[0] += trie.nodes[trie.root].bestBonus
	}
	s.dolls = newDolls(optima, s.segments)
	if options.Effort == Optimize && !t.problem.varies() {
		// Along a whole chain of real bookings the falls differ tenfold, and a step too far costs much more than one too short.
		s.dolls.stepsPerFall *= 2
	}
	s.result.Bound = s.relaxation.units.profit(s.dolls.bound[0])
	s.reference = newReference(s.tables, s.segments)

	// 3. Room for the passes.
	s.memory.memos = make([]memo, len(s.segments)*members)
	s.memory.scratch = make([]memo, members)
	s.memory.limit = options.Memory / memoMemoryDivisor
	s.frontier = frontier{lists: make([]stateList, members), spare: make([]stateList, members)}
	s.expanders = make([]expander, members)
	for member := range s.expanders {
		s.expanders[member] = expander{tables: s.tables, layout: s.layout}
	}
	s.widest = s.widestFrontier()
	s.spend(work.Units(searchWork + setUpWeightWork*s.relaxation.weights))
	return s
}

func (s *search) widestFrontier() int {
	const (
		fixedBytes = 64 // of a state, its record and its mark
		// There are two sets of lists, each up to three times the width and in pages that are partly used.
		statesPerPlace = 8
	)
	width := padded(s.relaxation.widestWindow())
	stateBytes := fixedBytes + shareBytes*width + s.layout.size(width)
	fitting := s.options.Memory / stateMemoryDivisor / int64(statesPerPlace*stateBytes)
	return int(min(max(fitting, 1), mostStates/statesPerPlace))
}

func (s *search) release() {
	s.threads.Close()
	s.tables.release()
}

// constant is what every solution of the relaxation earns.
func (s *search) constant() value { return s.tables.splitValue + s.tries[0].paid + s.tries[1].paid }

// end is the index of the last, empty segment.
func (s *search) end() int { return len(s.segments) - 1 }

func (s *search) stopped() bool { return s.ctx.Err() != nil }

// firstWidth is that of the beam before a proof, which only has to have some solution ready.
const firstWidth = 8

// solve is exact.
func (s *search) solve() Result {
	if s.options.Effort != Improve || s.relaxation.decided == 0 {
		s.beam(firstWidth)
	}
	if s.relaxation.decided > 0 {
		s.prove()
	}
	return s.result
}

// best returns the profit that a new solution has to exceed, to be among so many.
func (s *search) best(wanted int) Profit {
	if len(s.result.Solutions) >= wanted {
		return max(s.result.Solutions[wanted-1].Value, s.options.Cutoff)
	}
	return s.options.Cutoff
}

func (s *search) done() bool {
	return s.result.Bound <= s.best(1) || s.stopped() || s.options.Effort == Improve && len(s.result.Solutions) > 0
}

// cutoff returns that of a pass over the whole problem that wants so many solutions.
func (s *search) cutoff(wanted int) value {
	// No value is as large as MaxMagnitude, so clamping changes no comparison.
	units := s.relaxation.units
	best, largest := s.best(wanted), units.profit(MaxMagnitude)
	if best < -largest {
		return noValue
	}
	return units.lastOfProfit(units.value(min(best, largest)))
}

// beam reports whether it has dropped states.
func (s *search) beam(width int) (dropped bool) {
	if s.relaxation.decided == 0 {
		s.keep(nil, s.dolls.bound[0])
		return false
	}
	p := pass{width: width, wanted: s.options.Solutions, cutoff: s.cutoff(s.options.Solutions), beam: true}
	s.run(&p)
	s.keepResults(&p)
	return p.dropped
}

// keepResults takes the solutions and the bound of a pass over the whole problem.
func (s *search) keepResults(p *pass) {
	for _, c := range slices.Backward(p.found) {
		taken := slices.Clone(s.reference.taken)
		s.trace(p, c, taken)
		s.keep(taken, c.value)
	}
	s.tighten(0, p.bound)
	s.report()
}

// keep takes a solution of the relaxation, by entry.
func (s *search) keep(byEntry []bool, total value) {
	r := s.relaxation
	taken, ofEntries := make([]bool, len(r.problem.Items)), value(0)
	for k := range byEntry {
		if byEntry[k] {
			taken[r.entries[k].index] = true
			ofEntries += r.entries[k].profit
		}
	}
	if r.splits != nil {
		s.core = taken
		total = ofEntries
	}
	solution, solutions := Solution{taken, r.units.profit(total)}, s.result.Solutions
	at, seen := slices.BinarySearchFunc(solutions, solution, func(a, b Solution) int { return cmp.Compare(b.Value, a.Value) })
	if !seen && solution.Value > s.options.Cutoff {
		solutions = slices.Insert(solutions, at, solution)
		s.result.Solutions = solutions[:min(len(solutions), s.options.Solutions)]
	}
}

func (s *search) report() {
	if s.options.Progress != nil {
		s.options.Progress(s.result)
	}
}
