package chain

import (
	"runtime"
	"sync/atomic"
)

// crew runs the parts of one job on several goroutines at once. A job lasts tens
// of microseconds, about as long as waking a thread, so helpers spin for a while
// before they sleep. The caller takes over any part that its helper has not
// begun, so on a busy machine the crew is no slower than one goroutine.
type crew struct {
	helpers []*helper
	job     func(member int)
	active  int // the threads that may run; they take the members' parts in turn
}

type helper struct {
	part   atomic.Int32
	asleep atomic.Bool
	wake   chan struct{}
	_      [64]byte // keeps helpers out of each other's cache lines
}

// The states of a helper's part.
const (
	finished = iota
	posted
	begun
)

func newCrew(size int) *crew {
	c := &crew{active: size}
	for member := 1; member < size; member++ {
		h := &helper{wake: make(chan struct{}, 1)}
		h.asleep.Store(true)
		c.helpers = append(c.helpers, h)
		go c.serve(h, member)
	}
	return c
}

func (c *crew) serve(h *helper, member int) {
	const patience = 1 << 18 // spins
	for range h.wake {
		for idle := 0; idle < patience; idle++ {
			if c.claim(h, member) {
				idle = 0
			}
		}
		h.asleep.Store(true)
	}
}

// claim does a helper's part, unless somebody has begun it.
func (c *crew) claim(h *helper, member int) bool {
	if h.part.Load() != posted || !h.part.CompareAndSwap(posted, begun) {
		return false
	}
	c.work(member)
	h.part.Store(finished)
	return true
}

func (c *crew) work(thread int) {
	for member := thread; member < c.size(); member += c.active {
		c.job(member)
	}
}

func (c *crew) size() int { return len(c.helpers) + 1 }

// run calls job for every member and waits. Unless together is set, it makes
// the calls itself, one after another; the outcome is the same.
func (c *crew) run(together bool, job func(member int)) {
	if !together || c.active == 1 {
		for member := range c.size() {
			job(member)
		}
		return
	}
	c.job = job
	helpers := c.helpers[:c.active-1]
	for _, h := range helpers {
		if h.part.Store(posted); h.asleep.Load() && h.asleep.Swap(false) {
			h.wake <- struct{}{}
		}
	}
	c.work(0)
	for k, h := range helpers {
		c.claim(h, k+1)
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

func (c *crew) dismiss() {
	for _, h := range c.helpers {
		close(h.wake)
	}
}
