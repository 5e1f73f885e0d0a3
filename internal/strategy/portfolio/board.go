package portfolio

import (
	"cmp"
	"math"
	"slices"
	"sync"
	"time"

	"github.com/newel-solver/newel/internal/base/tracker"
)

// board hears of each change in an engine's tracker at once. So it is ahead of
// the merged turns, by an amount that differs from run to run, and no engine may
// learn of it. A closed part shows what was merged.
type board struct {
	options  Options
	onEnough func()

	mutex   sync.Mutex
	parts   []posting
	bySize  []int // the largest part first
	muted   map[*runner]bool
	first   *runner // that was given a turn
	several bool    // another was too
	stale   bool    // there is news since the last report
	next    time.Time
	closed  bool
}

type posting struct {
	ledger
	lead    string
	settled bool
}

func newBoard(parts []*part, options Options, onEnough func()) *board {
	b := &board{options: options, onEnough: onEnough, muted: map[*runner]bool{}, stale: true}
	for _, p := range parts {
		b.parts = append(b.parts, posting{ledger: p.agreed.clone(), lead: p.lead})
		b.bySize = append(b.bySize, p.index)
	}
	slices.SortStableFunc(b.bySize, func(k, l int) int { return cmp.Compare(parts[l].size, parts[k].size) })
	return b
}

// change applies news and reports it. With many parts a report takes long, so
// reports then get a tenth of the time at most.
func (b *board) change(apply func()) {
	const restPerReport = 9
	b.mutex.Lock()
	defer b.mutex.Unlock()
	if b.closed {
		return
	}
	apply()
	if began := time.Now(); b.stale && !began.Before(b.next) {
		b.report()
		if len(b.parts) > 1 {
			b.next = time.Now().Add(restPerReport * time.Since(began))
		}
	}
}

func (b *board) report() {
	b.stale = false
	standing := b.standing()
	b.options.Report(standing)
	// The posts of a single engine are the same in every run, so it need not finish its round.
	if len(b.parts) == 1 && !b.several && b.options.Enough != nil && !standing.Proven && b.options.Enough(standing.Objective, standing.Bound) {
		b.onEnough()
	}
}

func (b *board) post(r *runner, state tracker.State) {
	b.change(func() {
		p := &b.parts[r.part.index]
		if p.settled || b.muted[r] {
			return
		}
		// A claim to close the part is not shown before its audit.
		if own := p.claimOf(r); own.doubted && p.scale.Round(state.Bound) >= p.scale.Level(min(state.Objective, p.objective)) {
			state.Bound = own.bound
		}
		objective, bound := p.objective, p.greatestBound()
		p.record(r, state)
		if better, tighter := p.objective < objective, p.greatestBound() > bound; better || tighter {
			b.options.Accounts.Credit(r.Name, better, tighter)
		}
		b.stale = true
	})
}

// expect is told of each turn before it starts.
func (b *board) expect(r *runner) {
	b.mutex.Lock()
	defer b.mutex.Unlock()
	b.first = cmp.Or(b.first, r)
	b.several = b.several || b.first != r
}

// mute ignores what a runner says as it is being stopped.
func (b *board) mute(r *runner) { b.change(func() { b.muted[r] = true }) }

func (b *board) refute(r *runner) {
	b.change(func() { b.parts[r.part.index].claimOf(r).refuted, b.stale = true, true })
}

func (b *board) settle(p *part) {
	b.change(func() { b.parts[p.index], b.stale = posting{p.agreed.clone(), p.lead, true}, true })
}

func (b *board) note(message string) { b.change(func() { b.options.Note(message) }) }

// flush reports news that was held back, if it is time.
func (b *board) flush() { b.change(func() {}) }

func (b *board) enough() bool {
	b.mutex.Lock()
	defer b.mutex.Unlock()
	standing := b.standing()
	return !standing.Proven && b.options.Enough(standing.Objective, standing.Bound)
}

// close makes the last report.
func (b *board) close() {
	b.mutex.Lock()
	defer b.mutex.Unlock()
	b.closed = true
	if b.stale {
		b.report()
	}
}

func (b *board) standing() Standing {
	s := Standing{Solutions: make([][]float64, len(b.parts)), Proven: true}
	infeasible, belowRoots := "", 0
	for _, index := range b.bySize {
		p := &b.parts[index]
		s.Solutions[index] = p.solution
		s.Objective += p.objective
		s.SolutionEngines = appendNew(s.SolutionEngines, p.finder)

		bound, principal := p.shown()
		s.Bound += bound
		s.Proven = s.Proven && bound == p.objective
		s.Method = cmp.Or(s.Method, p.lead)
		if principal == nil {
			s.RootBound, s.RootBoundBeforeCuts = math.Inf(-1), math.Inf(-1)
			continue
		}
		if !math.IsInf(bound, -1) {
			s.BoundEngines = appendNew(s.BoundEngines, principal.runner.Name)
		}
		if math.IsInf(bound, 1) {
			infeasible = principal.runner.Name
		}
		if index == b.bySize[0] {
			s.Method = principal.runner.Name
		}
		belowRoots += max(principal.stats.Nodes-1, 0)
		s.add(&principal.stats)
	}
	s.Nodes = min(s.Nodes, 1) + belowRoots
	if math.IsInf(s.Objective, 1) {
		s.Solutions, s.SolutionEngines = nil, nil
	}
	switch {
	case infeasible != "":
		s.Bound, s.Proven, s.BoundEngines = math.Inf(1), true, []string{infeasible}
	case math.IsInf(s.Bound, -1):
		s.BoundEngines = nil
	}
	return s
}

// shown returns a part's bound, and the claim that gives it or else that of the lead, if there is one.
func (p *posting) shown() (bound float64, principal *claim) {
	bound = math.Inf(-1)
	for k := range p.claims {
		c := &p.claims[k]
		switch closes := p.closes(c.bound); {
		case c.refuted || closes && c.doubted:
		case closes:
			return p.objective, c
		case c.bound > bound || principal == nil && c.runner.Name == p.lead:
			bound, principal = c.bound, c
		}
	}
	return bound, principal
}

// greatestBound includes a claim that waits for its audit.
func (p *posting) greatestBound() float64 {
	if best := p.best(); best != nil {
		return min(best.bound, p.objective)
	}
	return math.Inf(-1)
}

func (s *Standing) add(stats *tracker.Stats) {
	s.Nodes += stats.Nodes
	s.Blocks += stats.Blocks
	s.Iterations += stats.Iterations
	s.Columns += stats.Columns
	s.CutRounds += stats.CutRounds
	s.Cuts += stats.Cuts
	s.RootBound += stats.RootBound
	s.RootBoundBeforeCuts += stats.RootBoundBeforeCuts
	for phase, spent := range stats.Spent {
		s.Spent[phase] += spent
	}
}

func appendNew(names []string, name string) []string {
	if slices.Contains(names, name) {
		return names
	}
	return append(names, name)
}
