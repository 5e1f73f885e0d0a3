package portfolio

import (
	"slices"

	"github.com/newel-solver/newel/internal/base/work"
)

const (
	// A round is a part of the time so far, so a proof waits for at most that part.
	shortestRound = 30 * work.Millisecond
	roundsPerAge  = 8
	// shortestTurn lets the small ones of many parts end in their first turn.
	shortestTurn = 5 * work.Millisecond
	// parallelLag is how many rounds an engine may be ahead of another. Four make
	// about 60% of the time so far, and bridge most of HiGHS's silences.
	parallelLag = 4
	// extraThreadWorth is the work that a parallel engine gets out of each thread after its first.
	extraThreadWorth = 0.3

	// A heuristic, or a stuck engine, that has found nothing in the later half of the time gets this part of its weight.
	staleFactor = 0.25
	// From trialAge on, a steady engine whose gap is trailingRatio times the best gets this part of its weight.
	trialAge       = 1500 * work.Millisecond
	trailingRatio  = 3
	trailingFactor = 0.25
	// From settledAge on, the engine with the best bound has its weight multiplied.
	// Before that, bounds say little about who will finish.
	settledAge   = 15 * work.Second
	leaderFactor = 2
)

// planRound queues the turns of the next round.
func (s *schedule) planRound() {
	length := max(s.clock/roundsPerAge, shortestRound)
	totalSize := 0.0
	for _, p := range s.open {
		totalSize += p.size
	}
	var weights []float64
	for _, p := range s.open {
		weights = weights[:0]
		totalWeight := 0.0
		for _, r := range p.runners {
			weights = append(weights, s.weight(r))
			totalWeight += weights[len(weights)-1]
		}
		for k, r := range p.runners {
			if weights[k] == 0 {
				continue
			}
			threads, usable := float64(s.Threads)*p.size/totalSize*weights[k]/totalWeight, 1.0
			if r.Parallel {
				usable += extraThreadWorth * float64(s.Threads-1)
			}
			grant := max(work.Units(float64(length)*min(threads, usable)), shortestTurn)
			s.queue = append(s.queue, s.newTurn(r, s.planned, s.clock+length, grant))
		}
	}
	s.planned++
	s.clock += length
}

func (s *schedule) weight(r *runner) float64 {
	best := r.part.agreed.best()
	switch {
	case r.retired || s.clock < r.Joins || r.Improver && r.part.agreed.solution == nil:
		return 0
	case s.Threads == 1 && !r.endsSoon && slices.ContainsFunc(r.part.runners, (*runner).isAwaited):
		return 0
	case (r.Heuristic || r.outlook == work.Stuck) && s.clock > 2*max(r.lastImproved, r.Joins)+work.Second:
		return staleFactor * r.Weight
	case best == nil || best.runner.outlook != work.Fair:
		// The engine with the best bound has stalled or lacks memory, so the bounds do not tell who will finish.
		return r.Weight
	case r.Steady && s.clock > trialAge && r.part.agreed.trails(r):
		return trailingFactor * r.Weight
	case !r.Heuristic && s.clock > settledAge && best.runner == r:
		return leaderFactor * r.Weight
	}
	return r.Weight
}

func (r *runner) isAwaited() bool { return r.endsSoon && !r.retired }

func (s *schedule) newTurn(r *runner, round int, clock, grant work.Units) *turn {
	s.sequence++
	s.board.expect(r)
	t := &turn{runner: r, sequence: s.sequence, round: round, clock: clock, grant: grant}
	t.solution, t.value = r.part.agreed.solution, r.part.agreed.objective
	if !r.ended {
		r.turns = append(r.turns, t)
		s.makeReady(r)
	}
	return t
}
