package chain

import "math"

// prove solves the dolls from the last to the first.
//
// A doll that exceeds its budget of states may take very long, so before it
// gets a larger one, the rest of the chain gets a rough bound and a wider beam.
// A limit then finds a good answer ready, at a fraction of the total effort.
func (s *search) prove() {
	const firstBudget = 4 << 20
	budget := int64(firstBudget)
	for u := (len(s.rows) - 1) / dollRows * dollRows; u >= 0 && !s.done(); {
		if !s.result.OutOfMemory && s.solveDoll(u, budget) {
			u -= dollRows
			continue
		}
		for v := u - dollRows; v >= 0 && !s.done(); v -= dollRows {
			s.solveDoll(v, budget/int64(2*u/dollRows))
		}
		width := int(min(budget/int64(8*len(s.entries))+1, int64(s.widest)))
		if !s.done() {
			s.beam(width)
		}
		if s.result.OutOfMemory && width == s.widest {
			return
		}
		budget *= 2
	}
}

// solveDoll lowers the bound on doll u until it is the optimum, and then
// reports true, or until it has evaluated more states than budget.
//
// The states grow exponentially with the distance from the cutoff to the bound,
// so the cutoff comes down in steps that each about triple the work. Starting
// from a heuristic solution instead measures ten times slower.
func (s *search) solveDoll(u int, budget int64) bool {
	const growth, negligible = 3, 1000
	join := min(u+dollRows, len(s.rows))
	for t := join - 1; t >= u; t-- {
		s.tighten(t, s.rowValue[t]+s.suffixValue[t+1])
	}
	first := pass{row: u, wanted: 1, proving: true, width: int(min(budget/4+1, int64(s.widest)))}
	known := s.floor(1)
	if u > 0 {
		s.rebase(s.firstSegment[u])
		known = s.reference.value[s.reference.from]
		first.opening, first.join = s.opening(u), s.firstSegment[join]
		if len(first.opening) == 0 {
			s.tighten(u, s.suffixValue[join])
			return true
		}
	} else if s.options.Effort == Improve {
		first.wanted = s.options.Solutions
	}

	top, start := s.suffixValue[u], s.visited()
	if s.loss == 0 {
		s.loss = math.Abs(float64(s.rowValue[u]))/20 + 1
	}
	step, work, solved := s.loss/2, 0.0, true
	for s.suffixValue[u] > known && solved {
		p, before := first, s.visited()
		p.cutoff = max(known, s.suffixValue[u]-int64(step)-1)
		s.run(&p)
		s.conclude(&p)
		if len(p.found) > 0 && !p.dropped {
			break
		}
		solved = !p.dropped && s.visited()-start <= budget || s.suffixValue[u] <= known
		s.result.OutOfMemory = s.result.OutOfMemory || p.dropped && p.width == s.widest && !s.stopped() && !solved

		now := float64(s.visited()-before) + 1
		if work > 0 {
			step *= min(max(math.Log(growth)/math.Log(max(now/work, 1.01)), 0.5), 1.5)
		}
		if work = now; work < negligible {
			step = max(step, s.loss/2)
		}
	}
	s.loss += (float64(top-s.suffixValue[u]) - s.loss) / 8
	s.report()
	return solved
}

// conclude keeps the results of a doll's pass.
func (s *search) conclude(p *pass) {
	if p.row == 0 {
		s.harvest(p)
	} else {
		s.adopt(p)
		s.tighten(p.row, p.bound)
	}
	s.forget()
}

// tighten records a bound on doll u, and with it one on the whole problem.
func (s *search) tighten(u int, bound int64) {
	s.suffixValue[u] = min(s.suffixValue[u], bound)
	s.result.Bound = min(s.result.Bound, (s.prefixValue[u]+s.suffixValue[u])>>s.up)
}

// forget drops memos, the farthest first, until they fit a quarter of the memory.
func (s *search) forget() {
	for i := len(s.memos) - 1; i >= 0 && s.memoBytes.Load() > s.options.Memory/4; i-- {
		s.memoBytes.Add(-s.memos[i].bytes())
		s.memos[i] = memo{}
	}
}
