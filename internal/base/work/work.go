// Package work counts an engine's effort in a way that does not depend on the
// machine or its load, so that engines can share a solve and still repeat it.
//
// An engine calls [Spend] as it goes. Who runs it decides through the context
// what that does: nothing, a pause at the end of a turn ([Meter]), or the end of
// the context ([Limit]).
package work

import (
	"context"
	"sync"
	"sync/atomic"
)

// Units of work. Each engine weighs its steps so that a unit takes about a
// nanosecond on one core of a current server. A poor weight costs speed, never an answer.
type Units int64

// Amounts of work, named after the time that they take.
const (
	Microsecond Units = 1000
	Millisecond       = 1000 * Microsecond
	Second            = 1000 * Millisecond
)

type account interface {
	spend(Units)
	threads() int
}

type accountKey struct{}

// Spend records work that was done. It may block until the engine's next turn.
// Several goroutines of one engine may call it at once.
func Spend(ctx context.Context, units Units) {
	if a, ok := ctx.Value(accountKey{}).(account); ok {
		a.spend(units)
	}
}

// Threads returns how many of the wanted threads may run just now. The number
// differs from run to run, so an engine's outcome must not depend on it.
func Threads(ctx context.Context, wanted int) int {
	if a, ok := ctx.Value(accountKey{}).(account); ok {
		return min(wanted, a.threads())
	}
	return wanted
}

// Expect records that the engine looks to end after so much more work, and reports whether that is within
// its meter's patience. It is void under a [Limit], where it would speak of one task only.
func Expect(ctx context.Context, units Units) (soon bool) {
	m, metered := ctx.Value(accountKey{}).(*Meter)
	if !metered {
		return false
	}
	m.mutex.Lock()
	defer m.mutex.Unlock()
	m.end = m.spent + units
	return m.endsSoon()
}

// Outlook is how an engine rates its own chance of a proof.
type Outlook int

// The outlooks, from the best to the worst.
const (
	Fair     Outlook = iota
	Doubtful         // its bound rises ever more slowly
	Stuck            // it has no way to a proof left, and goes on for solutions
)

// SetOutlook records an engine's outlook. It too is void under a [Limit].
func SetOutlook(ctx context.Context, outlook Outlook) {
	if m, metered := ctx.Value(accountKey{}).(*Meter); metered {
		m.mutex.Lock()
		defer m.mutex.Unlock()
		m.outlook = outlook
	}
}

// Meter holds an engine between its turns.
//
// Grants add up, so a turn ends in the call of Spend that takes the total to
// their sum. That is the same point in every run, also where goroutines race:
// the engine gets past their join exactly if all their work fits the sum.
type Meter struct {
	done     <-chan struct{}
	onPause  func()
	patience Units
	allowed  atomic.Int32 // threads

	mutex          sync.Mutex
	spent, granted Units
	end            Units // the total that is expected
	outlook        Outlook
	running        bool
	resume         chan struct{} // closed by the next grant
}

// NewMeter returns the context for an engine, and its meter. OnPause is called
// once at the end of each turn, and must not block. The end of ctx lifts all pauses.
func NewMeter(ctx context.Context, patience Units, onPause func()) (context.Context, *Meter) {
	m := &Meter{done: ctx.Done(), onPause: onPause, patience: patience, resume: make(chan struct{})}
	return context.WithValue(ctx, accountKey{}, m), m
}

// Grant starts a turn, unless earlier turns have overdrawn it all.
func (m *Meter) Grant(units Units, threads int) (started bool) {
	m.mutex.Lock()
	defer m.mutex.Unlock()
	m.granted += units
	if m.spent >= m.granted {
		return false
	}
	m.allowed.Store(int32(threads))
	m.running = true
	close(m.resume)
	m.resume = make(chan struct{})
	return true
}

// Spent returns the work so far.
func (m *Meter) Spent() Units {
	m.mutex.Lock()
	defer m.mutex.Unlock()
	return m.spent
}

// EndsSoon reports whether the engine expects an end within the patience, and is not past it.
func (m *Meter) EndsSoon() bool {
	m.mutex.Lock()
	defer m.mutex.Unlock()
	return m.endsSoon()
}

// Outlook returns what the engine last told [SetOutlook].
func (m *Meter) Outlook() Outlook {
	m.mutex.Lock()
	defer m.mutex.Unlock()
	return m.outlook
}

func (m *Meter) endsSoon() bool { return m.spent < m.end && m.end < m.patience }

func (m *Meter) threads() int { return int(m.allowed.Load()) }

func (m *Meter) spend(units Units) {
	m.mutex.Lock()
	m.spent += units
	for m.spent >= m.granted {
		if m.running {
			m.running = false
			m.onPause()
		}
		resume := m.resume
		m.mutex.Unlock()
		select {
		case <-resume:
		case <-m.done:
			return
		}
		m.mutex.Lock()
	}
	m.mutex.Unlock()
}

// Budget is the work that one task of an engine may do.
type Budget struct {
	outer  context.Context
	cancel context.CancelFunc
	limit  Units
	spent  atomic.Int64
}

// Limit returns a context that ends once so much work is spent under it. That
// work counts in ctx too. The budget must be closed.
func Limit(ctx context.Context, limit Units) (context.Context, *Budget) {
	inner, cancel := context.WithCancel(ctx)
	b := &Budget{outer: ctx, cancel: cancel, limit: limit}
	return context.WithValue(inner, accountKey{}, b), b
}

// Spent returns the work so far.
func (b *Budget) Spent() Units { return Units(b.spent.Load()) }

// Close ends the budget's context.
func (b *Budget) Close() { b.cancel() }

func (b *Budget) threads() int {
	const all = 1 << 30
	return Threads(b.outer, all)
}

func (b *Budget) spend(units Units) {
	if Units(b.spent.Add(int64(units))) >= b.limit {
		b.cancel()
	}
	Spend(b.outer, units)
}
