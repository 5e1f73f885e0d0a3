package portfolio

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"sync"
	"time"

	"github.com/newel-solver/newel/internal/base/tracker"
	"github.com/newel-solver/newel/internal/base/work"
	"github.com/newel-solver/newel/internal/lpsolver/linear"
)

var (
	// ErrEnough means that Options.Enough held.
	ErrEnough = errors.New("gap limit reached")

	errRefuted = fmt.Errorf("%w: a checked solution beats a bound that was claimed", linear.ErrNumerical)
	errNoProof = fmt.Errorf("%w: the search ended without a proof", linear.ErrNumerical)
)

// An audit gets leastAudit, and this part of the work that led to the claim.
const leastAudit, auditDivisor = 20 * work.Millisecond, 30

type part struct {
	index    int
	lead     string
	sharpen  func(x []float64) []float64
	size     float64
	runners  []*runner
	agreed   ledger // of the merged turns
	closed   bool
	failures []error
}

type schedule struct {
	Options
	ctx        context.Context
	board      *board
	events     mailbox
	goroutines sync.WaitGroup

	open       []*part // as of the last complete round
	unclosed   int
	infeasible bool
	lag        int
	clock      work.Units // at the end of the last planned round
	planned    int        // rounds
	complete   int        // rounds whose turns are all merged
	sequence   int

	queue []*turn // not yet merged, in order
	ready []*turn // that wait for a thread, in order
	free  int     // threads
}

func newSchedule(ctx context.Context, cancel context.CancelCauseFunc, parts []Part, options Options) *schedule {
	s := &schedule{Options: options, ctx: ctx, free: options.Threads, unclosed: len(parts)}
	s.events.filled = make(chan struct{}, 1)
	// A gap limit must find all engines at one known point, so they keep in step.
	if options.Threads > 1 && options.Enough == nil {
		s.lag = parallelLag
	}
	for index, given := range parts {
		m := given.Model
		p := &part{index: index, lead: given.Lead, sharpen: given.Sharpen, size: float64(1 + m.NonZeros() + len(m.Variables))}
		p.agreed = ledger{scale: tracker.NewScale(m), objective: math.Inf(1)}
		if given.Start != nil {
			p.agreed.solution, p.agreed.objective, p.agreed.finder = given.Start, m.Objective(given.Start), StartName
		}
		p.enlist(given.Engines)
		s.open = append(s.open, p)
	}
	s.board = newBoard(s.open, options, func() { cancel(ErrEnough) })
	return s
}

func (p *part) enlist(engines []Engine) {
	for _, engine := range engines {
		p.runners = append(p.runners, &runner{Engine: engine, part: p})
	}
}

func (s *schedule) run() error {
	const beat = 50 * time.Millisecond // for news that the board has held back
	ticker := time.NewTicker(beat)
	defer ticker.Stop()
	for s.ctx.Err() == nil {
		if finished, err := s.mergeInOrder(); finished || err != nil {
			return err
		}
		if !s.dispatch() {
			continue
		}
		select {
		case <-s.events.filled:
			for _, e := range s.events.take() {
				s.receive(e)
			}
		case <-ticker.C:
			s.board.flush()
		case <-s.ctx.Done():
		}
	}
	// An engine often has a last bound or solution to tell as it stops.
	s.board.flush()
	s.goroutines.Wait()
	return context.Cause(s.ctx)
}

// makeReady lines up a runner's next turn. Its first waits for all earlier
// rounds, so that an easy model is over before a second engine starts.
func (s *schedule) makeReady(r *runner) {
	if r.queued || len(r.turns) == 0 || r.tracker == nil && r.turns[0].round > s.complete {
		return
	}
	r.queued = true
	t := r.turns[0]
	at, _ := slices.BinarySearchFunc(s.ready, t, func(a, b *turn) int { return a.sequence - b.sequence })
	s.ready = slices.Insert(s.ready, at, t)
}

// dispatch gives the free threads to the earliest turns. It reports false if one was over at once.
func (s *schedule) dispatch() (waiting bool) {
	for s.free > 0 && len(s.ready) > 0 {
		t := s.ready[0]
		s.ready = s.ready[1:]
		r := t.runner
		if r.ended {
			continue
		}
		r.threads = 1
		if r.Parallel {
			r.threads = max(s.free-len(s.ready), 1)
		}
		s.free -= r.threads
		if !s.begin(t, r.threads) {
			s.receive(event{runner: r})
			return false
		}
	}
	return true
}

// receive ends a runner's current turn.
func (s *schedule) receive(e event) {
	r := e.runner
	// Once ctx has ended, engines stop wherever they are, and only the board listens.
	if r.ended || s.ctx.Err() != nil {
		return
	}
	t := r.turns[0]
	r.tracker.Pause()
	s.Accounts.stop(r)
	t.over, t.state, t.spent, t.ended, t.err = true, r.tracker.State(), r.meter.Spent(), e.ended, e.err
	t.endsSoon, t.outlook = r.meter.EndsSoon(), r.meter.Outlook()
	s.free += r.threads
	r.turns, r.threads, r.queued, r.ended = r.turns[1:], 0, false, e.ended
	if !r.ended {
		s.makeReady(r)
	}
}

