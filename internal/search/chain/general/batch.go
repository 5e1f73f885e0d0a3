package general

import (
	"runtime"
	"sync/atomic"

	"github.com/newel-solver/newel/internal/base/work"
)

// batchChunks is the most chunks of a batch.
const batchChunks = 64

// batch is a part of the frontier that is expanded with one cutoff. Any thread may expand any of
// its chunks, and one thread merges them in order, so the outcome does not depend on the threads.
type batch struct {
	moves       []move
	words       int
	cutoff      loss
	first, size int // the first state, and the states of a chunk
	chunks      int

	claimed  atomic.Int32
	expanded [batchChunks]atomic.Bool
}

// advance takes the frontier through a segment, to a checkpoint.
func (s *search) advance(p *pass, checkpoint int, moves []move) {
	const (
		smallestChunk, largestChunk = 8, 64 // states
		leastSharedChunks           = 3
		// A beam's cutoff comes down as the next frontier fills, so it has several batches.
		beamBatches = 4
	)
	m, b, states := s.newMerger(p, checkpoint), &s.batch, len(s.frontier.states)
	batchStates := states
	if p.beam {
		batchStates = min(states, p.width/beamBatches+1)
	}
	b.moves = moves
	b.words = m.words
	b.size = min(max(batchStates/batchChunks+1, min(smallestChunk, batchStates)), largestChunk)
	units := work.Units(segmentWork)
	for b.first = 0; b.first < states; b.first += b.size * b.chunks {
		b.chunks = min((min(states-b.first, batchStates)+b.size-1)/b.size, batchChunks)
		b.cutoff = m.cutoff
		b.claimed.Store(0)
		s.threads.Run(b.chunks >= leastSharedChunks, func(member int) {
			if member == 0 {
				units += s.mergeChunks(m)
			}
			for s.expandChunk() {
			}
		})
	}
	m.finish()
	p.spent += units
	work.Spend(s.ctx, units)
	s.threads.Allow(work.Threads(s.ctx, s.threads.Size()))
}

// mergeChunks merges each chunk of the batch, and expands others while it waits for one. It returns their work.
func (s *search) mergeChunks(m *merger) (units work.Units) {
	const yieldEvery = 1 << 14 // spins, in case the other thread is waiting for this core
	b := &s.batch
	for k := range b.chunks {
		for spins := 1; !b.expanded[k].Load(); spins++ {
			if !s.expandChunk() && spins%yieldEvery == 0 {
				runtime.Gosched()
			}
		}
		b.expanded[k].Store(false)
		e := &s.expanders[k]
		m.pass.bound = min(m.pass.bound, e.leastPruned)
		units += work.Units(stepWork*e.steps + len(e.out.states)*(stateWork+wordWork*b.words))
		m.mergeAll(&e.out)
	}
	return units
}

// expandChunk claims the next chunk of the batch, and reports whether there was one.
func (s *search) expandChunk() bool {
	b := &s.batch
	if int(b.claimed.Load()) >= b.chunks {
		return false
	}
	k := int(b.claimed.Add(1)) - 1
	if k >= b.chunks {
		return false
	}
	e, first := &s.expanders[k], b.first+k*b.size
	e.begin(s.network.arena, b.moves, b.words, b.cutoff)
	for origin := first; origin < min(first+b.size, len(s.frontier.states)); origin++ {
		parent := s.frontier.states[origin]
		if parent.bound >= b.cutoff {
			e.leastPruned = min(e.leastPruned, parent.bound)
			continue
		}
		parent.origin = int32(origin)
		parent.choice = 0
		e.descend(0, &parent, s.frontier.keys[origin*b.words:][:b.words])
	}
	b.expanded[k].Store(true)
	return true
}
