package portfolio

import (
	"context"
	"sync"

	"github.com/newel-solver/newel/internal/base/tracker"
	"github.com/newel-solver/newel/internal/base/work"
)

// runner is an engine at work on a part. Only the schedule's goroutine uses its fields.
type runner struct {
	Engine
	part *part

	// Set by the first turn.
	tracker *tracker.Tracker
	meter   *work.Meter
	cancel  context.CancelFunc

	turns   []*turn // planned and not yet over; the first may be running
	queued  bool    // that one is ready or running
	threads int     // that it holds
	ended   bool    // its goroutine has returned, or has been told to

	// These change only in a merge, so a plan may depend on them.
	retired      bool
	merged       work.Units // the work of its turns so far
	lastImproved work.Units // when it joined, or last found the best solution
	endsSoon     bool       // by its own estimate
	outlook      work.Outlook
}

// turn is one engine's work in one round.
type turn struct {
	runner   *runner
	sequence int // the order of merging
	round    int
	clock    work.Units // at the round's end
	grant    work.Units
	solution []float64 // the part's best when the round was planned
	value    float64
	audits   *runner // whose claim the turn is to check, or nil

	over     bool
	state    tracker.State
	spent    work.Units
	endsSoon bool
	outlook  work.Outlook
	ended    bool // Run returned err
	err      error
}

// event is the end of a turn.
type event struct {
	runner *runner
	ended  bool
	err    error
}

// begin starts a turn, and reports false if the engine is already past it.
func (s *schedule) begin(t *turn, threads int) bool {
	r := t.runner
	fresh := r.tracker == nil
	var ctx context.Context
	if fresh {
		r.tracker = tracker.New(r.Model, func(state tracker.State) { s.board.post(r, state) })
		r.tracker.Sharpen = r.part.sharpen
		r.tracker.Enter(tracker.Searching)
		ctx, r.cancel = context.WithCancel(s.ctx)
		ctx, r.meter = work.NewMeter(ctx, s.Patience, func() { s.events.push(event{runner: r}) })
	}
	if t.value < r.tracker.State().Objective {
		r.tracker.Offer(t.solution)
	}
	r.tracker.Resume()
	s.Accounts.start(r)
	if !r.meter.Grant(t.grant, threads) {
		return false
	}
	if fresh {
		own := r.tracker
		s.goroutines.Go(func() {
			var err error
			defer func() { s.events.push(event{r, true, err}) }()
			defer tracker.Recover(&err)
			err = r.Run(ctx, own)
		})
	}
	return true
}

// stop ends a runner for good, and drops the turns that it has not had.
func (s *schedule) stop(r *runner) {
	r.retired, r.ended, r.turns = true, true, nil
	s.Accounts.stop(r)
	// Its thread counts as free at once: waiting for HiGHS to notice can take seconds.
	s.free, r.threads = s.free+r.threads, 0
	if r.cancel != nil {
		s.board.mute(r)
		r.cancel()
	}
	r.tracker, r.meter = nil, nil
}

// stopClocks ends the turns that are running when the run is over.
func (s *schedule) stopClocks() {
	for _, p := range s.open {
		for _, r := range p.runners {
			s.Accounts.stop(r)
		}
	}
	for _, t := range s.queue {
		s.Accounts.stop(t.runner)
	}
}

// mailbox is a queue of events on which a sender never waits.
type mailbox struct {
	mutex  sync.Mutex
	events []event
	filled chan struct{}
}

func (m *mailbox) push(e event) {
	m.mutex.Lock()
	defer m.mutex.Unlock()
	m.events = append(m.events, e)
	select {
	case m.filled <- struct{}{}:
	default:
	}
}

func (m *mailbox) take() []event {
	m.mutex.Lock()
	defer m.mutex.Unlock()
	events := m.events
	m.events = nil
	return events
}
