package chain

import (
	"runtime"
	"sync/atomic"
)

// crew runs one function on several goroutines at once. A job lasts tens of
// microseconds, about as long as waking a thread, so helpers spin for a while
// before they sleep.
type crew struct {
	helpers []*helper
	job     func(member int)
	pending atomic.Int32
}

type helper struct {
	state atomic.Int32
	wake  chan struct{}
}

const (
	spinning = iota
	sleeping
	called
)

func newCrew(size int) *crew {
	c := &crew{}
	for member := 1; member < size; member++ {
		h := &helper{wake: make(chan struct{}, 1)}
		h.state.Store(sleeping)
		c.helpers = append(c.helpers, h)
		go c.serve(h, member)
	}
	return c
}

func (c *crew) serve(h *helper, member int) {
	const patience = 1 << 20
	for range h.wake {
		for idle := 0; idle < patience || !h.state.CompareAndSwap(spinning, sleeping); idle++ {
			if h.state.Load() == called {
				c.job(member)
				h.state.Store(spinning)
				c.pending.Add(-1)
				idle = 0
			}
			yield(idle)
		}
	}
}

// yield lets other goroutines run now and then, in case cores are fewer than members.
func yield(spins int) {
	if spins%8192 == 8191 {
		runtime.Gosched()
	}
}

// run calls job for every member and waits. Unless together is set, it makes
// the calls itself, one after another; the outcome is the same.
func (c *crew) run(together bool, job func(member int)) {
	if !together {
		for member := range len(c.helpers) + 1 {
			job(member)
		}
		return
	}
	c.job = job
	c.pending.Store(int32(len(c.helpers)))
	for _, h := range c.helpers {
		if h.state.Swap(called) == sleeping {
			h.wake <- struct{}{}
		}
	}
	job(0)
	for spins := 0; c.pending.Load() > 0; spins++ {
		yield(spins)
	}
}

func (c *crew) dismiss() {
	for _, h := range c.helpers {
		close(h.wake)
	}
}