// mergeInOrder merges turns up to the first that is not over, and plans the rounds that this allows.
func (s *schedule) mergeInOrder() (finished bool, err error) {
	for s.unclosed > 0 && !s.infeasible {
		switch {
		case s.planned <= s.complete+s.lag:
			s.planRound()
		case len(s.queue) == 0 || s.queue[0].round > s.complete:
			if s.completeRound() {
				return false, ErrEnough
			}
		case s.queue[0].runner.retired:
			s.queue = s.queue[1:]
		case !s.queue[0].over:
			return false, nil
		default:
			t := s.queue[0]
			s.queue = s.queue[1:]
			if err := s.merge(t); err != nil {
				return false, err
			}
		}
	}
	return true, nil
}

// completeRound reports whether the standing is good enough.
func (s *schedule) completeRound() (enough bool) {
	s.complete++
	s.open = slices.DeleteFunc(s.open, func(p *part) bool { return p.closed })
	for _, p := range s.open {
		for _, r := range p.runners {
			if !r.ended {
				s.makeReady(r)
			}
		}
	}
	if s.Enough == nil || !s.board.enough() {
		return false
	}
	// Of equal solutions the board has the one that came first, which differs from run to run.
	for _, p := range s.open {
		s.board.settle(p)
	}
	return true
}

// merge enters a turn into its part's ledger, and draws the consequences.
func (s *schedule) merge(t *turn) error {
	r, p := t.runner, t.runner.part
	s.Accounts.change(r.Name, func(own *Account) { own.Work += t.spent - r.merged })
	r.merged = t.spent
	if errors.Is(t.err, tracker.ErrUnbounded) {
		return t.err
	}
	if t.state.Objective < p.agreed.scale.Level(p.agreed.objective) {
		r.lastImproved = t.clock
	}
	r.endsSoon, r.outlook = t.endsSoon, t.outlook
	// 1. Engines that are refuted or have failed make way for their successors.
	for _, refuted := range p.agreed.record(r, t.state) {
		s.board.refute(refuted)
		s.dismiss(refuted, errRefuted)
	}
	p.agreed.claimOf(r).spent = t.spent
	best := p.agreed.best()
	closing := best != nil && p.agreed.closes(best.bound)
	switch {
	case r.retired:
	case t.audits != nil:
		p.agreed.claimOf(t.audits).doubted = false
		s.stop(r)
	case t.err != nil && len(p.runners) == 1 && r.Successors == nil:
		return t.err
	case t.ended && (closing || r.Heuristic):
		s.stop(r)
	case t.ended && t.err != nil:
		s.dismiss(r, t.err)
	case t.ended:
		s.dismiss(r, errNoProof)
	}

	// 2. A bound that reaches the solution closes the part, after an audit if it needs one.
	// An engine that is alone says itself when it has done: it may be after the root's bound.
	switch {
	case closing && best.doubted:
		s.audit(best, t)
	case closing && (len(p.runners) > 1 || r.retired || t.audits != nil):
		s.closePart(p)
	case !slices.ContainsFunc(p.runners, func(r *runner) bool { return !r.retired && !r.Heuristic }):
		return errors.Join(p.failures...)
	}
	return nil
}

// dismiss stops an engine that cannot go on.
func (s *schedule) dismiss(r *runner, cause error) {
	p := r.part
	s.stop(r)
	p.failures = append(p.failures, cause)
	if r.Successors != nil {
		p.enlist(r.Successors(cause))
		r.Successors = nil
	}
	if slices.ContainsFunc(p.runners, func(r *runner) bool { return !r.retired && !r.Heuristic }) {
		s.board.note(fmt.Sprintf("the solve goes on without %s: %v", r.Name, cause))
	}
}

// audit puts one turn of a claim's auditor before all others.
func (s *schedule) audit(doubted *claim, after *turn) {
	auditor := &runner{Engine: *doubted.runner.Auditor, part: doubted.runner.part}
	t := &turn{
		runner: auditor, round: after.round, clock: after.clock, grant: leastAudit + doubted.spent/auditDivisor,
		solution: auditor.part.agreed.solution, value: auditor.part.agreed.objective, audits: doubted.runner,
	}
	auditor.turns = []*turn{t}
	s.queue = slices.Insert(s.queue, 0, t)
	s.makeReady(auditor)
}

func (s *schedule) closePart(p *part) {
	p.closed = true
	s.unclosed--
	s.infeasible = s.infeasible || p.agreed.solution == nil
	for _, r := range p.runners {
		s.stop(r)
	}
	s.board.settle(p)
}
