// Package threads shares the many short steps of a search among several goroutines.
package threads

import (
	"runtime"
	"sync/atomic"
)

// Pool runs the parts of one job on several goroutines at once. A job lasts tens
// of microseconds, about as long as waking a thread, so helpers spin for a while
// before they sleep. The caller takes over any part that its helper has not
// begun, so on a busy machine the pool is no slower than one goroutine.
type Pool struct {
	helpers []*helper
	job     func(member int)
	active  int // the threads that may run; they take the members' parts in turn
}

type helper struct {
	part   atomic.Int32
	asleep atomic.Bool
	wake   chan struct{}
	_      CacheLine
}

// CacheLine keeps what two threads write apart.
type CacheLine [64]byte

// The states of a helper's part.
const (
	finished = iota
	posted
	begun
)

// NewPool returns a pool of so many members, which must be closed.
func NewPool(size int) *Pool {
	p := &Pool{active: size}
	for member := 1; member < size; member++ {
		h := &helper{wake: make(chan struct{}, 1)}
		h.asleep.Store(true)
		p.helpers = append(p.helpers, h)
		go p.serve(h, member)
	}
	return p
}

func (p *Pool) serve(h *helper, member int) {
	const patience = 1 << 18 // spins
	for range h.wake {
		for idle := 0; idle < patience; idle++ {
			if p.claim(h, member) {
				idle = 0
			}
		}
		h.asleep.Store(true)
	}
}

// claim does a helper's part, unless somebody has begun it.
func (p *Pool) claim(h *helper, member int) bool {
	if h.part.Load() != posted || !h.part.CompareAndSwap(posted, begun) {
		return false
	}
	p.work(member)
	h.part.Store(finished)
	return true
}

func (p *Pool) work(thread int) {
	for member := thread; member < p.Size(); member += p.active {
		p.job(member)
	}
}

// Allow lets so many threads run from now on, which is at most Size.
func (p *Pool) Allow(threads int) { p.active = threads }

// Size returns the number of members.
func (p *Pool) Size() int { return len(p.helpers) + 1 }

// Run calls job for every member and waits. Unless together is set, it makes
// the calls itself, one after another; the outcome is the same.
func (p *Pool) Run(together bool, job func(member int)) {
	if !together || p.active == 1 {
		for member := range p.Size() {
			job(member)
		}
		return
	}
	p.job = job
	helpers := p.helpers[:p.active-1]
	for _, h := range helpers {
		h.part.Store(posted)
		if h.asleep.Load() && h.asleep.Swap(false) {
			h.wake <- struct{}{}
		}
	}
	p.work(0)
	for k, h := range helpers {
		p.claim(h, k+1)
	}
	const yieldEvery = 1 << 16 // spins, in case the helper is waiting for this core
	for _, h := range helpers {
		for spins := 1; h.part.Load() != finished; spins++ {
			if spins%yieldEvery == 0 {
				runtime.Gosched()
			}
		}
	}
}

// Each calls job for every number below count, in any order, and waits. Each thread takes the next as it gets free.
func (p *Pool) Each(count int, job func(number int)) {
	var next atomic.Int64
	p.Run(count > 1, func(int) {
		for number := int(next.Add(1)) - 1; number < count; number = int(next.Add(1)) - 1 {
			job(number)
		}
	})
}

// Close ends the helpers.
func (p *Pool) Close() {
	for _, h := range p.helpers {
		close(h.wake)
	}
}
