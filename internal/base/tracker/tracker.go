// Package tracker keeps what one engine knows: the best solution, its bound and
// its counters. It believes a solution after checking it against the model, and
// a bound until such a solution beats it.
package tracker

import (
	"errors"
	"fmt"
	"math"
	"runtime/debug"
	"sync"
	"time"

	"github.com/newel-solver/newel/internal/base/matrix"
	"github.com/newel-solver/newel/internal/base/tolerance"
	"github.com/newel-solver/newel/model"
)

// An engine returns nil when it has searched everything, or one of these, or
// the error of its context.
var (
	ErrNodeLimit   = errors.New("node limit reached")
	ErrMemoryLimit = errors.New("memory limit reached")
	// ErrUnbounded says that the model is unbounded unless it is infeasible.
	ErrUnbounded = errors.New("the relaxation is unbounded")
)

// Recover turns a panic into an error. Deferred at the top of an engine's
// goroutine, it lets the caller of the library handle what it could not recover.
func Recover(err *error) {
	if cause := recover(); cause != nil {
		*err = fmt.Errorf("panic: %v\n%s", cause, debug.Stack())
	}
}

// Phase is a kind of work.
type Phase int

// The phases.
const (
	Detecting Phase = iota
	Starting
	SolvingLPs
	Pricing
	Cutting
	Searching
)

// Spent is the time that each phase has taken.
type Spent [Searching + 1]time.Duration

// Stats count an engine's work.
type Stats struct {
	Nodes, Blocks, Iterations, Columns, CutRounds, Cuts int
	Spent                                               Spent
	RootBoundBeforeCuts, RootBound                      float64 // −∞ until known
}

// State is a snapshot of a solve, which minimizes.
type State struct {
	Solution  []float64 // nil until one is known; never changed afterwards
	Objective float64   // +∞ without a solution
	Bound     float64   // at most Objective; +∞ once the model is proven infeasible
	Refuted   bool      // a solution has beaten the bound, which stays −∞ from then on
	Stats
}

// Tracker is safe for concurrent use.
type Tracker struct {
	model    *model.Model
	scale    Scale
	observer func(State)
	// Sharpen, if set before the first offer, returns a solution to stand in for a new best one, or nil.
	Sharpen func(x []float64) []float64

	mutex sync.Mutex
	state State
	phase Phase
	since time.Time // when the phase was last charged; zero during a pause
}

// New returns a tracker that calls observer after each change, one call at a time.
func New(m *model.Model, observer func(State)) *Tracker {
	unknown := math.Inf(-1)
	return &Tracker{model: m, scale: NewScale(m), observer: observer, since: time.Now(), state: State{
		Objective: math.Inf(1), Bound: unknown, Stats: Stats{RootBoundBeforeCuts: unknown, RootBound: unknown},
	}}
}

func (t *Tracker) change(apply func(*State) bool) {
	t.mutex.Lock()
	defer t.mutex.Unlock()
	if !apply(&t.state) {
		return
	}
	if t.state.Bound >= t.level() {
		t.state.Bound = t.state.Objective
	}
	t.charge()
	if t.observer != nil {
		t.observer(t.state)
	}
}

func (t *Tracker) charge() {
	if t.since.IsZero() {
		return
	}
	now := time.Now()
	t.state.Spent[t.phase] += now.Sub(t.since)
	t.since = now
}

// Enter starts a phase, and returns the one that it interrupts:
//
//	defer t.Enter(t.Enter(phase))
func (t *Tracker) Enter(phase Phase) Phase {
	t.mutex.Lock()
	defer t.mutex.Unlock()
	t.charge()
	phase, t.phase = t.phase, phase
	return phase
}

// Pause stops the clock of the phases.
func (t *Tracker) Pause() {
	t.mutex.Lock()
	defer t.mutex.Unlock()
	t.charge()
	t.since = time.Time{}
}

// Resume starts that clock again.
func (t *Tracker) Resume() {
	t.mutex.Lock()
	defer t.mutex.Unlock()
	t.since = time.Now()
}

// Detach ends the calls of the observer and returns the state.
func (t *Tracker) Detach() State {
	t.mutex.Lock()
	defer t.mutex.Unlock()
	t.observer = nil
	t.charge()
	return t.state
}

// Variables returns the number of the model's variables.
func (t *Tracker) Variables() int { return len(t.model.Variables) }

// State returns a snapshot.
func (t *Tracker) State() State {
	t.mutex.Lock()
	defer t.mutex.Unlock()
	return t.state
}

// Offer reports whether x, with its integers rounded, is feasible, and keeps it
// if it is the best so far. Values beyond the model's variables are ignored.
func (t *Tracker) Offer(x []float64) bool {
	if x == nil {
		return false
	}
	x = matrix.Admit(t.model, x)
	if x == nil {
		return false
	}
	objective := t.model.Objective(x)
	if t.Sharpen != nil && objective < t.State().Objective {
		if sharp := t.Sharpen(x); sharp != nil && t.model.Check(sharp) == nil {
			x, objective = sharp, t.model.Objective(sharp)
		}
	}
	t.change(func(s *State) bool {
		if objective >= s.Objective {
			return false
		}
		s.Solution, s.Objective = x, objective
		if t.scale.Refutes(objective, s.Bound) {
			s.Bound, s.Refuted = math.Inf(-1), true
		}
		return true
	})
	return true
}

// Raise records a proven bound on the solutions that beat the best one.
func (t *Tracker) Raise(bound float64) {
	bound = t.scale.Round(bound)
	t.change(func(s *State) bool {
		if s.Refuted || !(bound > s.Bound) {
			return false
		}
		s.Bound = bound
		return true
	})
}

// Count changes the counters.
func (t *Tracker) Count(update func(*Stats)) {
	t.change(func(s *State) bool {
		update(&s.Stats)
		return true
	})
}

func (t *Tracker) level() float64 { return t.scale.Level(t.state.Objective) }

// Level returns the bound from which no better solution is left.
func (t *Tracker) Level() float64 {
	t.mutex.Lock()
	defer t.mutex.Unlock()
	return t.level()
}

// Prunes reports whether a bound leaves no room for a better solution.
func (t *Tracker) Prunes(bound float64) bool { return bound >= t.Level() }

// Closes is Prunes for a bound that may be short by an error of its own. Where
// the objective moves in steps, that error counts for a small part of one at
// most. Elsewhere it may not hide small costs beside a large one.
func (t *Tracker) Closes(bound, allowed float64) bool {
	if t.scale.step > 0 {
		allowed = min(allowed, t.scale.step/1000)
	} else {
		allowed = min(allowed, tolerance.Step+10*t.scale.noise(bound))
	}
	return t.Prunes(bound + allowed)
}

// Proven reports whether the best solution is optimal, or the model infeasible.
func (t *Tracker) Proven() bool {
	state := t.State()
	return state.Bound >= state.Objective
}
